"""One year under the rules, drawn."""

import streamlit as st

from rdm.demand.summaries import HEADLINE
from rdm.reports import charts
from rdm.ui.markdown import plain
from rdm.ui.session.state import remembered
from rdm.ui.session.workspace import Desk
from rdm.ui.views import headline, year_chart_data
from rdm.ui.views.drawing import draw
from rdm.utils.formatting import MEASURES


def fates(desk: Desk) -> None:
    st.subheader("What happens to the fish caught", anchor=False)
    st.caption(
        plain(f"{headline.scope(desk.fishery, desk.focus)}. {year_chart_data.legal_sizes(desk)}")
    )
    draw(
        charts.year.fates,
        year_chart_data.fates(desk),
        desk.fishery.about.length_unit,
        alt="Fish kept, released alive and released dead, by length",
    )


def measure_picker(desk: Desk) -> str:
    measure: str = (
        st.segmented_control(
            "Measure",
            HEADLINE,
            format_func=lambda name: MEASURES[name][0],
            required=True,
            label_visibility="collapsed",
            **remembered(desk, "measure", HEADLINE[0]),
        )
        or HEADLINE[0]
    )
    return measure


def change_by_group(desk: Desk) -> None:
    about = desk.fishery.about
    noun = about.area_noun if len(about.areas) > 1 else "group"
    st.subheader(plain(f"Change by {noun}"), anchor=False)
    measure = measure_picker(desk)
    draw(
        charts.year.change_by_group,
        year_chart_data.change_by_group(desk, measure),
        "Change ($ a year)" if MEASURES[measure][1] == "$" else "Change (%)",
        alt="Change from the rules compared with, by place",
    )


def calendar(desk: Desk) -> None:
    st.subheader("Open days, and when people fish", anchor=False)
    year = desk.fishery.about.year
    st.caption(f"Grey curves show trips a day in {year}, each against its own busiest day.")
    draw(
        charts.year.calendar,
        year_chart_data.calendar(desk),
        year_chart_data.effort_curves(desk),
        alt="The season calendar over the trips made through the year",
    )
