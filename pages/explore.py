"""Move a slider and see the fishery respond."""

import streamlit as st

from rdm.ui import navigation
from rdm.ui.views import headline, sentences, stock_views, year_views
from rdm.ui.widgets import rule_sliders, rules_table

with navigation.live_page() as workspace:
    left, right = st.columns([36, 64], gap="medium")
    with left:
        rule_sliders.control_panel(workspace)
    with right.container(key="answer"):
        headline.figures_with_ranges(workspace)
        sentences.summary(workspace)
        stock_views.live_line(workspace)
    headline.strip(workspace)

    left, right = st.columns(2, gap="large")
    with left:
        year_views.fates(workspace)
    with right:
        year_views.change_by_group(workspace)

    left, right = st.columns(2, gap="large")
    with left:
        year_views.calendar(workspace)
    with right:
        year_views.next_steps(workspace)
        year_views.impacts(workspace)

    rules_table.table_and_files(workspace)
