"""Rules as people write them, a row at a time, and the schedule that a place's rows make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real
from typing import NamedTuple

from rdm.errors import InputError, RowsClashError
from rdm.regulations import calendar, schedule
from rdm.regulations.schedule import Schedule, Tier

ALL = "all"
_MOST_TIERS = 100


@dataclass(frozen=True, kw_only=True)
class Rule:
    """One row of a rules file.

    Attributes:
        area, species, mode: Names, labels or aliases. "all" is every area, or every mode.
        open, close: The first and last open days, as MM-DD. A season may run over New Year.
        bag: Fish an angler may keep on a trip. 0 is closed, and `math.inf` is no limit.
        min_size: The smallest legal length, in the fishery's unit.
        max_size: The length from which a fish must be released. `math.inf` is no limit.
        discard_mortality: The share of released fish that die there, all year, under a measure
            such as circle hooks. None is whatever is assumed of today's fishing.
    """

    area: str = ALL
    species: str
    mode: str = ALL
    open: str = "01-01"
    close: str = "12-31"
    bag: float
    min_size: float = 0.0
    max_size: float = math.inf
    discard_mortality: float | None = None

    def __post_init__(self) -> None:
        calendar.span(self.open, self.close)
        check_share(self.discard_mortality)
        checked_tier(self.bag, self.min_size, self.max_size)


def check_share(share: object) -> None:
    if share is not None and not (isinstance(share, Real) and 0 <= float(share) <= 1):
        raise InputError(f"discard mortality is a share from 0 to 1, not {share!r}")


def checked_tier(bag: float, min_size: float, max_size: float) -> Tier:
    """Return a tier, or raise `InputError` unless its bag and sizes make sense."""
    for name, value in (("bag", bag), ("minimum size", min_size), ("maximum size", max_size)):
        if not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"the {name} must be a number, not {value!r}")
        if value < 0:
            raise InputError(f"the {name} is negative ({value:g})")
    if math.isfinite(bag) and bag != int(bag):
        raise InputError(f"the bag must be a whole number of fish, not {bag:g}")
    if max_size <= min_size:
        raise InputError(
            f"the maximum size ({max_size:g}) must be above the minimum size ({min_size:g})"
        )
    return Tier(float(bag), float(min_size), float(max_size))


class Place(NamedTuple):
    """An area, species and mode, which together have one schedule."""

    area: str
    species: str
    mode: str


class NumberedRule(NamedTuple):
    """A rule with the number of its row in a file."""

    number: int  # of the row that an error should name; one printed row may give several rules
    rule: Rule


def mortality_of(rows: Sequence[NumberedRule]) -> float | None:
    """Return the one discard mortality that a place's rows give, if they give any."""
    given = [row for row in rows if row.rule.discard_mortality is not None]
    for one, other in pairwise(given):
        if one.rule.discard_mortality != other.rule.discard_mortality:
            raise InputError(
                f"row {one.number} and row {other.number} give different discard mortality for "
                "the same place; it holds all year, so give one"
            )
    return given[0].rule.discard_mortality if given else None


def schedule_of(rows: Sequence[NumberedRule]) -> Schedule:
    """Build a schedule from one place's rows, which must not overlap."""
    on_day: list[dict[Tier, int]] = [{} for _ in range(calendar.DAYS)]  # each tier's row
    for number, rule in rows:
        tier = checked_tier(rule.bag, rule.min_size, rule.max_size)
        for day in calendar.span(rule.open, rule.close):
            for other, earlier in on_day[day].items():
                if tier.overlaps(other):
                    raise _overlap(earlier, number, day)
            if len(on_day[day]) == _MOST_TIERS:
                raise InputError(f"row {number}: a day is over the limit of {_MOST_TIERS} tiers")
            on_day[day][tier] = number
    return schedule.from_days([tuple(tiers) for tiers in on_day])


def _overlap(one: int, other: int, day: int) -> InputError:
    if one == other:
        return InputError(f"row {one}: it gives {calendar.day_name(day)} twice")
    return RowsClashError(
        f"row {one} and row {other} overlap: both cover {calendar.day_name(day)} for the same "
        "sizes of fish; give them dates, or sizes, that do not overlap",
        (one, other),
    )


def rows_of(place: Place, seasons: Schedule, discard_mortality: float | None) -> list[Rule]:
    """Write a place's schedule as rows. A place closed all year gets one row with a bag of 0."""
    closed = Rule(**place._asdict(), bag=0.0, discard_mortality=discard_mortality)
    rows = [
        replace(
            closed, open=calendar.month_day(first), close=calendar.month_day(last), **tier._asdict()
        )
        for first, last, tiers in seasons
        for tier in tiers
    ]
    return rows or [closed]
