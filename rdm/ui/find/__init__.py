"""The Find options page."""
