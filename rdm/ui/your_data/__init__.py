"""The Your data page: build or open a visitor's own fishery."""
