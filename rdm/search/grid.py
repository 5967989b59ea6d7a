"""The figures of every option on the grid, for each group of places.

Within a year places are independent, and a season is a sum over days. So each set of limits is put
to the demand model once, and every season's figures follow by multiplying matrices.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import product
from math import ceil, prod

import numpy as np

from rdm.demand.choice import choose
from rdm.demand.engine import Engine
from rdm.demand.outcomes import fish_at_length
from rdm.demand.plan import regimes_of
from rdm.errors import InputError
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS, MONTH_OF_DAY
from rdm.regulations.rules import Place, Rules, schedules, with_schedule
from rdm.regulations.schedule import Tiers
from rdm.scenarios.assumptions import Assumptions
from rdm.search.constraints import (
    RESOLUTIONS,
    Candidates,
    Constraints,
    Resolution,
    candidates_for,
    groups_of,
)
from rdm.utils.arrays import Bools, Floats, Ints

MOST_OPTIONS = 1_500_000
_MOST_LIMITS = 60_000  # sets of limits, over all areas and modes, that go to the demand model
_CHUNK = 1500


@dataclass(frozen=True, eq=False)
class GroupOptions:
    """An option's number runs over each species' season and then each species' limits."""

    cells: list[tuple[str, str]]
    by_species: list[Candidates]
    benefit_usd: Floats  # option: against the baseline
    dead_discards: Floats  # option: fish of all the species searched
    harvest_lb: Floats  # species, option
    removals_lb: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return _shape(self.by_species)

    def spread(self, by_season: list[Floats], by_limits: list[Floats]) -> Floats:
        """For each option, the sum of a value for each of its seasons and its limits."""
        return np.asarray(reduce(np.add.outer, [*by_season, *by_limits])).ravel()

    def applied(self, rules: Rules, option: int) -> Rules:
        at, count = np.unravel_index(option, self.shape), len(self.by_species)
        for species, candidates in enumerate(self.by_species):
            for index, place in enumerate(candidates.places):
                new = candidates.schedule(index, int(at[species]), int(at[count + species]))
                rules = with_schedule(rules, place, new)
        return rules


@dataclass(frozen=True, eq=False)
class Grid:
    groups: list[GroupOptions]
    resolution: Resolution

    @property
    def size(self) -> int:
        return sum(group.benefit_usd.size for group in self.groups)


def _shape(by_species: list[Candidates]) -> tuple[int, ...]:
    return (
        *(len(candidates.seasons) for candidates in by_species),
        *(len(candidates.limits) for candidates in by_species),
    )


@lru_cache(maxsize=2)
def evaluate(
    engine: Engine, assumptions: Assumptions, start: Rules, constraints: Constraints
) -> Grid:
    """On the finest grid that is small enough."""
    groups = groups_of(engine.fishery, constraints)
    for resolution in RESOLUTIONS:
        by_species = [
            [
                candidates_for(engine.fishery, start, constraints, each, cells, resolution)
                for each in constraints.ranges
            ]
            for cells in groups
        ]
        pairs = list(zip(groups, by_species, strict=True))
        limits = sum(len(cells) * prod(len(m.limits) for m in each) for cells, each in pairs)
        if (
            sum(prod(_shape(each)) for each in by_species) <= MOST_OPTIONS
            and limits <= _MOST_LIMITS
        ):
            species = np.array(
                [engine.fishery.species.index(r.species) for r in constraints.ranges]
            )
            return Grid(
                [_group(engine, assumptions, start, species, *pair) for pair in pairs], resolution
            )
    raise InputError(
        "these ranges leave too many options to search; narrow them, or keep something as it is"
    )


def _group(
    engine: Engine,
    assumptions: Assumptions,
    start: Rules,
    species: Ints,
    cells: list[tuple[str, str]],
    by_species: list[Candidates],
) -> GroupOptions:
    shape, count = _shape(by_species), len(by_species)
    weights, values = [], []
    for cell in cells:
        on_days, table = _by_stretch(engine, assumptions, start, species, cell, by_species)
        is_open = [_open_in(candidates, cell) for candidates in by_species]
        # A day has each species open or closed. The last entry on an axis of limits is "closed".
        for pattern in product((True, False), repeat=count):
            days = [each == wanted for each, wanted in zip(is_open, pattern, strict=True)]
            both = reduce(lambda one, other: (one[:, None] & other).reshape(-1, DAYS), days)
            weights.append(both @ on_days)
            part = table[:, :, *(slice(-1) if wanted else slice(-1, None) for wanted in pattern)]
            whole = np.broadcast_to(part, table.shape[:2] + shape[count:])
            values.append(whole.reshape(*table.shape[:2], prod(shape[count:])))
    totals = (np.hstack(weights) @ np.concatenate(values, axis=1)).reshape(2 + 2 * count, -1)
    return GroupOptions(
        cells, by_species, totals[0], totals[1], totals[2 : 2 + count], totals[2 + count :]
    )


def _position(candidates: Candidates, cell: tuple[str, str]) -> int | None:
    return next((i for i, p in enumerate(candidates.places) if (p.area, p.mode) == cell), None)


def _open_in(candidates: Candidates, cell: tuple[str, str]) -> Bools:
    index = _position(candidates, cell)
    return (
        np.zeros((len(candidates.seasons), DAYS), np.bool_)
        if index is None
        else candidates.seasons[:, index]
    )


def _by_stretch(
    engine: Engine,
    assumptions: Assumptions,
    start: Rules,
    species: Ints,
    cell: tuple[str, str],
    by_species: list[Candidates],
) -> tuple[Floats, Floats]:
    """Occasions by day and stretch; and the figures per occasion, by measure, stretch and limits.

    A stretch is the days of a month that have the same starting limits for every species.
    """
    fishery, baseline = engine.fishery, engine.baseline(assumptions)
    area = fishery.areas.index(cell[0])
    number = area * len(fishery.modes) + fishery.modes.index(cell[1])
    daily: dict[int, list[Tiers]] = {
        index: schedule.by_day(schedules(start)[place])
        for index, name in enumerate(fishery.species)
        if (place := Place(cell[0], name, cell[1])) in schedules(start)
    }
    for index, candidates in zip(species, by_species, strict=True):
        if (position := _position(candidates, cell)) is not None:
            daily[index] = candidates.templates[position]
    contexts: dict[tuple[Tiers, ...], int] = {}
    context = [
        contexts.setdefault(tuple(each[day] for each in daily.values()), len(contexts))
        for day in range(DAYS)
    ]
    stretches, stretch = np.unique([context, MONTH_OF_DAY], axis=1, return_inverse=True)
    on_days = np.eye(stretches.shape[1])[stretch.ravel()] * baseline.occasions[number, :, None]

    limits: dict[tuple[int, Tiers], int] = {}
    sizes = [len(candidates.limits) + 1 for candidates in by_species]
    regimes = np.full((len(contexts), *sizes, len(fishery.species)), -1)
    for tiers_of, row in contexts.items():
        for index, tiers in zip(daily, tiers_of, strict=True):
            choices, axis = [tiers], [1] * len(by_species)
            for which in np.flatnonzero(species == index):
                choices, axis[which] = (
                    [*(each.of(tiers) for each in by_species[which].limits), ()],
                    -1,
                )
            found = [limits.setdefault((index, each), len(limits)) for each in choices]
            regimes[row, ..., index] = np.reshape(found, axis)
    flat = regimes.reshape(-1, len(fishery.species))
    by_month = _per_occasion(engine, assumptions, number, list(limits), flat, species)
    table = by_month.reshape(len(by_month), 12, len(contexts), *sizes)[
        :, stretches[1], stretches[0]
    ]
    occasions = on_days.sum(axis=0)
    base = (baseline.surplus_usd[number] @ on_days) / np.where(occasions > 0, occasions, 1)
    table[0] -= base.reshape(-1, *[1] * len(by_species))
    return on_days, table


def _per_occasion(
    engine: Engine,
    assumptions: Assumptions,
    cell: int,
    limits: list[tuple[int, Tiers]],
    regimes: Ints,
    species: Ints,
) -> Floats:
    """By measure, month and regime: surplus, dead discards, each harvest and each removals."""
    fishery, catch = engine.fishery, engine.catch(assumptions)
    anglers = engine.baseline(assumptions).anglers
    plan = regimes_of(
        fishery, limits, np.full(len(limits), cell), np.full(len(regimes), cell), regimes
    )
    weight_lb = fishery.weight_lb[cell // len(fishery.modes)][:, species].transpose(1, 0, 2)
    dying = assumptions.array("discard_mortality")[species, None]
    parts = []
    for chunk in range(ceil(len(regimes) / _CHUNK)):
        part = plan.part(
            np.arange(len(regimes)) // _CHUNK == chunk, np.ones(len(fishery.species), np.bool_)
        )
        choices = choose(anglers, part, catch)
        kept, released = fish_at_length(part, catch, choices, species)
        dead = released * dying
        harvest_lb, dead_lb = (weight_lb @ fish.transpose(1, 2, 0) for fish in (kept, dead))
        every_month = np.stack([choices.surplus_usd, dead.sum(axis=(1, 2))])[:, None].repeat(
            12, axis=1
        )
        parts.append(np.concatenate([every_month, harvest_lb, harvest_lb + dead_lb]))
    return np.concatenate(parts, axis=2)
