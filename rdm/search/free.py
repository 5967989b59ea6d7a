"""A search over any bag, size and single season, with the shares free or exactly equal."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.search.request import (
    Constraints,
    FoundOption,
    SearchOutcome,
    SearchRequest,
    default_constraints,
    with_option,
)
from rdm.search.solver import grid, knapsack
from rdm.search.solver.knapsack import Items
from rdm.search.solver.objectives import FALLBACK_OBJECTIVES, OBJECTIVES, Objective, Scorer
from rdm.search.targets import ROUNDING, Target, ceiling_lb
from rdm.utils.arrays import Floats, Ints, ratio
from rdm.utils.cache import cached
from rdm.utils.progress import Progress

NEAR = 0.03  # of the target: how far under it an option may land and still be near it
_ENOUGH_OPTIONS = 4
_HARVEST_LEVELS = 1.05 ** np.arange(-35, 21)  # from 18% to 265% of the starting harvest


class FreeSearch:
    """A search of the whole grid of rules. A *pick* is the number of one group's option.

    Every array of `limits` is in pounds, by target.
    """

    def __init__(
        self,
        engine: Engine,
        assumptions: Assumptions,
        request: SearchRequest,
        progress: Progress | None = None,
    ) -> None:
        self.engine, self.assumptions, self.request = engine, assumptions, request
        self.grid = grid.evaluate(
            engine, assumptions, request.start, request.constraints, progress=progress
        )
        self.before = engine.run(request.against, assumptions)
        self.start = engine.run(request.start, assumptions)
        groups, targets = self.grid.groups, request.targets
        most_usd = sum(float(np.abs(group.benefit_usd).max()) for group in groups)
        self.is_unvalued = most_usd < 1.0
        self.scorers = [Scorer(engine.fishery, request.start, group, most_usd) for group in groups]
        self.pounds = [
            np.stack([getattr(group, t.measure_lb)[n] for n, t in enumerate(targets)])
            for group in groups
        ]
        self.fixed = np.array([self._fixed(t.measure_lb, t.species) for t in targets])
        pounds_before = np.array(
            [[self._pounds_before(group, t) for t in targets] for group in groups]
        )
        self.pounds_before = pounds_before.sum(axis=0) + self.fixed
        self.shares = ratio(pounds_before, pounds_before.sum(axis=0))  # group, target
        left = {cap.area: 1 - cap.percent / 100 for cap in request.caps}
        self.within_caps = [
            (pounds * ROUNDING >= left.get(group.strata[0][0], 0.0) * before[:, None]).all(axis=0)
            for group, pounds, before in zip(groups, self.pounds, pounds_before, strict=True)
        ]

    def _fixed(self, measure: str, species: str) -> float:
        """Sum a measure over the areas whose rules stay as they are."""
        areas = self.request.constraints.fixed_areas
        return self.start.figure(measure, Focus(species, areas)) if areas else 0.0

    def _pounds_before(self, group: grid.GroupOptions, target: Target) -> float:
        areas, modes = (tuple(set(names)) for names in zip(*group.strata, strict=True))
        focus = Focus(target.species, areas, modes)
        return self.before.figure(target.measure_lb, focus)

    def pick(self, objective: Objective, limits: Floats) -> Ints | None:
        """Return each group's pick for an objective, or None if the limits cannot be met."""
        groups = self._items([objective.score(scorer) for scorer in self.scorers], self.pounds)
        room, rise = limits * ROUNDING - self.fixed, (self.pounds_before < limits).all()
        # Where rules are worth nothing to anglers, nothing else would stop a needless cut.
        for_a_rise = objective.near_target == "for a rise" and rise
        near = objective.near_target == "always" or for_a_rise or self.is_unvalued
        floors = [limits * (1 - NEAR * times) - self.fixed for times in (1, 3, 8) if near]
        problems = [(groups, np.ones(limits.size))]
        if self.request.share == "equal":
            problems = [([group], share) for group, share in zip(groups, self.shares, strict=True)]
        picks = []
        for each, share in problems:
            found = knapsack.best(each, room * share, [floor * share for floor in floors])
            if found is None:
                return None
            picks.append(found)
        return np.concatenate(picks)

    def nearest(self, limits: Floats) -> Ints:
        """Return the picks that pass the worst-missed limit by the least."""

        def least_over(pounds: Floats, room: Floats) -> int:
            return int((pounds / np.maximum(room, 1e-9)[:, None]).max(axis=0).argmin())

        picks = []
        if self.request.share == "equal":
            for scorer, pounds, share in zip(self.scorers, self.pounds, self.shares, strict=True):
                room = (limits - self.fixed) * share
                met = knapsack.best([Items(scorer.benefit(), pounds)], room)
                picks.append(least_over(pounds, room) if met is None else int(met[0]))
            return np.array(picks)
        lightness = [-(p / np.maximum(limits, 1)[:, None]).sum(axis=0) for p in self.pounds]
        groups = self._items(lightness, self.pounds)
        every = knapsack.combinations(groups, np.full(limits.size, np.inf))
        if not every.score.size:
            raise InputError("every acceptable rule passes a cap; widen the ranges, or raise it")
        return every.picks[:, least_over(every.pounds + self.fixed[:, None], limits)]

    def rules(self, picks: Ints) -> Rules:
        rules = self.request.start
        for group, pick in zip(self.grid.groups, picks, strict=True):
            rules = group.applied(rules, int(pick))
        return rules

    def found(self, name: str, picks: Ints) -> FoundOption:
        rules = self.rules(picks)
        result = self.engine.run(rules, self.assumptions).measured_against(self.before)
        return FoundOption((name,), rules, result)

    def central_limits(self, rules: Rules) -> Floats:
        """Return each target's ceiling on the central estimate, for rules like these."""
        targets = self.request.targets
        return np.array([ceiling_lb(self.engine, self.assumptions, rules, t) for t in targets])

    def _items(self, scores: list[Floats], pounds: list[Floats]) -> list[Items]:
        return [
            Items(np.where(allowed, score, -np.inf), own)
            for allowed, score, own in zip(self.within_caps, scores, pounds, strict=True)
        ]

    def most_benefit(self) -> FoundOption | None:
        return self.option(OBJECTIVES[0], self.central_limits(self.request.start))

    def outcome(self) -> SearchOutcome:
        """Find an option for each objective, and list them with the most benefit first."""
        limits, options = self.central_limits(self.request.start), list[FoundOption]()
        for objective in (*OBJECTIVES, *FALLBACK_OBJECTIVES):
            if objective in FALLBACK_OBJECTIVES and not 0 < len(options) < _ENOUGH_OPTIONS:
                break
            found = self.option(objective, limits)
            if found and (
                objective in OBJECTIVES[:4] or all(o.rules != found.rules for o in options)
            ):
                options = with_option(options, found)
        options.sort(key=lambda option: -option.result.angler_benefit_usd)
        nearest = None if options else self.found("Nearest to the target", self.nearest(limits))
        words = self.grid.resolution.words
        return SearchOutcome(options, nearest, self.frontier(limits), self.grid.size, words)

    def option(self, objective: Objective, limits: Floats) -> FoundOption | None:
        """Find the best option for an objective, or None if the limits cannot be met.

        Options differ a little in spread, so a chance is checked on each one's own draws.
        """
        for _ in range(6):
            if (picks := self.pick(objective, limits)) is None:
                return None
            found = self.found(objective.name, picks)
            taken = self.fixed + sum(p[:, pick] for p, pick in zip(self.pounds, picks, strict=True))
            own = self.central_limits(found.rules)
            if (taken <= own * ROUNDING).all():
                return found
            limits = np.where(taken > own * ROUNDING, np.minimum(limits, own) * 0.999, limits)
        return None

    def frontier(self, limits: Floats) -> pd.DataFrame:
        """Tabulate the most benefit at each level of removals, with any second target met."""
        pairs = zip(self.grid.groups, self.pounds, strict=True)
        groups = self._items(
            [group.benefit_usd for group in self.grid.groups],
            [np.vstack([group.removals_lb[:1], pounds[1:]]) for group, pounds in pairs],
        )
        room = np.array([np.inf, *(limits * ROUNDING - self.fixed)[1:]])
        if self.request.share == "equal":
            removals, benefit = self._in_equal_shares(groups, room)
        else:
            benefit, (removals, *_), _ = knapsack.combinations(groups, room)
        best = knapsack.thinned_frontier(removals, benefit)
        species = self.request.targets[0].species
        gain = self._fixed("angler_benefit_usd", species) - self.before.angler_benefit_usd
        removed = removals[best] + self._fixed("removals_lb", species)
        return pd.DataFrame({"removals_lb": removed, "angler_benefit_usd": benefit[best] + gain})

    def _in_equal_shares(self, groups: Sequence[Items], room: Floats) -> tuple[Floats, Floats]:
        """Return total removals and benefit at rising levels of catch, shared equally."""
        levels = np.linspace(0, sum(pounds[0].max() for pounds in self.pounds), 400)
        totals = np.zeros((2, levels.size))
        for group, pounds, share in zip(groups, self.pounds, self.shares, strict=True):
            usable = np.flatnonzero((pounds[1:] <= (room[1:] * share[1:])[:, None]).all(axis=0))
            best = usable[knapsack.frontier(pounds[0, usable], group.score[usable])]
            steps = np.pad(
                [group.pounds[0, best], group.score[best]], ((0, 0), (1, 0)), constant_values=np.nan
            )
            totals += steps[:, np.searchsorted(pounds[0, best], levels * share[0], side="right")]
        removals, benefit = totals[:, np.isfinite(totals[0])]
        return removals, benefit


@cached
def rules_by_harvest_level(
    engine: Engine, assumptions: Assumptions, species: str, start: Rules, objective: str
) -> list[Rules]:
    """List an objective's rules for ever larger harvests, starting from a closed fishery.

    At each level, every area takes the same percent change.
    """
    pounds_before = engine.run(start, assumptions).figure("harvest_lb", Focus(species))
    constraints = Constraints((default_constraints(engine.fishery, start, species),))
    search = FreeSearch(
        engine,
        assumptions,
        SearchRequest(
            (Target(species, "harvest", pounds_before),), constraints, start, start, "equal"
        ),
    )
    wanted, levels = next(each for each in OBJECTIVES if each.name == objective), []
    for share in _HARVEST_LEVELS:
        limits = np.array([share * pounds_before])
        picks = search.pick(wanted, limits)
        levels.append(search.rules(search.nearest(limits) if picks is None else picks))
    return [start.change(species, bag=0), *dict.fromkeys(levels)]
