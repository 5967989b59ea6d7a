"""The objectives of a search, each as a score for every option."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.rules import Rules, schedules
from rdm.search.solver.candidates import Candidates, open_days
from rdm.search.solver.grid import GroupOptions
from rdm.utils.arrays import Floats
from rdm.utils.units import SIZE_STEP

_STEP_USD = 0.01  # against each step of change: above rounding error, and below any real benefit
_LARGE_BAG = 15  # changes above this are hardly felt


class RuleDistances(NamedTuple):
    """How far each candidate set of limits is from the starting ones, summed over its places."""

    bag: Floats  # three for each halving or doubling
    size: Floats  # steps of the size slider, and four for a new maximum
    lowered: Floats  # places with a minimum under the status quo's


class Scorer:
    """Each objective's score for one group, by option. A higher score is better.

    Ties go to more angler benefit, as a share of `scale_usd`, and then to the smaller change.
    """

    def __init__(
        self, fishery: Fishery, start: Rules, group: GroupOptions, scale_usd: float
    ) -> None:
        self._group = group
        self._distances = [
            _distances(fishery, start, candidates) for candidates in group.by_species
        ]
        self._days = [
            candidates.seasons.sum(axis=(1, 2)).astype(np.float64)
            for candidates in group.by_species
        ]
        self._moved_weeks = [_moved_weeks(start, candidates) for candidates in group.by_species]
        self._no_seasons = [0 * days for days in self._days]
        self._no_limits = [0 * distances.bag for distances in self._distances]
        steps = [distances.bag + distances.size for distances in self._distances]
        self._steps = group.summed(self._moved_weeks, steps)
        self._benefit = group.benefit_usd - _STEP_USD * self._steps
        self._tiebreak = 1e-4 * self._benefit / max(scale_usd, 1.0)

    def benefit(self) -> Floats:
        return self._benefit

    def season(self) -> Floats:
        return self._group.summed(self._days, self._no_limits) + self._tiebreak

    def fewest_dead_discards(self) -> Floats:
        return self._tiebreak - self._group.dead_discards

    def least_change(self) -> Floats:
        """Score the fewest steps of change. A week of season in one place is one step."""
        return self._tiebreak - self._steps

    def benefit_without(self, move: str) -> Floats:
        """Score angler benefit, ruling out one move: "season", "bag", "size" or "lowered"."""
        if move == "season":
            moved = self._group.summed(self._moved_weeks, self._no_limits)
        else:
            moved = self._group.summed(
                self._no_seasons, [getattr(m, move) for m in self._distances]
            )
        return np.where(moved > 0, -np.inf, self._benefit)


class Objective(NamedTuple):
    """Something that an option can be best at, with its name as users read it."""

    name: str
    score: Callable[[Scorer], Floats]
    # When it must land near the target: otherwise the fewest dead discards would cut far more than
    # was asked, and the smallest change would make no use of a rise.
    near_target: Literal["always", "for a rise", "never"] = "never"


OBJECTIVES = (
    Objective("Most benefit", Scorer.benefit),
    Objective("Longest season", Scorer.season),
    Objective("Fewest dead discards", Scorer.fewest_dead_discards, "always"),
    Objective("Smallest change", Scorer.least_change, "for a rise"),
    Objective("Most benefit with no lower minimum", lambda s: s.benefit_without("lowered")),
)
FALLBACK_OBJECTIVES = (
    Objective("Keeps the sizes", lambda scorer: scorer.benefit_without("size")),
    Objective("Keeps the bags", lambda scorer: scorer.benefit_without("bag")),
    Objective("Keeps the seasons", lambda scorer: scorer.benefit_without("season")),
)


def _moved_weeks(start: Rules, candidates: Candidates) -> Floats:
    """Count the weeks that each candidate season opens or closes, summed over its places."""
    if not candidates.places:
        return np.zeros(1)
    now = open_days([schedules(start)[place] for place in candidates.places])
    return np.asarray((candidates.seasons != now).sum(axis=(1, 2)) / 7)


def _distances(fishery: Fishery, start: Rules, candidates: Candidates) -> RuleDistances:
    found = np.zeros((3, len(candidates.limits)))
    known: dict[object, Floats] = {}  # an area's modes often have the same rules
    step = SIZE_STEP[fishery.about.length_unit]
    for place, template in zip(candidates.places, candidates.templates, strict=True):
        baseline = schedules(fishery.rules)[place]
        smallest = min((season.tiers[0].min_size for season in baseline), default=0)
        every = [season.tiers for season in schedules(start)[place]] or template[:1]
        if (key := (smallest, *every)) in known:
            found += known[key]
            continue
        own = known[key] = np.zeros_like(found)
        for index, limits in enumerate(candidates.limits):
            pairs = [tuple(map(schedule.as_one_tier, (tiers, limits.of(tiers)))) for tiers in every]
            own[:, index] = (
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
        found += own
    return RuleDistances(*found)
