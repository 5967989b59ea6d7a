"""Markets and commercial fleets, which load only when asked for. See docs/commercial.md."""
