"""Parts of pages: whatever shows a result."""
