"""Fair options for the whole fishery, for any number of species.

Each species is searched with the others' rules as they start. One species' rules change the trips
on which the rest are caught, so the joint rules go to the engine and the search is corrected.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.cautions import not_valued
from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.search.fair.choices import Choices
from rdm.search.fair.one_species import BINS, FARTHEST_UNDER, Score, SpeciesSearch
from rdm.search.request import FoundOption, SearchOutcome, SearchRequest, with_option
from rdm.search.solver import knapsack
from rdm.search.solver.knapsack import Items
from rdm.search.targets import ROUNDING, ceiling_lb
from rdm.utils.arrays import Floats, ratio
from rdm.utils.formatting import listed, percent_change
from rdm.utils.progress import Progress

GRID = "each rule moved from its own by fish, steps of size and single days"
_ENOUGH_OPTIONS = 5
_MOST_CORRECTIONS = 8
_MARGIN = 0.001  # of the catch, kept in hand at each correction so that they come to an end
_OUTWEIGHS_USD = 1e9  # any difference in one group's benefit


class _Objective(NamedTuple):
    name: str
    score: Score
    avoid_weak: bool = True


def _keeping(move: str) -> Score:
    """Return a score of angler benefit that avoids one kind of move wherever it can."""

    def score(choices: Choices, _: Floats) -> Floats:
        is_moved = np.isinf(choices.scorer.benefit_without(move))
        return np.where(is_moved, -_OUTWEIGHS_USD, 0.0) + choices.scorer.benefit()

    return score


def _evenness(choices: Choices, unevenness: Floats) -> Floats:
    """Score even shares, in squared points. A step of change costs one, to stop trifling moves."""
    return choices.scorer.least_change() - 1e4 * unevenness


_MOST_BENEFIT = _Objective("Most benefit", lambda choices, _: choices.scorer.benefit())
_MOST_EVEN = _Objective("Most even shares", _evenness)
_OTHERS = (
    _Objective("Smallest change", lambda choices, _: choices.scorer.least_change()),
    _Objective("Longest seasons", lambda choices, _: choices.scorer.season()),
    _Objective("Keeps the sizes where it can", _keeping("size")),
    _Objective("Fewest dead discards", lambda choices, _: choices.scorer.fewest_dead_discards()),
    _Objective("Keeps the bags where it can", _keeping("bag")),
    _Objective("Keeps the seasons where it can", _keeping("season")),
)
_TRUSTING = _MOST_BENEFIT._replace(
    name="Most benefit, trusting the model further", avoid_weak=False
)


class FairSearch:
    """A search for small moves that keep each area near the same percent change, by species."""

    def __init__(
        self,
        engine: Engine,
        assumptions: Assumptions,
        request: SearchRequest,
        progress: Progress | None = None,
    ) -> None:
        self.engine, self.assumptions, self.request = engine, assumptions, request
        self.before = engine.run(request.against, assumptions)
        self.by_species = [
            SpeciesSearch(engine, assumptions, request, n, progress)
            for n in range(len(request.targets))
        ]

    def most_benefit(self) -> FoundOption | None:
        found, faults = self._option(_MOST_BENEFIT)
        return None if faults else found

    def outcome(self) -> SearchOutcome:
        """Find several options, with the most benefit first and any weak ones last."""
        fishery, options = self.engine.fishery, list[FoundOption]()
        places = (Focus(target.species).places(fishery) for target in self.request.targets)
        is_valued = not all(not_valued(fishery, own) for own in places)
        objectives = [_MOST_BENEFIT, _MOST_EVEN, *_OTHERS] if is_valued else [_MOST_EVEN, *_OTHERS]
        for objective in objectives:
            if len(options) < _ENOUGH_OPTIONS:
                found, faults = self._option(objective)
                options = options if faults else with_option(options, found)
        if is_valued and options:
            found, faults = self._option(_TRUSTING)
            if not faults and found.is_weak and all(each.rules != found.rules for each in options):
                options.append(found)
        options.sort(key=lambda each: (each.is_weak, -round(each.result.angler_benefit_usd)))

        nearest, notes = None, list(self._moved_bands())
        if not options:
            nearest, faults = self._option(_MOST_EVEN._replace(name="Nearest to the target"))
            notes += faults
        groups = (group for each in self.by_species for group in each.groups)
        searched = sum(group.pounds.shape[1] for group in groups)
        return SearchOutcome(options, nearest, self._frontier(), searched, GRID, tuple(notes))

    def _option(self, objective: _Objective) -> tuple[FoundOption, list[str]]:
        """Find an objective's option, with a sentence for each way it is unfair or off target."""
        engine, assumptions, start = self.engine, self.assumptions, self.request.start
        ceilings = [each.ceiling for each in self.by_species]
        spillovers = [np.ones(each.start.shape) for each in self.by_species]
        is_exact = len(self.by_species) == 1 and self.request.targets[0].chance is None
        for attempt in range(1 if is_exact else _MOST_CORRECTIONS):
            rules, alone, margin = start, [], attempt * _MARGIN
            for each, ceiling, spillover in zip(self.by_species, ceilings, spillovers, strict=True):
                room = ceiling - margin * each.before.sum()
                picks = each.pick(objective.score, objective.avoid_weak, room, spillover, margin)
                rules = each.applied(rules, picks)
                alone.append(rules if is_exact else each.applied(start, picks))
            result = engine.run(rules, assumptions)
            ceilings = [ceiling_lb(engine, assumptions, rules, t) for t in self.request.targets]
            if not (faults := list(self._faults(result, ceilings))):
                break
            spillovers = [
                ratio(
                    t.by_stratum(result), t.by_stratum(engine.run(own, assumptions)), otherwise=1.0
                )
                for t, own in zip(self.request.targets, alone, strict=True)
            ]
        return FoundOption((objective.name,), rules, result.measured_against(self.before)), faults

    def _faults(self, result: YearResult, ceilings: list[float]) -> Iterator[str]:
        fishery = self.engine.fishery
        for each, ceiling in zip(self.by_species, ceilings, strict=True):
            name = f"{fishery.label('species', each.target.species).lower()} {each.target.measure}"
            pounds = each.target.by_stratum(result).sum()
            if pounds > ceiling * ROUNDING:
                yield f"They cannot cut {name} enough."
            elif pounds < ceiling - FARTHEST_UNDER * each.before.sum():
                points = f"{100 * FARTHEST_UNDER:g} points"
                yield f"They cannot bring {name} within {points} of the target."
            if areas := each.outside_the_band(result):
                where = listed([fishery.label("area", area) for area in areas])
                yield f"They cannot keep {where} near the same percent change in {name}."

    def _moved_bands(self) -> Iterator[str]:
        """Yield a note for each species whose band was moved to make up for locks or caps."""
        fishery, noun = self.engine.fishery, self.engine.fishery.about.area_noun
        for each in self.by_species:
            if each.centre != each.level:
                name = fishery.label("species", each.target.species).lower()
                yield (
                    f"To make up for what is locked or capped, the other {noun}s must average "
                    f"{percent_change(each.centre, 1)} in {name} {each.target.measure}. Each is "
                    f"held within {100 * self.request.band:g} points of that instead."
                )

    def _frontier(self) -> pd.DataFrame:
        """Tabulate the most benefit at each level of removals, within the band.

        The table is empty for several species, whose figures do not add up.
        """
        first, *others = self.by_species
        if others or not first.groups:
            return pd.DataFrame({"removals_lb": [], "angler_benefit_usd": []})
        items = []
        for group in first.groups:
            fair, whole = first.fair_options(group, group.pounds), group.choices.whole
            items.append(Items(whole.benefit_usd[fair], whole.removals_lb[:, fair]))
        benefit, (removals,), _ = knapsack.combinations(items, np.array([np.inf]), BINS)
        best = knapsack.thinned_frontier(removals, benefit)
        start = self.engine.run(self.request.start, self.assumptions)
        fixed_usd, fixed_lb = (
            start.by_stratum(measure, first.target.species)[first.is_fixed].sum()
            for measure in ("angler_benefit_usd", "removals_lb")
        )
        gain, removed = fixed_usd - self.before.angler_benefit_usd, removals[best] + fixed_lb
        return pd.DataFrame({"removals_lb": removed, "angler_benefit_usd": benefit[best] + gain})
