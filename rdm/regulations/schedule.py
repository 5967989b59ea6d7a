"""What may be kept of one species in one place through the year, and ways to change it."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from rdm.regulations.calendar import DAYS
from rdm.utils.arrays import Bools


class Tier(NamedTuple):
    """Up to `bag` fish from `min_size` (inclusive) to `max_size`. Infinity means no limit."""

    bag: float
    min_size: float = 0.0
    max_size: float = math.inf

    def overlaps(self, other: "Tier") -> bool:
        return self.min_size < other.max_size and other.min_size < self.max_size


Tiers = tuple[Tier, ...]
"""One day's limits, smallest sizes first. None at all is a closed day."""


class Season(NamedTuple):
    """The limits on days `first` to `last`, inclusive, from 0. A season over New Year is two."""

    first: int
    last: int
    tiers: Tiers


Schedule = tuple[Season, ...]
"""Seasons in date order, sharing no day."""


def by_day(schedule: Schedule) -> list[Tiers]:
    """List the limits on each of the year's 365 days."""
    days: list[Tiers] = [()] * DAYS
    for first, last, tiers in schedule:
        days[first : last + 1] = [tiers] * (last + 1 - first)
    return days


def is_open(schedule: Schedule) -> Bools:
    """Return whether each of the year's 365 days is open."""
    days = np.zeros(DAYS, np.bool_)
    for first, last, _ in schedule:
        days[first : last + 1] = True
    return days


def from_days(days: Sequence[Tiers]) -> Schedule:
    """Build a tidy schedule from the limits on each day."""
    seasons, first = [], 0
    for tiers, run in groupby(days):
        length = len(list(run))
        seasons.append(Season(first, first + length - 1, tiers))
        first += length
    return tidy(seasons)


def tidy(seasons: Iterable[Season]) -> Schedule:
    """Put seasons in canonical form: in order, with no empty bags, and equal neighbours joined."""
    joined: list[Season] = []
    for first, last, written in sorted(seasons):
        tiers = tuple(
            sorted((tier for tier in written if tier.bag > 0), key=attrgetter("min_size"))
        )
        if not tiers:
            continue
        if joined and joined[-1].tiers == tiers and joined[-1].last + 1 == first:
            first = joined.pop().first
        joined.append(Season(first, last, tiers))
    return tuple(joined)


def open_days(schedule: Schedule) -> int:
    """Count the days that are open."""
    return sum(season.last + 1 - season.first for season in schedule)


def each_season(schedule: Schedule, change: Callable[[Tiers], Tiers]) -> Schedule:
    """Apply a change to every season's limits, without tidying the result."""
    return tuple(season._replace(tiers=change(season.tiers)) for season in schedule)


def closed_on(schedule: Schedule, days: Collection[int]) -> Schedule:
    """Close some days, numbered from 0."""
    return from_days([() if day in days else tiers for day, tiers in enumerate(by_day(schedule))])


def with_dates(schedule: Schedule, first: int, last: int) -> Schedule:
    """Move the year's first opening and last closing. Closures in between stay."""
    if not schedule or first > last:
        return ()
    seasons = list(schedule)
    seasons[0] = seasons[0]._replace(first=min(seasons[0].first, first))
    seasons[-1] = seasons[-1]._replace(last=max(seasons[-1].last, last))
    clipped = (Season(max(start, first), min(end, last), tiers) for start, end, tiers in seasons)
    return tuple(season for season in clipped if season.first <= season.last)


def shift_dates(schedule: Schedule, opening: int, closing: int) -> Schedule:
    """Open and close the year so many days later, or earlier if negative, within the year."""
    if not schedule:
        return ()
    first, last = schedule[0].first + opening, schedule[-1].last + closing
    return with_dates(schedule, max(first, 0), min(last, DAYS - 1))


def as_one_tier(tiers: Tiers) -> Tier:
    """Join tiers into one, with their total bag and their whole range of sizes."""
    return Tier(sum(tier.bag for tier in tiers), tiers[0].min_size, tiers[-1].max_size)


def shift_bag(tiers: Tiers, fish: int) -> Tiers:
    """Change the bag. Of several tiers, the one for the smallest fish gains or loses first."""
    changed, owed = [], float(fish)
    for tier in tiers:
        changed.append(tier._replace(bag=max(tier.bag + owed, 0)))
        owed = min(tier.bag + owed, 0)
    return tuple(changed)


def shift_min_size(tiers: Tiers, length: float) -> Tiers:
    """Add a length to the smallest legal size, and drop any tier left with no legal size."""
    if not (tiers and length):
        return tiers
    floor = max(round(tiers[0].min_size + length, 6), 0.0)
    moved = [tiers[0]._replace(min_size=floor)]
    moved += [tier._replace(min_size=max(tier.min_size, floor)) for tier in tiers[1:]]
    return tuple(tier for tier in moved if tier.min_size < tier.max_size)
