"""A queue of threads, served one at a time: the most urgent first, and then the oldest."""

import time
from collections.abc import Callable
from threading import Event, Lock, get_ident

_LOOK_UP_SECONDS = 0.05  # a visitor's next move waits this long for their last run to notice it
Place = tuple[int, float]
"""A rank, where lower is more urgent, and a time of arrival."""


class Lane:
    def __init__(self, most_seconds: float) -> None:
        """A thread that keeps its turn longer than this runs on, but holds up nobody."""
        self._most, self._lock = most_seconds, Lock()
        self._waiting: dict[int, tuple[Place, Event]] = {}
        self._holder: int | None = None
        self._since = 0.0

    def take(self, place: Place, waiting: Callable[[], object]) -> None:
        """Let those before this place go, and return at its turn. `waiting` may raise."""
        called = Event()
        with self._lock:
            self._waiting[get_ident()] = place, called
            if self._holder in (None, get_ident()):
                self._call_next()
        while not called.wait(_LOOK_UP_SECONDS):
            waiting()
            with self._lock:
                if time.monotonic() - self._since > self._most:
                    self._call_next()

    def leave(self) -> None:
        with self._lock:
            self._waiting.pop(get_ident(), None)
            if self._holder == get_ident():
                self._call_next()

    def waiting_before(self, rank: int) -> bool:
        with self._lock:
            return any(place[0] < rank for place, _ in self._waiting.values())

    def _call_next(self) -> None:
        self._holder = min(self._waiting, key=lambda thread: self._waiting[thread][0], default=None)
        self._since = time.monotonic()
        if self._holder is not None:
            self._waiting.pop(self._holder)[1].set()
