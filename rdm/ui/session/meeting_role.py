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
from rdm.files.saved.workshops import write_library
from rdm.files.sources import zipped
from rdm.meeting import roles
from rdm.meeting.contents import library_in, scenario_in
from rdm.meeting.merging import merge_scenarios
from rdm.meeting.roles import Chair, Seat
from rdm.meeting.state import Meeting
from rdm.scenarios.scenario import Scenario
from rdm.ui.server import addresses, meetings
from rdm.ui.session import browser_storage, own_fisheries, state
from rdm.ui.session.history import Work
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
    link: str | None = None  # as this tab last had it; only a change from it goes to the room
    was_in_sync: bool = False  # whether the room then had the same link
    # The number of the step of its history at which this tab joined a meeting already under way.
    first_step: int | None = None


def _role() -> _Role:
    if "role" not in st.session_state:
        given = st.query_params
        base = given.get(_BASE) or given.get(browser_storage.LINK, "")
        st.session_state.role = _Role(given.get(_CODE, ""), base)
    role: _Role = st.session_state.role
    return role


def chair() -> Chair | None:
    """Return this visitor's role as the chair of a meeting, or None if they chair none.

    Like everything here that asks the store, it raises `InputError` if the store cannot be read.
    """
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
    if scenario_in(workspace.engine, base).rules == workspace.rules:
        raise InputError("these are the rules that you started from; move a slider first")
    return found.propose(workspace.link, base, note)


def hold_key(new: str) -> None:
    """Keep a chair's key in this tab and its browser. An empty key gives up the chair."""
    role = _role()
    role.key, role.change = new, {"id": uuid.uuid4().hex, "old": role.key, "new": new}
    role.link = None


def start(workspace: Workspace, address: str) -> None:
    """Start a meeting from a workspace, with this visitor as chair. Phones join at `address`."""
    own, _role().first_step = own_fisheries.current(), None
    hold_key(
        roles.start(
            meetings.store(),
            workspace.fishery.about.name,
            workspace.link,
            write_library(workspace.fishery, workspace.library),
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
    _rejoin(found.meeting, opens_its_rules=True)
    workspace = state.workspace()
    workspace.merge_library(library := library_in(workspace.engine, found.meeting.workshop))
    workspace.change_library(workspace.library.with_title(library.title.value or workspace.title))


def _rejoin(meeting: Meeting, opens_its_rules: bool) -> None:
    """Chair a meeting that is under way, which no undoing of earlier steps may then change."""
    if opens_its_rules:
        go_to_the_rooms_rules(meeting)
    _role().first_step = _step_number(state.workspace())


def _step_number(workspace: Workspace) -> int:
    return workspace.history.steps[workspace.history.at].number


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
    workspace.resume("Open the room’s rules", scenario)
    _role().link, _role().was_in_sync = workspace.link, workspace.link == meeting.link


def show_the_room(workspace: Workspace, found: Chair, proposal: int | None = None) -> None:
    """Show the room this workspace, with the number of its proposal if it came from one."""
    found.show(workspace.link, proposal)
    _note_shown(workspace)


def _note_shown(workspace: Workspace) -> None:
    role = _role()
    role.link, role.was_in_sync = workspace.link, True
    if role.first_step is not None:
        role.first_step = min(role.first_step, _step_number(workspace))


def _chair_in_session(workspace: Workspace) -> Chair | None:
    """Return the chair, if their meeting has not ended and is on this workspace's fishery."""
    found = chair()
    is_live = found and not found.meeting.record and is_on_its_fishery(workspace, found.meeting)
    return found if is_live else None


def publish(workspace: Workspace) -> None:
    """Pass the chair's changes on to the room. Merely opening a tab changes no rules."""
    if (found := _chair_in_session(workspace)) is None:
        return
    role, link, history = _role(), workspace.link, workspace.history
    is_undone = history.at + 1 < len(history.steps)
    if is_undone and role.first_step is not None and _step_number(workspace) < role.first_step:
        role.was_in_sync = False
    elif role.link is None or role.link == link:
        role.link, role.was_in_sync = link, role.was_in_sync or found.meeting.link == link
    else:
        _publish_move(workspace, found, scenario_in(workspace.engine, role.link))
    _publish_library(workspace, found)


def _publish_move(workspace: Workspace, found: Chair, before: Scenario) -> None:
    """Show the room what this tab has changed, and keep the rest of what another tab has."""
    meeting = found.meeting
    in_room = scenario_in(workspace.engine, meeting.link)
    merged = merge_scenarios(before, workspace.scenario, in_room)
    proposal = meeting.shown_proposal if merged.rules == in_room.rules else None
    found.show(write_link(workspace.fishery, merged, workspace.focus), proposal)
    if in_room.rules not in (before.rules, merged.rules):
        editor = workspace.editor
        workspace.open("Open the room’s rules", in_room)
        workspace.history.add("Replace the room’s rules", Work(merged, editor), workspace.focus)
        st.toast(
            "The room was looking at other rules. It now sees these, and Undo brings those back.",
            duration="long",
        )
    _note_shown(workspace)  # if the room now has more than this tab, this tab will follow


def _publish_library(workspace: Workspace, found: Chair) -> None:
    def merged(workshop: str) -> str:
        library = library_in(workspace.engine, workshop)
        both = library.merged(workspace.library)
        return workshop if both == library else write_library(workspace.fishery, both)

    if merged(found.meeting.workshop) != found.meeting.workshop:
        found.change_workshop(merged)


def is_behind_the_room() -> bool:
    """Say whether another of the chair's tabs or devices has rules or options that this lacks."""
    workspace, role = state.workspace(), _role()
    if (found := _chair_in_session(workspace)) is None:
        return False
    in_room = library_in(workspace.engine, found.meeting.workshop)
    has_moved = role.was_in_sync and found.meeting.link != role.link
    return has_moved or workspace.library.merged(in_room) != workspace.library


def catch_up() -> None:
    """Follow the chair's other tabs, unless this one has moved too. Call it before drawing."""
    workspace, role = state.workspace(), _role()
    with suppress(InputError):  # which the page's notices show
        if is_behind_the_room() and (found := chair()):
            workspace.merge_library(library_in(workspace.engine, found.meeting.workshop))
            if role.was_in_sync and found.meeting.link != role.link:
                role.was_in_sync = False
                if workspace.link == role.link:
                    go_to_the_rooms_rules(found.meeting)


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
            if (resumed := chair()) and not resumed.meeting.record:
                _rejoin(resumed.meeting, opens_its_rules="first_link" not in st.session_state)


def write_browser(workspace: Workspace) -> None:
    """Have the browser keep the chair's key or the member's draft, and report what it holds."""
    role, draft = _role(), None
    if role.drafting_for:
        query = {_CODE: role.drafting_for, _BASE: role.base}
        if any(st.query_params.get(name) != value for name, value in query.items()):
            st.query_params.update(query)
        draft = urlencode({browser_storage.LINK: workspace.link, **query})
    data = {"change": role.change, "held": role.held.model_dump(), "draft": draft}
    mount = st.components.v2.component("rdm_meeting_role", js=_SCRIPT)
    mount(key="role_storage", data=data, on_held_change=lambda: None)
