"""A lock that goes to the most urgent of the waiting threads, and then to the earliest."""

import time
from collections.abc import Callable
from threading import Event, Lock, get_ident
from typing import NamedTuple

# A visitor's next move waits for their last run to notice it. In a crowd, looking costs too much.
_POLL_SECONDS, _POLL_SECONDS_EACH = 0.03, 0.002


class Ticket(NamedTuple):
    priority: int  # lower is more urgent
    arrived: float


class PriorityLock:
    def __init__(self, most_seconds: float) -> None:
        """A thread that holds it longer than this runs on, but holds up nobody."""
        self._most, self._lock = most_seconds, Lock()
        self._waiting: dict[int, tuple[Ticket, Event]] = {}
        self._holder: int | None = None
        self._since = 0.0

    def acquire(self, ticket: Ticket, while_waiting: Callable[[], object]) -> None:
        """Let any earlier tickets go first, even if this thread holds the lock.

        `while_waiting` is called now and then, and may raise to give up.
        """
        granted = Event()
        with self._lock:
            self._waiting[get_ident()] = ticket, granted
            if self._holder in (None, get_ident()):
                self._hand_over()
        while not granted.wait(_POLL_SECONDS + _POLL_SECONDS_EACH * len(self._waiting)):
            while_waiting()
            with self._lock:
                if time.monotonic() - self._since > self._most:
                    self._hand_over()

    def release(self) -> None:
        with self._lock:
            self._waiting.pop(get_ident(), None)
            if self._holder == get_ident():
                self._hand_over()

    def waiting_before(self, priority: int) -> bool:
        with self._lock:
            return any(ticket.priority < priority for ticket, _ in self._waiting.values())

    def _hand_over(self) -> None:
        self._holder = min(self._waiting, key=lambda thread: self._waiting[thread][0], default=None)
        self._since = time.monotonic()
        if self._holder is not None:
            self._waiting.pop(self._holder)[1].set()
