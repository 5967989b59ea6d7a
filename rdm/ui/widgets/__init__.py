"""Controls: whatever changes the work or how it is shown."""
