"""The figures that a room watches. They are always for the whole fishery."""

from contextlib import suppress
from typing import Any, NamedTuple

import streamlit as st

from rdm.demand.measures import HEADLINE, MEASURES
from rdm.demand.result import Headline
from rdm.demand.thin_days import NO_DATA, change_or_no_data
from rdm.demand.uncertainty.intervals import Draws
from rdm.errors import InputError
from rdm.reports.html import render
from rdm.search.in_words import standing_at
from rdm.stock import projection
from rdm.ui.server.jobs import Job
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.gauges import Gauges
from rdm.utils.formatting import between, capital, dollars_a_trip, quantity, short_percent_change

_BLANK = "\N{NO-BREAK SPACE}"  # so that a card keeps its height
_STOCK = f"Stock in {projection.YEARS} years"
_STOCK_MEANING = "What the rules do to the weight of spawners, which is surer than its level"

SlowFigures = Job[Any] | None
"""The job for the stock or for the ranges, if it has been started for the rules on screen."""


class Card(NamedTuple):
    """The words of one headline figure."""

    measure: str  # its name, by which the browser finds it
    name: str
    value: str
    change: str
    meaning: str
    range: str = _BLANK


class YearFigures:
    """Words any headline against the rules compared with. `now` is the scenario's own."""

    def __init__(self, workspace: Workspace) -> None:
        self.now, self._before = (each.headline for each in workspace.results())
        self._about, self._species = workspace.fishery.about, workspace.focus.species
        self._label = workspace.fishery.label("species", self._species)
        self._target = workspace.target_in_focus
        self._own_is_unknown = workspace.change_is_unknown(self._species)
        self._all_is_unknown = workspace.change_is_unknown()

    def cards(self, now: Headline) -> list[Card]:
        """Return a card for each of the `HEADLINE` measures."""
        return [self._card(name, now) for name in HEADLINE]

    def in_brief(self, now: Headline) -> dict[str, str]:
        """Return the two figures of the strip, by their labels."""
        benefit = {"Benefit": self._card("angler_benefit_usd", now).value}
        if (resolved := self._target) is None:
            return benefit | {"Harvest": self._card("harvest_lb", now).change}
        pounds = now[f"{resolved.target.measure}_lb"][self._species]
        return benefit | {"Target": standing_at(resolved, pounds)}

    def _card(self, name: str, now: Headline) -> Card:
        measure, species = MEASURES[name], self._species
        new, old = now[name][species], self._before[name][species]
        title, meaning = HEADLINE[name].format(species=self._label), measure.definition
        # Benefit and trips are not one species' own, which needs saying if another could be meant.
        is_only = [each.name for each in self._about.species if each.targeted] == [species]
        if not (measure.by_species or is_only):
            title += ", all species"
        value, change = measure.rounded(new), short_percent_change(new, old)
        is_unknown = now is self.now and (
            self._own_is_unknown if measure.by_species else self._all_is_unknown
        )
        change = change_or_no_data(change, is_unknown)
        if name == "angler_benefit_usd" and is_unknown:
            value, change = capital(NO_DATA), _BLANK
        elif name == "angler_benefit_usd":
            trips, value = self._before["trips"][species], measure.rounded(new - old, signed=True)
            is_a_cent = trips and abs(new - old) >= 0.005 * trips
            change = dollars_a_trip((new - old) / trips) if is_a_cent else _BLANK
        elif name == "trips":  # the title has the unit
            value, meaning = quantity(new), capital(self._about.trips_counted)
        return Card(name, title, value, change, meaning)


def year_cards(workspace: Workspace) -> list[Card]:
    year = YearFigures(workspace)
    return year.cards(year.now)


def figures(workspace: Workspace) -> None:
    """The year's four figures alone."""
    st.html(render("dashboard/headline", gauges=[], cards=year_cards(workspace)))


def with_targets_and_ranges(
    workspace: Workspace, stock: SlowFigures, ranges: SlowFigures, is_page_behind: bool
) -> None:
    """Draw the gauges and the cards, with the stock and the ranges if their jobs have finished.

    `is_page_behind` fades the rest of the page, which was drawn before the last move.
    """
    year, draws = YearFigures(workspace), _answer(ranges)
    cards = year.cards(year.now)
    if draws:
        cards = [card._replace(range=_range(workspace, draws, card.measure)) for card in cards]
    elif ranges and ranges.future.running():
        cards = [card._replace(range="Finding the range…") for card in cards]
    html = render(
        "dashboard/headline",
        gauges=Gauges(workspace).at(year.now, draws),
        cards=[*cards, _stock_card(workspace, stock)],
        is_waiting=is_page_behind or not (ranges and ranges.future.done()),
        is_page_behind=is_page_behind,
    )
    st.html(html)


def _answer(job: SlowFigures) -> Any:
    """Return a job's answer, or None if it has not finished or its input was refused."""
    with suppress(InputError):
        return job.future.result() if job and job.future.done() else None
    return None


def strip(workspace: Workspace) -> None:
    """The figures in brief, which stay in view as the page scrolls."""
    year, species = YearFigures(workspace), workspace.focus.species
    flags = [
        f"{workspace.fishery.label('species', species)} over the "
        + ("expired limit" if limit.has_expired else "limit")
        for limit in workspace.chosen_limits
        if limit.species == species and year.now[f"{limit.measure}_lb"][species] > limit.pounds
    ]
    if workspace.run(workspace.rules).warnings:
        flags.append("⚠ See the caution")
    figures = year.in_brief(year.now)
    st.html(render("dashboard/strip", figures=figures, flags=flags))


def _stock_card(workspace: Workspace, job: SlowFigures) -> Card:
    species, future = workspace.focus.species, _answer(job)
    card = Card("ssb_mt", _STOCK, "…", _BLANK, _STOCK_MEANING)
    if not (job and job.future.done()):
        return card
    if future is None or species not in future.stocks:
        return card._replace(value="Not projected", range="See why below")
    now, before = (side[species, "ssb_mt"][0, -1] for side in (future.now, future.before))
    note = f"Of roughly {quantity(before, 'mt')} of spawners"
    if future.troubles(species):
        note = "⚠ See the stock chart below"
    elif projection.stock_cautions(workspace.fishery, species):
        note = "The level is unsure: see below"
    is_unknown = workspace.change_is_unknown(species)
    change = change_or_no_data(short_percent_change(now, before), is_unknown)
    return card._replace(value=capital(change), range=note)


def _range(workspace: Workspace, draws: Draws, measure: str) -> str:
    low, high = draws.interval(measure, workspace.focus.everywhere())
    is_unknown = measure == "angler_benefit_usd" and workspace.change_is_unknown()
    if is_unknown or quantity(low) == quantity(high):
        return _BLANK
    if measure == "trips":  # the title has the unit
        return between(low, high)
    return MEASURES[measure].rounded_range(low, high, signed=measure == "angler_benefit_usd")
