"""Fit each of a fishery's tables from the survey tables of a spec."""
