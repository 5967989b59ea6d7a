"""Share one species' target among the groups of places, each near the same percent change."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules
from rdm.scenarios.assumptions import Assumptions
from rdm.search.fair.choices import Choices, choices_of
from rdm.search.fair.moves import Direction
from rdm.search.request import SearchRequest, groups_of
from rdm.search.solver import knapsack
from rdm.search.solver.knapsack import Items
from rdm.search.targets import ROUNDING, ceiling_lb
from rdm.utils.arrays import Bools, Floats, Ints, ratio
from rdm.utils.progress import Progress

FARTHEST_UNDER = 0.03  # of the catch before: how far under the target an option may land
_NEAR_ENOUGH = (0.005, 0.015, FARTHEST_UNDER)  # the first that can be reached is kept to
BINS = 512  # of the knapsack. The band is narrow, so each is about 0.02 points wide.
_SMALL_AREA = 0.01  # of the harvest; a smaller one need not end within the band
_IN_HAND = 0.01  # as a level: real rules cannot all land on the band's very edge
_NEARLY_AS_CLOSE = 0.02  # for a group that cannot reach the band


class Group(NamedTuple):
    """The places that share a rule, with their moves. A *part* is the group's modes in one area."""

    choices: Choices
    strata: Bools  # part, area, mode
    pounds: Floats  # part, option: with the other species' rules as they start

    def by_part(self, by_stratum: Floats) -> Floats:
        """Sum an array by area and mode over each part."""
        return np.asarray((self.strata * by_stratum).sum(axis=(1, 2)))

    @property
    def areas(self) -> Ints:
        """The position of each part's area."""
        return np.asarray(self.strata.any(axis=2).argmax(axis=1))


class _FairOptions(NamedTuple):
    options: Ints
    pounds: Floats  # one row, with a column for each of those options
    unevenness: Floats  # for every option, fair or not


Score = Callable[[Choices, Floats], Floats]
"""Scores each of a group's options, given its squared distance from the middle of the band."""


class SpeciesSearch:
    """The fair search for one species. Catches are in pounds, by area and mode.

    A *level* is a catch over the catch under the rules compared with, so 0.9 is a cut of 10%.
    With `must_cut`, the rules are tightened even though they start under the target.
    """

    def __init__(
        self,
        engine: Engine,
        assumptions: Assumptions,
        request: SearchRequest,
        index: int,
        progress: Progress | None,
        must_cut: bool = False,
    ) -> None:
        self.must_cut = must_cut
        self.fishery, self.request, self.target = engine.fishery, request, request.targets[index]
        before = engine.run(request.against, assumptions)
        self.before = self.target.by_stratum(before)
        self.start = self.target.by_stratum(engine.run(request.start, assumptions))
        self.ceiling = ceiling_lb(engine, assumptions, request.start, self.target)
        self.level = float(ratio(self.ceiling, self.before.sum(), otherwise=1.0))
        harvest = before.by_stratum("harvest_lb", self.target.species)
        self.is_large = harvest.sum(axis=1) > _SMALL_AREA * harvest.sum()  # area
        caps = {cap.area: max(1 - cap.percent / 100, 0.0) for cap in request.caps}
        self.least = np.array([caps.get(area, 0.0) for area in self.fishery.areas])

        places = [
            own
            for strata in groups_of(self.fishery, request.constraints)
            if (own := self._open_places(strata))
        ]
        self.is_fixed = np.ones(self.before.shape, np.bool_)
        searched = [self.fishery.stratum_of(place) for own in places for place in own]
        self.is_fixed.flat[searched] = False
        self.centre = self._centre()
        self._last_fair: tuple[object, list[_FairOptions]] = None, []
        ranges, opens = request.constraints.ranges[index], request.constraints.open_closed_days
        self.groups: list[Group] = []
        for own in places:
            direction = self._direction(own)
            choices = choices_of(engine, assumptions, request.start, own, ranges, direction, opens)
            self.groups.append(self._group(choices))
            if progress:
                progress((index + len(self.groups) / len(places)) / len(request.targets))
        # A target is a ceiling, so a rise that some area cannot take is shared out at a lower one.
        highest = self._highest_common_level()
        self.is_lowered = highest < self.centre - request.band and self.centre > 1
        if self.is_lowered:
            self.centre = highest + request.band - _IN_HAND

    def _open_places(self, strata: list[tuple[str, str]]) -> tuple[Place, ...]:
        """Return the species' places in these strata, but for any that is closed all year."""
        places = (Place(area, self.target.species, mode) for area, mode in strata)
        return tuple(place for place in places if schedules(self.request.start).get(place))

    def _centre(self) -> float:
        """Return the band's middle level: the target's, unless locks or caps leave too much."""
        band, is_capped = self.request.band, self.least[:, None] > self.level - self.request.band
        is_free = ~self.is_fixed & ~is_capped
        least = np.maximum(self.least, self.level)[:, None] * self.before
        taken = np.where(self.is_fixed, self.start, least)[~is_free].sum()
        room, had = self.ceiling - taken, self.before[is_free].sum()
        if not had or np.isinf(band):
            return self.level
        can_cut_enough = room / had >= self.level - band + _IN_HAND
        can_use_enough = (
            room - FARTHEST_UNDER * self.before.sum()
        ) / had <= self.level + band - _IN_HAND
        return self.level if can_cut_enough and can_use_enough else max(room / had, 0.0)

    def _highest_common_level(self) -> float:
        """Return the highest level that every large area can reach, or infinity if none moves."""
        highest = [np.inf]
        for group in self.groups:
            levels = ratio(group.pounds, group.by_part(self.before)[:, None])
            if (is_large := self.is_large[group.areas] & levels.any(axis=1)).any():
                highest.append(levels[is_large].min(axis=0).max())
        return float(min(highest))

    def _direction(self, places: tuple[Place, ...]) -> Direction:
        """Move places the same way as the fishery, unless they start on the band's far side."""
        if self.request.trades:
            return Direction.EITHER
        strata = [self.fishery.stratum_of(place) for place in places]
        now, before = (each.flat[strata].sum() for each in (self.start, self.before))
        if before and abs(now / before - self.centre) > self.request.band:
            is_a_rise = now / before < self.centre
        else:
            is_a_rise = self.start.sum() * ROUNDING < self.ceiling and not self.must_cut
        return Direction.LOOSER if is_a_rise else Direction.TIGHTER

    def _group(self, choices: Choices) -> Group:
        fishery = self.fishery
        strata = np.zeros((len(choices.by_area), *self.before.shape), np.bool_)
        for part, options in zip(strata, choices.by_area, strict=True):
            for area, mode in options.strata:
                part[fishery.areas.index(area), fishery.modes.index(mode)] = True
        pounds = [getattr(each, self.target.measure_lb)[0] for each in choices.by_area]
        return Group(choices, strata, np.array(pounds))

    def band(self, areas: Ints) -> tuple[Floats, Floats]:
        """Return the lowest and highest level of each of these areas. A cap moves a band up."""
        low = np.maximum(self.centre - self.request.band, self.least[areas])
        return low, np.maximum(self.centre, low) + self.request.band

    def fair_options(self, group: Group, pounds: Floats, margin: float = 0.0) -> Ints:
        """Return a group's options within the band, less a margin, or else the closest to it."""
        before, (low, high) = group.by_part(self.before)[:, None], self.band(group.areas)
        levels = ratio(pounds, before, otherwise=self.centre)
        outside = np.maximum(low[:, None] + margin - levels, levels - high[:, None] + margin)
        is_large = self.is_large[group.areas]
        miss = np.maximum(outside[is_large] if is_large.any() else outside, 0.0).max(axis=0)
        passes_a_cap = (pounds * ROUNDING < self.least[group.areas, None] * before).any(axis=0)
        if not is_large.any():  # the band does not bind it, so no weakness is worth leaning on
            miss = miss + 1e3 * group.choices.is_weak
        miss = miss + 1e6 * passes_a_cap
        return np.flatnonzero(miss <= (miss.min() + _NEARLY_AS_CLOSE if miss.min() else 0.0))

    def _fair(self, spillover: Floats, margin: float) -> list[_FairOptions]:
        """List each group's fair options, reusing the last list, which objectives often share."""
        if (key := (spillover.tobytes(), margin)) != self._last_fair[0]:
            found = []
            for group in self.groups:
                factor = ratio(
                    group.by_part(spillover * self.start), group.by_part(self.start), otherwise=1.0
                )
                pounds, before = group.pounds * factor[:, None], group.by_part(self.before)[:, None]
                unevenness = (ratio(pounds - self.centre * before, before) ** 2).sum(axis=0)
                options = self.fair_options(group, pounds, margin)
                found.append(
                    _FairOptions(options, pounds[:, options].sum(axis=0)[None], unevenness)
                )
            self._last_fair = key, found
        return self._last_fair[1]

    def pick(
        self, score: Score, avoid_weak: bool, ceiling: float, spillover: Floats, margin: float
    ) -> list[int]:
        """Pick each group's best option or, if the ceiling cannot be met, its fewest pounds.

        Args:
            score: What to make the most of.
            avoid_weak: Use options that draw a caution only where the target needs them.
            ceiling: Pounds, over the whole fishery.
            spillover: By area and mode, what the other species' new rules multiply the catch by.
            margin: How far inside the band to stay, as a level.
        """
        fair, items = [], []
        for group, own in zip(self.groups, self._fair(spillover, margin), strict=True):
            fair.append(own.options)
            items.append(Items(score(group.choices, own.unevenness)[own.options], own.pounds))
        if not items:
            return []
        if avoid_weak:  # at a cost that outweighs any difference between scores
            cost = 1 + sum(np.ptp(each.score) for each in items)
            items = [
                each._replace(score=each.score - cost * group.choices.is_weak[options])
                for each, group, options in zip(items, self.groups, fair, strict=True)
            ]
        room = np.array([ceiling * ROUNDING - (spillover * self.start)[self.is_fixed].sum()])
        floors = [room - n * self.before.sum() for n in _NEAR_ENOUGH]
        picks = knapsack.best(items, room, floors, BINS)
        if picks is None:
            picks = np.array([each.pounds[0].argmin() for each in items])
        return [int(options[pick]) for options, pick in zip(fair, picks, strict=True)]

    def applied(self, rules: Rules, picks: list[int]) -> Rules:
        for group, pick in zip(self.groups, picks, strict=True):
            rules = group.choices.whole.applied(rules, pick)
        return rules

    def outside_the_band(self, result: YearResult) -> list[str]:
        """Name the large areas that end outside the band, and any past its cap, unless locked."""
        before = self.before.sum(axis=1)
        levels = ratio(self.target.by_stratum(result).sum(axis=1), before, otherwise=self.centre)
        low, high = self.band(np.arange(before.size))
        is_out = self.is_large & ((levels * ROUNDING < low) | (levels > high * ROUNDING))
        is_out &= before.size > 1  # a fishery of one area has no shares to keep even
        is_out |= (levels * ROUNDING < self.least) & (before > 0)
        return [
            self.fishery.areas[at] for at in np.flatnonzero(is_out & ~self.is_fixed.all(axis=1))
        ]
