"""The bag recursion: what becomes of the fish on one trip, summed exactly, not drawn fish by fish.

A bag table has a row for each number of fish met, and these columns of expected values. The first
six are the catch terms that a utility function may use, in the order of `CATCH_TERMS`.
"""

import numpy as np

from rdm.utils.arrays import Bools, Floats, Ints, kernel

KEPT, RELEASED, CAUGHT, SQRT_KEPT, SQRT_RELEASED, SQRT_CAUGHT = range(6)
KEEPS_ANY = 6
KEPT_OF_ANY_SIZE = 7  # kept on trips that ignore the size limits
KEPT_IN_TIER = 8  # and onward, one column a tier: kept on trips that comply


@kernel
def _kept_in_one_tier(chance: float, bag: int, most: int) -> Floats:
    """The recursion. `out[n, k]` is the chance of keeping k of n fish, each legal with `chance`."""
    out = np.zeros((most + 1, bag + 1))
    out[0, 0] = 1.0
    for n in range(1, most + 1):
        for k in range(min(n, bag)):
            out[n, k] += out[n - 1, k] * (1 - chance)
            out[n, k + 1] += out[n - 1, k] * chance
        out[n, bag] += out[n - 1, bag]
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


@kernel
def _add_trips(table: Floats, weight: float, kept: Floats, stop_at: float, roots: Floats) -> None:
    """Add trips whose number kept follows `kept[n, k]`, and that end on keeping `stop_at`."""
    stopped = released = root_released = root_caught = 0.0
    for n in range(table.shape[0]):
        row = table[n]
        for k in range(min(n + 1, kept.shape[1])):
            chance = weight * kept[n, k]
            row[KEPT] += chance * k
            row[SQRT_KEPT] += chance * roots[k]
            if k == stop_at:
                # Only the trips that filled the bag on this very fish have met all n.
                just_now = max(chance - stopped, 0.0)
                stopped = chance
                released += just_now * (n - k)
                root_released += just_now * roots[n - k]
                root_caught += just_now * roots[n]
            else:
                row[RELEASED] += chance * (n - k)
                row[SQRT_RELEASED] += chance * roots[n - k]
                row[SQRT_CAUGHT] += chance * roots[n]
        row[RELEASED] += released
        row[SQRT_RELEASED] += root_released
        row[SQRT_CAUGHT] += root_caught
        row[KEEPS_ANY] += weight * (1 - kept[n, 0])
        row[CAUGHT] = row[KEPT] + row[RELEASED]


@kernel
def _add_mean(column: Floats, weight: float, kept: Floats) -> None:
    for n in range(kept.shape[0]):
        for k in range(1, min(n + 1, kept.shape[1])):
            column[n] += weight * k * kept[n, k]


@kernel
def bag_table(
    chances: Floats, bags: Floats, most: int, stops: bool, noncompliance: float, keeps: float
) -> Floats:
    """Expected fish kept and released on one trip.

    Args:
        chances: By tier, the chance that a fish is of its sizes.
        bags: By tier, fish that may be kept. A tier with an empty bag is padding.
        most: The largest number of fish that a trip can meet.
        stops: Whether an angler stops fishing once every tier is full.
        noncompliance: The share of trips that ignore the sizes but not the bag (Lee et al. 2017).
        keeps: The chance that an angler wants a legal fish.

    Returns:
        The table, by fish met (0 to `most`) and column.
    """
    table = np.zeros((most + 1, KEPT_IN_TIER + bags.size))
    roots = np.sqrt(np.arange(most + 1))
    whole_bag = bags.sum()
    stop_at = whole_bag if stops and whole_bag > 0 else -1.0

    kept = np.ones((most + 1, 1))
    pool = max(1 - keeps * chances.sum(), 0.0)
    for tier in range(bags.size):
        if bags[tier] == 0:
            continue
        chance, bag = keeps * chances[tier], int(min(bags[tier], most))
        alone = _kept_in_one_tier(min(chance, 1.0), bag, most)
        _add_mean(table[:, KEPT_IN_TIER + tier], 1 - noncompliance, alone)
        # Tiers join one at a time, each as a share of the fish that no later tier takes.
        pool += chance
        share = chance / pool if pool > 0 else 0.0
        if kept.shape[1] > 1:
            kept = _add_tier(kept, share, bag)
        else:
            kept = alone if bags.size == 1 else _kept_in_one_tier(share, bag, most)
    _add_trips(table, 1 - noncompliance, kept, stop_at, roots)

    if noncompliance > 0:
        kept = _kept_in_one_tier(keeps, int(min(whole_bag, most)), most)
        _add_mean(table[:, KEPT_OF_ANY_SIZE], noncompliance, kept)
        _add_trips(table, noncompliance, kept, stop_at, roots)
    return table


@kernel
def _average_within_bands(table: Floats, catch: Floats, out: Floats) -> int:
    """Average the table within equal quantile bands of the catch.

    Returns the first band in which a trip meets a fish: all before it stay zero.
    """
    bands = out.shape[0]
    low = catch[0] * bands
    first = min(int(low), bands)
    for n in range(1, table.shape[0]):
        high = min(low + catch[n] * bands, bands)
        for band in range(int(low), min(int(high) + 1, bands)):
            overlap = min(high, band + 1.0) - max(low, float(band))
            for column in range(table.shape[1]):
                out[band, column] += overlap * table[n, column]
        low = high
    return first


@kernel
def banded_tables(
    area: Ints,
    species: Ints,
    chances: Floats,
    bags: Floats,
    catch: Floats,
    most: Ints,
    stops: Bools,
    noncompliance: Floats,
    keeps: Floats,
    bands: int,
) -> tuple[Floats, Ints]:
    """The bag table of each limit, averaged within quantile bands of the catch.

    Args:
        area, species: By limit.
        chances, bags: By limit and tier, as in `bag_table`.
        catch: By area, species and fish met: the share of trips.
        most, stops, noncompliance, keeps: By species, as in `bag_table`.
        bands: How many equally likely bands to average within.

    Returns:
        The tables by limit, band and column; and by limit, the first band that is not all zero.
    """
    tables = np.zeros((area.size, bands, KEPT_IN_TIER + bags.shape[1]))
    first = np.full(area.size, bands)
    for limit in range(area.size):
        s = species[limit]
        table = bag_table(
            chances[limit], bags[limit], most[s], stops[s], noncompliance[s], keeps[s]
        )
        first[limit] = _average_within_bands(table, catch[area[limit], s], tables[limit])
    return tables, first
