"""The moves that keep the shape of real rules: fish, half inches, and days at a season's ends."""

import math
from collections.abc import Iterator, Mapping
from enum import Enum
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS, span
from rdm.regulations.schedule import Schedule, Tiers
from rdm.search.request import SpeciesConstraints, checked_range
from rdm.search.solver.candidates import nearest_limits, open_days
from rdm.utils.arrays import Bools, Floats, Ints

_FISH = (1, 2, 3, 4, 5, 7, 10, 15, 20, 25)
_FISH_IN_ONE_SEASON = (1, 2, 3, 5)
_STEPS_LOWER, _STEPS_HIGHER = 4, 6
_STEPS_IN_ONE_SEASON = 2
_SLOT_STEPS = (8, 12, 16)
_UNLIMITED_AS = 30  # fish, where an unlimited bag is cut
_MOST_DAYS_ADDED = 60  # at one end
_DAYS_AT_BOTH_ENDS = 42  # up to this many at each, in any combination


class Direction(Enum):
    """Which way a rule may move, as the signs of the change in catch."""

    TIGHTER = (-1,)
    LOOSER = (1,)
    EITHER = (-1, 1)


class LimitMove(NamedTuple):
    """One change of bag and size, made to each season's own limits."""

    kind: tuple[float, ...]  # moves of one kind differ only in how many fish
    new: Mapping[Tiers, Tiers]

    def of(self, tiers: Tiers, /) -> Tiers:
        return self.new[tiers]


class SeasonMoves(NamedTuple):
    """The open days that each acceptable change of season leaves."""

    is_open: Bools  # move, place, day; the first changes nothing
    kinds: list[str]  # move: which end it changes


def limit_moves(
    every: set[Tiers], ranges: SpeciesConstraints, direction: Direction, step: float
) -> list[LimitMove]:
    """List each distinct change of bag and size, starting from the smallest.

    `step` is the least change in a size, in the fishery's length unit.
    """
    bags = ranges.bags and checked_range("bags", ranges.bags, 1)
    sizes = ranges.sizes and checked_range("sizes", ranges.sizes, 0)
    in_use = sorted({schedule.as_one_tier(tiers).bag for tiers in every})
    # Fish to add, and the one bag that they are added to, or 0 for every bag.
    fish: list[tuple[int, float]] = [(0, 0)]
    lengths, widths = [0.0], [math.inf]
    for sign in direction.value:
        fish += [(sign * n, 0) for n in _FISH if n <= max(5, in_use[-1])]
        fish += [(sign * n, bag) for n in _FISH_IN_ONE_SEASON for bag in in_use]
        if sign < 0:
            lengths += [step * n for n in range(1, _STEPS_HIGHER + 1)]
            widths += [step * n for n in _SLOT_STEPS if ranges.slots and sizes]
        elif ranges.lower_minimums:
            lengths += [-step * n for n in range(1, _STEPS_LOWER + 1)]

    def within(old: float, new: float, ends: tuple[float, float], looser: int) -> float:
        """Clip a new value to its range, unless that moves the rule in the wrong direction."""
        new = min(max(new, ends[0]), ends[1])
        return new if looser * np.sign(new - old) in direction.value else old

    def with_fish(tiers: Tiers, added: int, only: float) -> Tiers:
        whole = schedule.as_one_tier(tiers).bag
        added = added if only in (0, whole) else 0
        if bags and math.isinf(whole) and (added < 0 or bags[1] < whole) and direction.value[0] < 0:
            tiers = tuple(tier._replace(bag=min(tier.bag, _UNLIMITED_AS)) for tier in tiers)
            whole = schedule.as_one_tier(tiers).bag
        if not bags or math.isinf(whole):
            return tiers
        return schedule.shift_bag(tiers, int(within(whole, whole + added, bags, 1) - whole))

    def with_sizes(tiers: Tiers, length: float, width: float) -> Tiers:
        if sizes:
            old = tiers[0].min_size
            tiers = schedule.shift_min_size(tiers, within(old, old + length, sizes, -1) - old)
        kept = (t._replace(max_size=min(t.max_size, tiers[0].min_size + width)) for t in tiers)
        return tuple(tier for tier in kept if tier.bag and tier.min_size < tier.max_size)

    found: dict[tuple[Tiers, ...], LimitMove] = {}
    for added, only in fish:
        bagged = {tiers: with_fish(tiers, added, only) for tiers in every}
        for length, width in product(lengths, widths):
            new = {old: with_sizes(tiers, length, width) for old, tiers in bagged.items()}
            if all(new.values()):
                kind = (length, width, np.sign(added), only)
                found.setdefault(tuple(new.values()), LimitMove(kind, new))
    # Where seasons have different minimums, moving just one gives a finer step.
    for minimum, length in product(sorted({tiers[0].min_size for tiers in every}), lengths):
        new = {
            old: with_sizes(old, length if old[0].min_size == minimum else 0.0, math.inf)
            for old in every
        }
        if all(new.values()) and abs(length) <= _STEPS_IN_ONE_SEASON * step:
            key = tuple(new[old] for old in every)
            found.setdefault(key, LimitMove((length, math.inf, 0, -minimum), new))
    return list(found.values())


def limits_by_day(seasons: Schedule) -> list[Tiers]:
    """List the limits that each day has, or would have if it were opened.

    A closure between two seasons takes the limits of the tighter, which is the one that may grow.
    """
    daily = nearest_limits(seasons)
    for one, other in pairwise(seasons):
        tiers = one.tiers if _is_tighter(one.tiers, other.tiers) else other.tiers
        daily[one.last + 1 : other.first] = [tiers] * (other.first - one.last - 1)
    return daily


def _is_tighter(one: Tiers, other: Tiers) -> bool:
    first, second = map(schedule.as_one_tier, (one, other))
    return (first.bag, -first.min_size) <= (second.bag, -second.min_size)


def season_moves(
    by_place: list[Schedule],
    ranges: SpeciesConstraints,
    direction: Direction,
    may_open: Bools,
    trips: Floats,
) -> SeasonMoves:
    """List each acceptable change of season, keeping the smallest of any that fish the same days.

    Args:
        by_place: The starting rules, each with an open day.
        ranges, direction: What is acceptable.
        may_open, trips: By place and day.
    """
    now = open_days(by_place)
    if not ranges.season:
        return SeasonMoves(now[None], [""])
    parts = [("", now[None]), *_outer_ends(now, direction), *_inner_ends(by_place, now, direction)]
    kinds = np.concatenate([[kind] * len(moves) for kind, moves in parts])
    moves = np.concatenate([moves for _, moves in parts]) & (now | may_open)

    # The shortest season counts trips: so many of the starting season's average days' worth.
    share = np.minimum(max(ranges.shortest_days, 1) / now.sum(axis=1), 1.0)
    covered = np.einsum("mpd,pd->mp", moves, trips)
    acceptable = ((covered >= share * covered[0]) & moves.any(axis=2)).all(axis=1)
    if ranges.keep_open:
        days = span(*ranges.keep_open)
        acceptable &= (moves[:, :, days] >= now[:, days]).all(axis=(1, 2))

    changed_days = np.bitwise_count(np.packbits(moves != now, axis=2)).sum(axis=(1, 2))
    smallest_first = np.argsort(changed_days, kind="stable")
    fished, distinct = np.packbits(moves & (trips > 0), axis=2), dict[bytes, int]()
    for move in smallest_first[acceptable[smallest_first]].tolist():
        distinct.setdefault(fished[move].tobytes(), move)
    kept = list(distinct.values())
    return SeasonMoves(moves[kept], kinds[kept].tolist())


def _outer_ends(now: Bools, direction: Direction) -> Iterator[tuple[str, Bools]]:
    """Yield, by kind, the seasons that move the year's first opening, its last closing or both."""
    day = np.arange(DAYS)
    first = now.argmax(axis=1)[:, None]
    last = DAYS - 1 - now[:, ::-1].argmax(axis=1)[:, None]
    reach = {-1: int((last - first).max()), 1: _MOST_DAYS_ADDED}
    days = [sign * n for sign in direction.value for n in range(1, reach[sign] + 1)]
    # With trades there are four times the pairs, so they go by threes.
    step = 3 if direction is Direction.EITHER else 1
    few = [sign * n for sign in direction.value for n in range(step, _DAYS_AT_BOTH_ENDS + 1, step)]
    added = {
        "opening": [(n, 0) for n in days],
        "closing": [(0, n) for n in days],
        "both ends": [*((n // 2, n - n // 2) for n in days), *product(few, few)],
    }
    # Each end's days are laid out once for every count, and then paired.
    counts = np.unique([0, *days, *few])
    opens, closes = day >= first - counts[:, None, None], day <= last + counts[:, None, None]
    opens &= now | (day < first) | (day > last)
    for kind, pairs in added.items():
        before, after = np.searchsorted(counts, np.reshape(pairs, (-1, 2)).T)
        yield kind, opens[before] & closes[after]


def _inner_ends(
    by_place: list[Schedule], now: Bools, direction: Direction
) -> Iterator[tuple[str, Bools]]:
    """Yield the seasons that grow or shrink a mid-year closure, if every place has that closure."""
    if (now != now[0]).any():
        return
    day = np.arange(DAYS)

    def stretch(first: int | Ints, last: int | Ints) -> Bools:
        return np.asarray(
            (day >= np.reshape(first, (-1, 1, 1))) & (day <= np.reshape(last, (-1, 1, 1)))
        )

    for one, other in pairwise(by_place[0]):
        gap, kind = day[one.last + 1 : other.first], f"closure from day {one.last + 1}"
        if gap.size and 1 in direction.value:
            grows_later = _is_tighter(one.tiers, other.tiers)
            yield kind, now | (stretch(gap[0], gap) if grows_later else stretch(gap, gap[-1]))
        if gap.size and -1 in direction.value:
            yield kind, now & ~stretch(day[one.first + 1 : one.last + 1], one.last)
            yield kind, now & ~stretch(other.first, day[other.first : other.last])
