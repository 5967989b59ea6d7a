"""From survey tables to a fishery."""
