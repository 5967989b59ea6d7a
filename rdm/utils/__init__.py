"""Arrays, units, number formats and paths: helpers that know nothing of fishing."""
