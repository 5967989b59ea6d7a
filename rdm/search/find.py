"""Find the options that meet a target and hurt least."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand import summaries, uncertainty
from rdm.demand.engine import Engine
from rdm.demand.memory import kept_with_engine
from rdm.demand.result import Result, measured_against
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.search import grid, knapsack
from rdm.search.constraints import Space, usual_ranges
from rdm.search.knapsack import Choices
from rdm.search.objectives import AIMS, SPARE_AIMS, Aim, Scorer
from rdm.utils.arrays import Floats, Ints, ratio

NEAR = 0.03  # of the target: how far under it an option may land and still be near it
_ROUNDING = 1 + 1e-11
_ENOUGH = 4
_FRONTIER_POINTS = 120
_LADDER = 1.05 ** np.arange(-35, 21)  # from 18% to 265% of the starting harvest


@dataclass(frozen=True)
class Target:
    """At most these pounds or, with a `chance`, at least that chance of staying under them."""

    species: str
    measure: str  # harvest or removals
    pounds: float
    chance: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.pounds < math.inf:
            raise InputError("a target must come to some number of pounds, zero or more")
        if self.chance is not None and not 0 < self.chance < 1:
            raise InputError("a chance must be over 0% and under 100%")

    def as_limit(self) -> Limit:
        fields: dict[str, Any] = {
            "species": self.species,
            "measure": self.measure,
            "pounds": self.pounds,
        }
        return Limit.model_construct(label="limit", source="", **fields)


@dataclass(frozen=True)
class Brief:
    """What a search is asked. The ranges of the space follow the order of the targets."""

    targets: tuple[Target, ...]
    space: Space
    start: Rules  # whatever is not searched stays as it is here
    against: Rules
    equal_shares: bool = False


@dataclass(frozen=True, eq=False)
class Found:
    """An option, with the figures that the engine itself gives for its rules."""

    aims: tuple[str, ...]
    rules: Rules
    result: Result  # its angler benefit is against the brief's `against`


@dataclass(frozen=True, eq=False)
class Findings:
    options: list[Found]  # the most benefit first; none if the target cannot be met
    nearest: Found | None  # only if it cannot
    frontier: pd.DataFrame  # the first species' removals_lb, and angler_benefit_usd
    searched: int
    grid: str


class _Search:
    def __init__(self, engine: Engine, assumptions: Assumptions, brief: Brief) -> None:
        self.engine, self.assumptions, self.brief = engine, assumptions, brief
        self.grid = grid.evaluate(engine, assumptions, brief.start, brief.space)
        self.before = engine.run(brief.against, assumptions)
        self.start = engine.run(brief.start, assumptions)
        groups, targets = self.grid.groups, brief.targets
        largest = sum(float(np.abs(group.benefit_usd).max()) for group in groups) or 1.0
        self.scorers = [Scorer(engine.fishery, brief.start, group, largest) for group in groups]
        self.pounds = [
            np.stack([getattr(group, f"{t.measure}_lb")[n] for n, t in enumerate(targets)])
            for group in groups
        ]
        self.fixed = np.array([self._fixed(f"{t.measure}_lb", t.species) for t in targets])
        had = np.array([[self._had(group, t) for t in targets] for group in groups])
        self.had = had.sum(axis=0) + self.fixed
        self.shares = ratio(had, had.sum(axis=0))  # group, target

    def _fixed(self, measure: str, species: str) -> float:
        areas = self.brief.space.fixed_areas
        return (
            summaries.totals(self.engine.fishery, self.start, Focus(species, areas))[measure]
            if areas
            else 0.0
        )

    def _had(self, group: grid.Group, target: Target) -> float:
        areas, modes = (tuple(set(names)) for names in zip(*group.cells, strict=True))
        focus = Focus(target.species, areas, modes)
        return summaries.totals(self.engine.fishery, self.before, focus)[f"{target.measure}_lb"]

    def pick(self, aim: Aim, limits: Floats) -> Ints | None:
        groups = [Choices(aim.score(s), p) for s, p in zip(self.scorers, self.pounds, strict=True)]
        room, rise = limits * _ROUNDING - self.fixed, (self.had < limits).all()
        near = aim.near_target == "always" or (aim.near_target == "for a rise" and rise)
        floors = [limits * (1 - NEAR * times) - self.fixed for times in (1, 3, 8) if near]
        problems = [(groups, np.ones(limits.size))]
        if self.brief.equal_shares:
            problems = [([group], share) for group, share in zip(groups, self.shares, strict=True)]
        picks = []
        for each, share in problems:
            found = knapsack.best(each, room * share, [floor * share for floor in floors])
            if found is None:
                return None
            picks.append(found)
        return np.concatenate(picks)

    def nearest(self, limits: Floats) -> Ints:
        """The options that pass the worst-missed limit by the least."""

        def least_over(pounds: Floats, room: Floats) -> int:
            return int((pounds / np.maximum(room, 1e-9)[:, None]).max(axis=0).argmin())

        picks = []
        if self.brief.equal_shares:
            for scorer, pounds, share in zip(self.scorers, self.pounds, self.shares, strict=True):
                room = (limits - self.fixed) * share
                met = knapsack.best([Choices(scorer.benefit(), pounds)], room)
                picks.append(least_over(pounds, room) if met is None else int(met[0]))
            return np.array(picks)
        groups = [
            Choices(-(p / np.maximum(limits, 1)[:, None]).sum(axis=0), p) for p in self.pounds
        ]
        every = knapsack.combinations(groups, np.full(limits.size, np.inf))
        return every.picks[:, least_over(every.pounds + self.fixed[:, None], limits)]

    def rules(self, picks: Ints) -> Rules:
        rules = self.brief.start
        for group, pick in zip(self.grid.groups, picks, strict=True):
            rules = group.applied(rules, int(pick))
        return rules

    def found(self, name: str, picks: Ints) -> Found:
        rules = self.rules(picks)
        result = measured_against(self.engine.run(rules, self.assumptions), self.before)
        return Found((name,), rules, result)

    def central_limits(self, rules: Rules) -> Floats:
        """The central pounds at which rules like these would just have each target's chance."""
        limits = []
        for target in self.brief.targets:
            limits.append(target.pounds)
            if target.chance is not None:
                measure, focus = f"{target.measure}_lb", Focus(target.species)
                drawn = uncertainty.draw(self.engine, rules, self.assumptions, rules).of(
                    measure, focus
                )
                central = summaries.totals(
                    self.engine.fishery, self.engine.run(rules, self.assumptions), focus
                )
                high = np.quantile(drawn, target.chance, method="inverted_cdf")
                limits[-1] *= float(ratio(central[measure], high, otherwise=1.0))
        return np.array(limits)

    def option(self, aim: Aim, limits: Floats) -> Found | None:
        """Options differ a little in spread, so a chance is checked on each one's own draws."""
        for _ in range(6):
            if (picks := self.pick(aim, limits)) is None:
                return None
            found = self.found(aim.name, picks)
            taken = self.fixed + sum(p[:, pick] for p, pick in zip(self.pounds, picks, strict=True))
            own = self.central_limits(found.rules)
            if (taken <= own * _ROUNDING).all():
                return found
            limits = np.where(taken > own * _ROUNDING, np.minimum(limits, own) * 0.999, limits)
        return None

    def frontier(self, limits: Floats) -> pd.DataFrame:
        """The most benefit at each level of removals, with any second species under its limit."""
        groups = [
            Choices(group.benefit_usd, np.vstack([group.removals_lb[:1], pounds[1:]]))
            for group, pounds in zip(self.grid.groups, self.pounds, strict=True)
        ]
        room = np.array([np.inf, *(limits * _ROUNDING - self.fixed)[1:]])
        if self.brief.equal_shares:
            removals, benefit = self._in_equal_shares(groups, room)
        else:
            benefit, (removals, *_), _ = knapsack.combinations(groups, room)
        best = knapsack.frontier(removals, benefit)
        best = best[
            np.unique(
                np.linspace(0, best.size - 1, min(best.size, _FRONTIER_POINTS)).round()
            ).astype(int)
        ]
        species = self.brief.targets[0].species
        gain = self._fixed("angler_benefit_usd", species) - self.before.angler_benefit_usd
        removed = removals[best] + self._fixed("removals_lb", species)
        return pd.DataFrame({"removals_lb": removed, "angler_benefit_usd": benefit[best] + gain})

    def _in_equal_shares(self, groups: Sequence[Choices], room: Floats) -> tuple[Floats, Floats]:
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


@kept_with_engine(16)
def find(engine: Engine, assumptions: Assumptions, brief: Brief) -> Findings:
    species = [target.species for target in brief.targets]
    if not 1 <= len(set(species)) == len(species) <= 2:
        raise InputError("a search takes one species or two, with one target for each")
    search = _Search(engine, assumptions, brief)
    limits = search.central_limits(brief.start)
    options: list[Found] = []
    for aim in (*AIMS, *SPARE_AIMS):
        if aim in SPARE_AIMS and not 0 < len(options) < _ENOUGH:
            break
        if (found := search.option(aim, limits)) is None:
            continue
        same = next((n for n, each in enumerate(options) if each.rules == found.rules), None)
        if same is None:
            options.append(found)
        elif aim in AIMS[:4]:
            options[same] = replace(options[same], aims=(*options[same].aims, aim.name))
    options.sort(key=lambda option: -option.result.angler_benefit_usd)
    nearest = None if options else search.found("Nearest to the target", search.nearest(limits))
    frontier = search.frontier(limits)
    return Findings(options, nearest, frontier, search.grid.size, search.grid.fineness.words)


@kept_with_engine(8)
def ladder(
    engine: Engine, assumptions: Assumptions, species: str, start: Rules, aim: str
) -> list[Rules]:
    """An aim's options for ever larger harvests, with the same percent change in every area."""
    had = summaries.totals(engine.fishery, engine.run(start, assumptions), Focus(species))[
        "harvest_lb"
    ]
    space = Space((usual_ranges(engine.fishery, start, species),))
    search = _Search(
        engine, assumptions, Brief((Target(species, "harvest", had),), space, start, start, True)
    )
    wanted, rungs = next(each for each in AIMS if each.name == aim), []
    for share in _LADDER:
        limits = np.array([share * had])
        picks = search.pick(wanted, limits)
        rungs.append(search.rules(search.nearest(limits) if picks is None else picks))
    return [start.change(species, bag=0), *dict.fromkeys(rungs)]
