"""The results of the commercial models."""
