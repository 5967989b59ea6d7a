"""A lock that goes to the most urgent of the waiting threads, and then to the earliest."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from threading import Event, Lock, Thread, get_ident
from typing import NamedTuple

# One thread looks out for all that wait. If each woke to look, a roomful would cost half a core.
_WATCH_SECONDS = 0.02


class Ticket(NamedTuple):
    priority: int  # lower is more urgent
    arrived: float


@dataclass
class _Waiter:
    ticket: Ticket
    gives_up: Callable[[], bool]
    after: Future[None] | None
    woken: Event = field(default_factory=Event)
    has_turn: bool = False


class PriorityLock:
    def __init__(self, most_seconds: float) -> None:
        """A thread that holds it longer than this runs on, but holds up nobody."""
        self._most, self._lock = most_seconds, Lock()
        self._waiting: dict[int, _Waiter] = {}
        self._holder: int | None = None
        self._since, self._is_watched = 0.0, False

    def acquire(
        self,
        ticket: Ticket,
        gives_up: Callable[[], bool] = lambda: False,
        after: Future[None] | None = None,
    ) -> bool:
        """Let any earlier tickets go first, even if this thread holds the lock.

        Args:
            ticket: Its place in the queue.
            gives_up: Asked now and then, on another thread. If it says so, the answer is False.
            after: Until this is done, later tickets go first too.
        """
        with self._lock:
            is_next = after is None and all(ticket < w.ticket for w in self._waiting.values())
            if is_next and self._holder in (None, get_ident()):
                self._holder, self._since = get_ident(), time.monotonic()
                return True
            waiter = _Waiter(ticket, gives_up, after)
            self._waiting[get_ident()] = waiter
            if self._holder in (None, get_ident()):
                self._hand_over()
            if self._waiting and not self._is_watched:
                self._is_watched = True
                Thread(target=self._watch, daemon=True).start()
        if after:
            after.add_done_callback(self._hand_over_if_free)
        waiter.woken.wait()
        return waiter.has_turn

    def release(self) -> None:
        with self._lock:
            if self._holder == get_ident():
                self._hand_over()

    def waiting_before(self, priority: float) -> int:
        """How many threads are waiting with a more urgent priority than this."""
        with self._lock:
            return sum(each.ticket.priority < priority for each in self._waiting.values())

    def _hand_over_if_free(self, _: object) -> None:
        with self._lock:
            if self._holder is None:
                self._hand_over()

    def _hand_over(self) -> None:
        in_order = sorted(self._waiting, key=lambda thread: self._waiting[thread].ticket)
        self._holder, self._since = None, time.monotonic()
        for thread in in_order:
            waiter = self._waiting[thread]
            if waiter.after is None or waiter.after.done():
                self._holder, waiter.has_turn = thread, True
                self._waiting.pop(thread).woken.set()
                return

    def _watch(self) -> None:
        while True:
            time.sleep(_WATCH_SECONDS)
            with self._lock:
                for thread in [t for t, waiter in self._waiting.items() if waiter.gives_up()]:
                    self._waiting.pop(thread).woken.set()
                if not self._waiting:
                    self._is_watched = False
                    return
                if time.monotonic() - self._since > self._most:
                    self._hand_over()
