"""Every move that one group of places could make for one species, with its figures."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from rdm.demand import cautions
from rdm.demand.calibration.baseline import Baseline
from rdm.demand.engine import Engine
from rdm.regulations import schedule
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules
from rdm.scenarios.assumptions import Assumptions
from rdm.search.fair.moves import Direction, LimitMove, limit_moves, limits_by_day, season_moves
from rdm.search.request import SpeciesConstraints
from rdm.search.solver.candidates import Candidates, NewLimits, open_days
from rdm.search.solver.grid import GroupOptions, group_options
from rdm.search.solver.objectives import Scorer
from rdm.utils.arrays import Bools
from rdm.utils.cache import cached
from rdm.utils.units import SIZE_STEP

_LARGE_BENEFIT = 0.05  # of trip spending: the scale on which benefit breaks other objectives' ties


@dataclass(frozen=True, eq=False)
class Choices:
    """One group's moves for one species, with their figures and scores.

    An option's number runs over the season moves, and within each over the limit moves.
    """

    whole: GroupOptions
    by_area: list[GroupOptions]
    scorer: Scorer
    is_weak: Bools  # option: whether it would draw a caution
    limits: list[LimitMove]
    season_kinds: list[str]


@cached
def choices_of(
    engine: Engine,
    assumptions: Assumptions,
    start: Rules,
    places: tuple[Place, ...],
    ranges: SpeciesConstraints,
    direction: Direction,
    open_closed_days: bool,
) -> Choices:
    """List and evaluate the acceptable moves of a group of places.

    The places must be of one species, in the order of their areas, and each with an open day.
    """
    fishery, baseline = engine.fishery, engine.baseline(assumptions)
    species, by_place = fishery.species.index(ranges.species), [schedules(start)[p] for p in places]
    strata = [fishery.stratum_of(place) for place in places]
    trips = baseline.occasions[strata]
    if assumptions.opened_days == "borrowed":
        trips = np.maximum(trips, baseline.borrowable[strata, :, species])
    borrows = assumptions.opened_days == "borrowed"
    may_open = open_days([schedules(fishery.rules)[p] for p in places]) | open_closed_days | borrows
    seasons = season_moves(by_place, ranges, direction, may_open, trips)
    every = {season.tiers for seasons in by_place for season in seasons}
    limits = limit_moves(every, ranges, direction, SIZE_STEP[fishery.about.length_unit])
    candidates = Candidates(
        species, limits, seasons.is_open, list(places), list(map(limits_by_day, by_place))
    )

    by_area = [
        group_options(engine, assumptions, start, [(area, p.mode) for p in own], [candidates])
        for area, own in groupby(places, lambda place: place.area)
    ]
    is_valued = not cautions.not_valued(baseline.fishery, places)
    scale = _LARGE_BENEFIT * engine.run(None, assumptions).spending_usd if is_valued else 1.0
    is_weak = np.logical_or.outer(
        _weak_seasons(baseline, candidates), _weak_limits(baseline, start, candidates)
    )
    whole = _added(by_area)
    scorer = Scorer(fishery, start, whole, scale)
    return Choices(whole, by_area, scorer, is_weak.ravel(), limits, seasons.kinds)


def _added(by_area: list[GroupOptions]) -> GroupOptions:
    if len(by_area) == 1:
        return by_area[0]
    sums: dict[str, Any] = {
        name: sum(getattr(each, name) for each in by_area)
        for name in ("benefit_usd", "dead_discards", "harvest_lb", "removals_lb")
    }
    return replace(
        by_area[0], strata=[stratum for each in by_area for stratum in each.strata], **sums
    )


def _weak_seasons(baseline: Baseline, candidates: Candidates) -> Bools:
    """Flag each season with a long closure, or with opened days that the model knows little of."""
    fishery, places, moves = baseline.fishery, candidates.places, candidates.seasons
    strata = [fishery.stratum_of(p) for p in places]
    before = open_days([schedules(fishery.rules)[place] for place in places])
    occasions = baseline.occasions[strata]
    still, was = np.einsum("mpd,pd->mp", moves, occasions), (before * occasions).sum(axis=1)
    doubtful = ~before
    if fishery.catch_is_by_wave:
        doubtful &= baseline.borrowable[strata, :, candidates.species] > 0
    is_long = (still < (1 - cautions.LONG_CLOSURE) * was).any(axis=1)
    return np.asarray(is_long | (moves & doubtful).any(axis=(1, 2)))


def _weak_limits(baseline: Baseline, start: Rules, candidates: Candidates) -> Bools:
    """Flag each set of limits with a bag or a minimum size that would draw a caution."""
    fishery, sets = baseline.fishery, (start, baseline.fishery.rules, baseline.fishery.survey_rules)
    # An area's modes often have the same rules, and then one stands for all.
    distinct = {(p.area, *(schedules(each)[p] for each in sets)): p for p in candidates.places}

    def is_weak(place: Place, limits: NewLimits) -> bool:
        new = schedule.each_season(schedules(start)[place], limits.of)
        is_far = cautions.is_far_bag(fishery, place, new)
        return is_far or cautions.is_doubtful_minimum(baseline, place, new)

    return np.array(
        [any(is_weak(p, each) for p in distinct.values()) for each in candidates.limits]
    )
