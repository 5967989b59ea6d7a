"""A fishery's full set of rules, as an immutable value, and the functions that look inside it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property, partial

import pandas as pd

from rdm.errors import InputError
from rdm.regulations import calendar, schedule
from rdm.regulations.edits import with_limits
from rdm.regulations.names import Names
from rdm.regulations.rows import (
    ALL,
    NumberedRule,
    Place,
    Rule,
    check_share,
    mortality_of,
    rows_of,
    schedule_of,
)
from rdm.regulations.schedule import Schedule

OneOrMore = str | Sequence[str]


@dataclass(frozen=True, repr=False, eq=False)
class Rules:
    """Every rule of a fishery. Each method returns new rules and leaves these as they are.

    A species, area or mode may be given by its name, its label or an alias. Wherever a method takes
    `area` or `mode`, give one or a list; the default is all of them.
    """

    _schedules: Mapping[Place, Schedule]
    _names: Names
    _discard_mortality: Mapping[Place, float] = field(default_factory=dict)  # only where it is set

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rules) and self._contents == other._contents

    def __hash__(self) -> int:
        return hash(self._contents)

    @cached_property
    def _contents(self) -> frozenset[object]:
        """The rules as a frozenset, which caches its hash but recomputes it in another process."""
        return frozenset([*self._schedules.items(), *self._discard_mortality.items()])

    def __repr__(self) -> str:
        return f"<Rules: {len(self.rows())} rows>"

    def _repr_html_(self) -> str:
        return str(self.table().to_html(index=False))

    def change(
        self,
        species: str,
        *,
        area: OneOrMore = ALL,
        mode: OneOrMore = ALL,
        bag: float | None = None,
        min_size: float | None = None,
        max_size: float | None = None,
        open: str | None = None,
        close: str | None = None,
    ) -> Rules:
        """Set the limits or dates that are given, in every season, and keep the rest.

        Args:
            species, area, mode: Whose rules to change.
            bag: Fish an angler may keep on a trip. Setting it, or a size, joins tiers into one.
            min_size, max_size: Lengths in the fishery's unit.
            open, close: The year's first opening and last closing, as MM-DD. For a season over
                New Year, use `replace`.
        """
        given = {"bag": bag, "min_size": min_size, "max_size": max_size}
        limits = {name: value for name, value in given.items() if value is not None}

        def edit(seasons: Schedule) -> Schedule:
            if limits:
                seasons = with_limits(seasons, limits)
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
        area: OneOrMore = ALL,
        mode: OneOrMore = ALL,
        bag: int = 0,
        min_size: float = 0,
        open: int = 0,
        close: int = 0,
    ) -> Rules:
        """Move each area and mode's own rule by one amount.

        Args:
            species, area, mode: Whose rules to move.
            bag: Fish to add to the bag, or to take from it if negative.
            min_size: The length to add to the minimum, in the fishery's unit. A minimum that
                reaches a slot's maximum leaves no legal size, and so closes that season.
            open, close: Days later to open and to close the year, or earlier if negative.
        """
        if not all(float(whole).is_integer() for whole in (bag, open, close)):
            raise InputError("a bag shifts by whole fish, and a date by whole days")

        def edit(seasons: Schedule) -> Schedule:
            return schedule.each_season(
                schedule.shift_dates(seasons, int(open), int(close)),
                lambda tiers: schedule.shift_bag(schedule.shift_min_size(tiers, min_size), bag),
            )

        return edited(self, select(self, species, area, mode), edit)

    def close(
        self, species: str, first: str, last: str, *, area: OneOrMore = ALL, mode: OneOrMore = ALL
    ) -> Rules:
        """Close some days.

        Args:
            species, area, mode: Whose season to close.
            first, last: The first and last closed days, as MM-DD.
        """
        edit = partial(schedule.closed_on, days=set(calendar.span(first, last)))
        return edited(self, select(self, species, area, mode), edit)

    def with_discard_mortality(
        self, species: str, share: float | None, *, area: OneOrMore = ALL, mode: OneOrMore = ALL
    ) -> Rules:
        """Add a measure, such as circle hooks, that changes how many released fish die.

        Unlike the setting `discard_mortality`, the measure does not apply to the rules compared
        with.

        Args:
            species, area, mode: Where the measure holds.
            share: Of released fish, from 0 to 1. None takes the measure away.
        """
        check_share(share)
        return _with_mortality(self, dict.fromkeys(select(self, species, area, mode), share))

    def replace(self, rows: Iterable[Rule]) -> Rules:
        """Apply rows of rules, as a rules file does.

        Args:
            rows: Rules that replace the whole year of each area, species and mode that they
                name. For a DataFrame, use `Model.read_rules`.
        """
        numbered = [NumberedRule(*each) for each in enumerate(rows, start=1)]
        if not all(isinstance(row.rule, Rule) for row in numbered):
            raise InputError("replace() takes `Rule`s; for a table, use model.read_rules(TABLE)")
        return apply_rows(self, numbered)

    def rows(self) -> list[Rule]:
        """List these rules as the rows of a rules file."""
        return _rows_for(self, self._schedules)

    def table(self) -> pd.DataFrame:
        """Return the rows as a table, with a column of discard mortality only if a row sets it."""
        columns = [column.name for column in fields(Rule)]
        table = pd.DataFrame([asdict(row) for row in self.rows()], columns=columns)
        return table if self._discard_mortality else table.drop(columns="discard_mortality")


def schedules(rules: Rules) -> Mapping[Place, Schedule]:
    """Return the schedule of every place that the fishery models."""
    return rules._schedules


def own_discard_mortality(rules: Rules) -> Mapping[Place, float]:
    """Return the share of released fish that die, for each place where the rules set it."""
    return rules._discard_mortality


def _all_of(rules: Rules, place: Place) -> tuple[Schedule, float | None]:
    return rules._schedules[place], rules._discard_mortality.get(place)


def _rows_for(rules: Rules, wanted: Iterable[Place]) -> list[Rule]:
    """Write places as rows, joining modes that agree. `wanted` has all an area's modes or none."""
    by_mode: dict[tuple[str, str], list[Place]] = defaultdict(list)
    for place in wanted:
        by_mode[place.area, place.species].append(place)
    rows = []
    for places in by_mode.values():
        if len({_all_of(rules, place) for place in places}) == 1:
            rows += rows_of(places[0]._replace(mode=ALL), *_all_of(rules, places[0]))
        else:
            rows += [row for place in places for row in rows_of(place, *_all_of(rules, place))]
    return rows


def _with_mortality(rules: Rules, shares: Mapping[Place, float | None]) -> Rules:
    merged = {**rules._discard_mortality, **shares}
    own = {place: float(share) for place, share in merged.items() if share is not None}
    return replace(rules, _discard_mortality=own)


def names_in(rules: Rules) -> Names:
    """Return the names and the length unit of the fishery that the rules are for."""
    return rules._names


def differing_rows(rules: Rules, base: Rules, also: Sequence[str] = ()) -> list[Rule]:
    """List the rows that turn `base` into `rules`, and every row of the species in `also`."""
    changed = {(place.area, place.species) for place in differing_places(rules, base)}
    return _rows_for(
        rules, (p for p in rules._schedules if (p.area, p.species) in changed or p.species in also)
    )


def differing_places(rules: Rules, base: Rules) -> list[Place]:
    """List the places whose schedule or discard mortality differs between two sets of rules."""
    return [place for place in rules._schedules if _all_of(rules, place) != _all_of(base, place)]


def with_places_from(rules: Rules, other: Rules, places: Sequence[Place]) -> Rules:
    """Return `rules` with the schedules and discard mortality of `other` in some places."""
    changed = with_schedules(rules, {place: other._schedules[place] for place in places})
    return _with_mortality(
        changed, {place: other._discard_mortality.get(place) for place in places}
    )


def select(rules: Rules, species: str, area: OneOrMore = ALL, mode: OneOrMore = ALL) -> list[Place]:
    """List the places that a species, areas and modes name, by their names, labels or aliases."""
    names = rules._names

    def resolved(kind: str, given: OneOrMore) -> set[str]:
        if isinstance(given, str):
            return set(names.of(kind)) if given == ALL else {names.resolve(kind, given)}
        return {names.resolve(kind, each) for each in given}

    name = names.resolve("species", species)
    areas, modes = resolved("area", area), resolved("mode", mode)
    return [
        p for p in rules._schedules if p.species == name and p.area in areas and p.mode in modes
    ]


def _named_by(row: Rule, names: Names) -> Place:
    area = ALL if row.area == ALL else names.resolve("area", row.area)
    mode = ALL if row.mode == ALL else names.resolve("mode", row.mode)
    return Place(area, names.resolve("species", row.species), mode)


def edited(rules: Rules, places: Iterable[Place], edit: Callable[[Schedule], Schedule]) -> Rules:
    """Return rules in which each of the places' schedules has been edited and then tidied."""
    changes = {place: schedule.tidy(edit(rules._schedules[place])) for place in places}
    return with_schedules(rules, changes)


def with_schedule(rules: Rules, place: Place, seasons: Schedule) -> Rules:
    """Return rules with one place's schedule replaced, and tidied."""
    return edited(rules, [place], lambda _: seasons)


def with_schedules(rules: Rules, tidied: Mapping[Place, Schedule]) -> Rules:
    """Return rules with some places' schedules replaced by ones that are already tidy."""
    return replace(rules, _schedules={**rules._schedules, **tidied})


def apply_rows(rules: Rules, rows: Iterable[NumberedRule]) -> Rules:
    """Replace each place's rules with the rows that name the place most closely.

    The closest rows give its area and mode; then its area; then its mode; then neither.
    """
    groups: dict[Place, list[NumberedRule]] = defaultdict(list)
    for number, row in rows:
        try:
            named = _named_by(row, rules._names)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
        groups[named].append(NumberedRule(number, row))
    written = {place: schedule_of(group) for place, group in groups.items()}
    written_mortality = {place: mortality_of(group) for place, group in groups.items()}
    resolved, mortality = dict(rules._schedules), {}
    for place in rules._schedules:
        closest_first = (
            Place(area, place.species, mode)
            for area in (place.area, ALL)
            for mode in (place.mode, ALL)
        )
        if found := next((each for each in closest_first if each in written), None):
            resolved[place], mortality[place] = written[found], written_mortality[found]
    return _with_mortality(replace(rules, _schedules=resolved), mortality)


def unmodelled(rules: Rules, rows: Iterable[Rule]) -> frozenset[tuple[str, str]]:
    """Return each area and species that a row names, but the fishery does not model."""
    named = {_named_by(row, rules._names) for row in rows}
    return frozenset(
        (area, species) for area, species, mode in named if not select(rules, species, area, mode)
    )
