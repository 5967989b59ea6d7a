"""Fair options for the whole fishery, for any number of species.

Each species is searched with the others' rules as they start. One species' rules change the trips
on which the rest are caught, so the joint rules go to the engine and the search is corrected.
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.cautions import not_valued
from rdm.demand.engine import Engine
from rdm.regulations.rules import Rules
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


class _Attempt(NamedTuple):
    """An objective's option, with a sentence for each way in which it is not what was asked."""

    found: FoundOption
    faults: list[str]  # it is over a target, or unfair
    shortfalls: list[str]  # it meets a target with more to spare than it should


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
        self._most_benefit = self._attempt(_MOST_BENEFIT)
        if pushed_over := self._pushed_over(self._most_benefit.found):
            for n in pushed_over:
                self.by_species[n] = SpeciesSearch(engine, assumptions, request, n, None, True)
            self._most_benefit = self._attempt(_MOST_BENEFIT)

    def _pushed_over(self, found: FoundOption) -> list[int]:
        """List the targets that start met, but that the other species' new rules push over."""
        if self.request.trades or len(self.by_species) == 1:
            return []
        return [
            n
            for n, (each, ceiling) in enumerate(
                zip(self.by_species, self._ceilings(found.rules), strict=True)
            )
            if each.start.sum() * ROUNDING < each.ceiling
            and each.target.by_stratum(found.result).sum() > ceiling * ROUNDING
        ]

    def _ceilings(self, rules: Rules) -> list[float]:
        return [ceiling_lb(self.engine, self.assumptions, rules, t) for t in self.request.targets]

    def most_benefit(self) -> FoundOption | None:
        """Return the fair option with the most angler benefit, or None if it misses a target."""
        return None if self._most_benefit.faults else self._most_benefit.found

    def outcome(self) -> SearchOutcome:
        """Find several options, with the most benefit first and any weak ones last."""
        fishery, options = self.engine.baseline(self.assumptions).fishery, list[FoundOption]()
        places = (Focus(target.species).places(fishery) for target in self.request.targets)
        is_valued = not all(not_valued(fishery, own) for own in places)
        objectives = [_MOST_BENEFIT, _MOST_EVEN, *_OTHERS] if is_valued else [_MOST_EVEN, *_OTHERS]
        well_under = list[_Attempt]()
        for objective in objectives:
            if len(options) < _ENOUGH_OPTIONS:
                tried = (
                    self._most_benefit if objective is _MOST_BENEFIT else self._attempt(objective)
                )
                if not tried.faults and tried.shortfalls:
                    well_under.append(tried)
                elif not tried.faults:
                    options = with_option(options, tried.found)
        notes = list(self._departures())
        if not options and well_under:
            options = reduce(with_option, (each.found for each in well_under), options)
            notes += well_under[0].shortfalls
        elif is_valued and options:
            found, faults, shortfalls = self._attempt(_TRUSTING)
            is_new = all(each.rules != found.rules for each in options)
            if not faults and not shortfalls and found.is_weak and is_new:
                options.append(found)
        options.sort(key=lambda each: (each.is_weak, -round(each.result.angler_benefit_usd)))

        nearest = None
        if not options:
            nearest, faults, _ = self._attempt(_MOST_EVEN._replace(name="Nearest to the target"))
            notes += faults
        groups = (group for each in self.by_species for group in each.groups)
        searched = sum(group.pounds.shape[1] for group in groups)
        return SearchOutcome(options, nearest, self._frontier(), searched, GRID, tuple(notes))

    def _attempt(self, objective: _Objective) -> _Attempt:
        """Find an objective's option, correcting for the species' effects on each other."""
        engine, assumptions, start = self.engine, self.assumptions, self.request.start
        ceilings = [each.ceiling for each in self.by_species]
        spillovers = [np.ones(each.start.shape) for each in self.by_species]
        is_exact = len(self.by_species) == 1 and self.request.targets[0].chance is None
        attempts = []
        for correction in range(1 if is_exact else _MOST_CORRECTIONS):
            rules, alone, margin = start, [], correction * _MARGIN
            for each, ceiling, spillover in zip(self.by_species, ceilings, spillovers, strict=True):
                room = ceiling - margin * each.before.sum()
                picks = each.pick(objective.score, objective.avoid_weak, room, spillover, margin)
                rules = each.applied(rules, picks)
                alone.append(rules if is_exact else each.applied(start, picks))
            result = engine.run(rules, assumptions)
            ceilings = self._ceilings(rules)
            found = FoundOption((objective.name,), rules, result.measured_against(self.before))
            attempts.append(self._judged(found, ceilings))
            if not (attempts[-1].faults or attempts[-1].shortfalls):
                break
            spillovers = [
                ratio(
                    t.by_stratum(result), t.by_stratum(engine.run(own, assumptions)), otherwise=1.0
                )
                for t, own in zip(self.request.targets, alone, strict=True)
            ]
        if all(each.faults for each in attempts):
            return attempts[-1]
        return min(attempts, key=lambda each: (len(each.faults), len(each.shortfalls)))

    def _judged(self, found: FoundOption, ceilings: list[float]) -> _Attempt:
        fishery, faults, shortfalls = self.engine.fishery, [], []
        for each, ceiling in zip(self.by_species, ceilings, strict=True):
            name, pounds = self._name(each), each.target.by_stratum(found.result).sum()
            if pounds > ceiling * ROUNDING:
                faults.append(f"They cannot cut {name} enough.")
            elif pounds < ceiling - FARTHEST_UNDER * each.before.sum():
                shortfalls.append(
                    f"These options meet the target for {name}, but no fair option comes within "
                    f"{100 * FARTHEST_UNDER:g} points of it."
                )
            if areas := each.outside_the_band(found.result):
                where = listed([fishery.label("area", area) for area in areas])
                faults.append(f"They cannot keep {where} near the same percent change in {name}.")
        return _Attempt(found, faults, shortfalls)

    def _name(self, search: SpeciesSearch) -> str:
        """Name what a search's target counts, as in "scup harvest"."""
        species = self.engine.fishery.label("species", search.target.species)
        return f"{species.lower()} {search.target.measure}"

    def _departures(self) -> Iterator[str]:
        """Yield a note for each species whose band was moved, or whose rise became a cut."""
        fishery, noun = self.engine.fishery, self.engine.fishery.about.area_noun
        for each in self.by_species:
            name, centre = self._name(each), percent_change(each.centre, 1)
            within = f"Each is held within {100 * self.request.band:g} points of"
            if each.must_cut:
                yield (
                    f"The other species’ new rules bring more trips, which would put {name} over "
                    "its target. So its own rules may be tightened."
                )
            if each.is_lowered and len(fishery.areas) > 1:
                yield f"Not every {noun} can raise {name} that far. {within} {centre} instead."
            elif each.centre != each.level and not each.is_lowered:
                yield (
                    f"To make up for what is locked or capped, the other {noun}s must average "
                    f"{centre} in {name}. {within} that instead."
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
