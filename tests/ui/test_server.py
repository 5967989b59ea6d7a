"""Who can reach the server, whom it reaches, and how visitors share it."""

import gc
import re
import subprocess
import sys
import weakref
from urllib.parse import urlsplit

import psutil
import pytest
import streamlit as st
from playwright.sync_api import expect

from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.stock.projection import project
from rdm.ui.server import addresses, jobs
from rdm.ui.session.workspace import Workspace
from tests.browser import click, serve, settle, slider, visit, widget
from tests.conftest import ROOT, SAMPLES
from tests.ui.test_explore import expect_figures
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


def test_a_host_that_asks_for_fast_reruns_loses_no_move(browser, fluke, to_fluke):
    """The server is new, so this also follows a link to a page before app.py has ever run."""
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--runner.fastReruns=true"]
    with serve(command, ROOT) as address:
        assert listening(address) == {"127.0.0.1"}
        page = visit(browser, f"{address}/sources{to_fluke}")
        expect(page.get_by_role("heading", name="What the numbers rest on")).to_be_visible()
        page.get_by_test_id("stHeader").get_by_role("link", name="Explore").click()
        slider(page, "Every bag").wait_for()
        settle(page)
        for name in ["Every minimum size", "Every bag"] * 3:
            slider(page, name).press("ArrowRight")
            page.wait_for_timeout(40)
        expect_figures(settle(page), fluke.run(fluke.rules.shift("fluke", min_size=1.5, bag=3)))
        page.close()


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
    monkeypatch.setattr(jobs, "MOST_SECONDS", 0)
    monkeypatch.setattr(jobs, "is_shared", lambda: True)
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
    assert addresses.is_shared() == shared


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


def test_only_streamlits_public_names_are_used():
    inner = re.compile(r"\bst\.(_|runtime)|streamlit\.(_|runtime|web|elements)")
    files = [ROOT / "app.py", *(ROOT / "pages").glob("*.py"), *(ROOT / "rdm").rglob("*.py")]
    assert [file.name for file in files if inner.search(file.read_text("utf-8"))] == []


def test_the_port_opens_before_the_model_and_explore_needs_none_of_the_larger_libraries():
    unwanted = {"altair", "statsmodels", "rdm.commercial", "rdm.ui.analysts"}
    check = [
        "import app, rdm.cli, sys",
        "assert 'numpy' not in sys.modules",
        *re.findall(r"^from rdm.*", (ROOT / "pages/explore.py").read_text(), re.MULTILINE),
        f"assert not {unwanted} & set(sys.modules)",
    ]
    assert subprocess.run([sys.executable, "-c", "\n".join(check)], cwd=ROOT).returncode == 0
