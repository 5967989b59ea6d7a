"""Ranges for a year's figures, from parameter draws and the model's own error."""
