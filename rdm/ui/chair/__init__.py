"""The Meeting page, from which a chair runs a meeting."""
