"""Every figure of a year, declared once: its name, its words, its format and its formula.

JSON, CSV, tables, cards, the workbook and the briefing all take measures from here, by name.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from rdm.demand import totals
from rdm.demand.totals import Totals
from rdm.fishery.fishery import IMPACTS, Fishery
from rdm.utils.arrays import Floats, ratio
from rdm.utils.formatting import between, in_full, quantity


@dataclass(frozen=True)
class Measure:
    """One kind of figure, such as harvest in pounds."""

    name: str  # its key in JSON and its column in a table, which never change once released
    label: str
    unit: str  # "$", a word, or "%" for a share from 0 to 1
    definition: str
    # From totals that are already summed over the places and months wanted, to an array with the
    # same axes but the first. It gives NaN where the figure does not exist.
    formula: Callable[[Totals], Floats]
    by_species: bool = True
    by_length: bool = False  # whether it can be broken down by length
    has_range: bool = True  # whether results with parameter draws give its interval
    decimals: int = 0  # with none, pages round it to three figures

    @property
    def heading(self) -> str:
        """The label with the unit, such as "Harvest (lb)"."""
        return f"{self.label} ({self.unit})"

    @property
    def short_unit(self) -> str:
        """The unit as it follows a number, such as "trips" for "angler trips"."""
        return self.unit.removeprefix("angler ")

    def rounded(self, value: float, signed: bool = False) -> str:
        """Word a value with its unit, for a page: 7.69 million lb."""
        return quantity(value, self.short_unit, signed, self.decimals)

    def rounded_range(self, low: float, high: float, signed: bool = False) -> str:
        """Word an interval with its unit, for a page: 7.07 to 9.22 million lb."""
        return between(low, high, self.short_unit, signed, self.decimals)

    def in_full(self, value: float) -> str:
        """Write a value with no unit, for a table under its `heading`: 7,691,204."""
        return in_full(value, self.decimals)


def _sum_of(*quantities: int) -> Callable[[Totals], Floats]:
    return lambda sums: sum((sums[each] for each in quantities[1:]), sums[quantities[0]])


def _of_trips(name: str, label: str, unit: str, definition: str, quantity: int) -> Measure:
    """Declare a measure that is the same for every species."""
    formula, has_range = _sum_of(quantity), name not in IMPACTS
    return Measure(name, label, unit, definition, formula, by_species=False, has_range=has_range)


def _of_fish(
    name: str, label: str, unit: str, definition: str, *quantities: int, has_range: bool = True
) -> Measure:
    """Declare a count or a weight of fish, which is the sum of some quantities."""
    formula = _sum_of(*quantities)
    return Measure(name, label, unit, definition, formula, by_length=True, has_range=has_range)


_KEPT, _LET_GO = "Fish that anglers keep in a year", "Fish that anglers release in a year"
_DEAD, _REMOVED = "Released fish that die", "Fish kept, plus released fish that die"

_DECLARED = (
    _of_trips("trips", "Trips", "angler trips", "Days that one angler fishes", totals.TRIPS),
    _of_trips(
        "angler_benefit_usd",
        "Angler benefit",
        "$",
        "What the change is worth to anglers in a year",
        totals.BENEFIT,
    ),
    _of_trips("spending_usd", "Trip spending", "$", "What anglers spend on trips", totals.SPENDING),
    _of_trips("sales_usd", "Business sales", "$", "Sales that trips support", totals.SALES),
    _of_trips("income_usd", "Income", "$", "Income that trips support", totals.INCOME),
    _of_trips("gdp_usd", "Contribution to GDP", "$", "Value that trips add", totals.GDP),
    _of_trips("jobs", "Jobs", "jobs", "Jobs that trips support", totals.JOBS),
    _of_fish("harvest", "Harvest", "fish", _KEPT, totals.HARVEST),
    _of_fish("released", "Released", "fish", _LET_GO, totals.RELEASED),
    _of_fish("dead_discards", "Dead discards", "fish", _DEAD, totals.DEAD_DISCARDS),
    _of_fish(
        "removals",
        "Removals",
        "fish",
        _REMOVED,
        totals.HARVEST,
        totals.DEAD_DISCARDS,
        has_range=False,
    ),
    _of_fish("harvest_lb", "Harvest", "lb", _KEPT, totals.HARVEST_LB),
    _of_fish("released_lb", "Released", "lb", _LET_GO, totals.RELEASED_LB, has_range=False),
    _of_fish("dead_discards_lb", "Dead discards", "lb", _DEAD, totals.DEAD_DISCARDS_LB),
    _of_fish("removals_lb", "Removals", "lb", _REMOVED, totals.HARVEST_LB, totals.DEAD_DISCARDS_LB),
    Measure(
        "share_of_trips_keeping",
        "Trips that keep one",
        "%",
        "The share of all trips that keep at least one of these fish",
        lambda sums: ratio(sums[totals.TRIPS_KEEPING], sums[totals.TRIPS]),
        has_range=False,
    ),
    Measure(
        "harvest_per_trip",
        "Harvest per trip",
        "fish",
        "Fish kept, over all of the area’s trips, whatever they fished for",
        lambda sums: ratio(sums[totals.HARVEST], sums[totals.TRIPS]),
        decimals=2,
    ),
    Measure(
        "mean_weight_lb",
        "Mean weight of a kept fish",
        "lb",
        "Pounds of harvest, over the number of fish kept",
        lambda sums: ratio(sums[totals.HARVEST_LB], sums[totals.HARVEST], otherwise=math.nan),
        decimals=2,
    ),
)
MEASURES = {each.name: each for each in _DECLARED}
"""Every measure by name, in the order of JSON and CSV."""

HEADLINE = {
    "angler_benefit_usd": "Angler benefit",
    "trips": "Angler trips",
    "harvest_lb": "{species} harvest",
    "removals_lb": "Removals (kept, or died)",
}
"""The measures that a room watches, each with the title of its card."""

IN_RESULT_TABLES = (
    *("trips", "angler_benefit_usd", "spending_usd"),
    *("harvest", "released", "dead_discards", "harvest_lb", "removals_lb"),
    *("harvest_per_trip", "mean_weight_lb"),
)
"""The measures in the tables that `rdm run` prints."""

IN_COMPARISONS = (
    *("angler_benefit_usd", "trips", "spending_usd"),
    *("harvest_lb", "removals_lb", "dead_discards", "share_of_trips_keeping"),
    *("harvest_per_trip", "mean_weight_lb"),
)
"""The measures on the Compare page, in the briefing and in the workbook."""


def measures_of(fishery: Fishery) -> list[Measure]:
    """List the measures that a fishery has: all, but for impacts where it has no multipliers."""
    has_impacts = fishery.multipliers is not None
    return [each for each in _DECLARED if has_impacts or each.name not in IMPACTS]
