"""Visitors take turns: numbers go first, then the stock and the ranges, then all else.

Python runs one thread at a time anyway. Left to contend, a roomful of them hand its lock back and
forth at every array, and everyone waits for seconds.
"""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum
from threading import Event, RLock
from typing import TypeVar
from urllib.parse import urlsplit

import streamlit as st

from rdm.errors import InputError
from rdm.ui.markdown import sentence
from rdm.ui.server import streamlit_internals
from rdm.ui.server.addresses import LOCAL
from rdm.ui.server.priority_lock import PriorityLock, Ticket
from rdm.ui.server.streamlit_internals import DeltaGenerator, turn_off_fast_reruns
from rdm.utils.interruption import on_pause
from rdm.utils.progress import Progress

MOST_SECONDS = 60

_TURN_SECONDS = 0.4
_A_CROWD = 3  # visitors waiting at once

_turns = PriorityLock(_TURN_SECONDS)
_background = ThreadPoolExecutor(1)  # one, so that cancelled work has ended before more starts
_Answer = TypeVar("_Answer")


class Priority(IntEnum):
    PAGE = 0
    FIRST_SCREEN = 1  # the rest of what Explore shows without scrolling
    SPARE_TIME = 2


class OvertakenError(Exception):
    """A newer move is waiting for this run to end."""


_gives_way = ContextVar("gives_way", default=False)


@contextmanager
def giving_way_to_moves() -> Iterator[None]:
    """Within a fragment, any wait for a turn may then raise `OvertakenError`."""
    token = _gives_way.set(True)
    try:
        yield
    finally:
        _gives_way.reset(token)


def shared() -> bool:
    """Whether this copy serves other machines, directly or through a proxy."""
    visited = urlsplit(st.context.url or "//localhost").hostname
    return st.get_option("server.address") not in LOCAL or visited not in LOCAL


def wait_for_turn(
    priority: Priority, arrived: float | None = None, after: Future[None] | None = None
) -> None:
    """The run ends here instead, if a newer move has replaced it."""
    ticket = Ticket(priority, arrived or time.monotonic())
    is_outdated = streamlit_internals.outdated_check(_gives_way.get())
    while True:
        if is_outdated is None:
            streamlit_internals.stop_if_outdated()
        elif is_outdated():
            streamlit_internals.stop_if_outdated()
            if _gives_way.get():
                raise OvertakenError
        if _turns.acquire(ticket, is_outdated or (lambda: True), after):
            return


def step_aside(seconds: float) -> None:
    """Give up the turn, and wait. The caller then asks for another."""
    _turns.release()
    time.sleep(seconds)


def backlog() -> bool:
    """Whether the server is behind: by more than one visitor's long job."""
    return _turns.waiting_before(Priority.SPARE_TIME) > 0 or _turns.waiting_before(math.inf) > 1


def is_crowded() -> bool:
    return _turns.waiting_before(math.inf) >= _A_CROWD


@contextmanager
def page_turn() -> Iterator[None]:
    """Around each run of a page, or of its live part.

    The visitor's own lock is a second guard: should fast reruns stay on, a page still waits for
    the run that it replaces to end.
    """
    turn_off_fast_reruns()
    with st.session_state.setdefault("run_lock", RLock()):
        try:
            wait_for_turn(Priority.PAGE)
            yield
        finally:
            _turns.release()


class _Job:
    def __init__(self, show: Progress, priority: Priority) -> None:
        self._priority = priority
        self._show, self._most = show, MOST_SECONDS if shared() else math.inf
        self._arrived = self._shown = self._resumed = time.monotonic()
        self._used = 0.0
        if priority < Priority.SPARE_TIME:  # its page has queued already
            self._arrived = -math.inf

    def pause(self) -> None:
        before, self._used = self._used, self._used + time.monotonic() - self._resumed
        if self._used > self._most:
            raise InputError(
                f"this shared copy stops any job after {MOST_SECONDS} seconds of work, to stay "
                "quick for everyone; ask for less, or run the dashboard on your own computer"
            )
        if self._used // _TURN_SECONDS > before // _TURN_SECONDS:
            # To the back, so that shorter jobs finish.
            self._priority, self._arrived = Priority.SPARE_TIME, time.monotonic()
        wait_for_turn(self._priority, self._arrived)
        self._resumed = time.monotonic()

    def report(self, share: float) -> None:
        if time.monotonic() - self._shown > _TURN_SECONDS:
            self._shown = time.monotonic()
            self._show(share)
        self.pause()


@contextmanager
def long_job(
    show: Progress = lambda _: None, at_first: Priority = Priority.SPARE_TIME
) -> Iterator[Progress]:
    """Gives a report of progress. Raises `InputError` if a shared copy's cap is passed.

    A job that is usually quick may have a higher priority `at_first`, until it proves long.
    """
    job = _Job(show, at_first)
    earlier = on_pause.set(job.pause)
    try:
        job.pause()
        yield job.report
    finally:
        on_pause.reset(earlier)
    wait_for_turn(Priority.PAGE)


def in_background(work: Callable[[Progress], _Answer], report: Progress) -> _Answer:
    """For work that is silent for seconds at a time: the page still answers a click at once.

    If `report` raises, as it does after a click, the work ends when it next gives its progress.
    """
    shares, left = [0.0], Event()

    def progress(share: float) -> None:
        if left.is_set():
            raise CancelledError
        shares.append(share)

    future = _background.submit(work, progress)
    try:
        while not wait([future], _TURN_SECONDS / 2).done:
            report(shares[-1])
    finally:
        left.set()
        future.cancel()
    return future.result()


@contextmanager
def download() -> Iterator[None]:
    """For a file that is made on a thread of its own, outside any page."""
    earlier = on_pause.set(lambda: _turns.acquire(Ticket(Priority.SPARE_TIME, time.monotonic())))
    try:
        yield
    finally:
        on_pause.reset(earlier)
        _turns.release()


@contextmanager
def shown_in(slot: DeltaGenerator, label: str) -> Iterator[Progress]:
    """A long job with a progress bar. If it fails, the bar says why and the page ends there."""
    try:
        with long_job(lambda done: slot.progress(done, label)) as report:
            yield report
    except InputError as error:
        slot.warning(sentence(error))
        st.stop()
