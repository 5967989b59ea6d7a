"""What a chair, or a member who is drafting a proposal, sees of the meeting on every page."""

from urllib.parse import quote

import streamlit as st

from rdm.errors import InputError
from rdm.meeting.roles import Chair
from rdm.meeting.state import LONGEST_NOTE
from rdm.reports.html import render
from rdm.ui.markdown import sentence
from rdm.ui.session import meeting_role
from rdm.ui.session.workspace import Workspace


def notices(workspace: Workspace) -> None:
    """Draw the meeting's notices at the top of a page, and watch for proposals and polls."""
    with st.container(key="meeting_notices"):
        try:
            if meeting_role.drafting_for():
                _link_to_the_meeting()
            elif chair := meeting_role.chair():
                _if_apart_from_the_room(workspace, chair)
        except InputError as error:
            st.warning(sentence(error))
    with st.container(key="watcher"):
        if meeting_role.drafting_for():
            _announce_polls()
        elif (chair := meeting_role.chair()) and not chair.meeting.record:
            _announce_proposals(chair)


def publish(workspace: Workspace) -> None:
    """Pass the chair's changes on to the room, or say why that failed."""
    try:
        meeting_role.publish(workspace)
    except InputError as error:
        st.toast(sentence(InputError(f"the room has not been shown this: {error}")))


def _if_apart_from_the_room(workspace: Workspace, chair: Chair) -> None:
    meeting = chair.meeting
    is_on_its_fishery = meeting_role.is_on_its_fishery(workspace, meeting)
    if meeting.record or (is_on_its_fishery and meeting_role.link_of(workspace) == meeting.link):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.write("The room is looking at something else.")
        st.button(
            "Go to what it sees", on_click=meeting_role.go_to_the_rooms_rules, args=(meeting,)
        )
        if is_on_its_fishery:
            st.button("Show it this", on_click=meeting_role.show_the_room, args=(workspace, chair))


@st.fragment(run_every=2)
def _announce_proposals(chair: Chair) -> None:
    """Announce each new proposal, by number only, since this screen may be on the projector."""
    if meeting_role.chair() is None:
        return
    if meeting_role.is_behind_the_room():
        st.rerun()
    count = len(chair.meeting.proposals)
    if count > st.session_state.setdefault("proposals_announced", count):
        st.toast(f"Proposal {count} has come in. See it under Meeting.")
    st.session_state.proposals_announced = count


@st.fragment(run_every=3)
def _announce_polls() -> None:
    seat = meeting_role.seat()
    poll = seat.meeting.poll if seat else None
    if poll and poll.is_open and st.session_state.get("poll_announced") != poll.number:
        st.session_state.poll_announced = poll.number
        st.toast(
            "A poll is open. Go back to the meeting to vote; your draft is kept.",
            duration="infinite",
        )


def proposal_form(workspace: Workspace) -> None:
    """Draw the form with which a member who is drafting sends their rules to the chair."""
    if not meeting_role.drafting_for():
        return
    with st.form("proposal"):
        note = st.text_area(
            "A note for the chair, who reads it before the room can", max_chars=LONGEST_NOTE
        )
        if st.form_submit_button("Send these rules to the chair", type="primary"):
            st.session_state.note_to_send, st.session_state.proposal_answer = note, None
        _send(workspace)
        _link_to_the_meeting()


def _send(workspace: Workspace) -> None:
    """Send a submitted proposal, once the browser has said which device it is, and answer."""
    if (note := st.session_state.get("note_to_send")) is not None:
        if not meeting_role.is_browser_known():
            st.info("Not sent yet. If this stays, go back to the meeting and join it first.")
            return
        try:
            number = meeting_role.propose(workspace, note)
            answer = True, f"The chair has it, as proposal {number}."
        except InputError as error:
            answer = False, sentence(error)
        st.session_state.update(note_to_send=None, proposal_answer=(workspace.rules, *answer))
    if (last := st.session_state.get("proposal_answer")) and last[0] == workspace.rules:
        _, was_sent, text = last
        (st.success if was_sent else st.warning)(text)


def _link_to_the_meeting() -> None:
    code = quote(meeting_role.drafting_for(), safe="")
    st.html(render("meeting/drafting", back=f"join?code={code}"))
