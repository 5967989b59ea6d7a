"""Move a slider and see the fishery respond."""

from contextlib import suppress

import streamlit as st

from rdm.errors import InputError
from rdm.reports import tables
from rdm.ui import navigation
from rdm.ui.server import scheduling, tuning
from rdm.ui.views import headline, stock_views, year_views
from rdm.ui.widgets import pickers, saved_options
from rdm.ui.widgets.rule_sliders import rule_controls
from rdm.ui.widgets.rules_table import rules_files, rules_table

desk, top = navigation.open_page_quickly()

# The numbers go first and alone, then the charts, the controls and last the ranges.
controls, right = st.columns([36, 64], gap="medium")
with right.container(key="answer"):
    gauges = st.empty()
    gauges.html(headline.gauges(desk))
    st.html(headline.story(desk))
    future = st.container(gap=None)
st.container(key="strip").html(headline.strip(desk))
tuning.send_now()


left, right = st.columns(2, gap="large")
with left:
    year_views.fates(desk)
with right:
    year_views.change_by_group(desk)
left, right = st.columns(2, gap="large")
if desk.places:
    with left:
        year_views.calendar(desk)
if not (crowded := scheduling.crowded()):
    with future:
        stock_views.live_line(desk)
    scheduling.let_the_browser_draw()

with top:
    navigation.top_of_page(desk)
with controls.container(key="controls"):
    pickers.starting_point(desk)
    pickers.focus(desk)
    rule_controls(desk)
    saved_options.save_form(desk)
with right:
    if desk.places:
        st.subheader("What one more step would do", anchor=False)
        steps = st.container()
    st.subheader("Effect on the economy", anchor=False)
    st.caption(
        "A year’s spending on these trips, and what it supports. Money not spent here may be "
        "spent on something else, so do not add these to angler benefit."
    )
    st.html(tables.impacts(desk))

editor = st.expander(
    "Edit every rule in one table, or open a rules file", key="editor", on_change="rerun"
)
if editor.open:
    with editor:
        rules_table(desk)
        rules_files(desk)

if crowded:  # the slowest chart then waits for everyone's numbers and controls
    scheduling.wait_as(scheduling.CHART)
    with future:
        stock_views.live_line(desk)

with (
    suppress(InputError),
    scheduling.long_job(lambda done: gauges.html(headline.gauges(desk, done))) as report,
):
    if desk.places:
        steps.html(tables.next_steps(desk))
    gauges.html(headline.gauges(desk, desk.draws(desk.rules, report)))
