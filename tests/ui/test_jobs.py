"""The pool that does a page's long work."""

import threading
from concurrent.futures import CancelledError

import pytest
import streamlit as st

from rdm.ui.server import jobs


@pytest.fixture
def gate(monkeypatch):
    """An event that held jobs wait for. The visitor is new."""
    monkeypatch.setattr(st, "session_state", {})
    gate = threading.Event()
    yield gate
    gate.set()


def held(gate, started=None):
    def work(progress):
        if started:
            started.release()
        gate.wait(30)
        progress(0.5)
        return "finished"

    return work


def fill_the_workers(gate):
    started = threading.Semaphore(0)
    running = [jobs.Job(held(gate, started)) for _ in range(jobs.WORKERS)]
    assert all(started.acquire(timeout=30) for _ in running)
    return running


def test_a_visitors_newest_job_replaces_the_one_that_waits(gate):
    fill_the_workers(gate)
    done = []
    for question in "abc":
        jobs.start("stock", question, lambda _, question=question: done.append(question))
    jobs.start("stock", "c", lambda _: done.append("c again"))
    assert (jobs.queue_length(), jobs.started("stock", "b")) == (1, None)
    gate.set()
    jobs.started("stock", "c").future.result(30)
    assert done == ["c"]


def test_a_job_that_is_replaced_ends_at_its_next_report(gate):
    started = threading.Semaphore(0)
    jobs.start("ranges", "old", held(gate, started))
    assert started.acquire(timeout=30)
    old = jobs.started("ranges", "old")
    jobs.start("ranges", "new", held(gate))
    gate.set()
    assert jobs.started("ranges", "new").future.result(30) == "finished"
    with pytest.raises(CancelledError):
        old.future.result(30)


def test_a_job_that_never_gives_way_holds_up_nobody(gate):
    stuck = jobs.Job(held(gate))
    assert jobs.Job(lambda _: "answered").future.result(30) == "answered"
    assert not stuck.future.done()


def test_the_server_is_busy_when_several_visitors_wait(gate):
    fill_the_workers(gate)
    waiting = [jobs.Job(held(gate)) for _ in range(2)]
    assert not jobs.is_busy()
    waiting.append(jobs.Job(held(gate)))
    assert jobs.is_busy()
    for job in waiting:
        job.cancel()
    assert not jobs.is_busy()


def test_a_click_is_answered_during_silent_work_which_then_ends(gate):
    started, ended, steps = threading.Event(), threading.Event(), []

    def work(progress):
        try:
            started.set()
            gate.wait(30)
            steps.append("first")
            progress(0.5)
            steps.append("second")
        finally:
            ended.set()

    def click_once_started(_):
        if started.is_set():
            raise InterruptedError

    with pytest.raises(InterruptedError):
        jobs.wait_for(work, click_once_started)
    assert steps == []
    gate.set()
    assert ended.wait(30)
    assert steps == ["first"]
