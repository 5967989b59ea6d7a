"""Fishing rules as values: rows as people write them, and the full set that they resolve to."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from itertools import combinations, pairwise
from numbers import Real
from typing import NamedTuple

import pandas as pd

from rdm.errors import InputError, unknown
from rdm.regulations import calendar, schedule
from rdm.regulations.schedule import Schedule, Tier, Tiers

ALL = "all"
Names = str | Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Rule:
    """One row of a rules file. A `bag` or `max_size` of `math.inf` is no limit."""

    area: str = ALL
    species: str
    mode: str = ALL
    open: str = "01-01"
    close: str = "12-31"
    bag: float
    min_size: float = 0.0
    max_size: float = math.inf

    def __post_init__(self) -> None:
        calendar.span(self.open, self.close)
        checked_tier(self.bag, self.min_size, self.max_size)


def checked_tier(bag: float, min_size: float, max_size: float) -> Tier:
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
    """What one schedule applies to."""

    area: str
    species: str
    mode: str


@dataclass(frozen=True, repr=False)
class Rules:
    """Every rule of a fishery. Each method returns new rules and leaves these as they are.

    Wherever a method takes `area` or `mode`, give a name or a list of names; the default is all.
    """

    _schedules: Mapping[Place, Schedule]
    # Areas and species named by a row although the fishery does not model that species there.
    _ignored: frozenset[tuple[str, str]] = field(default=frozenset(), compare=False)

    def __hash__(self) -> int:
        return hash(frozenset(self._schedules.items()))

    def __repr__(self) -> str:
        return f"<Rules: {len(self.rows())} rows>"

    def change(
        self,
        species: str,
        *,
        area: Names = ALL,
        mode: Names = ALL,
        bag: float | None = None,
        min_size: float | None = None,
        max_size: float | None = None,
        open: str | None = None,
        close: str | None = None,
    ) -> "Rules":
        """Set what is given, in every season, and keep the rest.

        Setting a bag or a size joins tiers into one. `open` and `close` move the year's first
        opening and last closing; for a season over New Year, use `replace`.
        """
        given = {"bag": bag, "min_size": min_size, "max_size": max_size}
        limits = {name: value for name, value in given.items() if value is not None}

        def set_limits(tiers: Tiers) -> Tiers:
            return (checked_tier(*schedule.as_one_tier(tiers)._replace(**limits)),)

        def edit(seasons: Schedule) -> Schedule:
            if limits:
                seasons = schedule.each_season(seasons, set_limits)
            if not seasons:
                return seasons
            first = seasons[0].first if open is None else calendar.first_day(open)
            last = seasons[-1].last if close is None else calendar.last_day(close)
            if open is not None and close is not None and first > last:
                raise InputError(f"{open} is after {close}; use replace() to run over New Year")
            return schedule.with_dates(seasons, first, last)

        return edited(self, select(self, species, area, mode), edit)

    def shift(
        self,
        species: str,
        *,
        area: Names = ALL,
        mode: Names = ALL,
        bag: int = 0,
        min_size: float = 0,
        open: int = 0,
        close: int = 0,
    ) -> "Rules":
        """Add to each area's own bag, minimum size, opening day and closing day."""
        if not all(float(whole).is_integer() for whole in (bag, open, close)):
            raise InputError("a bag shifts by whole fish, and a date by whole days")

        def edit(seasons: Schedule) -> Schedule:
            return schedule.each_season(
                schedule.shift_dates(seasons, int(open), int(close)),
                lambda tiers: schedule.shift_bag(schedule.shift_min_size(tiers, min_size), bag),
            )

        return edited(self, select(self, species, area, mode), edit)

    def close(
        self, species: str, first: str, last: str, *, area: Names = ALL, mode: Names = ALL
    ) -> "Rules":
        """Close the days from `first` to `last` (MM-DD), inclusive."""
        closed = set(calendar.span(first, last))

        def edit(seasons: Schedule) -> Schedule:
            daily = enumerate(schedule.by_day(seasons))
            return schedule.from_days([() if day in closed else tiers for day, tiers in daily])

        return edited(self, select(self, species, area, mode), edit)

    def replace(self, rows: Iterable[Rule]) -> "Rules":
        """Apply rows as a rules file does: they replace the rules of whatever they name."""
        return apply_rows(self, dict(enumerate(rows, start=1)))

    def rows(self) -> list[Rule]:
        """These rules as the rows of a rules file."""
        by_mode: dict[tuple[str, str], dict[str, Schedule]] = defaultdict(dict)
        for place, seasons in self._schedules.items():
            by_mode[place.area, place.species][place.mode] = seasons
        rows = []
        for (area, species), modes in by_mode.items():
            if len(set(modes.values())) == 1:
                modes = {ALL: next(iter(modes.values()))}
            for mode, seasons in modes.items():
                rows += _rows_of(Place(area, species, mode), seasons)
        return rows

    def table(self) -> pd.DataFrame:
        """The rows as a table."""
        columns = [column.name for column in fields(Rule)]
        return pd.DataFrame([asdict(row) for row in self.rows()], columns=columns)


def schedules(rules: Rules) -> Mapping[Place, Schedule]:
    return rules._schedules


def ignored(rules: Rules) -> frozenset[tuple[str, str]]:
    return rules._ignored


def differing_rows(rules: Rules, base: Rules, also: Sequence[str] = ()) -> list[Rule]:
    """The rows that turn `base` into `rules`, and all those of the species in `also`."""
    changed = {p[:2] for p, now in rules._schedules.items() if now != base._schedules[p]}
    return [r for r in rules.rows() if (r.area, r.species) in changed or r.species in also]


def select(rules: Rules, species: str, area: Names = ALL, mode: Names = ALL) -> list[Place]:
    """The places that these names stand for."""
    places = list(rules._schedules)
    chosen = places
    for kind, given in (("species", species), ("area", area), ("mode", mode)):
        if given == ALL and kind != "species":
            continue
        names = [given] if isinstance(given, str) else list(given)
        known = dict.fromkeys(getattr(place, kind) for place in places)
        for name in names:
            if name not in known:
                raise unknown(kind, name, known)
        chosen = [place for place in chosen if getattr(place, kind) in names]
    return chosen


def edited(rules: Rules, places: Iterable[Place], edit: Callable[[Schedule], Schedule]) -> Rules:
    changes = {place: schedule.tidy(edit(rules._schedules[place])) for place in places}
    return replace(rules, _schedules={**rules._schedules, **changes})


def with_schedule(rules: Rules, place: Place, seasons: Schedule) -> Rules:
    return edited(rules, [place], lambda _: seasons)


def apply_rows(rules: Rules, rows: Mapping[int, Rule]) -> Rules:
    """Apply rows, keyed by the row number that an error should give.

    A place takes the rows that name it most closely: area and mode, then area, then mode, then
    neither.
    """
    groups: dict[Place, dict[int, Rule]] = defaultdict(dict)
    left_out = set(rules._ignored)
    for number, row in rows.items():
        try:
            if not select(rules, row.species, row.area, row.mode):
                left_out.add((row.area, row.species))
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
        groups[Place(row.area, row.species, row.mode)][number] = row
    written = {place: _schedule_of(group) for place, group in groups.items()}

    def resolve(place: Place) -> Schedule:
        for area in (place.area, ALL):
            for mode in (place.mode, ALL):
                if (found := written.get(Place(area, place.species, mode))) is not None:
                    return found
        return rules._schedules[place]

    return Rules({place: resolve(place) for place in rules._schedules}, frozenset(left_out))


def _schedule_of(rows: Mapping[int, Rule]) -> Schedule:
    tiers = {n: checked_tier(row.bag, row.min_size, row.max_size) for n, row in rows.items()}
    spans = {number: set(calendar.span(row.open, row.close)) for number, row in rows.items()}
    ends = [
        (calendar.first_day(row.open), calendar.last_day(row.close) + 1) for row in rows.values()
    ]
    seasons = []
    for first, end in pairwise(sorted({0, calendar.DAYS}.union(*ends))):
        numbers = [number for number in rows if first in spans[number]]
        for one, other in combinations(numbers, 2):
            if tiers[one].overlaps(tiers[other]):
                raise InputError(
                    f"row {one} and row {other} overlap: both cover {calendar.day_name(first)} for the "
                    "same sizes of fish; change the dates, or give them sizes that do not overlap"
                )
        seasons.append(schedule.Season(first, end - 1, tuple(tiers[number] for number in numbers)))
    return schedule.tidy(seasons)


def _rows_of(place: Place, seasons: Schedule) -> list[Rule]:
    if not seasons:
        return [Rule(area=place.area, species=place.species, mode=place.mode, bag=0.0)]
    return [
        Rule(
            area=place.area,
            species=place.species,
            mode=place.mode,
            open=calendar.month_day(first),
            close=calendar.month_day(last),
            **tier._asdict(),
        )
        for first, last, tiers in seasons
        for tier in tiers
    ]
