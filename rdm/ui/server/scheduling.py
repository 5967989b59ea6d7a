"""Visitors take turns: pages go first, then their slower charts, then long jobs.

Python runs one thread at a time anyway. Left to contend, a roomful of them hand its lock back and
forth at every array, and everyone waits for seconds.
"""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from enum import IntEnum
from threading import Event, RLock
from typing import TypeVar
from urllib.parse import urlsplit

import streamlit as st

from rdm.demand.uncertainty import Progress
from rdm.errors import InputError
from rdm.ui.markdown import sentence
from rdm.ui.server.addresses import LOCAL
from rdm.ui.server.priority_lock import PriorityLock, Ticket
from rdm.ui.server.streamlit_internals import DeltaGenerator, stop_if_outdated, turn_off_fast_reruns
from rdm.utils.interruption import on_pause

MOST_SECONDS = 60

_TURN_SECONDS = 0.4
_POLL_SECONDS = 0.1
_turns = PriorityLock(_TURN_SECONDS)
_background = ThreadPoolExecutor(1)  # one, so that cancelled work has ended before more starts
_Answer = TypeVar("_Answer")


class Priority(IntEnum):
    PAGE = 0
    SLOW_CHART = 1
    LONG_JOB = 2


def shared() -> bool:
    """Whether this copy serves other machines, directly or through a proxy."""
    visited = urlsplit(st.context.url or "//localhost").hostname
    return st.get_option("server.address") not in LOCAL or visited not in LOCAL


def wait_for_turn(priority: Priority, arrived: float | None = None) -> None:
    _turns.acquire(Ticket(priority, arrived or time.monotonic()), stop_if_outdated)


def step_aside(seconds: float = 0.0, until: Future[None] | None = None) -> None:
    """Give up the turn, and wait. The caller then asks for another."""
    _turns.release()
    time.sleep(seconds)
    while until and not wait([until], _POLL_SECONDS).done:
        stop_if_outdated()


def crowded() -> bool:
    """Whether anything but long jobs is waiting for its turn."""
    return _turns.waiting_before(Priority.LONG_JOB)


@contextmanager
def page_turn() -> Iterator[None]:
    """Around each run of a page.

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
    def __init__(self, show: Progress) -> None:
        self._show, self._most = show, MOST_SECONDS if shared() else math.inf
        self._arrived = self._shown = self._resumed = time.monotonic()
        self._used = 0.0

    def pause(self) -> None:
        before, self._used = self._used, self._used + time.monotonic() - self._resumed
        if self._used > self._most:
            raise InputError(
                f"this shared copy stops any job after {MOST_SECONDS} seconds of work, to stay "
                "quick for everyone; ask for less, or run the dashboard on your own computer"
            )
        if self._used // _TURN_SECONDS > before // _TURN_SECONDS:
            self._arrived = time.monotonic()  # to the back, so that shorter jobs finish
        stop_if_outdated()
        _turns.acquire(Ticket(Priority.LONG_JOB, self._arrived), stop_if_outdated)
        self._resumed = time.monotonic()

    def report(self, share: float) -> None:
        if time.monotonic() - self._shown > _TURN_SECONDS:
            self._shown = time.monotonic()
            self._show(share)
        self.pause()


@contextmanager
def long_job(show: Progress = lambda _: None) -> Iterator[Progress]:
    """Gives a report of progress. Raises `InputError` if a shared copy's cap is passed."""
    job = _Job(show)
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
    earlier = on_pause.set(
        lambda: _turns.acquire(Ticket(Priority.LONG_JOB, time.monotonic()), lambda: None)
    )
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
