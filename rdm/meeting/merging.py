"""Three-way merges: two people's changes to the same rules, combined lever by lever.

The levers of a place are its open days, bag, minimum size, maximum size and discard mortality.
Two changes clash only if they give one lever different values, on the same days.
"""

from collections.abc import Iterator
from dataclasses import fields, replace
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar

from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS
from rdm.regulations.rows import Place
from rdm.regulations.rules import (
    Rules,
    differing_places,
    own_discard_mortality,
    schedules,
    with_schedules,
)
from rdm.regulations.schedule import Schedule, Tier, Tiers
from rdm.scenarios.scenario import Scenario

_LIMITS = ("bag", "minimum size", "maximum size")  # the fields of a tier
_Value = TypeVar("_Value")


class Merge(NamedTuple):
    """Merged rules, and the names of the levers that clashed in each place that had a clash."""

    rules: Rules
    clashes: dict[Place, list[str]]


def merge_rules(base: Rules, first: Rules, second: Rules) -> Merge:
    """Combine the changes that turned `base` into `first` and into `second`. `first` wins a clash.

    A new limit also holds on days that the other side has added to the same season.
    """
    rules, clashes = second, {}
    for place in differing_places(first, base):
        seasons, levers = _merge_schedules(*(schedules(r)[place] for r in (base, first, second)))
        share, is_clash = _pick(
            *(own_discard_mortality(r).get(place) for r in (base, first, second))
        )
        rules = with_schedules(rules, {place: seasons}).with_discard_mortality(
            place.species, share, area=place.area, mode=place.mode
        )
        if levers or is_clash:
            clashes[place] = [*levers, *["discard mortality"] * is_clash]
    return Merge(rules, clashes)


def merge_scenarios(base: Scenario, first: Scenario, second: Scenario) -> Scenario:
    """Return `second` with each part, such as the rules or the targets, that `first` changed."""
    parts = {part.name: getattr(first, part.name) for part in fields(Scenario)}
    return replace(second, **{k: v for k, v in parts.items() if v != getattr(base, k)})


def _pick(base: _Value, first: _Value, second: _Value) -> tuple[_Value, bool]:
    """Return one lever's merged value, and whether the two sides clash over it."""
    return (second, False) if first == base else (first, second not in (base, first))


@lru_cache(maxsize=1024)  # most places share their schedules with others
def _merge_schedules(
    base: Schedule, first: Schedule, second: Schedule
) -> tuple[Schedule, tuple[str, ...]]:
    whole, is_changed_by_both = _pick(base, first, second)
    if not is_changed_by_both:
        return whole, ()
    days = list(zip(*map(schedule.by_day, (base, first, second)), strict=True))
    # The first and last day of each stretch that is open, with steady limits, in all three.
    ends = [
        day
        for day, limits in enumerate(days)
        if all(limits) and days[max(day - 1, 0) : day + 2] != [limits] * 3
    ]
    if not ends:
        return first, ("season",)

    merged: list[Tiers] = []
    clashes: list[str] = []
    for day, (is_open, is_clash) in enumerate(_open_days(days)):
        tiers, levers = _merge_day(days, ends, day) if is_open else ((), [])
        merged.append(tiers)
        clashes += levers + ["season"] * is_clash
    return schedule.from_days(merged), tuple(dict.fromkeys(clashes))


def _merge_day(days: list[tuple[Tiers, ...]], ends: list[int], day: int) -> tuple[Tiers, list[str]]:
    """Merge one day's limits. A side that has it closed is read on the nearest like day."""

    def differences(end: int) -> int:
        return sum(own != other for own, other in zip(days[day], days[end], strict=True) if own)

    nearest = min(ends, key=lambda end: (differences(end), abs(end - day)))
    base, first, second = (own or like for own, like in zip(days[day], days[nearest], strict=True))
    _, in_first, in_second = days[day]
    if (in_first and in_second) or not differences(nearest):
        return _merge_tiers(base, first, second)
    # One side alone has the day open, with limits chosen for it, and those stand.
    return _merge_tiers(base, *((first, second) if in_first else (second, first)))[0], []


def _open_days(days: list[tuple[Tiers, ...]]) -> Iterator[tuple[bool, bool]]:
    """Say for each day of the year whether it is open, and whether the sides clash over it.

    Each unbroken run of changed days is one decision, so that two new closing dates clash.
    """
    opens = [tuple(map(bool, days[day])) for day in range(DAYS)]
    for _, group in groupby(opens, lambda day: len(set(day)) > 1):
        base, first, second = zip(*group, strict=True)
        is_one_way = len(set(base)) == 1
        both_changed = (b != f == s for b, f, s in zip(base, first, second, strict=True))
        if is_one_way and not any(
            both_changed
        ):  # such as July closed by one, and August by another
            yield from (_pick(*day) for day in zip(base, first, second, strict=True))
        else:
            run, is_clash = _pick(base, first, second)
            yield from ((is_open, is_clash) for is_open in run)


def _merge_tiers(base: Tiers, first: Tiers, second: Tiers) -> tuple[Tiers, list[str]]:
    whole, is_changed_by_both = _pick(base, first, second)
    if not is_changed_by_both:
        return whole, []
    if not len(base) == len(first) == len(second):
        return first, ["size tiers"]
    tiers, clashes = [], []
    for versions in zip(base, first, second, strict=True):
        picks = [_pick(*values) for values in zip(*versions, strict=True)]
        tiers.append(Tier(*(value for value, _ in picks)))
        clashes += [name for name, (_, is_clash) in zip(_LIMITS, picks, strict=True) if is_clash]
    if any(t.min_size >= t.max_size for t in tiers) or any(
        smaller.max_size > larger.min_size for smaller, larger in pairwise(tiers)
    ):
        return first, ["sizes"]
    return tuple(tiers), clashes
