"""The server process: start-up, tuning, and how visitors share it."""
