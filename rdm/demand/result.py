"""The answer to one scenario, as tidy tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.outcomes import FATES, AtLength, Outcomes
from rdm.errors import unknown
from rdm.fishery.fishery import IMPACTS, Fishery
from rdm.utils.arrays import Floats, ratio

_AXES = {"area": "a", "mode": "m", "month": "t", "species": "s", "length": "l"}
TRIP_MEASURES = ("trips", "angler_benefit_usd", "spending_usd")


class Caution(NamedTuple):
    kind: str
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class YearResult:
    """Trips, angler benefit, spending and fish in one year. `rdm.Result` is its public face.

    The catch at length and the cautions take further runs, so they wait until they are asked for.
    """

    fishery: Fishery
    outcomes: Outcomes
    at_length: Callable[[Sequence[int] | None], AtLength]  # in these areas, or in all
    find_cautions: Callable[[], Sequence[Caution]]

    @cached_property
    def cautions(self) -> Sequence[Caution]:
        return self.find_cautions()

    @property
    def trips(self) -> float:
        return float(self.outcomes.trips.sum())

    @property
    def angler_benefit_usd(self) -> float:
        """The gain to anglers, in dollars a year."""
        return float(self.outcomes.angler_benefit_usd.sum())

    @property
    def spending_usd(self) -> float:
        return float(self.outcomes.spending_usd.sum())

    @property
    def warnings(self) -> list[str]:
        """A sentence for each known weakness of the model that this scenario runs into."""
        return [caution.text for caution in self.cautions]

    def trips_table(self, *by: str) -> pd.DataFrame:
        """Trips, angler benefit, spending and its impacts, by any of area, mode and month."""
        return self._frame(by, trip_measures(self, by))

    def catch_table(self, *by: str) -> pd.DataFrame:
        """Fish and pounds for each species, by any of area, mode, month and length."""
        by = ("species", *(axis for axis in by if axis != "species"))
        return self._frame(by, catch_measures(self, by))

    def to_dict(self) -> dict[str, Any]:
        """The totals and each area's."""
        trips, catch = trip_measures(self, ["area"]), catch_measures(self, ["area", "species"])

        def section(
            trips: dict[str, Floats], catch: dict[str, Floats], *area: int
        ) -> dict[str, Any]:
            species = {
                name: {key: float(values[(*area, index)]) for key, values in catch.items()}
                for index, name in enumerate(self.fishery.species)
            }
            return {
                **{key: float(values[area]) for key, values in trips.items()},
                "species": species,
            }

        return {
            **section(trip_measures(self, []), catch_measures(self, ["species"])),
            "areas": {name: section(trips, catch, a) for a, name in enumerate(self.fishery.areas)},
            "warnings": self.warnings,
        }

    @cached_property
    def by_stratum(self) -> tuple[dict[str, Floats], dict[str, Floats]]:
        stratum = ["area", "mode"]
        return trip_measures(self, stratum), catch_measures(self, ["species", *stratum])

    def _frame(self, by: Sequence[str], measures: dict[str, Floats]) -> pd.DataFrame:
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


def measured_against(result: YearResult, other: YearResult) -> YearResult:
    """The result with its angler benefit measured from the other's."""
    gain = result.outcomes.angler_benefit_usd - other.outcomes.angler_benefit_usd
    outcomes = result.outcomes._replace(angler_benefit_usd=gain)
    return replace(result, outcomes=outcomes)


def trip_measures(result: YearResult, by: Sequence[str]) -> dict[str, Floats]:
    """The columns of `trips_table`, as arrays with one axis for each of `by`."""
    axes = _letters(by, ("area", "mode", "month"))
    outcomes, multipliers = result.outcomes, result.fishery.multipliers
    measures = {name: np.einsum(f"amt->{axes}", getattr(outcomes, name)) for name in TRIP_MEASURES}
    if multipliers is not None:
        impacts = np.einsum(f"amt,ai->i{axes}", outcomes.spending_usd, multipliers)
        measures.update(zip(IMPACTS, impacts, strict=True))
    return measures


def catch_measures(result: YearResult, by: Sequence[str]) -> dict[str, Floats]:
    """The columns of `catch_table`, as arrays with one axis for each of `by`."""
    axes = _letters(by, tuple(_AXES))
    outcomes, measures = result.outcomes, dict[str, Floats]()
    given = "amtsfl" if "length" in by else "amtsf"
    both = result.at_length(None) if "length" in by else (outcomes.fish, outcomes.pounds)
    for unit, amounts in zip(("", "_lb"), both, strict=True):
        by_fate = dict(zip(FATES, np.einsum(f"{given}->f{axes}", amounts), strict=True))
        by_fate["removals"] = by_fate["harvest"] + by_fate["dead_discards"]
        measures |= {fate + unit: values for fate, values in by_fate.items()}
    if "length" not in by:
        trips = np.broadcast_to(outcomes.trips[..., None], outcomes.trips_keeping.shape)
        keeping, every = (np.einsum(f"amts->{axes}", x) for x in (outcomes.trips_keeping, trips))
        measures["share_of_trips_keeping"] = ratio(keeping, every)
    return measures


def _letters(by: Sequence[str], allowed: Sequence[str]) -> str:
    for index, axis in enumerate(by):
        if axis not in allowed or axis in by[:index]:
            raise unknown("or repeated grouping", axis, allowed)
    return "".join(_AXES[axis] for axis in by)
