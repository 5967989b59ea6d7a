"""What each control shows of a schedule, and what moving it does."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS, MONTH_OF_DAY
from rdm.regulations.schedule import Schedule, Season, Tier, Tiers
from rdm.utils.arrays import nearest

Lever = Literal["bag", "min_size", "max_size", "first", "last"]


class Row(NamedTuple):
    """One tier of one season, by position."""

    season: int
    tier: int


def rows(seasons: Schedule) -> list[Row]:
    return [Row(s, t) for s, season in enumerate(seasons) for t in range(len(season.tiers))]


def reading(seasons: Schedule, lever: Lever, row: Row | None = None) -> float:
    """A row's value or, with no row, the most that the year allows. Needs an open day."""
    if row is not None:
        season = seasons[row.season]
        return float(getattr(season if lever in Season._fields else season.tiers[row.tier], lever))
    if lever in ("first", "last"):
        return seasons[0].first if lever == "first" else seasons[-1].last
    values = [getattr(schedule.as_one_tier(season.tiers), lever) for season in seasons]
    return float(min(values) if lever == "min_size" else max(values))


def set_limit(
    seasons: Schedule, lever: Lever, value: float, step: float, row: Row | None = None
) -> Schedule:
    """Set a row's bag or a size or, with no row, every season's.

    A size for every season joins its tiers, but a bag does not: joined, a smaller bag could allow
    more small fish. Where the two sizes would cross, the other gives way and leaves one `step`.
    """

    def moved(tier: Tier) -> Tier:
        bag, low, high = tier._replace(**{lever: value})
        if low < high:
            return Tier(bag, low, high)
        return Tier(bag, low, low + step) if lever == "min_size" else Tier(bag, high - step, high)

    def whole(tiers: Tiers) -> Tiers:
        joined = schedule.as_one_tier(tiers)
        if lever == "bag" and len(tiers) > 1 and math.isfinite(value + joined.bag):
            return schedule.shift_bag(tiers, int(value - joined.bag))
        return (moved(joined),)

    if row is None:
        return schedule.each_season(seasons, whole)
    tiers = list(seasons[row.season].tiers)
    new = moved(tiers.pop(row.tier))
    changed = seasons[row.season]._replace(tiers=schedule.with_tier(tuple(tiers), new))
    return schedule.with_season(seasons, changed)


def set_dates(
    seasons: Schedule, first: int | None, last: int | None, row: Row | None = None
) -> Schedule:
    """Move a row's season or, with no row, the year's opening and closing. None stays put."""
    first = int(reading(seasons, "first", row)) if first is None else first
    last = int(reading(seasons, "last", row)) if last is None else last
    if row is None:
        if last < seasons[0].first or first > seasons[-1].last:
            lone = seasons[0] if last < seasons[0].first else seasons[-1]
            return (Season(first, last, lone.tiers),) if first <= last else ()
        return schedule.with_dates(seasons, first, last)
    others = seasons[: row.season] + seasons[row.season + 1 :]
    return schedule.with_season(others, Season(first, last, seasons[row.season].tiers))


def shift(seasons: Schedule, lever: Lever, amount: float) -> Schedule:
    """Add to a schedule's own value. It always keeps a fish, a legal size and a day."""

    def limits(tiers: Tiers) -> Tiers:
        if lever == "bag":
            return schedule.shift_bag(tiers, int(max(amount, 1 - schedule.as_one_tier(tiers).bag)))
        return schedule.shift_min_size(tiers, amount) or tiers

    if lever not in ("first", "last"):
        return schedule.each_season(seasons, limits)
    length = seasons[-1].last - seasons[0].first
    if lever == "first":
        return schedule.shift_dates(seasons, min(int(amount), length), 0)
    return schedule.shift_dates(seasons, 0, max(int(amount), -length))


def shifted_by(before: Schedule, after: Schedule, lever: Lever) -> float:
    gap = reading(after, lever) - reading(before, lever)
    return 0.0 if math.isnan(gap) else gap


def open_months(schedules: Iterable[Schedule]) -> list[int]:
    """The months, from 0, with an open day in any of these."""
    seasons = (season for seasons in schedules for season in seasons)
    spans = (range(MONTH_OF_DAY[first], MONTH_OF_DAY[last] + 1) for first, last, _ in seasons)
    return sorted({month for span in spans for month in span})


def close_month(seasons: Schedule, month: int) -> Schedule:
    days = np.flatnonzero(month == MONTH_OF_DAY)
    return schedule.without_days(seasons, int(days[0]), int(days[-1]))


def open_month(seasons: Schedule, month: int, origin: Schedule, whole: bool) -> Schedule:
    """Open the `whole` month, or those of its days that `origin` had open.

    They take the limits of the nearest open day, unless the origin had limits of its own for
    them and the nearest day's have not been changed since.
    """
    if not (seasons or origin):
        return seasons
    now, was = schedule.by_day(seasons), schedule.by_day(origin)
    model = now if seasons else was
    near = nearest(np.array([bool(tiers) for tiers in model]))
    for day in range(DAYS):
        if MONTH_OF_DAY[day] == month and not now[day] and (whole or was[day]):
            untouched = was[day] and model[near[day]] == was[near[day]]
            now[day] = was[day] if untouched else model[near[day]]
    return schedule.from_days(now)


def row_at(seasons: Schedule, day: float, length: float) -> Row | None:
    """The row under which a fish of this length may be kept on this day."""
    for row in rows(seasons):
        first, last, tiers = seasons[row.season]
        if first <= day <= last and tiers[row.tier].min_size <= length < tiers[row.tier].max_size:
            return row
    return None
