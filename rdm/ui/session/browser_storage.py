"""Keep a visitor's work in the address bar and in their own browser, never on the server.

The address bar holds the open fishery's scenario, as a link. For each fishery, the browser's local
storage holds the library of saved options and the last link. Its side is assets/storage.js.
"""

import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st
from pydantic import BaseModel, Field, ValidationError

from rdm.errors import InputError
from rdm.files.saved.links import read_link
from rdm.files.saved.workshops import read_library, write_library
from rdm.fishery.fishery import Fishery
from rdm.scenarios.library import Library
from rdm.ui.markdown import plain
from rdm.ui.session import state
from rdm.ui.session.workspace import Workspace
from rdm.utils.paths import ASSETS

LINK = "s"
_SCRIPT = "".join((ASSETS / name).read_text("utf-8") for name in ("page_fixes.js", "storage.js"))


class _Report(BaseModel):
    """A message from the browser, about anything that it holds and the server may not know."""

    key: str = ""  # of the library that `text` is for
    text: str | None = None
    earlier: dict[str, str] = Field(default_factory=dict)  # last visit's links, by workspace key
    link: str = ""  # the tab's last good one
    has_last_years: bool = False  # whether it holds options for the fishery before the open one
    failed: bool = False


@dataclass
class _BrowserCopy:
    """What the browser holds for one workspace, as far as the server knows."""

    library: Library = field(default_factory=Library)
    text: str = ""
    base: str = ""  # the text that `text` replaces; if the browser has another, it reports that
    change: str = ""  # names the last text that was sent, so that it is written only once
    has_earlier_link: bool = False  # whether the browser has sent the link of its last visit
    problem: str = ""


def _copy_of(workspace: Workspace) -> _BrowserCopy:
    copies: dict[str, _BrowserCopy] = st.session_state.setdefault("browser_copies", {})
    return copies.setdefault(workspace.key, _BrowserCopy())


def open_link_once() -> None:
    """Open the link that the visit began with. Later ones are our own echoes, and may be late."""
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
    """Try again to open a link that failed, since its fishery may now be open."""
    with suppress(InputError):
        _open(st.session_state.get("unopened_link", ""))
        st.session_state.link_problem = st.session_state.unopened_link = ""


def reopen_first_link(names: list[str]) -> None:
    """Open the visit's first link again, if it is for one of these late-arriving fisheries."""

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
    workspace.resume("Open the link", scenario)


def show_link(workspace: Workspace) -> None:
    """Put the workspace's link in the address bar, which is what a reload opens."""
    if st.query_params.get(LINK) != workspace.link:
        st.query_params[LINK] = workspace.link


def save(workspace: Workspace) -> None:
    """Send the browser whatever has changed, take in what it holds, and show any problem."""
    show_link(workspace)
    mount = st.components.v2.component("rdm_storage", js=_SCRIPT)
    held = mount(key="storage", data=message_to_browser(), on_report_change=_on_report)
    # Streamlit cuts a callback short if another report arrives, and does not call it again.
    if (report := held.get("report")) and report != st.session_state.get("report_taken"):
        _on_report()
        st.rerun()
    _show_problems(_copy_of(workspace))
    if title := st.session_state.pop("last_years_title", ""):
        where = f"The options that you saved for “{title}” are kept. Choose it in the fishery list."
        st.toast(plain(where), duration=20)


def _last_years(workspace: Workspace) -> str:
    """Name the bundled fishery that this one follows, while a visitor may be missing its work."""
    name = workspace.fishery.about.tables_from
    knows = (
        workspace.options or name in state.workspaces() or "told_of_last_year" in st.session_state
    )
    return "" if knows else name


def _library_key(fishery_key: str) -> str:
    return f"rdm/options/{fishery_key}"


def message_to_browser() -> dict[str, object]:
    """Return what storage.js is to keep: the open fishery's library, and every fishery's link."""
    workspace = state.workspace()
    copy = _copy_of(workspace)
    if copy.library != workspace.library and not copy.problem:
        copy.library, copy.change = workspace.library, uuid.uuid4().hex
        copy.base, copy.text = copy.text, write_library(workspace.fishery, workspace.library)
    links = [
        {
            "id": each.key,
            "key": f"rdm/link/{fishery_key}",
            "link": each.link,
            "has_earlier": _copy_of(each).has_earlier_link,
        }
        for fishery_key, each in state.workspaces().items()
    ]
    return {
        "key": _library_key(st.session_state.fishery),
        "text": copy.text,
        "base": copy.base,
        "change": copy.change,
        "failed": bool(copy.problem),
        "link": None if st.session_state.get("wants_last_link") else workspace.link,
        "links": links,
        "last_years": (last_years := _last_years(workspace)) and _library_key(last_years),
    }


def _on_report() -> None:
    report = st.session_state.storage.get("report")
    take_from_browser(report)
    st.session_state.report_taken = report


def take_from_browser(given: object) -> None:
    """Take in a report from storage.js, which may be about any of the visitor's fisheries."""
    try:
        report = _Report.model_validate(given)
    except ValidationError:
        return
    if st.session_state.get("wants_last_link") and report.link:
        with suppress(InputError):
            _open(report.link)
    st.session_state.wants_last_link = False
    if report.has_last_years and not report.text and (name := _last_years(state.workspace())):
        st.session_state.last_years_title = state.fishery_titles()[name]
    if report.has_last_years:
        st.session_state.told_of_last_year = True
    for fishery_key, workspace in state.workspaces().items():
        if workspace.key in report.earlier:
            _take_earlier_link(workspace, report.earlier[workspace.key])
        if report.key == _library_key(fishery_key):
            if report.failed:
                _copy_of(workspace).problem = "This browser will not keep your options"
            elif report.text is not None:
                _take_library(workspace, report.text)


def _take_earlier_link(workspace: Workspace, link: str) -> None:
    if (copy := _copy_of(workspace)).has_earlier_link:
        return
    copy.has_earlier_link = True
    try:
        workspace.take_earlier(*read_link(link, lambda _: workspace.fishery)[1:])
    except InputError as error:
        workspace.announce(f"Your rules from last time could not be opened: {error}.")


def _take_library(workspace: Workspace, text: str) -> None:
    """Merge in the browser's library. If the result differs from it, the next run sends it back."""
    copy = _copy_of(workspace)
    copy.text, copy.base, copy.change = text, "", ""
    try:
        copy.library = read_library(text, workspace.fishery) if text else Library()
        workspace.merge_library(copy.library)
    except InputError as error:
        copy.problem = f"The options kept in this browser were left unopened, because {error}"


def _show_problems(copy: _BrowserCopy) -> None:
    """Show problems in a container that is always there, so that they move no other element."""
    with st.container(key="problems"):
        if st.session_state.link_problem and st.session_state.get("own_fisheries_came"):
            text, button = st.columns([9, 1], vertical_alignment="center")
            text.error(plain(f"{st.session_state.link_problem} Your own work is as it was."))
            button.button("Dismiss", on_click=st.session_state.update, args=({"link_problem": ""},))
        elif st.session_state.link_problem:
            st.info(
                "Looking in this browser for your fishery and your work on it. Until they open, "
                "the figures below are another fishery’s."
            )
        if copy.problem:
            st.warning(
                plain(f"{copy.problem}. To keep new ones, save a workshop file under Share.")
            )
