"""The bag recursion: what becomes of the fish on one trip, summed exactly, not drawn fish by fish.

A bag table has a row for each number of fish met, and these columns of expected values. The first
six are the catch terms that a utility function may use, in the order of `CATCH_TERMS`.
"""

from typing import NamedTuple

import numpy as np

from rdm.utils.arrays import Bools, Floats, Ints, kernel, summing_kernel

KEPT, RELEASED, CAUGHT, SQRT_KEPT, SQRT_RELEASED, SQRT_CAUGHT = range(6)
KEEPS_ANY = 6
KEPT_OF_ANY_SIZE = 7  # kept on trips that ignore the size limits
KEPT_WITH_NO_BAG = 8  # kept on trips that ignore the bag and the season
KEPT_IN_TIER = 9  # and onward, one column a tier: kept on trips that comply


class Habits(NamedTuple):
    """How anglers treat the fish that they meet. Each is by species."""

    most: Ints  # the largest number of fish that a trip can meet
    stops: Bools  # whether an angler stops fishing once every tier is full
    ignores_sizes: Floats  # the share of trips that do, but obey the bag (Lee et al. 2017)
    ignores_bag: Floats  # the share of trips that ignore the bag and the season
    keeps: Floats  # the chance that an angler wants a fish that they would allow themselves


@summing_kernel
def _kept_in_one_tier(chance: float, bag: int, most: int) -> Floats:
    """The recursion. `out[n, k]` is the chance of keeping k of n fish, each legal with `chance`."""
    out = np.zeros((most + 1, bag + 1))
    out[0, 0] = 1.0
    for n in range(1, most + 1):
        before, now = out[n - 1], out[n]
        now[0] = before[0] * (1 - chance)
        one_fewer, as_many, out_of = before[: min(n, bag)], before[1:], now[1:]
        for k in range(one_fewer.size):
            out_of[k] = one_fewer[k] * chance + as_many[k] * (1 - chance)
        now[bag] += before[bag] * chance  # a full bag stays full
    return out


@kernel
def _add_tier(so_far: Floats, chance: float, bag: int) -> Floats:
    """Extend `so_far[n, k]` by a tier that takes each fish with this chance."""
    most, held = so_far.shape[0] - 1, so_far.shape[1] - 1
    in_tier = _kept_in_one_tier(chance, most, most)
    out = np.zeros((most + 1, min(held + bag, most) + 1))
    for n in range(most + 1):
        for m in range(n + 1):
            for k in range(min(n - m, held) + 1):
                out[n, k + min(m, bag)] += in_tier[n, m] * so_far[n - m, k]
    return out


@summing_kernel
def _add_trips(table: Floats, weight: float, kept: Floats, stops: bool, roots: Floats) -> None:
    """Add trips whose number kept follows `kept[n, k]`. If they stop, it is at the last k."""
    most, full = table.shape[0] - 1, kept.shape[1] - 1
    descending = roots[::-1].copy()
    stopped = released = root_released = root_caught = 0.0
    for n in range(most + 1):
        chances = kept[n, : min(n + 1, full if stops else full + 1)]
        roots_of_the_rest = descending[most - n :]
        fishing_on = fish = root_kept = root_rest = 0.0
        for k in range(chances.size):
            fishing_on += chances[k]
            fish += chances[k] * k
            root_kept += chances[k] * roots[k]
            root_rest += chances[k] * roots_of_the_rest[k]
        if stops and n >= full:
            # Only the trips that filled the bag on this very fish have met all n.
            just_now, stopped = max(kept[n, full] - stopped, 0.0), kept[n, full]
            released += just_now * (n - full)
            root_released += just_now * roots[n - full]
            root_caught += just_now * roots[n]
        row = table[n]
        row[KEPT] += weight * (fish + stopped * full)
        row[SQRT_KEPT] += weight * (root_kept + stopped * roots[full])
        row[RELEASED] += weight * (max(fishing_on * n - fish, 0.0) + released)
        row[SQRT_RELEASED] += weight * (root_rest + root_released)

        row[KEEPS_ANY] += weight * (1 - kept[n, 0])
        # With no stopping, these must not differ from rule to rule even by rounding.
        row[CAUGHT] += weight * (fishing_on * n + stopped * full + released if stops else n)
        row[SQRT_CAUGHT] += weight * (fishing_on * roots[n] + root_caught if stops else roots[n])


@summing_kernel
def _add_mean(column: Floats, weight: float, kept: Floats) -> None:
    for n in range(kept.shape[0]):
        chances, fish = kept[n, : n + 1], 0.0
        for k in range(chances.size):
            fish += chances[k] * k
        column[n] += weight * fish


@kernel
def _add_trips_within_the_bag(
    table: Floats, weight: float, chances: Floats, bags: Floats, species: int, habits: Habits
) -> None:
    most, keeps = len(table) - 1, habits.keeps[species]
    roots, whole_bag = np.sqrt(np.arange(most + 1)), bags.sum()
    stops = habits.stops[species] and 0 < whole_bag <= most
    of_any_size = weight * habits.ignores_sizes[species]
    kept = np.ones((most + 1, 1))
    pool = max(1 - keeps * chances.sum(), 0.0)
    for tier in np.flatnonzero(bags):
        chance, bag = keeps * chances[tier], int(min(bags[tier], most))
        alone = _kept_in_one_tier(min(chance, 1.0), bag, most)
        _add_mean(table[:, KEPT_IN_TIER + tier], weight - of_any_size, alone)
        # Tiers join one at a time, each as a share of the fish that no later tier takes.
        pool += chance
        share = chance / pool if pool > 0 else 0.0
        if np.count_nonzero(bags) == 1:
            kept = alone
        elif kept.shape[1] == 1:
            kept = _kept_in_one_tier(share, bag, most)
        else:
            kept = _add_tier(kept, share, bag)
    _add_trips(table, weight - of_any_size, kept, stops, roots)
    if of_any_size > 0:
        kept = _kept_in_one_tier(keeps, int(min(whole_bag, most)), most)
        _add_mean(table[:, KEPT_OF_ANY_SIZE], of_any_size, kept)
        _add_trips(table, of_any_size, kept, stops, roots)


@kernel
def _add_trips_with_no_bag(table: Floats, weight: float, chance: float) -> None:
    most = len(table) - 1
    hardly_ever = int(most * chance + 7 * np.sqrt(most * chance) + 7)  # so no bag this large binds
    kept = _kept_in_one_tier(min(chance, 1.0), min(hardly_ever, most), most)
    _add_trips(table, weight, kept, False, np.sqrt(np.arange(most + 1)))
    table[:, KEPT_WITH_NO_BAG] = table[:, KEPT]


@kernel
def bag_tables(species: Ints, chances: Floats, bags: Floats, habits: Habits) -> Floats:
    """Expected fish kept and released on one trip, by limit, fish met and column.

    Args:
        species: By limit.
        chances: By limit: the chance that a fish is of a size that a trip with no bag keeps, and
            then that it is of each tier's sizes.
        bags: By limit and tier, fish that may be kept. A tier with an empty bag is padding.
        habits: What anglers do.
    """
    tables = np.zeros((species.size, habits.most.max() + 1, KEPT_IN_TIER + bags.shape[1]))
    # Trips with no bag fare alike under most of a species' limits, so the last is used again.
    no_bag = np.zeros((habits.most.size, *tables.shape[1:]))
    no_bag_chance = np.full(habits.most.size, -1.0)
    for limit in range(species.size):
        s = species[limit]
        rows, share = habits.most[s] + 1, habits.ignores_bag[s]
        if share > 0:
            if no_bag_chance[s] != chances[limit, 0]:
                no_bag_chance[s], no_bag[s] = chances[limit, 0], 0.0
                _add_trips_with_no_bag(no_bag[s, :rows], share, habits.keeps[s] * chances[limit, 0])
            _copy(no_bag[s].ravel(), tables[limit].ravel())
        _add_trips_within_the_bag(
            tables[limit, :rows], 1 - share, chances[limit, 1:], bags[limit], s, habits
        )
    return tables


@kernel
def _copy(source: Floats, out: Floats) -> None:
    """Several times as fast as numba's own assignment of one array to another."""
    for index in range(source.size):
        out[index] = source[index]
