"""The whole fishery's headline totals: for one set of rules, or for many seasons at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.regulations import schedule
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules
from rdm.scenarios.assumptions import Assumptions


class Overall(NamedTuple):
    angler_benefit_usd: float  # against the status quo
    trips: float
    harvest_lb: dict[str, float]  # by species
    removals_lb: dict[str, float]

    def pounds(self, species: str, measure: str) -> float:
        """`measure` is "harvest" or "removals"."""
        return (self.harvest_lb if measure == "harvest" else self.removals_lb)[species]


def overall(result: YearResult) -> Overall:
    kept, _, dead = result.outcomes.pounds.sum(axis=(0, 1, 2)).T
    return _named(
        result.fishery.species, [result.angler_benefit_usd, result.trips, *kept, *(kept + dead)]
    )


def _named(species: Sequence[str], totals: Sequence[float]) -> Overall:
    benefit, trips, *pounds = map(float, totals)
    harvest, removals = pounds[: len(species)], pounds[len(species) :]
    return Overall(
        benefit,
        trips,
        dict(zip(species, harvest, strict=True)),
        dict(zip(species, removals, strict=True)),
    )


def for_nested_seasons(
    engine: Engine, assumptions: Assumptions, every: Sequence[Rules], places: Sequence[Place]
) -> list[Overall]:
    """For the stops of a date slider. A season is a sum over days, so two runs serve for all.

    Args:
        engine, assumptions: The fishery, and what is assumed of it.
        every: Rules that differ only in how many days these places have open. They run from the
            fewest days to the most, or the other way.
        places: Of one species.
    """
    fishery = engine.fishery
    areas = sorted({fishery.areas.index(place.area) for place in places})
    strata = [
        area * len(fishery.modes) + mode for area in areas for mode in range(len(fishery.modes))
    ]
    first, last = (engine.by_day(rules, assumptions, areas) for rules in (every[0], every[-1]))
    start = overall(engine.run(every[0], assumptions))
    totals = np.array([start[0], start[1], *start.harvest_lb.values(), *start.removals_lb.values()])
    for place in places:
        is_open = np.array([schedule.is_open(schedules(rules)[place]) for rules in every])
        row = strata.index(fishery.stratum_of(place))
        totals = totals + (is_open != is_open[0]) @ (last[row] - first[row])
    return [_named(fishery.species, each) for each in totals.tolist()]
