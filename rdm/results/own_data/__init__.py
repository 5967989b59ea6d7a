"""The results of the commands that work on an analyst's own data."""
