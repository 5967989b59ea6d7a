"""Rules laid out as arrays, so that each distinct set of them is evaluated once.

A *cell* is an area and mode. A *limit* is one day's tiers for one species in one cell. A *regime*
is the limits of all a cell's species that hold together on some days of one period.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS, WAVE_OF_DAY, WAVES
from rdm.regulations.rules import Rules, schedules
from rdm.regulations.schedule import Schedule, Tiers, by_day
from rdm.utils.arrays import Bools, Floats, Ints, kernel

_WAVE_STARTS: list[int] = WAVE_OF_DAY.searchsorted(range(WAVES)).tolist()
_WAVE_OF_DAY: list[int] = WAVE_OF_DAY.tolist()


@dataclass(frozen=True, eq=False)
class Regimes:
    """Those of one cell and period lie together."""

    domain: Ints  # limit
    species: Ints  # limit
    bags: Floats  # limit, tier; zero is padding
    # By limit, then for the trips that ignore the bag and for each tier, then by length: the part
    # of each length bin that is kept.
    legal: Floats
    regime_cell: Ints  # regime
    regime_domain: Ints
    regime_period: Ints
    regime_limits: Ints  # regime, species; -1 where the species has no part
    has_trips: Bools  # regime

    def part(self, regimes: Bools, species: Bools) -> "Regimes":
        """Only these regimes, with only the limits of these species."""
        limits = np.where(species, self.regime_limits[regimes], -1)
        used = np.unique(limits[limits >= 0])
        return Regimes(
            self.domain[used],
            self.species[used],
            self.bags[used],
            self.legal[used],
            self.regime_cell[regimes],
            self.regime_domain[regimes],
            self.regime_period[regimes],
            np.where(limits < 0, -1, np.searchsorted(used, limits)),
            self.has_trips[regimes],
        )

    def repeated(self, draws: int, cells: int, domains: int) -> "Regimes":
        """A copy for each of so many parameter draws, each with so many cells and domains."""
        if draws == 1:
            return self

        def tiled(values: Any) -> Any:
            return np.concatenate([values] * draws)

        def renumbered(index: Ints, each: int) -> Ints:
            copies = np.where(index < 0, -1, np.add.outer(np.arange(draws) * each, index))
            return copies.reshape(draws * len(index), *index.shape[1:])

        return Regimes(
            renumbered(self.domain, domains),
            tiled(self.species),
            tiled(self.bags),
            tiled(self.legal),
            renumbered(self.regime_cell, cells),
            renumbered(self.regime_domain, domains),
            tiled(self.regime_period),
            renumbered(self.regime_limits, self.species.size),
            tiled(self.has_trips),
        )


@dataclass(frozen=True, eq=False)
class RulePlan(Regimes):
    """The regimes of some cells. Wherever an array here is by cell, it has only those."""

    cells: Ints
    regime_of_day: Ints  # cell, day

    def open_days(self) -> Bools:
        """Whether a fish may be kept, by cell, day and species."""
        is_open = np.append(self.bags.any(axis=1), False)
        return np.asarray(is_open[self.regime_limits].take(self.regime_of_day, axis=0))

    def by_regime(self, daily: Floats, period_of_day: Ints | None = None) -> Floats:
        """Sum an amount given by cell and day over each regime's days, and over each period's."""
        periods = 1 if period_of_day is None else int(period_of_day[-1]) + 1
        index = self.regime_of_day * periods + (0 if period_of_day is None else period_of_day)
        sums = np.bincount(index.ravel(), daily.ravel(), self.regime_cell.size * periods)
        return sums.reshape(-1, periods).astype(np.float64)


class CellLimit(NamedTuple):
    cell: int
    species: int
    tiers: Tiers


class _CellPlan(NamedTuple):
    limits: list[tuple[int, Tiers]]
    regimes: Ints  # by regime: its period, and then each species' limit
    regime_of_day: Ints


def refuse_other_rules(fishery: Fishery, rules: Rules) -> None:
    if schedules(rules).keys() != schedules(fishery.rules).keys():
        raise InputError(f"these rules are for another fishery, not for {fishery.about.name}")


def make_plan(fishery: Fishery, rules: Rules, cells: Sequence[int] | None = None) -> RulePlan:
    """The distinct limits and regimes of these rules, in some cells or by default in all."""
    if cells is None:
        refuse_other_rules(fishery, rules)
        cells = range(len(fishery.places))
    written = schedules(rules)
    limits: list[CellLimit] = []
    regime_cell: list[int] = []
    first_limit: list[int] = []
    regimes, regime_of_day = [], []
    for cell in cells:
        own = _plan_cell(tuple(map(written.get, fishery.places[cell])), fishery.catch_is_by_wave)
        regimes.append(own.regimes)
        regime_of_day.append(own.regime_of_day + len(regime_cell))
        regime_cell += [cell] * len(own.regimes)
        first_limit += [len(limits)] * len(own.regimes)
        limits += [CellLimit(cell, *limit) for limit in own.limits]
    joined = np.concatenate(regimes)
    local = joined[:, 1:]
    regime_limits = np.where(local < 0, -1, local + np.array(first_limit)[:, None])
    found = regimes_of(fishery, limits, np.array(regime_cell), joined[:, 0].copy(), regime_limits)
    return RulePlan(**vars(found), cells=np.array(cells), regime_of_day=np.array(regime_of_day))


def regimes_of(
    fishery: Fishery,
    limits: Sequence[CellLimit],
    regime_cell: Ints,
    regime_period: Ints,
    regime_limits: Ints,
) -> Regimes:
    """Apply the fishery's `closed_day` too."""
    most_tiers = max([1, *(len(limit.tiers) for limit in limits)])
    values: list[float] = []
    for cell, species, tiers in limits:
        # A trip that ignores the bag keeps any size that is legal, or was in the survey year.
        smallest = tiers[0].min_size if tiers else math.inf
        values += (0.0, min(smallest, fishery.customary_minimum[cell, species]), math.inf)
        for tier in tiers:
            values += tier
        values += [0.0] * (3 * (most_tiers - len(tiers)))
    table = np.array(values).reshape(len(limits), 1 + most_tiers, 3)
    bags = table[:, 1:, 0].copy()
    has_trips = np.ones(regime_cell.size, np.bool_)
    if (closed_day := fishery.about.closed_day) != "catch_and_release":
        targeted = np.array([species.targeted for species in fishery.about.species])
        is_open = np.append(bags.any(axis=1), False)[regime_limits]
        if closed_day == "no_trip":
            has_trips = (is_open & targeted).any(axis=1)
        else:
            regime_limits = np.where(targeted & ~is_open, -1, regime_limits)
    return Regimes(
        domain=fishery.domain_of_cell[[limit.cell for limit in limits]],
        species=np.array([limit.species for limit in limits], dtype=np.int64),
        bags=bags,
        legal=_legal_parts(fishery.length_edges, table),
        regime_cell=regime_cell,
        regime_domain=fishery.domain_of_cell[regime_cell],
        regime_period=regime_period,
        regime_limits=regime_limits,
        has_trips=has_trips,
    )


def legal_part(edges: Floats, min_size: float, max_size: float) -> Floats:
    """The part of each length bin that lies between the two sizes."""
    return np.asarray(_legal_parts(edges, np.array([[[0.0, min_size, max_size]]]))[0, 0])


@kernel
def _legal_parts(edges: Floats, tiers: Floats) -> Floats:
    out = np.empty((tiers.shape[0], tiers.shape[1], edges.size - 1))
    for limit, tier in np.ndindex(out.shape[:2]):
        low, high, parts = tiers[limit, tier, 1], tiers[limit, tier, 2], out[limit, tier]
        for at in range(parts.size):
            inside = min(edges[at + 1], high) - max(edges[at], low)
            parts[at] = max(inside, 0.0) / (edges[at + 1] - edges[at])
    return out


@lru_cache(maxsize=2048)
def _plan_cell(by_species: tuple[Schedule | None, ...], by_wave: bool) -> _CellPlan:
    starts = set(_WAVE_STARTS) if by_wave else {0}
    for seasons in by_species:
        starts.update(day for first, last, _ in seasons or () for day in (first, last + 1))
    daily = [None if seasons is None else by_day(seasons) for seasons in by_species]
    limits: dict[tuple[int, Tiers], int] = {}
    regimes: dict[tuple[int, ...], int] = {}
    regime_of_day = np.empty(DAYS, dtype=np.int64)
    for day in sorted(starts - {DAYS}):
        regime = [_WAVE_OF_DAY[day] if by_wave else 0]
        for species, tiers in enumerate(daily):
            regime.append(
                -1 if tiers is None else limits.setdefault((species, tiers[day]), len(limits))
            )
        regime_of_day[day:] = regimes.setdefault(tuple(regime), len(regimes))
    return _CellPlan(list(limits), np.array(list(regimes), dtype=np.int64), regime_of_day)
