"""What `rdm app` does: start the server, say where it is, and load the first fishery."""

import gc
import runpy
import socket
import sys
from importlib import import_module
from threading import Thread

import psutil
import streamlit as st

from rdm.ui.server import engines, tuning
from rdm.ui.server.streamlit_internals import wait_until_listening
from rdm.utils.paths import HOME
from rdm.utils.startup import garbage_collection_paused


def run(port: int | None, open_browser: bool, room: bool) -> None:
    arguments = [
        "run",
        str(HOME / "app.py"),
        f"--server.address={'0.0.0.0' if room else 'localhost'}",
        "--logger.hideWelcomeMessage=true",  # it would ask the internet for this machine's address
    ]
    arguments += [f"--server.port={port}"] if port else []
    arguments += [] if open_browser else ["--server.headless=true"]
    tuning.tune()
    Thread(target=_once_listening, args=(room,), daemon=True).start()
    sys.argv = ["streamlit", *arguments]
    runpy.run_module("streamlit", run_name="__main__")  # as `python -m streamlit`


def _once_listening(room: bool) -> None:
    wait_until_listening()
    port = st.get_option("server.port")
    print(f"The dashboard is at http://localhost:{port}. Ctrl+C stops it.", flush=True)
    if room:
        links = " or ".join(f"http://{each}:{port}" for each in _network_addresses())
        said = f"Anyone on this network can open {links}" if links else "There is no network yet."
        print(said, flush=True)
    # The rest happens while the browser loads its own code.
    with garbage_collection_paused():
        import_module("scipy.stats")
        gc.freeze()
    engines.engine()


def _network_addresses() -> list[str]:
    return [
        each.address
        for addresses in psutil.net_if_addrs().values()
        for each in addresses
        if each.family == socket.AF_INET and not each.address.startswith("127.")
    ]
