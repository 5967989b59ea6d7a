"""Call a straw poll, watch it, and close it."""

import streamlit as st

from rdm.files.saved.workshops import Workshop, write_workshop
from rdm.meeting.roles import Chair
from rdm.meeting.state import LONGEST_QUESTION, MOST_POLL_OPTIONS
from rdm.reports.meeting_screens import tallies
from rdm.ui.chair.chairing import choices
from rdm.ui.session.workspace import Workspace

_USUAL_QUESTION = "Which option do you prefer?"


def for_the_chair(workspace: Workspace, chair: Chair) -> None:
    poll = chair.meeting.poll
    st.subheader("Straw poll", anchor=False)
    with st.container(key="tallies"):
        if poll:
            st.html(tallies(workspace.fishery, poll))
        if poll and poll.is_open:
            st.button("Close the poll", on_click=chair.close_poll)
            return
    options = choices(workspace, chair.meeting)
    with st.form("poll"):
        question = st.text_input("The question", _USUAL_QUESTION, max_chars=LONGEST_QUESTION)
        names = st.multiselect(
            "The options",
            [option.name for option in options],
            max_selections=MOST_POLL_OPTIONS,
            placeholder="Two or more. Saved options are listed here.",
            key="poll_options",
        )
        if st.form_submit_button("Call the poll", type="primary"):
            asked = tuple(option for option in options if option.name in names)
            workshop = write_workshop(workspace.fishery, Workshop("", workspace.scenario, asked))
            chair.call_poll(question or _USUAL_QUESTION, workshop, len(asked))
            st.rerun()
