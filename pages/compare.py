"""Saved options, side by side."""

import streamlit as st

from rdm.reports.comparison import scorecard
from rdm.ui import navigation
from rdm.ui.markdown import plain
from rdm.ui.views import comparison_views, year_views
from rdm.ui.widgets import pickers, saved_options, target_controls, undo

workspace = navigation.open_page()
with st.container(key="toolbar", horizontal=True, gap="xsmall"):
    pickers.compared_with(workspace)
    target_controls.dialog_button(workspace)
    undo.buttons(workspace)
if not workspace.options:
    st.title("Nothing to compare yet", anchor=False)
    st.write("Save some rules under Explore or Find options, or save the ones you have now.")
    saved_options.save_form(workspace)
    saved_options.deleted_list(workspace)
    st.stop()

st.subheader("Side by side", anchor=False)
st.caption(
    plain(
        f"Blue is more than {workspace.compared_label} and orange is less. Neither means better. "
        "Every option has the same assumptions."
    )
)
compared = comparison_views.show_scorecard(workspace)

st.subheader("Your options", anchor=False)
saved_options.manage(workspace)
saved_options.deleted_list(workspace)

st.subheader("The trade-off", anchor=False)
comparison_views.trade_off(workspace, compared)

st.subheader("Who gains, who loses, and how sure we are", anchor=False)
with st.container(horizontal=True, vertical_alignment="bottom"):
    measure = year_views.measure_picker(workspace)
    with st.container(width=220):
        pickers.species(workspace, list(workspace.fishery.species))
st.html(scorecard.winners(compared, measure, workspace.focus.species))
comparison_views.spreads(compared, measure, workspace.focus.species)

st.subheader("The rules that differ", anchor=False)
st.html(scorecard.differences(compared))
