"""Move a slider and see the fishery respond."""

from contextlib import suppress

import streamlit as st

from rdm.demand.figures import HEADLINE
from rdm.errors import InputError
from rdm.ui import (
    chart_tables,
    charts,
    headline,
    jobs,
    navigation,
    options,
    pickers,
    server,
    stock_views,
    tables,
)
from rdm.ui.drawing import draw
from rdm.ui.rule_controls import rule_controls
from rdm.ui.rules_table import rules_files, rules_table
from rdm.ui.state import remembered
from rdm.ui.text import plain
from rdm.words import MEASURES

desk, top = navigation.open_page_quickly()
about = desk.fishery.about
scope = plain(headline.scope(desk.fishery, desk.focus))

# The numbers go first and alone. The charts follow from the quickest to the slowest.
controls, right = st.columns([36, 64], gap="medium")
with right.container(key="answer"):
    gauges = st.empty()
    gauges.html(headline.gauges(desk))
    st.html(headline.story(desk))
    future = st.container(gap=None)
st.container(key="strip").html(headline.strip(desk))
server.send_now()
with top:
    navigation.top_of_page(desk)

left, right = st.columns(2, gap="large")
with left:
    st.subheader("What happens to the fish caught", anchor=False)
    st.caption(f"{scope}. {chart_tables.legal_sizes(desk)}")
    draw(
        charts.fates,
        chart_tables.fates(desk),
        about.length_unit,
        alt="Fish kept, released alive and released dead, by length",
    )
with right:
    st.subheader(
        plain(f"Change by {about.area_noun if len(about.areas) > 1 else 'group'}"), anchor=False
    )
    measure = st.segmented_control(
        "Measure",
        HEADLINE,
        format_func=lambda name: MEASURES[name][0],
        required=True,
        label_visibility="collapsed",
        **remembered(desk, "measure", HEADLINE[0]),
    )
    title = "Change ($ a year)" if MEASURES[measure][1] == "$" else "Change (%)"
    draw(
        charts.change_by_group,
        chart_tables.change_by_group(desk, measure),
        title,
        alt="Change from the rules compared with, by place",
    )

left, right = st.columns(2, gap="large")
if desk.places:
    with left:
        st.subheader("Open days, and when people fish", anchor=False)
        st.caption(
            f"Grey curves show trips a day in {about.year}, each against its own busiest day."
        )
        draw(
            charts.calendar,
            chart_tables.calendar(desk),
            chart_tables.effort_curves(desk),
            alt="The season calendar over the trips made through the year",
        )
with controls.container(key="controls"):
    pickers.starting_point(desk)
    pickers.focus(desk)
    rule_controls(desk)
    options.save_form(desk)
with right:
    if desk.places:
        st.subheader("What one more step would do", anchor=False)
        steps = st.container(key="steps")
    st.subheader("Effect on the economy", anchor=False)
    st.caption(
        "A year’s spending on these trips, and what it supports. Money not spent here may be "
        "spent on something else, so do not add these to angler benefit."
    )
    st.html(tables.impacts(desk))

jobs.wait_as(jobs.CHART)
with future:
    stock_views.live_line(desk)

editor = st.expander(
    "Edit every rule in one table, or open a rules file", key="editor", on_change="rerun"
)
if editor.open:
    with editor:
        rules_table(desk)
        rules_files(desk)

# Last, so that nothing waits for these, and a slider's next move cuts them short.
with (
    suppress(InputError),
    jobs.long_job(lambda done: gauges.html(headline.gauges(desk, done))) as report,
):
    if desk.places:
        steps.html(tables.next_steps(desk))
    gauges.html(headline.gauges(desk, desk.draws(desk.rules, report)))
