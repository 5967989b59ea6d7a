"""Who goes fishing and what it is worth to them (Carr-Harris 2022, equations 5 and 13).

The parameter draws of a batch share one pool, so a cell's place in the pool is a remainder.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rdm.demand.bag import Habits, bag_tables
from rdm.demand.catch import Catch, catch_per_trip
from rdm.demand.occasions import BANDS, Pool, Tastes
from rdm.demand.plan import Regimes
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Bools, Floats, Ints, kernel, summing_kernel
from rdm.utils.interruption import pause

_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(8, -1, -1))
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


class _Overlaps(NamedTuple):
    """Where each number of fish met falls among the equal quantile bands of the catch.

    Each array is by stratum and species, and then by overlap. Trips with no fish are left out.
    """

    size: Ints  # how many overlaps there are
    fish: Ints
    band: Ints
    part: Floats  # of that band


class _Trips(NamedTuple):
    """What a trip meets and keeps under each regime."""

    cell: Ints  # regime
    limits: Ints  # regime, species
    has_trips: Bools  # regime
    stratum: Ints  # regime: its run of regimes of one cell and period
    met: Floats  # stratum, species, fish: the share of trips
    overlaps: _Overlaps
    tables: Floats  # limit, fish met, column
    size_chances: Floats


def choose(
    anglers: Anglers,
    plan: Regimes,
    catch: Catch,
    fixed: Floats | None = None,
    counted: Ints | None = None,
) -> Choices:
    """Each regime's choice probabilities, log-sum and expected catch, averaged over occasions.

    Args:
        anglers: The pool of occasions, with its tastes.
        plan: The regimes to evaluate.
        catch: What a trip meets.
        fixed: By regime and occasion, the utility of any species that the plan leaves out.
        counted: The species whose fish are wanted, if not all. The others still have utility.
    """
    pause()
    tastes, pool, trips = anglers.tastes, anglers.pool, _trips(anglers, plan, catch)
    utility = tastes.base_utility[plan.regime_cell]
    if fixed is not None:
        utility += fixed
    _add_utility(anglers, trips, utility)
    chance, mean_chance, log_sum, cost = _logit(
        plan.has_trips, plan.regime_cell, utility, pool.cost_usd
    )
    as_expected = anglers.fishery.about.realised_catch == "as_expected"
    if counted is not None:
        is_counted = np.isin(np.arange(trips.limits.shape[1]), counted)
        trips = trips._replace(limits=np.where(is_counted, trips.limits, -1))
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
    met = catch_per_trip(anglers.fishery, catch, domains, periods, anglers.habits.most)
    return _Trips(
        cell=plan.regime_cell,
        limits=plan.regime_limits,
        has_trips=plan.has_trips,
        stratum=stratum,
        met=met,
        overlaps=_Overlaps(*_overlaps(met, BANDS)),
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
def _overlaps(met: Floats, bands: int) -> tuple[Ints, Ints, Ints, Floats]:
    strata, species, most = met.shape
    size = np.zeros((strata, species), np.int64)
    fish, band = np.empty((2, strata, species, bands + most), np.uint16)
    part = np.empty(fish.shape)
    for row, column in np.ndindex(size.shape):
        shares, count = met[row, column], 0
        low = shares[0] * bands
        for n in range(1, most):
            high = min(low + shares[n] * bands, bands)
            while low < high:
                end = min(high, int(low) + 1.0)
                fish[row, column, count], band[row, column, count] = n, int(low)
                part[row, column, count] = end - low
                low, count = end, count + 1
        size[row, column] = count
    return size, fish, band, part


@kernel
def _average_within_bands(
    table: Floats, column: int, overlaps: _Overlaps, stratum: int, species: int, out: Floats
) -> None:
    """Average one column of a bag table within each band."""
    fish, band = overlaps.fish[stratum, species], overlaps.band[stratum, species]
    part = overlaps.part[stratum, species]
    out[:] = 0.0
    for each in range(overlaps.size[stratum, species]):
        out[band[each]] += part[each] * table[fish[each], column]


@kernel
def _sum_over_draws(by_band: Floats, draws: Ints, first_band: int, out: Floats) -> None:
    """Sum two terms over each occasion's catch draws, at little more than the cost of one."""
    out[:] = 0.0
    for band in range(first_band, len(draws)):
        one, other, own = by_band[0, band], by_band[1, band], draws[band]
        for slot in range(own.size):
            occasion = own[slot]
            out[occasion, 0] += one
            out[occasion, 1] += other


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
    occasions, (bands, slots), overlaps = utility.shape[1], members.shape[2:], trips.overlaps
    per_draw, by_band = occasions / (bands * slots), np.zeros((2, bands))
    by_limit, summed = np.empty((len(trips.tables), occasions)), np.empty((occasions, 2))
    known_for = np.full(len(trips.tables), -1)  # the stratum whose utility a limit's row holds
    for regime in np.flatnonzero(trips.has_trips):
        cell, stratum, total = trips.cell[regime], trips.stratum[regime], utility[regime]
        for species in range(trips.limits.shape[1]):
            limit = trips.limits[regime, species]
            if limit < 0 or overlaps.size[stratum, species] == 0:
                continue
            own, draws = by_limit[limit], members[cell % len(members), species]
            if known_for[limit] != stratum:
                known_for[limit], own[:] = stratum, 0.0
                terms, table = np.flatnonzero(term_species[cell] == species), trips.tables[limit]
                for first in range(0, terms.size, 2):
                    two = terms[first : first + 2]
                    for side, column in enumerate(term_column[cell][two]):
                        _average_within_bands(
                            table, column, overlaps, stratum, species, by_band[side]
                        )
                    _sum_over_draws(by_band, draws, overlaps.band[stratum, species, 0], summed)
                    for side, term in enumerate(two):
                        taste = coefficients[cell, term]
                        for occasion in range(occasions):
                            own[occasion] += taste[occasion] * summed[occasion, side] * per_draw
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
    occasions, (bands, slots), overlaps = utility.shape[1], members.shape[2:], trips.overlaps
    per_draw, by_band, summed = (
        occasions / (bands * slots),
        np.empty((2, bands)),
        np.empty(occasions),
    )
    for regime in np.flatnonzero(trips.has_trips):
        cell, stratum, total = trips.cell[regime], trips.stratum[regime], utility[regime]
        for term in range(term_pair.shape[1]):
            pair = term_pair[cell, term]
            if pair < 0:
                continue
            first, second = pairs[pair, 0], pairs[pair, 1]
            if min(trips.limits[regime, first], trips.limits[regime, second]) < 0:
                continue
            if min(overlaps.size[stratum, first], overlaps.size[stratum, second]) == 0:
                continue
            for side, species in enumerate((first, second)):
                table, column = trips.tables[trips.limits[regime, species]], term_column[cell, term]
                _average_within_bands(table, column, overlaps, stratum, species, by_band[side])
            draws, of_second = members[cell % len(members), first], by_band[1]
            partners = partner_bands[cell % len(members), pair]
            summed[:] = 0.0
            for band in range(overlaps.band[stratum, first, 0], bands):
                value, own_draws, own_partners = by_band[0, band], draws[band], partners[band]
                for slot in range(slots):
                    summed[own_draws[slot]] += value * of_second[own_partners[slot]]
            taste = coefficients[cell, term]
            for occasion in range(occasions):
                total[occasion] += taste[occasion] * summed[occasion] * per_draw


@kernel
def _exp_of_negative(x: float) -> float:
    """To 13 decimals. The library's exp works on one number at a time, and is thrice as slow."""
    x = (x if x > -40 else -40.0) / 256
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * x + coefficient
    for _ in range(8):
        series *= series
    return series


@summing_kernel
def _logit(
    has_trips: Bools, cell: Ints, utility: Floats, cost_usd: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each occasion's chance of a trip, and each regime's mean chance, log-sum and spending.

    The chances overwrite the utilities. The log-sum is measured from that of the other
    alternatives, which no rule changes.
    """
    occasions, means, odds = utility.shape[1], np.zeros((3, cell.size)), np.empty(_BLOCK)
    for regime in np.flatnonzero(has_trips):
        for first in range(0, occasions, _BLOCK):
            v = utility[regime, first : first + _BLOCK]
            price = cost_usd[cell[regime] % len(cost_usd), first : first + _BLOCK]
            for n in range(v.size):
                odds[n] = _exp_of_negative(-abs(v[n]))  # those of the less likely choice
            trips, gains, spent, product = 0.0, 0.0, 0.0, 1.0
            for n in range(v.size):
                gains += v[n] if v[n] > 0 else 0.0
                v[n] = (1.0 if v[n] > 0 else odds[n]) / (1 + odds[n])
                trips += v[n]
                spent += v[n] * price[n]
                product *= 1 + odds[n]
            means[0, regime] += trips / occasions
            means[1, regime] += (gains + np.log(product)) / occasions
            means[2, regime] += spent / occasions
    return utility, means[0], means[1], means[2]


@summing_kernel
def _weigh_by_chance(
    chance: Floats, draws: Ints, overlaps: _Overlaps, stratum: int, species: int, out: Floats
) -> None:
    """Add the share of occasions that become a trip and meet each number of fish."""
    fish, band = overlaps.fish[stratum, species], overlaps.band[stratum, species]
    part, per_draw, last, weight = overlaps.part[stratum, species], 1 / draws.size, -1, 0.0
    for each in range(overlaps.size[stratum, species]):
        if band[each] != last:
            last, weight = band[each], 0.0
            own = draws[band[each]]
            for slot in range(own.size):
                weight += chance[own[slot]]
        out[fish[each]] += part[each] * weight * per_draw


@kernel
def _fish_per_occasion(
    trips: _Trips, chance: Floats, mean_chance: Floats, members: Ints, as_expected: bool
) -> Floats:
    """The bag table's columns, by regime and species.

    If a trip meets what it expected, each catch draw is weighted by its own trip's chance.
    """
    out = np.zeros((trips.limits.shape[0], trips.limits.shape[1], trips.tables.shape[2]))
    weights = np.empty(trips.met.shape[2])
    for regime in np.flatnonzero(trips.has_trips):
        for species in range(trips.limits.shape[1]):
            limit, stratum = trips.limits[regime, species], trips.stratum[regime]
            if limit < 0 or trips.overlaps.size[stratum, species] == 0:
                continue
            if as_expected:
                weights[:], draws = 0.0, members[trips.cell[regime] % len(members), species]
                _weigh_by_chance(chance[regime], draws, trips.overlaps, stratum, species, weights)
            else:
                for n in range(weights.size):
                    weights[n] = trips.met[stratum, species, n] * mean_chance[regime]
            out[regime, species] = weights @ trips.tables[limit]
    return out
