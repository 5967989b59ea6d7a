"""One year's answer to a scenario, read by measure: as figures, as tables and as JSON."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.measures import HEADLINE, MEASURES, measures_of
from rdm.demand.totals import BENEFIT, Totals
from rdm.errors import unknown
from rdm.fishery.fishery import Fishery
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats
from rdm.utils.formatting import or_null

# The letter of each axis of a year's totals, for `np.einsum`.
_AXES = {"area": "a", "mode": "m", "month": "t", "species": "s", "length": "l"}

Headline = dict[str, dict[str, float]]
"""The whole fishery's figure for each of the `HEADLINE` measures, by measure and species."""


class Caution(NamedTuple):
    """A known weakness of the model that a scenario runs into, with a sentence that explains it."""

    kind: str
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class YearResult:
    """Trips, angler benefit, spending and fish in one year. `rdm.Result` is its public face.

    The catch at length and the cautions take further runs, so they wait until they are asked for.
    """

    fishery: Fishery
    totals: Totals  # quantity, species, area, mode, month
    # Gives `totals` with a last axis of length, for the areas at these positions, or for all.
    at_length: Callable[[Sequence[int] | None], Totals]
    find_cautions: Callable[[], Sequence[Caution]]

    @cached_property
    def cautions(self) -> Sequence[Caution]:
        """Each known weakness of the model that this scenario runs into."""
        return self.find_cautions()

    @property
    def warnings(self) -> list[str]:
        """The sentence of each of the `cautions`."""
        return [caution.text for caution in self.cautions]

    @property
    def trips(self) -> float:
        """Angler trips in the year."""
        return self._of_all_trips("trips")

    @property
    def angler_benefit_usd(self) -> float:
        """The gain to anglers, in dollars a year."""
        return self._of_all_trips("angler_benefit_usd")

    @property
    def spending_usd(self) -> float:
        """What anglers spend on their trips, in dollars a year."""
        return self._of_all_trips("spending_usd")

    def figure(self, measure: str, focus: Focus) -> float:
        """Return one measure for the year, for the species and places in focus."""
        return float(MEASURES[measure].formula(in_focus(self.fishery, self._yearly, focus)))

    def figures(self, focus: Focus) -> dict[str, float]:
        """Return every measure for the year, by name, for the species and places in focus."""
        sums = in_focus(self.fishery, self._yearly, focus)
        return {each.name: float(each.formula(sums)) for each in measures_of(self.fishery)}

    def by_stratum(self, measure: str, species: str) -> Floats:
        """Return one measure for the year, by area and mode."""
        return MEASURES[measure].formula(self._yearly[:, self.fishery.species.index(species)])

    def by_length(self, focus: Focus) -> dict[str, Floats]:
        """Return each measure that has lengths, by name, as an array by length bin."""
        weights = _weights(self.fishery, focus)
        areas = np.flatnonzero(weights.any(axis=1)).tolist()
        own = self.at_length(areas)[:, self.fishery.species.index(focus.species)]
        sums = np.einsum("qamtl,am->ql", own, weights[areas])
        return {name: each.formula(sums) for name, each in MEASURES.items() if each.by_length}

    @cached_property
    def headline(self) -> Headline:
        """The figures that a room watches, for the whole fishery."""
        return headlines(self.fishery, self._yearly.sum(axis=(2, 3))[..., None])[0]

    def trips_table(self, *by: str) -> pd.DataFrame:
        """Tabulate trips, angler benefit, spending and its impacts, by area, mode or month."""
        sums = np.einsum(f"qamt->q{_letters(by, ('area', 'mode', 'month'))}", self.totals[:, 0])
        shown = (each for each in measures_of(self.fishery) if not each.by_species)
        return self._table(by, {each.name: each.formula(sums) for each in shown})

    def catch_table(self, *by: str) -> pd.DataFrame:
        """Tabulate each species' fish and pounds, by any of area, mode, month and length."""
        by = ("species", *(axis for axis in by if axis != "species"))
        letters = _letters(by, tuple(_AXES))
        if "length" in by:
            sums = np.einsum(f"qsamtl->q{letters}", self.at_length(None))
            shown = [each for each in MEASURES.values() if each.by_length]
        else:
            sums = np.einsum(f"qsamt->q{letters}", self.totals)
            shown = [each for each in MEASURES.values() if each.by_species]
        return self._table(by, {each.name: each.formula(sums) for each in shown})

    def to_dict(self) -> dict[str, Any]:
        """Return the whole fishery's figures and each area's, for JSON."""

        def section(*areas: str) -> dict[str, Any]:
            content: dict[str, Any] = {}
            species = {name: dict[str, float | None]() for name in self.fishery.species}
            for name, own in species.items():
                for measure, value in self.figures(Focus(name, areas)).items():
                    (own if MEASURES[measure].by_species else content)[measure] = or_null(value)
            return content | {"species": species}

        areas = {name: section(name) for name in self.fishery.areas}
        return section() | {"areas": areas, "warnings": self.warnings}

    def measured_against(self, other: "YearResult") -> "YearResult":
        """Return this result with its angler benefit measured from the other's."""
        totals = self.totals.copy()
        totals[BENEFIT] -= other.totals[BENEFIT]
        return replace(self, totals=totals)

    @cached_property
    def _yearly(self) -> Totals:
        return np.asarray(self.totals @ np.ones(12))

    def _of_all_trips(self, measure: str) -> float:
        return self.figure(measure, Focus(self.fishery.species[0]))

    def _table(self, by: Sequence[str], measures: dict[str, Floats]) -> pd.DataFrame:
        fishery = self.fishery
        levels = {
            "area": fishery.areas,
            "mode": fishery.modes,
            "month": range(1, 13),
            "species": fishery.species,
            "length": fishery.length_edges[:-1],
        }
        grid = np.meshgrid(*(np.asarray(levels[axis]) for axis in by), indexing="ij")
        columns = {**dict(zip(by, grid, strict=True)), **measures}
        return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()})


def in_focus(fishery: Fishery, totals: Totals, focus: Focus) -> Totals:
    """Pick the focus's species and sum over its areas and modes, keeping any later axes."""
    own = totals[:, fishery.species.index(focus.species)]
    return np.asarray(np.einsum("qam...,am->q...", own, _weights(fishery, focus)))


def headlines(fishery: Fishery, totals: Totals) -> list[Headline]:
    """Return a headline for each scenario, from totals by quantity, species and scenario."""
    figures = {name: MEASURES[name].formula(totals).T.tolist() for name in HEADLINE}
    return [
        {name: dict(zip(fishery.species, rows[at], strict=True)) for name, rows in figures.items()}
        for at in range(totals.shape[2])
    ]


def _weights(fishery: Fishery, focus: Focus) -> Floats:
    """Return one for each area and mode in focus, and zero for the others."""
    areas = [not focus.areas or area in focus.areas for area in fishery.areas]
    modes = [not focus.modes or mode in focus.modes for mode in fishery.modes]
    return np.outer(areas, modes).astype(np.float64)


def _letters(by: Sequence[str], allowed: Sequence[str]) -> str:
    for index, axis in enumerate(by):
        if axis not in allowed or axis in by[:index]:
            raise unknown("or repeated grouping", axis, allowed)
    return "".join(_AXES[axis] for axis in by)
