"""The compiled loops of the mixed logit, over a pool's occasions and their catch draws.

A catch draw is a quantile band of the number of fish met, so it serves for any catch rate. Regimes
are taken one at a time, so that their work stays in the processor's cache. The parameter draws of a
batch share one pool, so a stratum's place in the pool is its index modulo the pool's strata.

A *group* is a run of regimes of one stratum and period, which all meet the same catch.
"""

import math
from typing import NamedTuple

import numpy as np

from rdm.utils.arrays import Bools, Floats, Ints, kernel, summing_kernel

_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(8, -1, -1))
_BLOCK = 512  # occasions that share one logarithm; each factor is at most 2, so none overflows


class Occasions(NamedTuple):
    """The arrays of a `Pool` and its `Coefficients`, as a tuple that a kernel can take."""

    cost_usd: Floats
    members: Ints
    pairs: Ints
    partner_bands: Ints
    base_utility: Floats
    term_species: Ints
    term_pair: Ints
    term_column: Ints
    of_catch: Floats


class Trips(NamedTuple):
    """What a trip meets and keeps under each regime."""

    stratum: Ints  # regime
    limits: Ints  # regime, species
    has_trips: Bools  # regime
    group: Ints  # regime: its run of regimes of one stratum and period
    met: Floats  # group, species, fish: the share of trips
    tables: Floats  # limit, column, fish met
    size_chances: Floats


class _CatchGroup(NamedTuple):
    """The work that the regimes of one group share. It is filled afresh for each group."""

    ends: Floats  # species, fish: where the trips that meet so many end, counted in bands
    row_of_limit: Ints  # its row of `utility`, or -1 until that is worked out
    limit_of_row: Ints
    rows_used: Ints  # one number
    utility: Floats  # row, occasion: from one species' catch


@kernel
def choices_by_regime(
    trips: Trips,
    occasions: Occasions,
    start: Floats,
    row_of_start: Ints,
    is_counted: Bools,
    as_expected: bool,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each regime's chance of a trip, log-sum, spending and fish, as means over occasions.

    Spending is in dollars. The fish are by regime, species and column of the bag table.

    Args:
        trips, occasions: What is met, and by whom.
        start, row_of_start: Utility before this catch, by row and occasion, and each regime's row.
        is_counted: By species, whether its fish are wanted.
        as_expected: Whether a trip meets what it expected. If so, each catch draw is weighted by
            its own trip's chance.
    """
    regimes, members, group = trips.stratum.size, occasions.members, _new_group(trips, occasions)
    trip_chance, log_sum, cost = np.zeros(regimes), np.zeros(regimes), np.zeros(regimes)
    fish = np.zeros((regimes, is_counted.size, trips.tables.shape[1]))
    utility, weights, entered = np.empty(start.shape[1]), np.empty(trips.met.shape[2]), -1
    for regime in range(regimes):
        if not trips.has_trips[regime]:
            continue
        if entered != trips.group[regime]:
            entered = trips.group[regime]
            _enter(group, trips.met[entered], members.shape[2])
        row, stratum = row_of_start[regime], trips.stratum[regime] % len(members)
        for occasion in range(utility.size):
            utility[occasion] = start[row, occasion]
        _add_utility(utility, regime, trips, occasions, group)
        means = _logit(utility, occasions.cost_usd[stratum])
        trip_chance[regime], log_sum[regime], cost[regime] = means
        for species in range(is_counted.size):
            limit, ends = trips.limits[regime, species], group.ends[species]
            if limit < 0 or not is_counted[species] or ends[0] == ends[-1]:
                continue
            if as_expected:
                _weigh_by_chance(utility, members[stratum, species], ends, weights)
            else:
                for n in range(weights.size):
                    weights[n] = trips.met[entered, species, n] * trip_chance[regime]
            _expected(trips.tables[limit], weights, fish[regime, species])
    return trip_chance, log_sum, cost, fish


@kernel
def utility_by_regime(trips: Trips, occasions: Occasions) -> Floats:
    """Return the utility of a trip with its catch, by regime and occasion."""
    base, group, entered = occasions.base_utility, _new_group(trips, occasions), -1
    utility = np.zeros((trips.stratum.size, base.shape[1]))
    for regime in range(trips.stratum.size):
        if not trips.has_trips[regime]:
            continue
        if entered != trips.group[regime]:
            entered = trips.group[regime]
            _enter(group, trips.met[entered], occasions.members.shape[2])
        stratum = trips.stratum[regime] % len(base)
        for occasion in range(base.shape[1]):
            utility[regime, occasion] = base[stratum, occasion]
        _add_utility(utility[regime], regime, trips, occasions, group)
    return utility


@kernel
def _new_group(trips: Trips, occasions: Occasions) -> _CatchGroup:
    limits = len(trips.tables)
    return _CatchGroup(
        np.empty(trips.met.shape[1:]),
        np.full(limits, -1),
        np.full(limits, -1),
        np.full(1, 0),
        np.empty((limits, occasions.base_utility.shape[1])),
    )


@kernel
def _enter(group: _CatchGroup, met: Floats, bands: int) -> None:
    """Reset `group` for another catch. `met` is the share of trips by species and fish met."""
    for row in range(group.rows_used[0]):
        group.row_of_limit[group.limit_of_row[row]] = -1
    group.rows_used[0] = 0
    for species in range(len(met)):
        end = 0.0
        for n in range(met.shape[1]):
            end += met[species, n] * bands
            group.ends[species, n] = end if 0 <= end < bands else bands  # these index arrays


@kernel
def _add_utility(
    utility: Floats, regime: int, trips: Trips, occasions: Occasions, group: _CatchGroup
) -> None:
    """Add each occasion's utility from its catch, averaged over its catch draws."""
    limits, ends, tables = trips.limits[regime], group.ends, trips.tables
    stratum = trips.stratum[regime] % len(occasions.of_catch)
    in_pool, columns = stratum % len(occasions.members), occasions.term_column[stratum]
    members, coefficients = occasions.members[in_pool], occasions.of_catch[stratum]
    for species, limit in enumerate(limits):
        if limit < 0 or ends[species, 0] == ends[species, -1]:
            continue
        row = group.row_of_limit[limit]
        if row < 0:
            row = group.rows_used[0]
            group.row_of_limit[limit], group.limit_of_row[row] = row, limit
            group.rows_used[0] += 1
            terms = np.flatnonzero(occasions.term_species[stratum] == species)
            own, draws = group.utility[row], members[species]
            _catch_utility(tables[limit], ends[species], draws, terms, columns, coefficients, own)
        for occasion in range(utility.size):
            utility[occasion] += group.utility[row, occasion]
    for term, pair in enumerate(occasions.term_pair[stratum]):
        if pair < 0:
            continue
        one, other = occasions.pairs[pair, 0], occasions.pairs[pair, 1]
        if limits[one] >= 0 and limits[other] >= 0 and ends[other, 0] < ends[other, -1]:
            by_band = np.empty((2, members.shape[1] + 1))
            _average_within_bands(tables[limits[one], columns[term]], ends[one], by_band[0])
            _average_within_bands(tables[limits[other], columns[term]], ends[other], by_band[1])
            partners, first_band = occasions.partner_bands[in_pool, pair], int(ends[one, 0])
            _add_product(by_band, members[one], partners, first_band, coefficients[term], utility)


@kernel
def _average_within_bands(by_fish: Floats, ends: Floats, out: Floats) -> None:
    """Average one column of a bag table within each band. `out` has one band to spare."""
    band, total = int(ends[0]), 0.0
    out[:] = 0.0
    for n in range(1, ends.size):
        low, high, value = ends[n - 1], ends[n], by_fish[n]
        if high >= band + 1:
            out[band] = total + (band + 1 - low) * value
            for whole in range(band + 1, int(high)):
                out[whole] = value
            band, total = int(high), 0.0
            low = float(band)
        total += (high - low) * value
    out[band] = total


@kernel
def _catch_utility(
    table: Floats,
    ends: Floats,
    draws: Ints,
    terms: Ints,
    columns: Ints,
    coefficients: Floats,
    out: Floats,
) -> None:
    """Write the utility of one species' catch to `out`. Two terms cost little more than one."""
    by_band, summed = np.empty((2, len(draws) + 1)), np.empty(2 * out.size)
    per_draw = out.size / draws.size
    out[:] = 0.0
    for first in range(0, terms.size, 2):
        one, other = terms[first], terms[min(first + 1, terms.size - 1)]
        _average_within_bands(table[columns[one]], ends, by_band[0])
        _average_within_bands(table[columns[other]], ends, by_band[1])
        summed[:] = 0.0
        for band in range(max(int(ends[0]), 0), len(draws)):
            of_one = by_band[0, band] * per_draw
            of_other = by_band[1, band] * per_draw if other != one else 0.0
            for slot in range(draws.shape[1]):
                at = 2 * np.int64(draws[band, slot])
                summed[at] += of_one
                summed[at + 1] += of_other
        for n in range(out.size):
            out[n] += (
                coefficients[one, n] * summed[2 * n] + coefficients[other, n] * summed[2 * n + 1]
            )


@kernel
def _add_product(
    by_band: Floats,
    draws: Ints,
    partners: Ints,
    first_band: int,
    coefficient: Floats,
    utility: Floats,
) -> None:
    """Add a product term. Given a draw, two bags fill independently, so their means multiply."""
    summed, per_draw = np.zeros(utility.size), utility.size / draws.size
    for band in range(max(first_band, 0), len(draws)):
        value = by_band[0, band]
        for slot in range(draws.shape[1]):
            summed[draws[band, slot]] += value * by_band[1, partners[band, slot]]
    for occasion in range(utility.size):
        utility[occasion] += coefficient[occasion] * summed[occasion] * per_draw


@kernel
def _exp_of_negative(x: float) -> float:
    """Return exp(x) for x <= 0, to 13 decimals. It vectorises, so is thrice as fast as numba's."""
    x = (x if x > -40 else -40.0) / 256
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * x + coefficient
    for _ in range(8):
        series *= series
    return series


@summing_kernel
def _logit(utility: Floats, cost_usd: Floats) -> tuple[float, float, float]:
    """Return the mean chance of a trip, log-sum and spending, writing the chances over `utility`.

    The log-sum is measured from that of the other alternatives, which no rule changes.
    """
    odds, trips, log_sum, spent = np.empty(_BLOCK), 0.0, 0.0, 0.0
    for first in range(0, utility.size, _BLOCK):
        v, price = utility[first : first + _BLOCK], cost_usd[first : first + _BLOCK]
        for n in range(v.size):
            odds[n] = _exp_of_negative(-abs(v[n]))  # those of the less likely choice
        product = 1.0
        for n in range(v.size):
            log_sum += v[n] if v[n] > 0 else 0.0
            v[n] = (1.0 if v[n] > 0 else odds[n]) / (1 + odds[n])
            trips += v[n]
            spent += v[n] * price[n]
            product *= 1 + odds[n]
        log_sum += np.log(product)
    return trips / utility.size, log_sum / utility.size, spent / utility.size


@kernel
def _weigh_by_chance(chance: Floats, draws: Ints, ends: Floats, out: Floats) -> None:
    """Write to `out` the share of occasions that become a trip and meet 1, 2, 3... fish."""
    band, by_band = max(int(ends[0]), 0), np.zeros(len(draws) + 1)
    for even in range(band - band % 2, len(draws), 2):  # two sums, so that neither waits
        one = other = 0.0
        for slot in range(draws.shape[1]):
            one += chance[draws[even, slot]]
            other += chance[draws[even + 1, slot]]
        by_band[even], by_band[even + 1] = one / draws.size, other / draws.size
    out[0] = 0.0
    for n in range(1, ends.size):
        low, high, total = ends[n - 1], ends[n], 0.0
        while high >= band + 1:
            total += (band + 1 - low) * by_band[band]
            band += 1
            low = float(band)
        out[n] = total + (high - low) * by_band[band]


@summing_kernel
def _expected(table: Floats, weights: Floats, out: Floats) -> None:
    for column in range(len(table)):
        total = 0.0
        for n in range(weights.size):
            total += weights[n] * table[column, n]
        out[column] = total
