"""What `rdm app` does: start the server, say where it is, and load the first fishery."""

import os
import runpy
import sys
import time
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from pathlib import Path
from threading import Thread

import psutil
import streamlit as st
from streamlit import config

from rdm.meeting.store import FOLDER_VARIABLE
from rdm.ui.server.addresses import network_addresses
from rdm.utils.paths import HOME
from rdm.utils.startup import garbage_collection_paused


def run(port: int | None, open_browser: bool, room: bool, data_folder: Path | None) -> None:
    """Serve the dashboard until it is stopped. With `room`, other machines can open it too."""
    if data_folder:
        os.environ[FOLDER_VARIABLE] = str(data_folder.absolute())
    arguments = [
        "run",
        str(HOME / "app.py"),
        f"--server.address={'0.0.0.0' if room else 'localhost'}",
        "--logger.hideWelcomeMessage=true",  # it would ask the internet for this machine's address
    ]
    arguments += [f"--server.port={port}"] if port else []
    arguments += [] if open_browser else ["--server.headless=true"]

    Thread(target=_say_where, args=(room,), daemon=True).start()
    sys.argv = ["streamlit", *arguments]
    runpy.run_module("streamlit", run_name="__main__")  # as `python -m streamlit`


def _say_where(room: bool) -> None:
    port = _port_once_open()
    lines = [f"The dashboard is at http://localhost:{port}. Ctrl+C stops it."]
    if room:
        links = " or ".join(f"http://{each}:{port}" for each in network_addresses())
        said = f"Anyone on this network can open {links}" if links else "There is no network yet."
        lines.append(said)
    with suppress(OSError):  # a log on a full disk is no reason to stop serving
        print(*lines, sep="\n", flush=True)


@asynccontextmanager
async def while_serving(_: object) -> AsyncIterator[None]:
    """Prepare the server as it starts, whether by `rdm app` or by `streamlit run`."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, and our matrices are small
    # With fast reruns, a click starts a new run while the last is still ending, and both change the
    # session at once. Community Cloud turns them on, whatever our settings file says.
    config.set_option("runner.fastReruns", False)
    Thread(target=_load_the_model, daemon=True).start()
    yield


def _load_the_model() -> None:
    """Open the browser, and import Explore and its first fishery while the browser loads."""
    port = _port_once_open()
    if not st.get_option("server.headless"):
        webbrowser.open(f"http://localhost:{port}")
    with garbage_collection_paused():
        for name in ("navigation", "explore.board", "widgets.target_controls", "views.year_views"):
            import_module(f"rdm.ui.{name}")
    import_module("rdm.ui.server.engines").engine()


def _port_once_open() -> int:
    """Wait until this process is listening, and return the port. It may not be the usual one."""
    while True:
        for each in psutil.Process().net_connections("tcp"):
            if each.status == psutil.CONN_LISTEN:
                return int(each.laddr.port)
        time.sleep(0.02)
