"""Fit the model to the survey's totals, and carry it forward to the status quo."""
