"""The figures that a room watches."""

from contextlib import suppress
from typing import NamedTuple

import streamlit as st
from markupsafe import Markup

from rdm.demand import summaries
from rdm.demand.uncertainty import Draws
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.reports.html import render
from rdm.scenarios.scenario import Focus
from rdm.ui.server import scheduling
from rdm.ui.server.stages import Stage, defer
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import between, capital, chance, listed, percent_change, quantity

_UNITS = {"angler_benefit_usd": "$", "trips": "", "harvest_lb": "lb", "removals_lb": "lb"}


class _Card(NamedTuple):
    measure: str
    name: str
    value: str
    change: str
    meaning: str
    of_all_species: bool
    range: str = ""


class _LimitBar(NamedTuple):
    caught: str
    verdict: str
    limit: str
    caught_at: float  # percent of the bar's width
    limit_at: float


def scope(fishery: Fishery, focus: Focus) -> str:
    """Such as "Summer flounder · New Jersey"."""
    parts = [fishery.label("species", focus.species)]
    parts.append(fishery.names.areas_in_words(focus.areas) or fishery.about.whole_label)
    if focus.modes:
        parts.append(listed([fishery.label("mode", mode) for mode in focus.modes]))
    return " · ".join(parts)


def figures(workspace: Workspace) -> None:
    """The four figures alone."""
    st.html(_headline(workspace, _cards(workspace), []))


def figures_with_ranges(workspace: Workspace) -> None:
    """The four figures and the limits at once, and their ranges when the draws are done."""
    slot, cards, limits = st.empty(), _cards(workspace), workspace.chosen_limits

    def show(ranges: list[str], draws: Draws | None = None) -> None:
        ranged = [card._replace(range=text) for card, text in zip(cards, ranges, strict=True)]
        bars = [_limit_bar(workspace, limit, draws) for limit in limits]
        slot.html(_headline(workspace, ranged, bars, " Each range is 80% sure."))

    def show_progress(done: float) -> None:
        show([f"Finding the range… {done:.0%}" if done else "Finding the range…"] * len(cards))

    def show_ranges() -> None:
        with suppress(InputError), scheduling.long_job(show_progress) as report:
            draws = workspace.draws(workspace.rules, report)
            show([_range(workspace, draws, card.measure) for card in cards], draws)

    show_progress(0)
    defer(Stage.LONG_JOBS, show_ranges)


def strip(workspace: Workspace) -> None:
    """The figures in one line, which stays in view as the page scrolls."""
    now = workspace.run(workspace.rules)
    flags = [
        f"{workspace.fishery.label('species', limit.species)} over the limit"
        for limit in workspace.chosen_limits
        if summaries.against_limit(workspace.fishery, now, limit) > limit.pounds
    ]
    if now.warnings:
        flags.append("⚠ See the caution")
    st.container(key="strip").html(render("dashboard/strip", cards=_cards(workspace), flags=flags))


def _headline(
    workspace: Workspace, cards: list[_Card], limit_bars: list[_LimitBar], note: str = ""
) -> Markup:
    return render(
        "dashboard/headline",
        scope=scope(workspace.fishery, workspace.focus),
        note=f"One year, against {workspace.compared_label}.{note}",
        cards=cards,
        limit_bars=limit_bars,
    )


def _cards(workspace: Workspace) -> list[_Card]:
    fishery, focus = workspace.fishery, workspace.focus
    now, before = (summaries.totals(fishery, each, focus) for each in workspace.results())
    # Benefit and trips are not one species' own, which needs saying if another could be meant.
    shared = [each.name for each in fishery.about.species if each.targeted] != [focus.species]

    def card(measure: str, name: str, meaning: str, of_all_species: bool = False) -> _Card:
        value, change = (
            quantity(now[measure], _UNITS[measure]),
            percent_change(now[measure], before[measure]),
        )
        return _Card(measure, name, value, change, meaning, of_all_species)

    gain, per_trip = now["angler_benefit_usd"] - before["angler_benefit_usd"], "no change"
    if gain and before["trips"]:
        per_trip = f"{'gain' if gain > 0 else 'loss'} of ${abs(gain) / before['trips']:,.2f} a trip"
    benefit = _Card(
        measure="angler_benefit_usd",
        name="Angler benefit",
        value=quantity(gain, "$", signed=True),
        change=per_trip,
        meaning="What the change is worth to anglers in a year, for all species together",
        of_all_species=shared,
    )
    return [
        benefit,
        card("trips", "Angler trips", capital(fishery.about.trips_counted), shared),
        card("harvest_lb", "Harvest", "Fish that anglers keep"),
        card("removals_lb", "Removals", "Fish kept, plus released fish that die"),
    ]


def _range(workspace: Workspace, draws: Draws, measure: str) -> str:
    low, high = draws.interval(measure, workspace.focus)
    if quantity(low) == quantity(high):
        return "\N{NO-BREAK SPACE}"  # so that the card keeps its height
    return between(low, high, _UNITS[measure], signed=_UNITS[measure] == "$")


def _limit_bar(workspace: Workspace, limit: Limit, draws: Draws | None) -> _LimitBar:
    fishery = workspace.fishery
    now, before = (summaries.against_limit(fishery, each, limit) for each in workspace.results())
    full = max(1.5 * limit.pounds, 1.05 * now, 1.05 * before)
    gap = now / limit.pounds - 1
    decimals = 1 if abs(gap) < 0.1 else 0
    verdict = f"{abs(gap):.{decimals}%} {'over' if gap > 0 else 'under'} the limit"
    if draws:
        verdict += f" · {chance(draws.chance_under(limit))} chance of staying under"
    what = f"{fishery.label('species', limit.species)} {limit.measure}"
    if workspace.focus != workspace.focus.everywhere():
        what += ", whole fishery"
    return _LimitBar(
        caught=f"{what}: {quantity(now, 'lb')}",
        verdict=verdict,
        limit=f"{capital(limit.label)}: {quantity(limit.pounds, 'lb')}",
        caught_at=100 * now / full,
        limit_at=100 * limit.pounds / full,
    )
