"""Keep a visitor's work in the address bar and in their own browser, never on the server."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from rdm.errors import InputError
from rdm.files.saved.links import read_link, write_link
from rdm.files.saved.workshops import read_library, write_library
from rdm.fishery.fishery import Fishery
from rdm.scenarios.library import Library
from rdm.ui.markdown import plain
from rdm.ui.session import state
from rdm.ui.session.workspace import Workspace
from rdm.utils.paths import ASSETS

LINK = "s"
_SCRIPT = "".join((ASSETS / name).read_text("utf-8") for name in ("page_fixes.js", "storage.js"))


@dataclass
class _BrowserCopy:
    """What the browser holds for one fishery, as far as we know."""

    saved: Library = field(default_factory=Library)
    text: str = ""
    base: str = ""  # the text that `text` replaces; if the browser has another, it reports that
    change: str = ""  # names the last text that we sent, so that it is written only once
    problem: str = ""


def open_link_once() -> None:
    """Later changes in the address bar are echoes of our own, which may arrive late."""
    if "link_problem" in st.session_state:
        return
    st.session_state.link_problem = ""
    if LINK in st.query_params:
        st.session_state.first_link = st.query_params[LINK]
        try:
            _open(st.query_params[LINK])
        except InputError as error:
            st.session_state.link_problem = f"This link cannot be opened: {error}."
            st.session_state.wants_last_link = True
            st.session_state.unopened_link = st.query_params[LINK]


def retry_link() -> None:
    """A link that would not open may have been waiting for its fishery."""
    with suppress(InputError):
        _open(st.session_state.get("unopened_link", ""))
        st.session_state.link_problem = st.session_state.unopened_link = ""


def reopen_first_link(names: list[str]) -> None:
    """If it is for one of these fisheries, which came from the browser after the link did."""

    def if_named(name: str) -> Fishery:
        if name not in names:
            raise InputError("it is for another fishery")
        return state.fishery(name)

    with suppress(InputError):
        _open(st.session_state.get("first_link", ""), if_named)
        st.session_state.link_problem = st.session_state.unopened_link = ""
        st.session_state.wants_last_link = False


def _open(link: str, load: Callable[[str], Fishery] = state.fishery) -> None:
    fishery, scenario, focus = read_link(link, load)
    state.switch_to(fishery.about.name)
    workspace = state.workspace()
    workspace.look_at(focus)
    workspace.open("Open the link", scenario)


def show_link(workspace: Workspace) -> None:
    """In the address bar, from which the browser takes the link and any draft that it keeps."""
    link = write_link(workspace.fishery, workspace.scenario, workspace.focus)
    if st.query_params.get(LINK) != link:
        st.query_params[LINK] = link


def save(workspace: Workspace) -> None:
    show_link(workspace)
    key = f"rdm/options/{st.session_state.fishery}"
    copy: _BrowserCopy = st.session_state.setdefault("browser_copies", {}).setdefault(
        st.session_state.fishery, _BrowserCopy()
    )
    if copy.saved != workspace.library and not copy.problem:
        copy.saved, copy.change = workspace.library, uuid.uuid4().hex
        copy.base, copy.text = copy.text, write_library(workspace.fishery, workspace.library)
    data = {
        "key": key,
        "text": copy.text,
        "base": copy.base if copy.change else "",
        "change": copy.change,
        "failed": bool(copy.problem),
        "link": None if st.session_state.get("wants_last_link") else st.query_params[LINK],
    }
    mount = st.components.v2.component("rdm_storage", js=_SCRIPT)
    held = mount(
        key="storage", data=data, on_report_change=lambda: _on_report(workspace, copy, key)
    )
    # Streamlit cuts a callback short if another report arrives, and does not call it again.
    if (report := held.get("report")) and report != st.session_state.get("report_taken"):
        _on_report(workspace, copy, key)
        st.rerun()
    _show_problems(copy)


def _on_report(workspace: Workspace, copy: _BrowserCopy, key: str) -> None:
    report: dict[str, Any] = st.session_state.storage.get("report") or {}
    _take(report, workspace, copy, key)
    st.session_state.report_taken = report


def _take(report: dict[str, Any], workspace: Workspace, copy: _BrowserCopy, key: str) -> None:
    if st.session_state.get("wants_last_link") and report.get("link"):
        with suppress(InputError):
            _open(report["link"])
    st.session_state.wants_last_link = False
    if report.get("failed"):
        copy.problem = "This browser will not keep your options"
    elif report.get("key") == key and isinstance(text := report.get("text"), str):
        copy.text, copy.change = text, ""
        if not text:  # the browser's storage was cleared, so the workspace goes back in
            copy.saved = Library()
            return
        try:
            copy.saved = read_library(text, workspace.fishery)
            workspace.merge_library(copy.saved)
        except InputError as error:
            copy.problem = f"The options kept in this browser were left unopened, because {error}"


def _show_problems(copy: _BrowserCopy) -> None:
    """In a container that is always there, so that a message moves no other element."""
    with st.container(key="problems"):
        if st.session_state.link_problem and st.session_state.get("own_fisheries_came"):
            text, button = st.columns([9, 1], vertical_alignment="center")
            text.error(plain(f"{st.session_state.link_problem} Your own work is as it was."))
            button.button("Dismiss", on_click=st.session_state.update, args=({"link_problem": ""},))
        if copy.problem:
            st.warning(
                plain(f"{copy.problem}. To keep new ones, save a workshop file under Share.")
            )
