"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[float], object]
"""A callback that takes the share of work done, from 0 to 1. It may raise, to end the work."""
