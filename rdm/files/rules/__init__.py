"""The rules file: our own table, and regulations as agencies print them. See docs/files.md."""
