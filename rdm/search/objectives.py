"""The different things that an option can be best at, each as a score for every option."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.rules import Rules, schedules
from rdm.search.constraints import Menu, open_days
from rdm.search.grid import Group
from rdm.utils.arrays import Floats
from rdm.utils.units import SIZE_STEP

_LARGE_BAG = 15  # changes above this are hardly felt


class Moves(NamedTuple):
    """How far each of a menu's limits is from the starting ones, summed over its places."""

    bag: Floats  # three for each halving or doubling
    size: Floats  # steps of the size slider, and four for a new maximum
    lowered: Floats  # places with a minimum under the baseline's


class Scorer:
    """Scores for one group. Ties go to the option with more angler benefit."""

    def __init__(self, fishery: Fishery, start: Rules, group: Group, most_benefit: float) -> None:
        self._group = group
        self._tiebreak = 1e-4 * group.benefit_usd / most_benefit
        self._moves = [_moves(fishery, start, menu) for menu in group.menus]
        self._days = [menu.seasons.sum(axis=(1, 2)).astype(np.float64) for menu in group.menus]
        self._moved_days = [
            (menu.seasons != open_days([schedules(start)[p] for p in menu.places])).sum(axis=(1, 2))
            / 7
            if menu.places
            else np.zeros(1)
            for menu in group.menus
        ]
        self._no_seasons = [0 * days for days in self._days]
        self._no_limits = [0 * moves.bag for moves in self._moves]

    def benefit(self) -> Floats:
        return self._group.benefit_usd

    def season(self) -> Floats:
        return self._group.spread(self._days, self._no_limits) + self._tiebreak

    def survival(self) -> Floats:
        return self._tiebreak - self._group.dead_discards

    def sameness(self) -> Floats:
        """A week of season counts as one step, in each place."""
        steps = [moves.bag + moves.size for moves in self._moves]
        return self._tiebreak - self._group.spread(self._moved_days, steps)

    def benefit_without(self, move: str) -> Floats:
        """Angler benefit, among the options that make no such move."""
        if move == "season":
            moved = self._group.spread(self._moved_days, self._no_limits)
        else:
            moved = self._group.spread(self._no_seasons, [getattr(m, move) for m in self._moves])
        return np.where(moved > 0, -np.inf, self._group.benefit_usd)


class Aim(NamedTuple):
    name: str
    score: Callable[[Scorer], Floats]
    # When it must land near the target: otherwise the fewest dead discards would cut far more than
    # was asked, and the smallest change would make no use of a rise.
    near_target: Literal["always", "for a rise", "never"] = "never"


AIMS = (
    Aim("Most benefit", Scorer.benefit),
    Aim("Longest season", Scorer.season),
    Aim("Fewest dead discards", Scorer.survival, "always"),
    Aim("Smallest change", Scorer.sameness, "for a rise"),
    Aim("Most benefit with no lower minimum", lambda s: s.benefit_without("lowered")),
)
SPARE_AIMS = (
    Aim("Keeps the sizes", lambda scorer: scorer.benefit_without("size")),
    Aim("Keeps the bags", lambda scorer: scorer.benefit_without("bag")),
    Aim("Keeps the seasons", lambda scorer: scorer.benefit_without("season")),
)


def _moves(fishery: Fishery, start: Rules, menu: Menu) -> Moves:
    found = np.zeros((3, len(menu.limits)))
    step = SIZE_STEP[fishery.about.length_unit]
    for place, template in zip(menu.places, menu.templates, strict=True):
        baseline = schedules(fishery.rules)[place]
        smallest = min((season.tiers[0].min_size for season in baseline), default=0)
        every = [season.tiers for season in schedules(start)[place]] or template[:1]
        for index, limits in enumerate(menu.limits):
            pairs = [tuple(map(schedule.as_one_tier, (tiers, limits.of(tiers)))) for tiers in every]
            found[:, index] += (
                max(
                    3 * abs(math.log2(min(old.bag, _LARGE_BAG) / min(new.bag, _LARGE_BAG)))
                    or float(old.bag != new.bag)
                    for old, new in pairs
                ),
                max(
                    abs(old.min_size - new.min_size) / step
                    + 4 * (not math.isclose(old.max_size, new.max_size))
                    for old, new in pairs
                ),
                any(new.min_size < smallest for _, new in pairs),
            )
    return Moves(*found)
