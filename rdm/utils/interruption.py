"""Points in long work at which a server may let another thread run, or end the work."""

from collections.abc import Callable
from contextvars import ContextVar

on_pause: ContextVar[Callable[[], object]] = ContextVar("on_pause", default=lambda: None)


def pause() -> None:
    on_pause.get()()
