"""Every use of Streamlit that its documentation does not promise.

pyproject.toml caps its version at the last that these were tested with. If one is gone all the
same, the dashboard goes on without it. assets/style.css and assets/page_fixes.js rely on the names
in Streamlit's page, and do nothing where those have changed.
"""

import logging
import time
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import streamlit as st

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator
    from streamlit.navigation.page import StreamlitPage
    from streamlit.runtime.uploaded_file_manager import UploadedFile
else:
    DeltaGenerator = StreamlitPage = UploadedFile = Any

__all__ = ["DeltaGenerator", "StreamlitPage", "UploadedFile"]

_GONE = (ImportError, AttributeError, TypeError, RuntimeError)
_USUAL_START_SECONDS = 2.0


@cache
def _report_missing(what: str) -> None:
    logging.getLogger(__name__).warning("Streamlit %s no longer lets us %s.", st.__version__, what)


def turn_off_fast_reruns() -> None:
    """Do so whatever the host asked for: Community Cloud overrides our settings file.

    With fast reruns, a move starts a new run while the last is still ending. Each run has its own
    lock on the session, so both change it at once, and in a busy room someone sees an error.
    Streamlit reads the option at every move, so it can be changed while the server runs.
    """
    try:
        if st.get_option("runner.fastReruns"):
            from streamlit import config

            config.set_option("runner.fastReruns", False)
    except _GONE:
        _report_missing("turn off fast reruns")


def stop_if_outdated() -> None:
    """End this run if a newer move has replaced it. Streamlit checks at any use of the session."""
    st.session_state.get("fishery")


def outdated_check(with_own_fragment: bool) -> Callable[[], bool] | None:
    """For any thread to ask whether this run should end, or None if that cannot be seen.

    A move in a fragment does not end the run in progress, as other moves do, but waits for it.
    `with_own_fragment` counts such a move too, if it is in the fragment that is now running.
    """
    try:
        from streamlit.runtime.scriptrunner_utils import script_run_context as run

        requests = getattr(run.get_script_run_ctx(suppress_warning=True), "script_requests", None)
        if requests is None:
            return lambda: False
        own = run.ThreadState.get().fragment_id if with_own_fragment else None
        going_on = type(requests._state).CONTINUE
        stopping = type(requests._state).STOP
        list(requests._rerun_data.fragment_id_queue)  # if this is gone, fail on this thread
    except _GONE:
        _report_missing("see that a move is waiting")
        return None

    def is_outdated() -> bool:
        if requests._state is going_on:
            return False
        fragments = requests._rerun_data.fragment_id_queue
        return requests._state is stopping or not fragments or own in fragments

    return is_outdated


def wait_until_listening() -> None:
    """Return once the server's port is open, and so is known."""
    try:
        from streamlit import runtime

        while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
            time.sleep(0.02)
        time.sleep(0.05)  # the port opens just after the runtime starts
    except _GONE:
        _report_missing("see when the server has started")
        time.sleep(_USUAL_START_SECONDS)
