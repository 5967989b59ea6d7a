"""The figures of every option on the grid, for each group of places.

Within a year places are independent, and a season is a sum over days. So each set of limits is put
to the demand model once, and every season's figures follow by multiplying matrices.
"""

from dataclasses import dataclass
from functools import cache, reduce
from itertools import product
from math import prod

import numpy as np

from rdm.demand.calibration.baseline import Baseline
from rdm.demand.calibration.opened_days import occasions_when_open
from rdm.demand.engine import Engine
from rdm.demand.fishing_year import discard_mortality
from rdm.demand.measures import MEASURES
from rdm.demand.totals import Stretches, add_up
from rdm.demand.trips.choice import choose
from rdm.demand.trips.plan import Limits, Regimes, regimes_of, tiers_array
from rdm.errors import InputError
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS, MONTH_OF_DAY, WAVE_OF_DAY
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules, with_schedule
from rdm.regulations.schedule import Tiers
from rdm.scenarios.assumptions import Assumptions
from rdm.search.request import Constraints, groups_of
from rdm.search.solver.candidates import RESOLUTIONS, Candidates, Resolution, candidates_for
from rdm.utils.arrays import Bools, Floats, Ints
from rdm.utils.cache import cached
from rdm.utils.progress import Progress

MOST_OPTIONS = 1_500_000
_MOST_LIMITS = 60_000  # sets of limits, over all areas and modes, that go to the demand model
_CHUNK = 500  # sets of limits that go to it at once
_MEASURES = ("angler_benefit_usd", "dead_discards", "harvest_lb", "removals_lb")


@dataclass(frozen=True, eq=False)
class GroupOptions:
    """A year's figures for every option of one group of strata that share a rule.

    An option's number is a flat index into `shape`: each species' season, then each one's limits.
    """

    strata: list[tuple[str, str]]  # each an area and a mode
    by_species: list[Candidates]
    benefit_usd: Floats  # option: against the status quo
    dead_discards: Floats  # option: fish of all the species searched
    harvest_lb: Floats  # species, option
    removals_lb: Floats  # species, option

    @property
    def shape(self) -> tuple[int, ...]:
        return _shape(self.by_species)

    def summed(self, by_season: list[Floats], by_limits: list[Floats]) -> Floats:
        """Return, by option, the sum of a value for each of its seasons and sets of limits."""
        return np.asarray(reduce(np.add.outer, [*by_season, *by_limits])).ravel()

    def applied(self, rules: Rules, option: int) -> Rules:
        """Return the rules with this group's places changed to one of its options."""
        at, count = np.unravel_index(option, self.shape), len(self.by_species)
        for species, candidates in enumerate(self.by_species):
            for index, place in enumerate(candidates.places):
                new = candidates.schedule(index, int(at[species]), int(at[count + species]))
                rules = with_schedule(rules, place, new)
        return rules


@dataclass(frozen=True, eq=False)
class Grid:
    """Every group's options, with the resolution at which they were laid out."""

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


@cached
def evaluate(
    engine: Engine,
    assumptions: Assumptions,
    start: Rules,
    constraints: Constraints,
    *,
    progress: Progress | None = None,
) -> Grid:
    """Work out every group's options, on the finest grid that is small enough."""
    groups = groups_of(engine.fishery, constraints)
    for resolution in RESOLUTIONS:
        by_species = [
            [
                candidates_for(engine.fishery, start, constraints, each, strata, resolution)
                for each in constraints.ranges
            ]
            for strata in groups
        ]
        pairs = list(zip(groups, by_species, strict=True))
        limits = sum(len(strata) * prod(len(m.limits) for m in each) for strata, each in pairs)
        if (
            sum(prod(_shape(each)) for each in by_species) <= MOST_OPTIONS
            and limits <= _MOST_LIMITS
        ):
            break
    else:
        raise InputError(
            "these ranges leave too many options to search; narrow them, or keep something as it is"
        )
    evaluated = []
    for strata, candidates in pairs:
        evaluated.append(group_options(engine, assumptions, start, strata, candidates))
        if progress:
            progress(len(evaluated) / len(groups))
    return Grid(evaluated, resolution)


def group_options(
    engine: Engine,
    assumptions: Assumptions,
    start: Rules,
    strata: list[tuple[str, str]],
    by_species: list[Candidates],
) -> GroupOptions:
    """Work out every option's figures over some or all of the strata that share the candidates."""
    shape, count = _shape(by_species), len(by_species)
    fishery, baseline = engine.fishery, engine.baseline(assumptions)
    species = np.array([candidates.species for candidates in by_species])
    weights, values, before_usd = [], [], 0.0
    for stratum in strata:
        number = fishery.stratum_of(Place(stratum[0], "", stratum[1]))
        of_day, table, (opened, extra) = _by_stretch(
            engine, assumptions, start, species, stratum, by_species
        )
        own, surplus_usd = baseline.occasions[number], baseline.surplus_usd[number]
        # Borrowed occasions depend on the limits, so each day that has any is a stretch of its own.
        borrowed = table[:, of_day[opened].argmax(axis=1)]
        borrowed[0] -= surplus_usd[opened].reshape(-1, *[1] * count)
        table = np.concatenate([table, borrowed * extra], axis=1)
        is_open = [_open_in(candidates, stratum) for candidates in by_species]
        # A day has each species open or closed. The last entry on an axis of limits is "closed".
        for pattern in product((True, False), repeat=count):
            days = [each == wanted for each, wanted in zip(is_open, pattern, strict=True)]
            both = reduce(lambda one, other: (one[:, None] & other).reshape(-1, DAYS), days)
            both = both.astype(np.float64)
            before_usd = before_usd + both @ (own * surplus_usd)
            weight = np.hstack([both @ (of_day * own[:, None]), both[:, opened]])
            part = table[:, :, *(slice(-1) if wanted else slice(-1, None) for wanted in pattern)]
            counts = weight.any(axis=0) & part.any(axis=(0, *range(2, part.ndim)))
            whole = np.broadcast_to(part[:, counts], (len(part), counts.sum(), *shape[count:]))
            weights.append(weight[:, counts])
            values.append(whole.reshape(*whole.shape[:2], prod(shape[count:])))
    totals = np.hstack(weights) @ np.concatenate(values, axis=1)
    totals[0] -= np.reshape(before_usd, (-1, 1))
    totals = totals.reshape(2 + 2 * count, -1)
    return GroupOptions(
        strata, by_species, totals[0], totals[1], totals[2 : 2 + count], totals[2 + count :]
    )


def _position(candidates: Candidates, stratum: tuple[str, str]) -> int | None:
    return next((i for i, p in enumerate(candidates.places) if (p.area, p.mode) == stratum), None)


def _open_in(candidates: Candidates, stratum: tuple[str, str]) -> Bools:
    """Return whether a stratum is open, by candidate season and day."""
    index = _position(candidates, stratum)
    if index is None:
        return np.zeros((len(candidates.seasons), DAYS), np.bool_)
    return candidates.seasons[:, index]


def _by_stretch(
    engine: Engine,
    assumptions: Assumptions,
    start: Rules,
    species: Ints,
    stratum: tuple[str, str],
    by_species: list[Candidates],
) -> tuple[Floats, Floats, tuple[Ints, Floats]]:
    """Divide a stratum's year into stretches: the days of a month with the same starting limits.

    Returns a one or a zero for each day and stretch; `_per_occasion`'s figures by measure, stretch
    and then each species' limits; and what `_borrowed` does.
    """
    fishery, baseline = engine.fishery, engine.baseline(assumptions)
    number = fishery.stratum_of(Place(stratum[0], "", stratum[1]))
    daily = {
        index: schedule.by_day(seasons)
        for index, place in enumerate(fishery.places[number])
        if (seasons := schedules(start).get(place)) is not None
    }
    for candidates in by_species:
        if (position := _position(candidates, stratum)) is not None:
            daily[candidates.species] = candidates.templates[position]
    period_of_day = WAVE_OF_DAY.tolist() if fishery.catch_is_by_wave else [0] * DAYS
    contexts: dict[tuple[int, tuple[Tiers, ...]], int] = {}
    context = [
        contexts.setdefault((period, tuple(tiers)), len(contexts))
        for period, *tiers in zip(period_of_day, *daily.values(), strict=True)
    ]
    stretches, stretch = np.unique([context, MONTH_OF_DAY], axis=1, return_inverse=True)

    limits: dict[tuple[int, Tiers], int] = {}
    sizes = [len(candidates.limits) + 1 for candidates in by_species]

    @cache
    def numbered(index: int, tiers: Tiers) -> Ints:
        """Number each limit that a species may have in place of `tiers`, along its own axis."""
        choices, axis = [tiers], [1] * len(by_species)
        for which in np.flatnonzero(species == index):
            choices, axis[which] = [*(each.of(tiers) for each in by_species[which].limits), ()], -1
        found = [limits.setdefault((index, each), len(limits)) for each in choices]
        return np.reshape(found, axis)

    regimes = np.full((len(contexts), *sizes, len(fishery.species)), -1)
    for (_, tiers_of), row in contexts.items():
        for index, tiers in zip(daily, tiers_of, strict=True):
            regimes[row, ..., index] = numbered(index, tiers)
    flat = regimes.reshape(-1, len(fishery.species))
    periods = np.repeat([period for period, _ in contexts], prod(sizes))
    of_species, every = zip(*limits, strict=True) if limits else ((), ())
    laid_out = Limits(
        np.full(len(limits), number), np.array(of_species, np.int64), tiers_array(every)
    )
    plan = regimes_of(baseline.fishery, laid_out, np.full(len(flat), number), periods, flat)
    table = _per_occasion(engine, assumptions, start, plan, species, *stretches)
    return (
        np.eye(stretches.shape[1])[stretch.ravel()],
        table.reshape(*table.shape[:2], *sizes),
        _borrowed(baseline, assumptions, number, plan, regimes, np.array(context)),
    )


def _borrowed(
    baseline: Baseline,
    assumptions: Assumptions,
    stratum: int,
    plan: Regimes,
    limits: Ints,
    context_of_day: Ints,
) -> tuple[Ints, Floats]:
    """Return the days that could borrow occasions, and how many, by day and each species' limits.

    `limits` are the plan's, by context, then each searched species' limits, then every species.
    """
    could_borrow = baseline.borrowable[stratum].any(axis=1)
    days = np.flatnonzero(could_borrow & (assumptions.opened_days == "borrowed"))
    own, borrowable, nearest_value = (
        np.expand_dims(daily[stratum, days], tuple(range(1, limits.ndim - 1)))
        for daily in (baseline.occasions, baseline.borrowable, baseline.usual_trip.nearest_value)
    )
    value = baseline.usual_trip.values(plan, limits)[context_of_day[days]]
    return days, occasions_when_open(own, borrowable, value, nearest_value) - own


def _per_occasion(
    engine: Engine,
    assumptions: Assumptions,
    start: Rules,
    plan: Regimes,
    species: Ints,
    context: Ints,
    month: Ints,
) -> Floats:
    """Return what one occasion gives, by measure, stretch and set of limits.

    The measures are surplus in dollars, dead discards in fish, and then each species' harvest and
    each species' removals in pounds. `context` and `month` are by stretch. The plan's regimes run
    over the contexts, and within each over the sets of limits.
    """
    fishery, baseline = engine.fishery, engine.baseline(assumptions)
    catch = engine.conditions(assumptions).catch
    mortality = discard_mortality(fishery, assumptions, start)
    regimes, every_species = plan.regime_stratum.size, np.ones(len(fishery.species), np.bool_)
    sets, parts = regimes // (context.max() + 1), []
    for first in range(0, sets, _CHUNK):
        size = min(_CHUNK, sets - first)
        part = plan.part(np.arange(regimes) % sets // _CHUNK == first // _CHUNK, every_species)
        regime = (context[:, None] * size + np.arange(size)).ravel()
        ones, rows = np.ones(regime.size), np.arange(regime.size)
        one_each = Stretches(regime, month.repeat(size), ones, 0 * ones, rows, (month.size, size))
        choices = choose(baseline.anglers, part, catch, counted=species)
        totals = add_up(fishery, choices, one_each, baseline.scales, mortality)
        surplus, dead, *pounds = (MEASURES[name].formula(totals) for name in _MEASURES)
        parts.append(np.concatenate([surplus[:1], dead.sum(axis=0, keepdims=True), *pounds]))
    return np.concatenate(parts, axis=2)
