"""Every state's rules on one screen. Move a slider and see the fishery respond."""

import streamlit as st

from rdm.ui import navigation
from rdm.ui.explore import board, live, rules_table
from rdm.ui.views import headline, meeting_notices, sentences, stock_views, year_views
from rdm.ui.widgets import pickers, saved_options, target_controls, undo

workspace = navigation.open_page()
with st.container(key="toolbar", horizontal=True, gap="xsmall"):
    pickers.species(workspace, list(workspace.fishery.species), labelled=False)
    pickers.rules(workspace)
    pickers.compared_with(workspace)
    target_controls.dialog_button(workspace)
    with st.popover("Save option"):
        saved_options.save_form(workspace)
    end_of_toolbar = st.container(width=270)


def under_the_headline() -> None:
    """Draw what answers a move at once. All else on the page follows a moment later."""
    sentences.caution_line(workspace)
    board.show(workspace)
    with phone_strip:
        headline.strip(workspace)
    with end_of_toolbar:
        undo.buttons(workspace)


top, phone_strip = st.container(), st.container(key="phone_strip")
with top:
    live.first_screen(workspace, under_the_headline)

with st.container(key="lower_down"):
    meeting_notices.proposal_form(workspace)
    if not live.is_time_for_the_rest(workspace):
        st.caption("Many people are using this copy. The charts will come when you pause.")
        st.stop()
    left, right = st.columns(2, gap="large")
    with left:
        stock_views.central_projection(workspace)
        year_views.impacts(workspace)
    with right:
        year_views.fates(workspace)
        year_views.next_steps(workspace)
    rules_table.table_and_files(workspace)
