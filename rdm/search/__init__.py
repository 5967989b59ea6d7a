"""Choosing rules: targets, constraints, the search for options, and their comparison."""
