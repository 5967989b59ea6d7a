"""The figures that a room watches. They are always for the whole fishery."""

from contextlib import suppress
from typing import NamedTuple

import streamlit as st

from rdm.demand import summaries
from rdm.demand.uncertainty import Draws
from rdm.errors import InputError
from rdm.reports.html import render
from rdm.search.in_words import standing_in_words
from rdm.stock import projection
from rdm.ui.server import scheduling
from rdm.ui.server.stages import Stage, defer
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import gauges, stock_views
from rdm.utils.formatting import (
    MINUS,
    between,
    capital,
    quantity,
    short_percent_change,
)

_UNITS = {"angler_benefit_usd": "$", "trips": "", "harvest_lb": "lb", "removals_lb": "lb"}
_BLANK = "\N{NO-BREAK SPACE}"  # so that a card keeps its height


class Card(NamedTuple):
    name: str
    value: str
    change: str
    meaning: str
    range: str = _BLANK


def figures(workspace: Workspace) -> None:
    """The year's four figures alone."""
    st.html(render("dashboard/headline", gauges=[], cards=year_cards(workspace).values()))


def with_targets_and_ranges(workspace: Workspace) -> None:
    """The targets and the year's figures at once; then the stock; and last the ranges."""
    slot, cards = st.empty(), year_cards(workspace)
    cards["stock"] = Card(f"Stock in {projection.YEARS} years", "…", _BLANK, "")

    def show(draws: Draws | None = None) -> None:
        bars = gauges.gauges(workspace, draws)
        slot.html(render("dashboard/headline", gauges=bars, cards=cards.values()))

    def show_stock() -> None:
        cards["stock"] = _stock_card(workspace, cards["stock"].name)
        show()

    def show_progress(done: float) -> None:
        for measure in _UNITS:
            cards[measure] = cards[measure]._replace(range=f"Finding the range… {done:.0%}")
        show()

    def show_ranges() -> None:
        with suppress(InputError), scheduling.long_job(show_progress) as report:
            draws = workspace.draws(workspace.rules, report)
            for measure in _UNITS:
                cards[measure] = cards[measure]._replace(range=_range(workspace, draws, measure))
            show(draws)

    show()
    defer(Stage.STOCK_CHART, show_stock)
    defer(Stage.LONG_JOBS, show_ranges)


def strip(workspace: Workspace, phone_only: bool = False) -> None:
    """The figures in brief, which stay in view as the page scrolls."""
    cards, now = year_cards(workspace), workspace.run(workspace.rules)
    shown = [
        ("Benefit", cards["angler_benefit_usd"].value),
        ("Harvest", cards["harvest_lb"].change),
    ]
    if pinned := workspace.target_in_focus:
        shown[1] = ("Target", standing_in_words(pinned, now))
    flags = [
        f"{workspace.fishery.label('species', limit.species)} over the limit"
        for limit in workspace.chosen_limits
        if limit.species == workspace.focus.species
        and summaries.against_limit(workspace.fishery, now, limit) > limit.pounds
    ]
    if now.warnings:
        flags.append("⚠ See the caution")
    html = render("dashboard/strip", figures=shown, flags=flags, phone_only=phone_only)
    st.container(key="strip").html(html)


def year_cards(workspace: Workspace) -> dict[str, Card]:
    fishery, focus = workspace.fishery, workspace.focus.everywhere()
    now, before = (summaries.totals(fishery, each, focus) for each in workspace.results())
    species = fishery.label("species", focus.species)
    # Benefit and trips are not one species' own, which needs saying if another could be meant.
    is_only = [each.name for each in fishery.about.species if each.targeted] == [focus.species]
    whose = "" if is_only else ", all species"

    def card(measure: str, name: str, meaning: str) -> Card:
        change = short_percent_change(now[measure], before[measure])
        return Card(name, quantity(now[measure], _UNITS[measure]), change, meaning)

    gain, per_trip = now["angler_benefit_usd"] - before["angler_benefit_usd"], _BLANK
    if before["trips"] and abs(gain) >= 0.005 * before["trips"]:
        per_trip = f"{MINUS if gain < 0 else '+'}${abs(gain) / before['trips']:,.2f} a trip"
    return {
        "angler_benefit_usd": Card(
            f"Angler benefit{whose}",
            quantity(gain, "$", signed=True),
            per_trip,
            "What the change is worth to anglers in a year",
        ),
        "trips": card("trips", f"Angler trips{whose}", capital(fishery.about.trips_counted)),
        "harvest_lb": card("harvest_lb", f"{species} harvest", "Fish that anglers keep in a year"),
        "removals_lb": card(
            "removals_lb", "Removals (kept, or died)", "Fish kept, plus released fish that die"
        ),
    }


def _stock_card(workspace: Workspace, name: str) -> Card:
    species, meaning = workspace.focus.species, "Spawning stock, with average young fish"
    if species in stock_views.species(workspace):
        with suppress(InputError):
            future = stock_views.futures(workspace, projection.YEARS, 0)
            now, before = (side[species, "ssb_mt"][0, -1] for side in (future.now, future.before))
            note = (
                "⚠ See the stock chart below"
                if future.warnings(species)
                else "Metric tons of spawning fish"
            )
            return Card(name, quantity(now, "mt"), short_percent_change(now, before), meaning, note)
    return Card(name, "Not projected", _BLANK, meaning, "See why below")


def _range(workspace: Workspace, draws: Draws, measure: str) -> str:
    low, high = draws.interval(measure, workspace.focus.everywhere())
    if quantity(low) == quantity(high):
        return _BLANK
    return between(low, high, _UNITS[measure], signed=_UNITS[measure] == "$")
