"""A dashboard server and a headless Chromium, for tests, benchmarks and screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

# The headless shell opens no windows, and so takes a third less time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")
ON_PATH = next(filter(None, map(shutil.which, _NAMES)), None)
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--no-proxy-server",
]
# A test's page is gone before optimising its code could pay. Benchmarks leave these out.
SHORT_VISITS = ["--js-flags=--no-turbofan --no-maglev", "--force-prefers-reduced-motion"]
RDM_APP = (sys.executable, "-m", "rdm", "app")
PROJECTOR, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
_AT_REST = "[data-testid=stApp][data-test-script-state=notRunning]:not(:has(.headline.waiting))"

expect.set_options(timeout=30_000)


@contextmanager
def serve(command=RDM_APP, cwd=None, port=None):
    """Start `rdm app`, or `streamlit run`, by default on a free port, and give its address."""
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        port = port or probe.getsockname()[1]
    with tempfile.TemporaryFile("w+") as log, tempfile.TemporaryDirectory() as folder:
        arguments = [*command, "--no-browser", "--port", str(port)]
        if "run" in command:
            arguments = [*command, "--server.headless=true", f"--server.port={port}"]
        server = subprocess.Popen(
            arguments, cwd=cwd, env={**os.environ, "RDM_DATA_DIR": folder}, stdout=log, stderr=log
        )
        try:
            _wait_for(f"http://localhost:{port}/_stcore/health", server)
            yield f"http://localhost:{port}"
        finally:
            server.kill()
            server.wait()
            log.seek(0)
            output = log.read()
            if "Traceback" in output:
                print(output)
        assert "Traceback" not in output


def _wait_for(address, server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(3000):
        assert server.poll() is None, "the server stopped"
        with suppress(OSError), direct.open(address, timeout=1):
            return
        time.sleep(0.02)
    raise TimeoutError(address)


class NoChromiumError(Exception):
    pass


@contextmanager
def chromium(flags=()):
    """The system's, or else the one from `playwright install chromium`."""
    with sync_playwright() as playwright:
        program = ON_PATH or playwright.chromium.executable_path
        if not Path(program).exists():
            raise NoChromiumError("Chromium is not installed")
        browser = playwright.chromium.launch(executable_path=program, args=[*FLAGS, *flags])
        yield browser
        browser.close()


def visit(browser, address, viewport=PROJECTOR, **options):
    """A new visitor, who shares nothing with any other."""
    page = browser.new_context(viewport=viewport, **options).new_page()
    page.goto(address)
    widget(page, "fishery_picker").wait_for(timeout=120_000)
    return settle(page)


def settle(page):
    """Wait until the page's script has stopped running, and its slow figures have come."""
    for _ in range(2):
        page.wait_for_timeout(350)
        page.locator(_AT_REST).wait_for(timeout=90_000)
    expect(page.get_by_test_id("stException")).to_have_count(0, timeout=1)
    return page


def widget(page, key):
    return page.locator(f'.st-key-{key}, [class*="st-key-{key}--"]')


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def nudge(page, name, steps):
    """Move a slider by keyboard."""
    for _ in range(abs(steps)):
        slider(page, name).press("ArrowRight" if steps > 0 else "ArrowLeft")
    return settle(page)


def set_target(page, species, percent):
    """On Find options, or in the Target dialog."""
    choose(page, f"target_{species}_kind", "A percent up or down", escape=False)
    widget(page, f"target_{species}_percent").locator("input").fill(str(percent))
    page.keyboard.press("Enter")
    return settle(page)


def open_list(page, key):
    """A list closes if the page scrolls, so any scrolling must end before the click."""
    box = widget(page, key).get_by_role("combobox")
    box.scroll_into_view_if_needed()
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box.click()


def choose(page, key, option, escape=True):
    open_list(page, key)
    page.get_by_role("option", name=option, exact=True).click()
    if escape:  # which closes a list of several choices
        page.keyboard.press("Escape")
    return settle(page)


def headline(page):
    page.locator(".card .value").nth(3).wait_for()  # it is drawn a moment after it arrives
    return page.locator(".card .value").all_inner_texts()[:4]


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    return settle(page)
