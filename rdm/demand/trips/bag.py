"""What becomes of the fish on one trip, summed exactly by recursion and not drawn fish by fish.

A bag table has these columns of expected values, each by the number of fish met. The first six are
the catch terms that a utility function may use, in the order of `CATCH_TERMS`.

Inner loops run along the fish met, which is the long axis, so that the compiler can vectorise them.
"""

from typing import NamedTuple

import numpy as np

from rdm.utils.arrays import Bools, Floats, Ints, kernel

KEPT, RELEASED, CAUGHT, SQRT_KEPT, SQRT_RELEASED, SQRT_CAUGHT = range(6)
KEEPS_ANY = 6
KEPT_OF_ANY_SIZE = 7  # kept on trips that ignore the size limits
KEPT_WITH_NO_BAG = 8  # kept on trips that ignore the bag and the season
KEPT_IN_TIER = 9  # and onward, one column a tier: kept on trips that comply


class Habits(NamedTuple):
    """How anglers treat the fish that they meet. Each array is by species."""

    most: Ints  # the largest number of fish that a trip can meet
    stops: Bools  # whether an angler stops fishing once every tier is full
    ignores_sizes: Floats  # the share of trips that do, but obey the bag (Lee et al. 2017)
    ignores_bag: Floats  # the share of trips that ignore the bag and the season
    keeps: Floats  # the chance that an angler wants a fish that they would allow themselves


@kernel
def _kept_in_one_tier(chance: float, bag: int, most: int) -> Floats:
    """Return `out[k, n]`, the chance of keeping k of n fish that are each legal with `chance`.

    Short of a full bag it is binomial, and C(n, k) is C(n - 1, k - 1) times n / k.
    """
    out, none = np.zeros((bag + 1, most + 1)), 1.0
    for n in range(most + 1):
        out[0, n] = none
        none *= 1 - chance
    for k in range(1, bag):
        step = chance / k
        for n in range(most):
            out[k, n + 1] = out[k - 1, n] * step * np.int32(n + 1)
    full = 0.0
    for n in range(most):
        full += out[bag - 1, n] * chance  # a full bag stays full
        out[bag, n + 1] = full
    return out


@kernel
def _add_tier(so_far: Floats, chance: float, bag: int) -> Floats:
    """Extend `so_far[k, n]`, the chance of keeping k of n fish, by one more tier of the bag."""
    held, most = so_far.shape[0] - 1, so_far.shape[1] - 1
    in_tier = _kept_in_one_tier(chance, most, most)
    out = np.zeros((min(held + bag, most) + 1, most + 1))
    for legal in range(most + 1):
        for k in range(min(most - legal, held) + 1):
            kept = k + min(legal, bag)
            for others in range(most + 1 - legal):
                out[kept, legal + others] += in_tier[legal, legal + others] * so_far[k, others]
    return out


@kernel
def _add_trips(table: Floats, weight: float, kept: Floats, stops: bool, roots: Floats) -> None:
    """Add trips whose number kept follows `kept[k, n]`. If they stop, it is at the last k."""
    full, most = kept.shape[0] - 1, kept.shape[1] - 1
    _add_mean(table[KEPT], weight, kept)
    for k in range(full + 1):
        for n in range(most + 1):
            table[SQRT_KEPT, n] += weight * roots[k] * kept[k, n]
    for k in range(full if stops else full + 1):
        shares, let_go, root_let_go = kept[k, k:], table[RELEASED, k:], table[SQRT_RELEASED, k:]
        for released in range(shares.size):
            let_go[released] += weight * shares[released] * np.int32(released)
            root_let_go[released] += weight * shares[released] * roots[released]
    for n in range(most + 1):
        table[KEEPS_ANY, n] += weight * (1 - kept[0, n])
    if stops:
        _add_stopping(table, weight, kept[full], full, roots)
    else:
        _add_every_fish_caught(table, weight, most, roots)


@kernel
def _add_stopping(table: Floats, weight: float, is_full: Floats, bag: int, roots: Floats) -> None:
    """Add the catch of trips that end at a full bag, and what they have released by then."""
    stopped = released = root_released = root_caught = 0.0
    for n in range(is_full.size):
        if n >= bag:
            # Only the trips that filled the bag on this very fish have met all n.
            just_now, stopped = max(is_full[n] - stopped, 0.0), is_full[n]
            released += just_now * (n - bag)
            root_released += just_now * roots[n - bag]
            root_caught += just_now * roots[n]
        fishing_on = max(1 - stopped, 0.0)
        table[RELEASED, n] += weight * released
        table[SQRT_RELEASED, n] += weight * root_released
        table[CAUGHT, n] += weight * (fishing_on * n + stopped * bag + released)
        table[SQRT_CAUGHT, n] += weight * (fishing_on * roots[n] + root_caught)


@kernel
def _add_every_fish_caught(table: Floats, weight: float, most: int, roots: Floats) -> None:
    """Add the catch of trips that never stop early. Not even its rounding depends on the rules."""
    for n in range(most + 1):
        table[CAUGHT, n] += weight * np.int32(n)
        table[SQRT_CAUGHT, n] += weight * roots[n]


@kernel
def _add_mean(column: Floats, weight: float, kept: Floats) -> None:
    for k in range(1, len(kept)):
        for n in range(kept.shape[1]):
            column[n] += weight * k * kept[k, n]


@kernel
def _add_trips_within_the_bag(
    table: Floats,
    weight: float,
    chances: Floats,
    bags: Floats,
    species: int,
    habits: Habits,
    roots: Floats,
) -> None:
    most, keeps, whole_bag = habits.most[species], habits.keeps[species], bags.sum()
    stops = habits.stops[species] and 0 < whole_bag <= most
    if whole_bag == 0 or most == 0:
        _add_trips(table, weight, np.ones((1, most + 1)), stops, roots)
        return
    of_any_size = weight * habits.ignores_sizes[species]
    kept = np.ones((1, most + 1))
    pool = max(1 - keeps * chances.sum(), 0.0)
    for tier in range(bags.size):
        chance, bag = keeps * chances[tier], int(min(bags[tier], most))
        if bag == 0:
            continue
        alone = _kept_in_one_tier(min(chance, 1.0), bag, most)
        _add_mean(table[KEPT_IN_TIER + tier], weight - of_any_size, alone)
        # Tiers join one at a time, each as a share of the fish that no later tier takes.
        pool += chance
        share = chance / pool if pool > 0 else 0.0
        if np.count_nonzero(bags) == 1:
            kept = alone
        elif len(kept) == 1:
            kept = _kept_in_one_tier(share, bag, most)
        else:
            kept = _add_tier(kept, share, bag)
    _add_trips(table, weight - of_any_size, kept, stops, roots)
    if of_any_size > 0:
        kept = _kept_in_one_tier(keeps, int(min(whole_bag, most)), most)
        _add_mean(table[KEPT_OF_ANY_SIZE], of_any_size, kept)
        _add_trips(table, of_any_size, kept, stops, roots)


@kernel
def _add_trips_with_no_bag(
    table: Floats, weight: float, chance: float, most: int, roots: Floats
) -> None:
    """Add trips that ignore the bag. The number kept is binomial, so only its roots need a sum."""
    shares, none = np.empty(most + 1), 1.0  # of trips that keep k fish, by the number released
    for n in range(most + 1):
        shares[n] = weight * none
        table[KEPT, n] += weight * chance * n
        table[KEPT_WITH_NO_BAG, n] += weight * chance * n
        table[RELEASED, n] += weight * (1 - chance) * n
        table[SQRT_RELEASED, n] += weight * none * roots[n]
        table[KEEPS_ANY, n] += weight * (1 - none)
        none *= 1 - chance
    hardly_ever = int(most * chance + 7 * np.sqrt(most * chance) + 7)  # fish kept
    for k in range(1, min(hardly_ever, most) + 1):
        step, root = chance / k, roots[k]
        root_kept, root_released = table[SQRT_KEPT, k:], table[SQRT_RELEASED, k:]
        for released in range(most + 1 - k):
            share = shares[released] * step * np.int32(k + released)
            shares[released] = share
            root_kept[released] += share * root
            root_released[released] += share * roots[released]
    _add_every_fish_caught(table, weight, most, roots)


@kernel
def bag_tables(species: Ints, chances: Floats, bags: Floats, habits: Habits) -> Floats:
    """Return the expected fish kept and released on one trip, by limit, column and fish met.

    Args:
        species: By limit.
        chances: By limit: the chance that a fish is of a size that a trip with no bag keeps, and
            then that it is of each tier's sizes.
        bags: By limit and tier, fish that may be kept. A tier with an empty bag is padding.
        habits: What anglers do.
    """
    tables = np.empty((species.size, KEPT_IN_TIER + bags.shape[1], habits.most.max() + 1))
    roots = np.sqrt(np.arange(tables.shape[2]))
    # Trips with no bag fare alike under most of a species' limits, so the last is used again.
    no_bag = np.zeros((habits.most.size, *tables.shape[1:]))
    no_bag_chance = np.full(habits.most.size, -1.0)
    for limit in range(species.size):
        s = species[limit]
        share = habits.ignores_bag[s]
        if share > 0 and no_bag_chance[s] != chances[limit, 0]:
            no_bag_chance[s], no_bag[s] = chances[limit, 0], 0.0
            chance = min(habits.keeps[s] * chances[limit, 0], 1.0)
            _add_trips_with_no_bag(no_bag[s], share, chance, habits.most[s], roots)
        _copy(no_bag[s].ravel(), tables[limit].ravel())
        _add_trips_within_the_bag(
            tables[limit], 1 - share, chances[limit, 1:], bags[limit], s, habits, roots
        )
    return tables


@kernel
def _copy(source: Floats, out: Floats) -> None:
    """Copy an array, several times as fast as numba's own assignment does."""
    for index in range(source.size):
        out[index] = source[index]
