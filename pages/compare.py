"""Saved options, side by side."""

import streamlit as st

from rdm.reports import charts, comparison
from rdm.ui import navigation
from rdm.ui.markdown import plain
from rdm.ui.server import scheduling
from rdm.ui.session.state import remembered
from rdm.ui.views import headline, year_views
from rdm.ui.views.drawing import draw
from rdm.ui.widgets import pickers, saved_options

desk = navigation.open_page()
if not desk.options:
    st.title("Nothing to compare yet", anchor=False)
    st.write("Save some rules under Explore or Find options, or save the ones you have now.")
    saved_options.save_form(desk)
    saved_options.undo_button(desk)
    st.stop()

st.subheader("Side by side", anchor=False)
st.caption(
    plain(
        f"Blue is more than {desk.compared_label} and orange is less. Neither means better. Every "
        "option has the same assumptions."
    )
)
scorecard = st.empty()
with scheduling.shown_in(scorecard, "Working out the options…") as report:
    compared = comparison.comparison(desk, comparison.line_up(desk), report)
scorecard.html(
    comparison.scorecard(compared)
    + comparison.cautions(compared)
    + comparison.footnotes(compared)
    + headline.footing(desk)
)

st.subheader("Your options", anchor=False)
saved_options.manage(desk)
saved_options.undo_button(desk)

st.subheader("The trade-off", anchor=False)
measures = {measure.name: measure for measure in compared.measures}
axes, plot = st.columns([1, 2.6], gap="large")
across = measures[
    axes.selectbox(
        "Across", list(measures), **remembered(desk, "across", list(measures)[4], list(measures))
    )
]
up = measures[
    axes.selectbox(
        "Up", list(measures), **remembered(desk, "up", next(iter(measures)), list(measures))
    )
]
with plot:
    titles = comparison.axis_title(across), comparison.axis_title(up)
    draw(
        charts.options.trade_off,
        comparison.trade_off(compared, across, up),
        *titles,
        ("Compared with", "Saved"),
        alt="Each option on the two chosen measures",
    )

st.subheader("Who gains, who loses, and how sure we are", anchor=False)
with st.container(horizontal=True, vertical_alignment="bottom"):
    measure = year_views.measure_picker(desk)
    with st.container(width=220):
        pickers.species(desk, list(desk.fishery.species))
st.html(comparison.winners(compared, measure, desk.focus.species))
data, title = (
    comparison.violins(compared, measure, desk.focus.species),
    comparison.violin_title(measure),
)
draw(charts.options.violins, data, title, len(compared.names), alt="Each option over the draws")
st.caption(
    "Each shape is the spread of 100 versions of the survey figures. Its bar holds 80% of them, "
    "and the dot is the middle one."
)

st.subheader("The rules that differ", anchor=False)
st.html(comparison.differences(compared))
