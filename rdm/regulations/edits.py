"""Read and edit a schedule as the dashboard's controls do.

Tightening any control never loosens any day's rule.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS, MONTH_OF_DAY
from rdm.regulations.rows import checked_tier
from rdm.regulations.schedule import Schedule, Season, Tier, Tiers
from rdm.utils.arrays import nearest

Lever = Literal["bag", "min_size", "max_size", "first", "last"]


class Row(NamedTuple):
    """One tier of one season, by position."""

    season: int
    tier: int


class Shift(NamedTuple):
    """The fish and length added to every season's limits, and the days added to the year's ends."""

    bag: float = 0.0
    min_size: float = 0.0
    first: float = 0.0
    last: float = 0.0


def rows(seasons: Schedule) -> list[Row]:
    """List every tier of every season, by position."""
    return [Row(s, t) for s, season in enumerate(seasons) for t in range(len(season.tiers))]


def matching_row(before: Schedule, number: int, now: Schedule) -> int:
    """Return the number of the row in `now` that is most like row `number` of `before`.

    That is the one that shares the most days with it, and then has its limits or its position.
    """
    if not (before and now):
        return number
    old_row = rows(before)[min(number, len(rows(before)) - 1)]
    old = before[old_row.season]

    def likeness(row: Row) -> tuple[int, bool, bool]:
        new = now[row.season]
        is_same_tier = new.tiers[row.tier] == old.tiers[old_row.tier]
        shared_days = min(old.last, new.last) - max(old.first, new.first)
        return shared_days, is_same_tier, row.tier == old_row.tier

    return rows(now).index(max(rows(now), key=likeness))


def reading(seasons: Schedule, row: Row, lever: Lever) -> float:
    """Return a lever's value in one row: fish, a length, or a day from 0."""
    season = seasons[row.season]
    return float(getattr(season if lever in Season._fields else season.tiers[row.tier], lever))


def with_room(seasons: Schedule, row: Row, lever: Lever, values: Iterable[float]) -> list[float]:
    """Keep the values that leave a row some days and sizes, and take none from another row."""
    season, tiers = seasons[row.season], seasons[row.season].tiers
    if lever == "first":
        earlier = max((each.last for each in seasons[: row.season]), default=-1)
        return [day for day in values if earlier < day <= season.last]
    if lever == "last":
        later = min((each.first for each in seasons[row.season + 1 :]), default=DAYS)
        return [day for day in values if season.first <= day < later]
    if lever == "min_size":
        smaller = max((each.max_size for each in tiers[: row.tier]), default=0)
        return [size for size in values if smaller <= size < tiers[row.tier].max_size]
    if lever == "max_size":
        larger = min((each.min_size for each in tiers[row.tier + 1 :]), default=math.inf)
        return [size for size in values if tiers[row.tier].min_size < size <= larger]
    return list(values)


def with_value(seasons: Schedule, row: Row, lever: Lever, value: float) -> Schedule:
    """Set a lever in one row, without tidying, so that every row keeps its position."""
    first, last, tiers = seasons[row.season]
    if lever == "first":
        first = int(value)
    elif lever == "last":
        last = int(value)
    else:
        tier = tiers[row.tier]._replace(**{lever: value})
        tiers = (*tiers[: row.tier], tier, *tiers[row.tier + 1 :])
    return _with_season(seasons, row.season, Season(first, last, tiers))


def _with_season(seasons: Schedule, at: int, season: Season) -> Schedule:
    return (*seasons[:at], season, *seasons[at + 1 :])


@lru_cache(maxsize=1024)
def shifted(seasons: Schedule, shift: Shift) -> Schedule:
    """Apply a shift to a schedule, leaving at least one fish in each bag."""

    def limits(tiers: Tiers) -> Tiers:
        fish = int(max(shift.bag, 1 - schedule.as_one_tier(tiers).bag))
        return schedule.shift_min_size(schedule.shift_bag(tiers, fish), shift.min_size)

    if shift.first or shift.last:
        start = _start_of_the_year(seasons)
        moved = schedule.shift_dates(_rotated(seasons, start), int(shift.first), int(shift.last))
        seasons = _rotated(moved, -start)
    return schedule.tidy(schedule.each_season(seasons, limits))


@lru_cache(maxsize=256)
def _start_of_the_year(seasons: Schedule) -> int:
    """Return the day that dates shift from: 0, or mid-closure if a season runs over New Year."""
    is_open = schedule.is_open(seasons)
    runs = groupby(range(DAYS), is_open.__getitem__)
    closures = [list(days) for has_season, days in runs if not has_season]
    if not (is_open[0] and is_open[-1] and closures):
        return 0
    longest = max(closures, key=len)
    return longest[len(longest) // 2]


def _rotated(seasons: Schedule, start: int) -> Schedule:
    if not start:
        return seasons
    daily = schedule.by_day(seasons)
    return schedule.from_days(daily[start:] + daily[:start])


def rebased(base: Schedule, old: Schedule, new: Schedule) -> Schedule:
    """Apply to `base` the change from `old` to `new`, day by day and limit by limit."""

    def tier(own: Tier, was: Tier, now: Tier) -> Tier:
        return Tier(*(b if o == n else n for b, o, n in zip(own, was, now, strict=True)))

    @cache
    def day(own: Tiers, was: Tiers, now: Tiers) -> Tiers:
        if was == now or (was and not own):
            return own
        return tuple(map(tier, own, was, now)) if len(own) == len(was) == len(now) else now

    return schedule.from_days(list(map(day, *map(schedule.by_day, (base, old, new)))))


def split(seasons: Schedule, first_days: Collection[int]) -> Schedule:
    """Start a new season, with unchanged limits, on each of `first_days` that is open."""
    pieces = []
    for first, last, tiers in seasons:
        starts = sorted({first, *(day for day in first_days if first < day <= last)})
        ends = [*(day - 1 for day in starts[1:]), last]
        pieces += [Season(*days, tiers) for days in zip(starts, ends, strict=True)]
    return tuple(pieces)


def with_extra_tier(seasons: Schedule, season: int, width: float) -> Schedule:
    """Add a tier of one fish: over any maximum, or else the `width` just under the minimum."""
    tiers = seasons[season].tiers
    whole = schedule.as_one_tier(tiers)
    if math.isfinite(whole.max_size):
        tiers = (*tiers, Tier(1.0, whole.max_size))
    elif whole.min_size > 0:
        tiers = (Tier(1.0, max(whole.min_size - width, 0.0), whole.min_size), *tiers)
    return _with_season(seasons, season, seasons[season]._replace(tiers=tiers))


def with_limits(seasons: Schedule, limits: Mapping[str, float]) -> Schedule:
    """Set a `bag`, `min_size` or `max_size` in every season, joining tiers.

    Raises `InputError` if that would leave a season's maximum at or under its minimum.
    """
    return schedule.each_season(
        seasons, lambda tiers: (checked_tier(*schedule.as_one_tier(tiers)._replace(**limits)),)
    )


def open_months(schedules: Iterable[Schedule]) -> list[int]:
    """List the months, from 0, that have an open day in any of the schedules."""
    seasons = (season for seasons in schedules for season in seasons)
    spans = (range(MONTH_OF_DAY[first], MONTH_OF_DAY[last] + 1) for first, last, _ in seasons)
    return sorted({month for span in spans for month in span})


def days_of(month: int) -> list[int]:
    """List the days, from 0, of a month, from 0."""
    return [int(day) for day in np.flatnonzero(month == MONTH_OF_DAY)]


def opened_on(seasons: Schedule, days: Iterable[int], earlier: Schedule) -> Schedule:
    """Open some days, giving each closed day the limits of the nearest open day.

    But a day that was open in the `earlier` schedule gets those limits back, if the nearest day's
    have not changed since.
    """
    now, was = schedule.by_day(seasons), schedule.by_day(earlier)
    model = schedule.by_day(seasons or earlier or (Season(0, DAYS - 1, (Tier(1.0),)),))
    near = nearest(np.array([bool(tiers) for tiers in model]))
    for day in days:
        if not now[day]:
            is_unchanged = was[day] and model[near[day]] == was[near[day]]
            now[day] = was[day] if is_unchanged else model[near[day]]
    return schedule.from_days(now)
