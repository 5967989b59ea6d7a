"""Chair a meeting: the room's phones follow, send proposals, and vote in straw polls."""

import streamlit as st

from rdm.errors import InputError
from rdm.ui import navigation
from rdm.ui.chair import chairing, proposals
from rdm.ui.markdown import sentence
from rdm.ui.session import meeting_role
from rdm.ui.widgets import undo

workspace = navigation.open_page()
try:
    if (chair := meeting_role.chair()) is None:
        chairing.start_or_take_over(workspace)
    elif chair.meeting.record:
        chairing.record(chair, chair.meeting.record)
    elif meeting_role.is_on_its_fishery(workspace, chair.meeting):
        chairing.follow_changes(chair)
        left, right = st.columns([40, 60], gap="large")
        with left:
            chairing.joining(chair)
            chairing.key_file(chair)
            chairing.ending(workspace, chair)
        with right:
            undo.buttons(workspace)
            proposals.review(workspace, chair)
            chairing.polling(workspace, chair)
except InputError as error:
    st.warning(sentence(error))
