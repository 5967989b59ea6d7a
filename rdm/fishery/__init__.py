"""A fishery as a value: its description, survey and stocks."""
