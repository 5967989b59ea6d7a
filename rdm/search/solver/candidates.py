"""The candidate bags, sizes and seasons that a panel's constraints leave to search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.calendar import DATES, DAYS, span
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules
from rdm.regulations.schedule import Schedule, Tier, Tiers
from rdm.search.request import Constraints, Span, SpeciesConstraints, checked_range
from rdm.utils.arrays import Bools, Floats, nearest
from rdm.utils.units import SIZE_STEP

_SLOT_STEPS = (4, 8, 12, 16)


class Resolution(NamedTuple):
    """How finely a grid varies dates, sizes and bags."""

    words: str
    first_days: tuple[int, ...]  # of a month, on which a season may open
    months: int  # a season may open in one month of this many
    size_steps: int  # between one minimum size and the next
    bags: tuple[float, ...]


_EVERY_BAG = (*range(1, 11), 12, 15, 20, 25, 30, 35, 40, 45, 50)
_FEW_BAGS = (1, 2, 3, 5, 10, 20)
RESOLUTIONS = (
    Resolution("dates a week apart", (1, 8, 15, 22), 1, 1, _EVERY_BAG),
    Resolution("dates half a month apart", (1, 16), 1, 1, _EVERY_BAG),
    Resolution("dates a month apart", (1,), 1, 1, _EVERY_BAG),
    Resolution("dates a month apart, every second size and fewer bags", (1,), 1, 2, _FEW_BAGS),
    Resolution("dates two months apart, every second size and fewer bags", (1,), 2, 2, _FEW_BAGS),
    Resolution("dates four months apart, every third size and fewer bags", (1,), 4, 3, _FEW_BAGS),
)


class NewLimits(Protocol):
    """A change to bag and size limits."""

    def of(self, tiers: Tiers, /) -> Tiers:
        """Return the limits that take the place of a day's starting `tiers`."""


class BagAndSize(NamedTuple):
    """A new bag, and a new minimum size with its maximum. Either may be None, for no change."""

    bag: float | None
    sizes: Span | None

    def of(self, tiers: Tiers) -> Tiers:
        if self == (None, None):
            return tiers
        whole = schedule.as_one_tier(tiers)
        return (
            Tier(
                whole.bag if self.bag is None else self.bag,
                *(self.sizes or (whole.min_size, whole.max_size)),
            ),
        )


_UNCHANGED = BagAndSize(None, None)


@dataclass(frozen=True, eq=False)
class Candidates:
    """One species' choices in one group of places: any of the limits, with any of the seasons."""

    species: int  # its position in the fishery
    limits: Sequence[NewLimits]
    seasons: Bools  # season, place, day
    places: list[Place]
    templates: list[list[Tiers]]  # place, day: the starting limits, on closed days too

    def schedule(self, place: int, season: int, limits: int) -> Schedule:
        """Build a place's schedule from a season and a set of limits, each given by position."""
        template = self.templates[place]
        new = {tiers: self.limits[limits].of(tiers) for tiers in set(template)}
        days = zip(template, self.seasons[season, place].tolist(), strict=True)
        return schedule.from_days([new[tiers] if is_open else () for tiers, is_open in days])


def candidates_for(
    fishery: Fishery,
    start: Rules,
    constraints: Constraints,
    ranges: SpeciesConstraints,
    strata: list[tuple[str, str]],
    resolution: Resolution,
) -> Candidates:
    """List one species' acceptable limits and seasons for a group of strata, at a resolution."""
    places = [
        p for area, mode in strata if (p := Place(area, ranges.species, mode)) in schedules(start)
    ]
    species = fishery.species.index(ranges.species)
    if not places:
        return Candidates(species, [_UNCHANGED], np.zeros((1, 0, DAYS), np.bool_), [], [])
    now, then = ([schedules(each)[place] for place in places] for each in (start, fishery.rules))
    templates = [nearest_limits(own or other) for own, other in zip(now, then, strict=True)]
    if ranges.sizes and not ranges.lower_minimums:
        least = max(min((s.tiers[0].min_size for s in each), default=0) for each in then)
        ranges = replace(ranges, sizes=(max(ranges.sizes[0], least), max(ranges.sizes[1], least)))
    tiers = {each for template in templates for each in template}
    limits = _limits(ranges, fishery, resolution, [schedule.as_one_tier(each) for each in tiers])
    if len(set(now)) == 1 and len(tiers) + max(map(len, tiers)) > 2 and _allows(ranges, tiers):
        limits.append(_UNCHANGED)  # rules of several seasons or tiers, which no grid holds
    seasons = open_days(now)[None]
    if ranges.season:
        allowed = open_days(then) | constraints.open_closed_days
        effort = [
            fishery.effort[fishery.areas.index(p.area), fishery.modes.index(p.mode)] for p in places
        ]
        seasons = _seasons(ranges, resolution, seasons[0], allowed, np.array(effort))
    return Candidates(species, list(dict.fromkeys(limits)), seasons, places, templates)


def open_days(by_place: list[Schedule]) -> Bools:
    """Return whether each place is open, by place and day."""
    return np.array([schedule.is_open(each) for each in by_place])


def nearest_limits(seasons: Schedule) -> list[Tiers]:
    """List each day's limits, giving a closed day those of the nearest open day."""
    if not seasons:
        return [(Tier(1),)] * DAYS
    daily = schedule.by_day(seasons)
    return [daily[day] for day in nearest(schedule.is_open(seasons))]


def _limits(
    ranges: SpeciesConstraints, fishery: Fishery, resolution: Resolution, now: list[Tier]
) -> list[BagAndSize]:
    bags: list[float | None] = [None]
    sizes: list[Span | None] = [None]
    if ranges.bags:
        low, high = checked_range("bags", ranges.bags, 1)
        every = {*map(float, resolution.bags), low, high, *(tier.bag for tier in now)}
        bags = [*sorted(bag for bag in every if low <= bag <= high)]
    if ranges.sizes:
        low, high = checked_range("sizes", ranges.sizes, 0)
        step = SIZE_STEP[fishery.about.length_unit]
        grid = np.arange(
            low, min(high, fishery.about.max_length) + 1e-9, step * resolution.size_steps
        )
        minimums = {*grid.tolist(), low, *(t.min_size for t in now if low <= t.min_size <= high)}
        widths = [math.inf, *(step * steps for steps in _SLOT_STEPS if ranges.slots)]
        sizes = [(size, size + width) for size in sorted(minimums) for width in widths]
    return [BagAndSize(*pair) for pair in product(bags, sizes)]


def _allows(ranges: SpeciesConstraints, every: set[Tiers]) -> bool:
    """Return whether every one of these starting limits is within the acceptable ranges."""

    def within(value: float, ends: Span | None) -> bool:
        return ends is None or ends[0] <= value <= ends[1]

    return all(
        within(whole.bag, ranges.bags)
        and within(whole.min_size, ranges.sizes)
        and (ranges.slots or ranges.sizes is None or whole.max_size == math.inf)
        for whole in map(schedule.as_one_tier, every)
    )


def _seasons(
    ranges: SpeciesConstraints, resolution: Resolution, now: Bools, allowed: Bools, effort: Floats
) -> Bools:
    """Return the open days of the starting season and each new one, by season, place and day.

    Each opening is paired with each closing, and only acceptable seasons are kept. Of those that
    differ only on days when nobody fishes, one stands for all: the starting one, or the longest.
    """
    starts = [
        day
        for day, date in enumerate(DATES)
        if date.day in resolution.first_days and (date.month - 1) % resolution.months == 0
    ]
    needed = np.zeros(DAYS, np.bool_)
    if ranges.keep_open:
        days = span(*ranges.keep_open)
        needed[days] = True
        starts += [*days[:1], *(day + 1 for day in days[-1:])]
    edges, day = np.unique([*starts, DAYS]), np.arange(DAYS)
    first, end = (edges[index, None] for index in np.triu_indices(edges.size, 1))
    seasons = ((first <= day) & (day < end))[:, None] & allowed
    seasons = np.concatenate([(now & allowed)[None], seasons])
    shortest = np.minimum(ranges.shortest_days, allowed.sum(axis=1))
    acceptable = (seasons.sum(axis=2) >= shortest) & (seasons | ~(needed & allowed)).all(axis=2)
    seasons = seasons[acceptable.all(axis=1)]
    longest_first = seasons[np.argsort(-seasons.sum(axis=(1, 2)), kind="stable")]
    distinct: dict[bytes, Bools] = {}
    for each in [*seasons[:1], *longest_first]:
        distinct.setdefault((each & (effort > 0)).tobytes(), each)
    return np.array(list(distinct.values()))
