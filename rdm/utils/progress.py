"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[float], object]
"""Told the share of the work that is done, from 0 to 1. It may raise, to end the work there."""
