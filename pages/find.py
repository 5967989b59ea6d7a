"""The Find options page: set a target, and see which rules meet it and hurt least."""

import streamlit as st

from rdm.errors import InputError
from rdm.ui import navigation
from rdm.ui.find import found_options, search_controls
from rdm.ui.markdown import sentence
from rdm.ui.widgets import undo

workspace = navigation.open_page()
left, right = st.columns([30, 70], gap="medium")
answer = right.container(key="answer")
try:
    with left.container(key="controls"):
        undo.buttons(workspace)
        asked = search_controls.asked(workspace)
    with answer:
        found_options.heading(workspace, asked)
        outcome = found_options.search(workspace, asked)
except InputError as error:
    right.info(sentence(error))
    st.stop()

with answer:
    found_options.verdicts(workspace, asked, outcome)
    found_options.short_list(workspace, asked, outcome)
    found_options.frontier(workspace, asked.request, outcome)
if not asked.menu_area:
    with left:
        found_options.costs(workspace, asked.request)
