"""What the public interface returns. Each result has a table, JSON and a display."""
