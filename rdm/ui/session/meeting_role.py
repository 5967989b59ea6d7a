"""A visitor's part in a meeting: its chair, a member drafting a proposal, or neither.

The browser keeps the chair's key, so a reload or a restart of the server loses nobody the chair.
"""

import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlencode

import streamlit as st
from pydantic import BaseModel, ValidationError

from rdm.errors import InputError
from rdm.files.saved.links import read_link, write_link
from rdm.files.saved.workshops import read_library, write_library
from rdm.files.sources import zipped
from rdm.meeting import roles
from rdm.meeting.roles import Chair, Seat
from rdm.meeting.state import Meeting
from rdm.scenarios.library import Library
from rdm.ui.server import addresses, meetings
from rdm.ui.session import browser_storage, own_fisheries, state
from rdm.ui.session.workspace import Workspace
from rdm.utils.paths import ASSETS

# In the address of a member who is drafting: the join code, and the link they began with.
_CODE, _BASE = "meeting", "from"
_SCRIPT = (ASSETS / "meeting_role.js").read_text("utf-8")


class _Credentials(BaseModel):
    """The chair's key and the member's device secret, as the browser reports them."""

    key: str = ""
    device: str = ""


@dataclass
class _Role:
    """One tab's part in a meeting, kept in its Streamlit session."""

    drafting_for: str = ""
    base: str = ""
    key: str = ""
    held: _Credentials = field(default_factory=_Credentials)
    change: dict[str, str] | None = None  # the last that this tab made to the browser's key
    # As this visitor last had them. Only a change from these goes to the room.
    link: str | None = None
    saved: Library | None = None
    was_in_sync: bool = False  # whether the room then had the same link


def _role() -> _Role:
    if "role" not in st.session_state:
        given = st.query_params
        base = given.get(_BASE) or given.get(browser_storage.LINK, "")
        st.session_state.role = _Role(given.get(_CODE, ""), base)
    role: _Role = st.session_state.role
    return role


def chair() -> Chair | None:
    """Return this visitor's role as the chair of a meeting, or None if they chair none."""
    role = _role()
    return roles.chair_with(meetings.store(), role.key) if role.key else None


def key() -> str:
    """Return the chair's key that this visitor holds, or ""."""
    return _role().key


def drafting_for() -> str:
    """Return the join code of the meeting for which this visitor drafts a proposal, or ""."""
    return _role().drafting_for


def seat() -> Seat | None:
    """Return the seat of a member who is drafting a proposal, or None."""
    role = _role()
    return roles.seat_of(meetings.store(), role.drafting_for, role.held.device)


def is_browser_known() -> bool:
    """Say whether the browser has yet reported which member's device it is."""
    return bool(_role().held.device)


def propose(workspace: Workspace, note: str) -> int:
    """Send the workspace's rules to the chair, and return the proposal's number."""
    if (found := seat()) is None:
        raise InputError("that meeting has been deleted, or this browser never joined it")
    if not is_on_its_fishery(workspace, found.meeting):
        raise InputError("these rules are for another fishery than the meeting’s")
    base = _role().base or found.meeting.link
    if meetings.rules_in(workspace.engine, base) == workspace.rules:
        raise InputError("these are the rules that you started from; move a slider first")
    return found.propose(link_of(workspace), base, note)


def hold_key(new: str) -> None:
    """Keep a chair's key in this tab and its browser. An empty key gives up the chair."""
    role = _role()
    role.key, role.change = new, {"id": uuid.uuid4().hex, "old": role.key, "new": new}
    role.link = role.saved = None


def start(workspace: Workspace, address: str) -> None:
    """Start a meeting from a workspace, with this visitor as chair. Phones join at `address`."""
    own = own_fisheries.current()
    hold_key(
        roles.start(
            meetings.store(),
            workspace.fishery.about.name,
            link_of(workspace),
            _workshop_of(workspace),
            address,
            is_public=not addresses.is_at_the_server(),
            fishery_zip=zipped(own.files) if own else None,
        )
    )


def take_the_chair(given: str) -> None:
    """Chair the meeting that has the given key, and open its rules and options here."""
    if (found := roles.chair_with(meetings.store(), given)) is None:
        raise InputError("no meeting on this server has that key")
    hold_key(given)
    go_to_the_rooms_rules(found.meeting)
    workspace = state.workspace()
    workspace.merge_library(read_library(found.meeting.workshop, workspace.fishery))


def link_of(workspace: Workspace) -> str:
    """Write a workspace's scenario and focus as a link, the form in which a meeting holds them."""
    return write_link(workspace.fishery, workspace.scenario, workspace.focus)


def _workshop_of(workspace: Workspace) -> str:
    return write_library(workspace.fishery, workspace.library)


def is_on_its_fishery(workspace: Workspace, meeting: Meeting) -> bool:
    """Say whether a workspace has the meeting's fishery, with the same data."""
    theirs = meetings.engine_of(meeting).fishery
    return (workspace.fishery.about.name, workspace.fishery.checksum) == (
        theirs.about.name,
        theirs.checksum,
    )


def _open_its_fishery(meeting: Meeting) -> Workspace:
    if not is_on_its_fishery(state.workspace(), meeting):
        st.session_state.fishery = meeting.fishery
        if meeting.has_own_fishery:
            own_fisheries.borrow(meetings.engine_of(meeting), meetings.fishery_files(meeting.id))
    return state.workspace()


def go_to_the_rooms_rules(meeting: Meeting) -> None:
    """Open the fishery, scenario and focus that the room is looking at."""
    workspace = _open_its_fishery(meeting)
    _, scenario, focus = read_link(meeting.link, lambda _: workspace.fishery)
    workspace.look_at(focus)
    workspace.open("Open the room’s rules", scenario)
    _role().link = link_of(workspace)


def show_the_room(workspace: Workspace, found: Chair, proposal: int | None = None) -> None:
    """Show the room this workspace, with the number of its proposal if it came from one."""
    found.show(link := link_of(workspace), _workshop_of(workspace), proposal)
    _role().link = link


def publish(workspace: Workspace) -> None:
    """Pass the chair's changes on to the room. A tab that was only opened changes nothing."""
    role, found = _role(), chair()
    if (
        found is None
        or (meeting := found.meeting).record
        or not is_on_its_fishery(workspace, meeting)
    ):
        return
    link, saved = link_of(workspace), workspace.library
    has_moved, has_saved = role.link not in (None, link), role.saved not in (None, saved)
    if has_moved or has_saved:
        proposal = meeting.shown_proposal
        if proposal and has_moved:
            shown = meetings.rules_in(workspace.engine, meeting.link)
            proposal = proposal if shown == workspace.rules else None
        if has_moved and role.link and role.link != meeting.link:
            _say_if_replaced(workspace, role.link, meeting)
        found.show(
            link if has_moved else meeting.link,
            _workshop_of(workspace) if has_saved else meeting.workshop,
            proposal,
        )
    role.link, role.saved, role.was_in_sync = link, saved, found.meeting.link == link


def _say_if_replaced(workspace: Workspace, before: str, meeting: Meeting) -> None:
    """Warn if this tab's move from the link `before` replaces rules that another tab showed."""
    in_room, own = (meetings.rules_in(workspace.engine, link) for link in (meeting.link, before))
    if in_room not in (own, workspace.rules):
        st.toast(
            "The room was looking at other rules than this screen. It now sees these.",
            duration="long",
        )


def is_behind_the_room() -> bool:
    """Say whether another of the chair's tabs or devices has moved on from what this one shows."""
    role, found = _role(), chair()
    return bool(
        found and role.was_in_sync and not found.meeting.record and found.meeting.link != role.link
    )


def catch_up() -> None:
    """Follow the chair's other tabs, unless this one has moved too. Call it before drawing."""
    if is_behind_the_room() and (found := chair()):
        if link_of(state.workspace()) == _role().link:
            go_to_the_rooms_rules(found.meeting)
        _role().was_in_sync = False


def read_browser() -> None:
    """Take up the role that the browser has kept. Call it before drawing: it may open rules."""
    role = _role()
    try:
        held = _Credentials.model_validate(st.session_state.get("role_storage", {}).get("held"))
    except ValidationError:
        return
    if held == role.held:
        return
    role.held = held
    with suppress(InputError):
        if role.drafting_for:
            if (found := seat()) and found.meeting.has_own_fishery:
                browser_storage.reopen_first_link(
                    [_open_its_fishery(found.meeting).fishery.about.name]
                )
        # A tab that has itself started, taken or left a meeting knows better than the browser.
        elif held.key and not role.change:
            role.key = held.key
            is_from_a_link = "first_link" in st.session_state
            if (resumed := chair()) and not (resumed.meeting.record or is_from_a_link):
                go_to_the_rooms_rules(resumed.meeting)


def write_browser(workspace: Workspace) -> None:
    """Have the browser keep the chair's key or the member's draft, and report what it holds."""
    role, draft = _role(), None
    if role.drafting_for:
        query = {_CODE: role.drafting_for, _BASE: role.base}
        if any(st.query_params.get(name) != value for name, value in query.items()):
            st.query_params.update(query)
        draft = urlencode({browser_storage.LINK: link_of(workspace), **query})
    data = {"change": role.change, "held": role.held.model_dump(), "draft": draft}
    mount = st.components.v2.component("rdm_meeting_role", js=_SCRIPT)
    mount(key="role_storage", data=data, on_held_change=lambda: None)
