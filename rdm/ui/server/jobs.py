"""Slow work: in the page's own run with a progress bar, or in a pool while the page goes on.

The model only calls a progress callback. The callbacks here raise to end its work: when the visitor
has moved on, or when a shared copy's time limit is passed.
"""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rdm.errors import InputError
from rdm.ui.markdown import sentence
from rdm.ui.server.addresses import is_shared
from rdm.utils.progress import Progress

MOST_SECONDS = 60  # of work for one job, on a shared copy
WORKERS = 2
_SECONDS_BETWEEN_UPDATES = 0.4  # of a progress bar

_pool = ThreadPoolExecutor(WORKERS)
_unfinished: set[Future[Any]] = set()
_Answer = TypeVar("_Answer")


class Job(Generic[_Answer]):
    """Work that has been handed to the pool. It must not call Streamlit, or read a workspace."""

    def __init__(self, work: Callable[[Progress], _Answer], question: Hashable = None) -> None:
        self.question, self.share_done, self._is_wanted = question, 0.0, True
        self._most_seconds = _most_seconds()
        self.future = _pool.submit(self._run, work)
        _unfinished.add(self.future)
        self.future.add_done_callback(_unfinished.discard)

    def cancel(self) -> None:
        """Drop the job if it is waiting, or else end it when it next reports its progress."""
        self._is_wanted = False
        self.future.cancel()

    def _run(self, work: Callable[[Progress], _Answer]) -> _Answer:
        return work(_within_time(self._report, self._most_seconds))

    def _report(self, share: float) -> None:
        if not self._is_wanted:
            raise CancelledError
        self.share_done = share


def start(name: str, question: Hashable, work: Callable[[Progress], object]) -> None:
    """Start this visitor's job of this name, unless it is already for this question.

    A visitor's newest job wins: it cancels their earlier one of the same name.
    """
    own: dict[str, Job[object]] = st.session_state.setdefault("jobs", {})
    if name in own and own[name].question == question:
        return
    if name in own:
        own[name].cancel()
    own[name] = Job(work, question)


def started(name: str, question: Hashable) -> Job[Any] | None:
    """Return this visitor's job of this name, if it has been started for this question."""
    job: Job[Any] | None = st.session_state.get("jobs", {}).get(name)
    return job if job and job.question == question else None


def queue_length() -> int:
    """Count the jobs of all visitors that are waiting for a worker."""
    return max(len(_unfinished) - WORKERS, 0)


def is_busy() -> bool:
    """Say whether more jobs are waiting than one visitor would have."""
    return queue_length() > WORKERS


def wait_for(work: Callable[[Progress], _Answer], progress: Progress) -> _Answer:
    """Run work that is silent for seconds at a time, so that the page still answers a click.

    `progress` is called meanwhile. If it raises, as it does after a click, the job is cancelled.
    """
    job = Job(work)
    try:
        while not wait([job.future], _SECONDS_BETWEEN_UPDATES / 2).done:
            progress(job.share_done)
    finally:
        job.cancel()
    return job.future.result()


def page_progress(show: Progress = lambda _: None) -> Progress:
    """Return a progress callback for work in the page's own run, which `show`s it now and then.

    The callback ends the run if the visitor has moved on. It raises `InputError` if a shared
    copy's time limit is passed.
    """
    shown_at = time.monotonic()

    def report(share: float) -> None:
        nonlocal shown_at
        st.session_state.get("jobs")  # at any use of the session, Streamlit ends an outdated run
        if time.monotonic() - shown_at > _SECONDS_BETWEEN_UPDATES:
            shown_at = time.monotonic()
            show(share)

    return _within_time(report, _most_seconds())


@contextmanager
def shown_in(slot: DeltaGenerator, label: str) -> Iterator[Progress]:
    """Show a progress bar for some work. If it fails, the bar says why and the page ends there."""
    try:
        yield page_progress(lambda done: slot.progress(done, label))
    except InputError as error:
        slot.warning(sentence(error))
        st.stop()


def _most_seconds() -> float:
    return MOST_SECONDS if is_shared() else math.inf


def _within_time(report: Progress, most_seconds: float) -> Progress:
    """Add a time limit to a callback. It counts this thread's own work, and not others'."""
    deadline = time.thread_time() + most_seconds

    def checked(share: float) -> None:
        if time.thread_time() >= deadline:
            raise InputError(
                f"this shared copy stops any job after {MOST_SECONDS} seconds of work, to stay "
                "quick for everyone; ask for less, or run the dashboard on your own computer"
            )
        report(share)

    return checked
