"""Who goes fishing and what it is worth to them (Carr-Harris 2022, equations 5 and 13).

The parameter draws of a batch share one pool, so a cell's place in the pool is a remainder.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rdm.demand.bag import Habits, bag_tables
from rdm.demand.catch import Catch, catch_per_trip
from rdm.demand.occasions import Pool, Tastes
from rdm.demand.plan import Regimes
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Bools, Floats, Ints, kernel, summing_kernel
from rdm.utils.interruption import pause

_BLOCK = 512  # occasions that share one logarithm; each factor is at most 2, so none overflows


@dataclass(frozen=True, eq=False)
class Anglers:
    """A fishery's anglers: their occasions, their tastes and how they treat a fish."""

    fishery: Fishery  # with the behaviour that is assumed written into its description
    pool: Pool
    tastes: Tastes

    @cached_property
    def habits(self) -> Habits:
        species = self.fishery.about.species
        return Habits(
            most=np.array([each.max_catch for each in species]),
            stops=np.array([each.stops_at_full_bag for each in species]),
            ignores_sizes=np.array([each.noncompliance for each in species]),
            ignores_bag=np.array([each.bag_noncompliance for each in species]),
            keeps=np.array([1 - each.voluntary_release for each in species]),
        )


@dataclass(frozen=True, eq=False)
class Choices:
    """What the average choice occasion gives under each regime."""

    trips: Floats  # regime: the chance of a trip
    surplus_usd: Floats  # regime: the log-sum in dollars; only differences have meaning
    cost_usd: Floats  # regime
    fish: Floats  # regime, species, column of the bag table
    size_chances: Floats  # limit, then as `Regimes.legal`: the share of the catch inside it


class _Trips(NamedTuple):
    """What a trip meets and keeps under each regime."""

    cell: Ints  # regime
    limits: Ints  # regime, species
    has_trips: Bools  # regime
    stratum: Ints  # regime: its run of regimes of one cell and period
    met: Floats  # stratum, species, fish: the share of trips
    tables: Floats  # limit, fish met, column
    size_chances: Floats


def choose(anglers: Anglers, plan: Regimes, catch: Catch, fixed: Floats | None = None) -> Choices:
    """Each regime's choice probabilities, log-sum and expected catch, averaged over occasions.

    Args:
        anglers: The pool of occasions, with its tastes.
        plan: The regimes to evaluate.
        catch: What a trip meets.
        fixed: By regime and occasion, the utility of any species that the plan leaves out.
    """
    pause()
    tastes, pool, trips = anglers.tastes, anglers.pool, _trips(anglers, plan, catch)
    utility = tastes.base_utility[plan.regime_cell]
    if fixed is not None:
        utility += fixed
    _add_utility(anglers, trips, utility)
    odds = np.copysign(utility, -1)
    np.exp(odds, out=odds)  # NumPy's is several times as fast as numba's
    chance, mean_chance, log_sum, cost = _logit(
        plan.has_trips, plan.regime_cell, utility, odds, pool.cost_usd
    )
    as_expected = anglers.fishery.about.realised_catch == "as_expected"
    fish = _fish_per_occasion(trips, chance, mean_chance, pool.members, as_expected)
    surplus = log_sum * tastes.usd_per_util[plan.regime_cell]
    return Choices(mean_chance, surplus, cost, fish, trips.size_chances)


def utility_of(anglers: Anglers, plan: Regimes, catch: Catch) -> Floats:
    """The utility of the catch, by regime and occasion."""
    utility = np.zeros((plan.regime_cell.size, anglers.pool.cost_usd.shape[1]))
    _add_utility(anglers, _trips(anglers, plan, catch), utility)
    return utility


def _trips(anglers: Anglers, plan: Regimes, catch: Catch) -> _Trips:
    chances = _size_chances(plan.legal, catch.lengths, plan.domain, plan.species)
    stratum, first = _strata(plan.regime_cell, plan.regime_period)
    domains, periods = plan.regime_domain[first], plan.regime_period[first]
    return _Trips(
        cell=plan.regime_cell,
        limits=plan.regime_limits,
        has_trips=plan.has_trips,
        stratum=stratum,
        met=catch_per_trip(anglers.fishery, catch, domains, periods, anglers.habits.most),
        tables=bag_tables(plan.species, chances, plan.bags, anglers.habits),
        size_chances=chances,
    )


def _add_utility(anglers: Anglers, trips: _Trips, utility: Floats) -> None:
    tastes, pool = anglers.tastes, anglers.pool
    terms = tastes.term_column, tastes.coefficients, pool.members
    _add_catch_terms(utility, trips, tastes.term_species, *terms)
    if pool.pairs.size:
        _add_product_terms(utility, trips, tastes.term_pair, *terms, pool.pairs, pool.partner_bands)


@kernel
def _size_chances(legal: Floats, lengths: Floats, domain: Ints, species: Ints) -> Floats:
    out = np.zeros(legal.shape[:2])
    for limit, sizes in np.ndindex(out.shape):
        shares, parts, total = lengths[domain[limit], species[limit]], legal[limit, sizes], 0.0
        for at in range(shares.size):
            total += shares[at] * parts[at]
        out[limit, sizes] = total
    return out


@kernel
def _strata(cell: Ints, period: Ints) -> tuple[Ints, Ints]:
    """Each regime's stratum, and each stratum's first regime."""
    is_first = np.ones(cell.size, np.bool_)
    is_first[1:] = (cell[1:] != cell[:-1]) | (period[1:] != period[:-1])
    return np.cumsum(is_first) - 1, np.flatnonzero(is_first)


@kernel
def _first_band(met: Floats, bands: int) -> int:
    """The first of the equal quantile bands of the catch in which a trip meets a fish."""
    return min(int(met[0] * bands), bands)


@kernel
def _average_within_bands(table: Floats, column: int, met: Floats, out: Floats) -> None:
    """Average one column of a bag table within each band."""
    bands = out.size
    out[:] = 0.0
    low = met[0] * bands
    for n in range(1, met.size):
        high = min(low + met[n] * bands, bands)
        for band in range(int(low), min(int(high) + 1, bands)):
            out[band] += (min(high, band + 1.0) - max(low, float(band))) * table[n, column]
        low = high


@kernel
def _add_catch_terms(
    utility: Floats,
    trips: _Trips,
    term_species: Ints,
    term_column: Ints,
    coefficients: Floats,
    members: Ints,
) -> None:
    """Add each occasion's utility from each species' catch, averaged over its catch draws."""
    occasions, (bands, slots) = utility.shape[1], members.shape[2:]
    per_draw, by_band = occasions / (bands * slots), np.empty(bands)
    by_limit = np.empty((len(trips.tables), occasions))
    known_for = np.full(len(trips.tables), -1)  # the stratum whose utility a limit's row holds
    for regime in np.flatnonzero(trips.has_trips):
        cell, stratum, total = trips.cell[regime], trips.stratum[regime], utility[regime]
        for species in range(trips.limits.shape[1]):
            limit, met = trips.limits[regime, species], trips.met[stratum, species]
            if limit < 0 or met[0] == 1:
                continue
            own, draws = by_limit[limit], members[cell % len(members), species]
            if known_for[limit] != stratum:
                known_for[limit], own[:] = stratum, 0.0
                for term in range(term_species.shape[1]):
                    if term_species[cell, term] != species:
                        continue
                    _average_within_bands(
                        trips.tables[limit], term_column[cell, term], met, by_band
                    )
                    taste = coefficients[cell, term]
                    for band in range(_first_band(met, bands), bands):
                        value = by_band[band] * per_draw
                        for slot in range(slots if value else 0):
                            occasion = draws[band, slot]
                            own[occasion] += taste[occasion] * value
            for occasion in range(occasions):
                total[occasion] += own[occasion]


@kernel
def _add_product_terms(
    utility: Floats,
    trips: _Trips,
    term_pair: Ints,
    term_column: Ints,
    coefficients: Floats,
    members: Ints,
    pairs: Ints,
    partner_bands: Ints,
) -> None:
    """Given what a draw meets, two species' bags fill independently, so their means multiply."""
    bands, slots = members.shape[2:]
    per_draw, by_band = utility.shape[1] / (bands * slots), np.empty((2, bands))
    for regime in np.flatnonzero(trips.has_trips):
        cell, met, total = trips.cell[regime], trips.met[trips.stratum[regime]], utility[regime]
        for term in range(term_pair.shape[1]):
            pair = term_pair[cell, term]
            if pair < 0:
                continue
            first, second = pairs[pair, 0], pairs[pair, 1]
            limits = trips.limits[regime, first], trips.limits[regime, second]
            if min(limits) < 0 or met[first, 0] == 1 or met[second, 0] == 1:
                continue
            column, taste = term_column[cell, term], coefficients[cell, term]
            _average_within_bands(trips.tables[limits[0]], column, met[first], by_band[0])
            _average_within_bands(trips.tables[limits[1]], column, met[second], by_band[1])
            draws = members[cell % len(members), first]
            partners, of_second = partner_bands[cell % len(members), pair], by_band[1]
            for band in range(_first_band(met[first], bands), bands):
                value = by_band[0, band] * per_draw
                for slot in range(slots):
                    occasion = draws[band, slot]
                    total[occasion] += taste[occasion] * value * of_second[partners[band, slot]]


@summing_kernel
def _logit(
    has_trips: Bools, cell: Ints, base_utility: Floats, odds: Floats, cost_usd: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each occasion's chance of a trip, and each regime's mean chance, log-sum and spending.

    `odds` are those of the less likely choice, a trip or none, and the chances overwrite them. The
    log-sum is measured from that of the other alternatives, which no rule changes.
    """
    occasions, means = base_utility.shape[1], np.zeros((3, cell.size))
    for regime in range(cell.size):
        if not has_trips[regime]:
            odds[regime] = 0.0
            continue
        for first in range(0, occasions, _BLOCK):
            block = slice(first, first + _BLOCK)
            v, p = base_utility[regime, block], odds[regime, block]
            price = cost_usd[cell[regime] % len(cost_usd), block]
            trips, gains, spent, product = 0.0, 0.0, 0.0, 1.0
            for n in range(v.size):
                less = p[n]
                p[n] = (1.0 if v[n] > 0 else less) / (1 + less)
                trips += p[n]
                spent += p[n] * price[n]
                gains += v[n] if v[n] > 0 else 0.0
                product *= 1 + less
            means[0, regime] += trips / occasions
            means[1, regime] += (gains + np.log(product)) / occasions
            means[2, regime] += spent / occasions
    return odds, means[0], means[1], means[2]


@kernel
def _weigh_by_chance(
    met: Floats, chance: Floats, draws: Ints, by_band: Floats, out: Floats
) -> None:
    """The share of occasions that become a trip and meet each number of fish."""
    bands, slots = draws.shape
    for band in range(_first_band(met, bands), bands):
        weight = 0.0
        for slot in range(slots):
            weight += chance[draws[band, slot]]
        by_band[band] = weight / (bands * slots)
    low = met[0] * bands
    for n in range(1, met.size):
        high, weight = min(low + met[n] * bands, bands), 0.0
        for band in range(int(low), min(int(high) + 1, bands)):
            weight += (min(high, band + 1.0) - max(low, float(band))) * by_band[band]
        out[n], low = weight, high


@kernel
def _fish_per_occasion(
    trips: _Trips, chance: Floats, mean_chance: Floats, members: Ints, as_expected: bool
) -> Floats:
    """The bag table's columns, by regime and species.

    If a trip meets what it expected, each catch draw is weighted by its own trip's chance.
    """
    out = np.zeros((trips.limits.shape[0], trips.limits.shape[1], trips.tables.shape[2]))
    by_band, weights = np.empty(members.shape[2]), np.empty(trips.met.shape[2])
    for regime in np.flatnonzero(trips.has_trips):
        for species in range(trips.limits.shape[1]):
            limit, met = trips.limits[regime, species], trips.met[trips.stratum[regime], species]
            if limit < 0 or met[0] == 1:
                continue
            if as_expected:
                draws = members[trips.cell[regime] % len(members), species]
                _weigh_by_chance(met, chance[regime], draws, by_band, weights)
            else:
                for n in range(met.size):
                    weights[n] = met[n] * mean_chance[regime]
            table, fish = trips.tables[limit], out[regime, species]
            for n in range(1, met.size):
                for column in range(fish.size if weights[n] else 0):
                    fish[column] += weights[n] * table[n, column]
    return out
