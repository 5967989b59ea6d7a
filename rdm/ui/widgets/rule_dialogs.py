"""The dialogs that add a season or a size tier to the rules in focus."""

import math

import streamlit as st

from rdm.regulations import calendar, schedule
from rdm.regulations.rules import schedules
from rdm.regulations.schedule import Schedule, Season, Tier
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import slider_stops
from rdm.utils.formatting import spelled_size


@st.dialog("Add a season")
def add_season(workspace: Workspace, min_size: float) -> None:
    st.write("A new season takes its days from any other.")
    first, last = st.select_slider(
        "Dates",
        range(calendar.DAYS),
        (calendar.first_day("10-01"), calendar.last_day("10-31")),
        calendar.day_name,
    )
    tier = _tier(workspace, min_size)
    if st.button("Add this season", type="primary", disabled=tier.min_size == tier.max_size):
        season = Season(first, last, (tier,))
        workspace.edit_places(lambda _, seasons: schedule.with_season(seasons, season))
        st.rerun()


@st.dialog("Add a size tier")
def add_tier(workspace: Workspace, min_size: float) -> None:
    st.write(
        "A tier has a bag of its own for some sizes, such as one smaller fish on top of the usual "
        "bag. It takes those sizes from any other tier."
    )
    tier, row = _tier(workspace, max(min_size - 1, 0), min_size or math.inf), workspace.row

    def with_tier(seasons: Schedule) -> Schedule:
        added = schedule.each_season(seasons, lambda tiers: schedule.with_tier(tiers, tier))
        return added if row is None else schedule.with_season(seasons, added[row.season])

    cut = [
        place.area
        for place in workspace.places
        for season in schedules(workspace.rules)[place]
        for old in season.tiers
        if old.min_size < tier.min_size and tier.max_size < old.max_size
    ]
    if cut:
        smallest = spelled_size(tier.min_size, workspace.fishery.about.length_unit)
        where = workspace.fishery.names.areas_in_words(cut)
        st.warning(
            plain(f"In {where}, fish under {smallest} are legal now, and no longer would be.")
        )
    if st.button("Add this tier", type="primary", disabled=tier.min_size == tier.max_size):
        workspace.edit(with_tier)
        workspace.row = None
        st.rerun()


def _tier(workspace: Workspace, low: float, high: float = math.inf) -> Tier:
    fishery, species, unit = (
        workspace.fishery,
        workspace.focus.species,
        workspace.fishery.about.length_unit,
    )
    bag = st.select_slider(
        "Fish in the bag",
        slider_stops.stops(fishery, species, "bag")[1:],
        format_func=lambda value: slider_stops.label("bag", value, unit),
    )
    sizes = st.select_slider(
        "Legal sizes",
        slider_stops.stops(fishery, species, "min_size", low, high, math.inf),
        (low, high),
        lambda value: (
            "No maximum" if math.isinf(value) else slider_stops.label("min_size", value, unit)
        ),
    )
    return Tier(bag, *sizes)
