"""Choosing rules: targets, the search for options, and their comparison."""
