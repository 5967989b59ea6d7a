"""Make next year's fishery from this one's files and whatever is new. See docs/new-year.md."""
