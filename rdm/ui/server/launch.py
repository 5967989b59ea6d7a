"""What `rdm app` does: start the server, say where it is, and load the first fishery."""

import os
import runpy
import sys
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from pathlib import Path
from threading import Thread

import streamlit as st

from rdm.meeting.store import FOLDER_VARIABLE
from rdm.ui.server import tuning
from rdm.ui.server.addresses import network_addresses
from rdm.ui.server.streamlit_internals import wait_until_listening
from rdm.utils.paths import HOME
from rdm.utils.startup import garbage_collection_paused


def run(port: int | None, open_browser: bool, room: bool, data_folder: Path | None) -> None:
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
    wait_until_listening()
    port = st.get_option("server.port")
    print(f"The dashboard is at http://localhost:{port}. Ctrl+C stops it.", flush=True)
    if room:
        links = " or ".join(f"http://{each}:{port}" for each in network_addresses())
        said = f"Anyone on this network can open {links}" if links else "There is no network yet."
        print(said, flush=True)


@asynccontextmanager
async def while_serving(_: object) -> AsyncIterator[None]:
    Thread(target=_once_listening, daemon=True).start()
    yield


def _once_listening() -> None:
    tuning.before_imports()
    wait_until_listening()
    if not st.get_option("server.headless"):
        webbrowser.open(f"http://localhost:{st.get_option('server.port')}")
    # The rest happens while the browser loads its own code.
    with garbage_collection_paused():
        for name in ("navigation", "explore.board", "widgets.toolbar", "views.year_views"):
            import_module(f"rdm.ui.{name}")
        tuning.tune()
    import_module("rdm.ui.server.engines").engine()
