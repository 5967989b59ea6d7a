"""Who can reach the server, whom it reaches, and how visitors share it."""

import gc
import sys
import threading
import time
import weakref
from urllib.parse import urlsplit

import psutil
import pytest
import streamlit as st
from playwright.sync_api import expect
from rdm.ui.server.priority_lock import PriorityLock, Ticket

from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.stock.projection import project
from rdm.ui.server import scheduling
from rdm.ui.session.workspace import Workspace
from tests.browser import click, serve, settle, visit, widget
from tests.conftest import ROOT, SAMPLES
from tests.ui.test_pages import opened

# `rdm`, in a Python that refuses to look up or call any other machine.
WALLED = """
import sys, traceback
def wall(event, arguments):
    host = {"socket.getaddrinfo": lambda: arguments[0], "socket.connect": lambda: arguments[1][0]}
    if event in host and host[event]() not in ("localhost", "127.0.0.1", "0.0.0.0", "::", None):
        print("Traceback: the server tried to reach", arguments, file=sys.stderr)
        raise OSError
sys.addaudithook(wall)
from rdm.cli import main
main()
"""


def listening(address):
    return {
        each.laddr.ip
        for process in psutil.Process().children()
        if process.status() != psutil.STATUS_ZOMBIE
        for each in process.net_connections()
        if each.status == "LISTEN" and each.laddr.port == urlsplit(address).port
    }


def test_only_this_computer_can_open_it_unless_the_room_is_asked_for(address):
    assert listening(address) == {"127.0.0.1"}
    with serve([sys.executable, "-m", "streamlit", "run", "app.py"], ROOT) as other:
        assert listening(other) == {"127.0.0.1"}


def test_a_room_needs_no_internet_and_sends_no_statistics(browser, to_fluke):
    page, asked = browser.new_page(viewport={"width": 1366, "height": 768}), set()
    page.on("request", lambda request: asked.add(urlsplit(request.url).hostname))
    with serve([sys.executable, "-c", WALLED, "app", "--room"]) as address:
        assert listening(address) & {"0.0.0.0", "::"}
        page.goto(f"{address}/{to_fluke}")
        widget(page, "fishery_picker").wait_for(timeout=120_000)
        click(settle(page), "Share", "link")
        with page.expect_download():
            page.get_by_role("button", name="Briefing").click()
        page.close()
    assert asked - {None} == {"localhost"}


def test_a_shared_copy_stops_a_long_job_and_says_why(monkeypatch):
    monkeypatch.setattr(scheduling, "MOST_SECONDS", 0)
    monkeypatch.setattr(scheduling, "shared", lambda: True)
    (warning,) = opened("stock", "cod-haddock-2013").warning
    assert "run the dashboard on your own computer" in warning.value


@pytest.mark.parametrize(
    ("listens", "visited", "shared"),
    [
        ("localhost", "http://localhost:8501/stock", False),
        ("0.0.0.0", "http://localhost:8501", True),
        ("localhost", "https://fish.example/stock", True),
    ],
)
def test_a_copy_is_shared_if_it_serves_the_room_or_is_behind_a_proxy(
    monkeypatch, listens, visited, shared
):
    monkeypatch.setattr(st, "get_option", {"server.address": listens}.get)
    monkeypatch.setattr(type(st.context), "url", visited)
    assert scheduling.shared() == shared


def test_pages_go_before_long_jobs_and_then_by_arrival():
    lock, served = PriorityLock(60), []

    def visitor(place):
        lock.acquire(place)
        served.append(place)
        lock.release()

    lock.acquire(Ticket(0, 0))
    places = [Ticket(2, 1), Ticket(0, 3), Ticket(1, 0), Ticket(0, 2)]
    threads = [threading.Thread(target=visitor, args=[place]) for place in places]
    for thread in threads:
        thread.start()
    while len(lock._waiting) < len(places):
        time.sleep(0.01)
    assert not served
    lock.release()
    for thread in threads:
        thread.join(30)
    assert served == sorted(places)


def test_a_visitor_who_never_gives_way_holds_up_nobody():
    lock = PriorityLock(0.01)
    lock.acquire(Ticket(0, 0))
    other = threading.Thread(target=lock.acquire, args=[Ticket(2, 1)], daemon=True)
    other.start()
    other.join(30)
    assert not other.is_alive()


def test_a_click_is_answered_during_silent_work_which_then_ends():
    started, silence, steps = threading.Event(), threading.Event(), []

    def work(progress):
        started.set()
        silence.wait(30)
        steps.append("first")
        progress(0.5)
        steps.append("second")

    def click_once_started(_):
        if started.is_set():
            raise InterruptedError

    with pytest.raises(InterruptedError):
        scheduling.in_background(work, click_once_started)
    assert steps == []
    silence.set()
    assert scheduling.in_background(lambda _: list(steps), lambda _: None) == ["first"]


def test_a_full_run_shows_its_progress_and_can_be_cancelled(browser, address):
    page = visit(browser, f"{address}/strategies")
    page.get_by_role("button", name="Full run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    click(page, "Cancel")
    expect(page.get_by_role("progressbar")).to_have_count(0)
    expect(page.get_by_text("Try a way of managing")).to_be_visible()
    page.close()


def test_no_cache_keeps_a_visitors_own_fishery_running_after_they_leave():
    workspace = Workspace(Engine(read_fishery(SAMPLES / "fishery-1")))
    workspace.draws(workspace.rules)
    workspace.results()
    project(
        workspace.engine,
        workspace.rules,
        workspace.assumptions,
        workspace.rules,
        years=1,
        replicates=2,
    )
    engine = weakref.ref(workspace.engine)
    del workspace
    gc.collect()
    assert engine() is None
