"""What a chair, or a member who is drafting a proposal, sees of the meeting on every page."""

from collections.abc import Callable
from contextlib import suppress
from urllib.parse import quote

import streamlit as st

from rdm.errors import InputError
from rdm.meeting.roles import Chair
from rdm.meeting.state import LONGEST_NOTE
from rdm.reports.html import render
from rdm.reports.meeting_screens import own_proposals
from rdm.ui.markdown import plain, sentence
from rdm.ui.server import meetings
from rdm.ui.session import meeting_role
from rdm.ui.session.workspace import Workspace


def notices(workspace: Workspace) -> None:
    """Draw the meeting's notices at the top of a page, and watch for proposals and polls."""
    chair = None
    with st.container(key="meeting_notices"):
        try:
            if meeting_role.drafting_for():
                _link_to_the_meeting()
                _alert_the_member()
            elif (found := meeting_role.chair()) and not found.meeting.record:
                _if_apart_from_the_room(workspace, chair := found)
        except InputError as error:
            st.warning(sentence(error))
        if meeting_role.key():
            store_problem()
    with st.container(key="watcher"):
        if chair:
            _announce_proposals(chair, meetings.store().problem)


def store_problem() -> None:
    """Say what has gone wrong with the server's file of meetings, until that is dismissed."""
    problem = meetings.store().problem
    if problem and st.session_state.get("store_problem_read") != problem:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(plain(problem))
            st.button(
                "OK", on_click=st.session_state.update, args=({"store_problem_read": problem},)
            )


def guarded(action: Callable[..., object], *given: object) -> Callable[..., None]:
    """Make a widget's callback that calls `action(*given, ...)`, and says why if it is refused."""

    def callback(*values: object) -> None:
        try:
            action(*given, *values)
        except InputError as error:
            st.toast(sentence(error), duration="long")

    return callback


def publish(workspace: Workspace) -> None:
    """Pass the chair's changes on to the room, or say why that failed."""
    try:
        meeting_role.publish(workspace)
    except InputError as error:
        st.toast(sentence(InputError(f"the room has not been shown this: {error}")))


def _if_apart_from_the_room(workspace: Workspace, chair: Chair) -> None:
    meeting = chair.meeting
    is_on_its_fishery = meeting_role.is_on_its_fishery(workspace, meeting)
    if is_on_its_fishery and workspace.link == meeting.link:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.write("The room is looking at something else.")
        st.button(
            "Go to what it sees", on_click=guarded(meeting_role.go_to_the_rooms_rules, meeting)
        )
        if is_on_its_fishery:
            st.button(
                "Show it this", on_click=guarded(meeting_role.show_the_room, workspace, chair)
            )


@st.fragment(run_every=2)
def _announce_proposals(chair: Chair, known_problem: str) -> None:
    """Announce each new proposal, by number only, since this screen may be on the projector."""
    with suppress(InputError):
        is_over = meeting_role.chair() is None or chair.meeting.record
        if is_over or meeting_role.is_behind_the_room() or chair.store.problem != known_problem:
            st.rerun()
        count = len(chair.meeting.proposals)
        if count > st.session_state.setdefault("proposals_announced", count):
            st.toast(f"Proposal {count} has come in. See it under Meeting.")
        st.session_state.proposals_announced = count


@st.fragment(run_every=3)
def _alert_the_member() -> None:
    """Say, however far the page is scrolled, that a poll awaits a vote or the meeting is over."""
    text = ""
    with suppress(InputError):
        if seat := meeting_role.seat():
            poll = seat.meeting.poll
            if seat.meeting.record:
                text = "The meeting has ended."
            elif poll and poll.is_open and all(v.member != seat.member_id for v in poll.votes):
                text = "A poll is open. Your draft is kept while you vote."
    if text:
        st.html(render("meeting/drafting_alert", text=text, back=_meeting_address()))


def proposal_form(workspace: Workspace) -> None:
    """Draw the form with which a member who is drafting sends their rules to the chair."""
    if not meeting_role.drafting_for():
        return
    with st.form("proposal"):
        note = st.text_area(
            "A note for the chair, who reads it before the room can", max_chars=LONGEST_NOTE
        )
        if st.form_submit_button("Send these rules to the chair", type="primary"):
            st.session_state.note_to_send, st.session_state.proposal_refusal = note, None
        _send(workspace)
        _link_to_the_meeting()
    _follow_own_proposals()


def _send(workspace: Workspace) -> None:
    """Send a submitted proposal, once the browser has said which device it is, or say why not."""
    if (note := st.session_state.get("note_to_send")) is not None:
        if not meeting_role.is_browser_known():
            st.info("Not sent yet. If this stays, go back to the meeting and join it first.")
            return
        try:
            meeting_role.propose(workspace, note)
        except InputError as error:
            st.session_state.proposal_refusal = workspace.rules, sentence(error)
        st.session_state.note_to_send = None
    if (refusal := st.session_state.get("proposal_refusal")) and refusal[0] == workspace.rules:
        st.warning(refusal[1])


@st.fragment(run_every=3)
def _follow_own_proposals() -> None:
    with suppress(InputError):
        if (seat := meeting_role.seat()) and not (meeting := seat.meeting).record:
            for text in reversed(
                own_proposals(meetings.engine_of(meeting), meeting, seat.member_id)
            ):
                st.info(plain(text))


def _meeting_address() -> str:
    return f"join?code={quote(meeting_role.drafting_for(), safe='')}"


def _link_to_the_meeting() -> None:
    st.html(render("meeting/drafting", back=_meeting_address()))
