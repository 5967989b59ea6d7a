"""A meeting that a room shares: who may do what in it, and the store that keeps it."""
