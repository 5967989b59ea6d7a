"""Every state's rules on one screen. Move a slider and see the fishery respond."""

import streamlit as st

from rdm.ui import navigation
from rdm.ui.explore import board, rules_table, toolbar
from rdm.ui.views import headline, meeting_notices, sentences, stock_views, year_views
from rdm.ui.widgets import undo

workspace = navigation.open_page()
end_of_toolbar = toolbar.toolbar(workspace)
middle = st.container()
rules_table.table_and_files(workspace)


def board_and_figures() -> None:
    with st.container(key="first_screen"):
        headline.with_targets_and_ranges(workspace)
        sentences.caution_line(workspace)
        board.show(workspace)

    headline.strip(workspace, phone_only=True)
    with end_of_toolbar:
        undo.buttons(workspace)
    meeting_notices.proposal_form(workspace)

    left, right = st.columns(2, gap="large")
    with left:
        stock_views.live_line(workspace)
        year_views.impacts(workspace)
    with right:
        year_views.fates(workspace)
        year_views.next_steps(workspace)


with middle:
    navigation.follow_moves(workspace, board_and_figures)
