"""The model held against what it was not fitted to."""
