"""Rules laid out as arrays, so that each distinct set of them is evaluated once.

A *limit* is one day's tiers for one species in one cell (an area and mode). A *regime* is the
limits of all a cell's species that hold together on some days.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS
from rdm.regulations.rules import Place, Rules, schedules
from rdm.regulations.schedule import Schedule, Tiers, by_day
from rdm.utils.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Regimes:
    cell: Ints  # limit
    area: Ints  # limit
    species: Ints  # limit
    bags: Floats  # limit, tier; zero is padding
    legal: Floats  # limit, tier, length: the part of each length bin inside the tier
    regime_cell: Ints  # regime
    regime_limits: Ints  # regime, species; -1 where the species has no part
    has_trips: Bools  # regime

    def part(self, regimes: Bools, species: Bools) -> "Regimes":
        """Only these regimes, with only the limits of these species."""
        limits = np.where(species, self.regime_limits[regimes], -1)
        used = np.unique(limits[limits >= 0])
        return Regimes(
            self.cell[used],
            self.area[used],
            self.species[used],
            self.bags[used],
            self.legal[used],
            self.regime_cell[regimes],
            np.where(limits < 0, -1, np.searchsorted(used, limits)),
            self.has_trips[regimes],
        )

    def repeated(self, draws: int, cells: int, areas: int) -> "Regimes":
        """A copy for each of so many parameter draws, each with so many cells and areas."""
        if draws == 1:
            return self

        def tiled(values: Any) -> Any:
            return np.concatenate([values] * draws)

        def renumbered(index: Ints, each: int) -> Ints:
            copies = np.where(index < 0, -1, np.add.outer(np.arange(draws) * each, index))
            return copies.reshape(draws * len(index), *index.shape[1:])

        return Regimes(
            renumbered(self.cell, cells),
            renumbered(self.area, areas),
            tiled(self.species),
            tiled(self.bags),
            tiled(self.legal),
            renumbered(self.regime_cell, cells),
            renumbered(self.regime_limits, self.cell.size),
            tiled(self.has_trips),
        )


@dataclass(frozen=True, eq=False)
class RulePlan(Regimes):
    regime_of_day: Ints  # cell, day

    def open_days(self) -> Bools:
        """Whether a fish may be kept, by cell, day and species."""
        is_open = np.append(self.bags.any(axis=1), False)
        return np.asarray(is_open[self.regime_limits][self.regime_of_day])

    def by_regime(self, daily: Floats, period_of_day: Ints | None = None) -> Floats:
        """Sum an amount given by cell and day over each regime's days, and over each period's."""
        periods = 1 if period_of_day is None else int(period_of_day.max()) + 1
        index = self.regime_of_day * periods + (0 if period_of_day is None else period_of_day)
        sums = np.bincount(index.ravel(), daily.ravel(), self.regime_cell.size * periods)
        return sums.reshape(-1, periods).astype(np.float64)


class _CellPlan(NamedTuple):
    limits: list[tuple[int, Tiers]]
    regime_limits: Ints
    regime_of_day: Ints


def make_plan(fishery: Fishery, rules: Rules) -> RulePlan:
    """Find the distinct limits and regimes of these rules, and the regime of each cell and day."""
    written = schedules(rules)
    if written.keys() != schedules(fishery.rules).keys():
        raise InputError(f"these rules are for another fishery, not for {fishery.about.name}")
    cells = [
        _plan_cell(tuple(written.get(Place(area, each, mode)) for each in fishery.species))
        for area in fishery.areas
        for mode in fishery.modes
    ]
    limits = [limit for cell in cells for limit in cell.limits]
    limit_counts = [len(cell.limits) for cell in cells]
    regime_counts = [len(cell.regime_limits) for cell in cells]
    limit_cell = np.repeat(np.arange(len(cells)), limit_counts)
    regime_cell = np.repeat(np.arange(len(cells)), regime_counts)
    local = np.concatenate([cell.regime_limits for cell in cells])
    first_limit = np.cumsum([0, *limit_counts])[regime_cell, None]
    regime_limits = np.where(local < 0, -1, local + first_limit)
    first_regime = np.cumsum([0, *regime_counts[:-1]])[:, None]
    regimes = regimes_of(fishery, limits, limit_cell, regime_cell, regime_limits)
    regime_of_day = np.stack([cell.regime_of_day for cell in cells]) + first_regime
    return RulePlan(**vars(regimes), regime_of_day=regime_of_day)


def regimes_of(
    fishery: Fishery,
    limits: list[tuple[int, Tiers]],
    limit_cell: Ints,
    regime_cell: Ints,
    regime_limits: Ints,
) -> Regimes:
    """Each limit is a species and its tiers."""
    tiers = np.zeros((len(limits), max([1, *(len(each) for _, each in limits)]), 3))
    for index, (_, each) in enumerate(limits):
        if each:
            tiers[index, : len(each)] = each
    bags = tiers[..., 0].copy()
    targeted = np.array([species.targeted for species in fishery.about.species])
    any_target_open = np.append(bags.any(axis=1), False)[regime_limits[:, targeted]].any(axis=1)
    return Regimes(
        cell=limit_cell,
        area=limit_cell // len(fishery.modes),
        species=np.array([species for species, _ in limits], dtype=np.int64),
        bags=bags,
        legal=legal_part(fishery.length_edges, tiers[..., 1], tiers[..., 2]),
        regime_cell=regime_cell,
        regime_limits=regime_limits,
        has_trips=np.asarray(any_target_open | (fishery.about.closed_day == "catch_and_release")),
    )


def legal_part(edges: Floats, min_size: Floats, max_size: Floats) -> Floats:
    """The part of each length bin that lies between the two sizes."""
    inside = np.minimum(edges[1:], max_size[..., None]) - np.maximum(
        edges[:-1], min_size[..., None]
    )
    return np.asarray(np.maximum(inside, 0.0) / np.diff(edges))


@lru_cache(maxsize=1024)
def _plan_cell(by_species: tuple[Schedule | None, ...]) -> _CellPlan:
    starts = {0}
    for seasons in by_species:
        starts.update(day for first, last, _ in seasons or () for day in (first, last + 1))
    daily = [None if seasons is None else by_day(seasons) for seasons in by_species]
    limits: dict[tuple[int, Tiers], int] = {}
    regimes: dict[tuple[int, ...], int] = {}
    regime_of_day = np.empty(DAYS, dtype=np.int64)
    for day in sorted(starts - {DAYS}):
        regime = tuple(
            -1 if tiers is None else limits.setdefault((species, tiers[day]), len(limits))
            for species, tiers in enumerate(daily)
        )
        regime_of_day[day:] = regimes.setdefault(regime, len(regimes))
    return _CellPlan(list(limits), np.array(list(regimes), dtype=np.int64), regime_of_day)
