"""Visitors take turns: pages go first, then their slower charts, then long jobs.

Python runs one thread at a time anyway. Left to contend, a roomful of them hand its lock back and
forth at every array, and everyone waits for seconds.
"""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event
from typing import TypeVar
from urllib.parse import urlsplit

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rdm.demand.uncertainty import Progress
from rdm.errors import InputError
from rdm.ui.markdown import sentence
from rdm.ui.server.priority_lock import Lane
from rdm.utils.interruption import on_pause

MOST_SECONDS = 60
PAGE, CHART, _JOB = range(3)
_LOCAL = ("localhost", "127.0.0.1", "::1")
_TURN_SECONDS = 0.4
_lane = Lane(_TURN_SECONDS)
_aside = ThreadPoolExecutor(1)  # one, so that cancelled work has ended before more starts
_Answer = TypeVar("_Answer")


def shared() -> bool:
    """Whether this copy serves other machines, directly or through a proxy."""
    visited = urlsplit(st.context.url or "//localhost").hostname
    return st.get_option("server.address") not in _LOCAL or visited not in _LOCAL


def _stop_if_outdated() -> None:
    """Streamlit ends a run that a newer move has replaced, at any look at the session."""
    st.session_state.get("fishery")


def wait_as(rank: int) -> None:
    _lane.take((rank, time.monotonic()), _stop_if_outdated)


def crowded() -> bool:
    """Whether anything but long jobs is waiting for its turn."""
    return _lane.waiting_before(_JOB)


def let_the_browser_draw() -> None:
    """A chart waits for whatever reaches the browser just after it. Others go on meanwhile."""
    _lane.leave()
    time.sleep(0.06)
    wait_as(PAGE)


@contextmanager
def page_turn() -> Iterator[None]:
    try:
        wait_as(PAGE)
        yield
    finally:
        _lane.leave()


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
        _stop_if_outdated()
        _lane.take((_JOB, self._arrived), _stop_if_outdated)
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
    wait_as(PAGE)


def aside(work: Callable[[Progress], _Answer], report: Progress) -> _Answer:
    """For work that is silent for seconds at a time: the page still answers a click at once.

    If `report` raises, as it does after a click, the work ends when it next gives its progress.
    """
    shares, left = [0.0], Event()

    def progress(share: float) -> None:
        if left.is_set():
            raise CancelledError
        shares.append(share)

    future = _aside.submit(work, progress)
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
    earlier = on_pause.set(lambda: _lane.take((_JOB, time.monotonic()), lambda: None))
    try:
        yield
    finally:
        on_pause.reset(earlier)
        _lane.leave()


@contextmanager
def shown_in(slot: DeltaGenerator, label: str) -> Iterator[Progress]:
    """A long job with a progress bar. If it fails, the bar says why and the page ends there."""
    try:
        with long_job(lambda done: slot.progress(done, label)) as report:
            yield report
    except InputError as error:
        slot.warning(sentence(error))
        st.stop()
