"""Who goes fishing and what it is worth to them (Carr-Harris 2022, equations 5 and 13)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rdm.demand.trips.bag import (
    CAUGHT,
    KEPT_IN_TIER,
    KEPT_OF_ANY_SIZE,
    KEPT_WITH_NO_BAG,
    Habits,
    bag_tables,
)
from rdm.demand.trips.catch import Catch, catch_per_trip
from rdm.demand.trips.logit import Occasions, Trips, choices_by_regime, utility_by_regime
from rdm.demand.trips.occasions import Coefficients, Pool, coefficients_of
from rdm.demand.trips.plan import Regimes
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats, Ints, kernel, quick_kernel


@dataclass(frozen=True, eq=False)
class Anglers:
    """A fishery's anglers: their occasions, their coefficients and how they treat a fish."""

    fishery: Fishery  # with the behaviour that is assumed written into its description
    pool: Pool
    coefficients: Coefficients
    habits: Habits  # in a batch of parameter draws, one draw's species after another's

    @classmethod
    def of(cls, fishery: Fishery, pool: Pool) -> "Anglers":
        """Give a pool of occasions the preferences and the habits of a fishery's anglers."""
        species = fishery.about.species
        habits = Habits(
            most=np.array([each.max_catch for each in species]),
            stops=np.array([each.stops_at_full_bag for each in species]),
            ignores_sizes=np.array([each.noncompliance for each in species]),
            ignores_bag=np.array([each.bag_noncompliance for each in species]),
            keeps=np.array([1 - each.voluntary_release for each in species]),
        )
        return cls(fishery, pool, coefficients_of(fishery, pool), habits)

    @cached_property
    def occasions(self) -> Occasions:
        """The pool and its coefficients, as arrays for the logit's kernels."""
        arrays = vars(self.pool) | vars(self.coefficients)
        return Occasions(*(arrays[name] for name in Occasions._fields))


@dataclass(frozen=True, eq=False)
class Choices:
    """What the average choice occasion gives under each regime."""

    regimes: Regimes
    catch: Catch  # what the trips met
    counted: Ints  # the species whose `fish` were worked out
    trips: Floats  # regime: the chance of a trip
    surplus_usd: Floats  # regime: the log-sum in dollars; only differences have meaning
    cost_usd: Floats  # regime
    fish: Floats  # regime, species, column of the bag table
    size_chances: Floats  # limit, then as `Regimes.legal`: see `size_chances`


def choose(
    anglers: Anglers,
    plan: Regimes,
    catch: Catch,
    fixed: Floats | None = None,
    counted: Ints | None = None,
) -> Choices:
    """Work out each regime's chance of a trip, surplus and catch, averaged over occasions.

    Args:
        anglers: The pool of occasions, with its coefficients.
        plan: The regimes to evaluate.
        catch: What a trip meets.
        fixed: From `utility_of`, for any species that the plan leaves out.
        counted: The species whose fish are wanted, if not all. The others still have utility.
    """
    trips, coefficients = _trips(anglers, plan, catch), anglers.coefficients
    species = np.arange(plan.regime_limits.shape[1])
    counted = species if counted is None else counted
    is_counted = np.bincount(counted, minlength=species.size) > 0
    stratum = plan.regime_stratum % len(coefficients.base_utility)
    start, row = (
        (coefficients.base_utility, stratum) if fixed is None else (fixed, np.arange(stratum.size))
    )
    as_expected = anglers.fishery.about.realised_catch == "as_expected"
    chance, log_sum, cost, fish = choices_by_regime(
        trips, anglers.occasions, start, row, is_counted, as_expected
    )
    surplus_usd = log_sum * coefficients.usd_per_util[stratum]
    return Choices(plan, catch, counted, chance, surplus_usd, cost, fish, trips.size_chances)


def utility_of(anglers: Anglers, plan: Regimes, catch: Catch) -> Floats:
    """Return the utility of a trip that meets only the plan's species, by regime and occasion."""
    return utility_by_regime(_trips(anglers, plan, catch), anglers.occasions)


def fish_at_length(choices: Choices) -> tuple[Floats, Floats]:
    """Return the fish kept and released per occasion, by regime, counted species and length.

    A fish's length does not depend on when in the trip it is caught, so the catch at length is
    the total catch times the length distribution even when anglers stop at a full bag.
    """
    regimes = choices.regimes
    return _split_by_length(
        choices.counted,
        choices.fish,
        regimes.regime_limits,
        regimes.regime_domain,
        choices.catch.lengths,
        _sizes(regimes, choices.catch),
        choices.size_chances,
    )


def size_chances(plan: Regimes, catch: Catch) -> Floats:
    """Return the chance that a fish is kept if the bag has room, as `bag_tables` takes it."""
    return _size_chances(_sizes(plan, catch), catch.lengths, plan.domain, plan.species)


class _Sizes(NamedTuple):
    """Which sizes are kept, for the kernels. The arrays are those of `Regimes` and `Catch`."""

    legal: Floats
    short: Floats
    legal_kept: Floats
    short_kept: Floats


def _sizes(plan: Regimes, catch: Catch) -> _Sizes:
    return _Sizes(plan.legal, plan.short, catch.legal_kept, catch.short_kept)


def _trips(anglers: Anglers, plan: Regimes, catch: Catch) -> Trips:
    fishery, habits, chances = anglers.fishery, anglers.habits, size_chances(plan, catch)
    draw, species = plan.domain // fishery.area_of_domain.size, len(fishery.species)
    group, first = _catch_groups(plan.regime_stratum, plan.regime_period)
    domains, periods = plan.regime_domain[first], plan.regime_period[first]
    return Trips(
        stratum=plan.regime_stratum,
        limits=plan.regime_limits,
        has_trips=plan.has_trips,
        group=group,
        met=catch_per_trip(fishery, catch, domains, periods, habits.most[:species]),
        tables=bag_tables(plan.species + draw * species, chances, plan.bags, habits),
        size_chances=chances,
    )


@quick_kernel
def _size_chances(sizes: _Sizes, lengths: Floats, domain: Ints, species: Ints) -> Floats:
    out = np.zeros(sizes.legal.shape[:2])
    for limit, tier in np.ndindex(out.shape):
        own = domain[limit], species[limit]
        shares, legal, short = lengths[own], sizes.legal[limit, tier], sizes.short[limit, tier]
        is_legal = is_short = 0.0
        for at in range(shares.size):
            is_legal += shares[at] * legal[at]
            is_short += shares[at] * short[at]
        out[limit, tier] = is_legal * sizes.legal_kept[own] + is_short * sizes.short_kept[own]
    return out


@quick_kernel
def _catch_groups(stratum: Ints, period: Ints) -> tuple[Ints, Ints]:
    """Number the runs of one stratum and period. Return each regime's run, and each run's start."""
    group, first, count = np.empty(stratum.size, np.int64), np.empty(stratum.size, np.int64), 0
    for at in range(stratum.size):
        if at == 0 or stratum[at] != stratum[at - 1] or period[at] != period[at - 1]:
            first[count], count = at, count + 1
        group[at] = count - 1
    return group, first[:count]


@kernel
def _split_by_length(
    wanted: Ints,
    fish: Floats,
    limits: Ints,
    domain: Ints,
    lengths: Floats,
    sizes: _Sizes,
    chances: Floats,
) -> tuple[Floats, Floats]:
    kept = np.zeros((len(limits), wanted.size, lengths.shape[2]))
    released = np.zeros_like(kept)
    for regime, column in np.ndindex(kept.shape[:2]):
        species = wanted[column]
        limit, row, keeps = limits[regime, species], fish[regime, species], kept[regime, column]
        if limit < 0 or row[CAUGHT] == 0:
            continue
        own = domain[regime], species
        for tier in range(chances.shape[1]):
            if chances[limit, tier] > 0:
                inside = row[KEPT_IN_TIER + tier - 1] if tier else row[KEPT_WITH_NO_BAG]
                of_legal = inside / chances[limit, tier] * sizes.legal_kept[own]
                of_short = inside / chances[limit, tier] * sizes.short_kept[own]
                legal, short = sizes.legal[limit, tier], sizes.short[limit, tier]
                for at in range(keeps.size):
                    keeps[at] += of_legal * legal[at] + of_short * short[at]
        shares, lets_go = lengths[own], released[regime, column]
        for at in range(keeps.size):
            rate = keeps[at] + row[KEPT_OF_ANY_SIZE]
            keeps[at] = rate * shares[at]
            lets_go[at] = max(row[CAUGHT] - rate, 0.0) * shares[at]
    return kept, released
