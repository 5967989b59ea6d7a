"""One replicate of the closed loop (Hutniczak et al. 2019, Appendix A), on our own projection.

The baseline year runs as it did. From the next year on, an assessment sets the catches.
"""

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from rdm.demand import cautions
from rdm.demand.engine import Engine
from rdm.errors import InputError, unknown, whole_number
from rdm.limits.catch_limits import Policy
from rdm.mse import observation
from rdm.mse.advice import Advice, Belief, advise
from rdm.mse.assessment import Errors, Estimate, assess
from rdm.mse.observation import PAST_YEARS, Monitor
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import MAX_YEARS, Assumptions
from rdm.search import percent_change
from rdm.search.find import Target
from rdm.search.percent_change import Approach
from rdm.stock import coupled, reference
from rdm.stock.coupled import Numbers, Simulation, Year
from rdm.stock.recruitment import Recruitment, history
from rdm.utils.arrays import Floats, ratio
from rdm.utils.units import LB_PER_MT

ANGLERS = {
    "limit": "Take exactly their share, as in the paper",
    "fixed": "Keep the same rules",
    "percent-change": "Follow the Percent Change Approach",
    "search": "Get the best rules that meet their share",
}
_NATURAL_SD, _NATURAL_RHO = 0.1, 0.3  # Table A3
# Those of the fitted assessment's error in its last year's spawning stock: see docs/limits.md.
_EMULATED_SD, _EMULATED_RHO = 0.27, 0.89
_EMULATED_IN_RECRUITS = 0.15  # the part of that error which the average year class shares
Run = dict[str, list[float]]
"""Measures by year, from the first year that is managed."""


@dataclass(frozen=True)
class Strategy:
    interval: int = 1
    lag: int = 2
    anglers: str = "limit"
    fitted: bool = True  # or else the assessment's error is emulated
    policy: Policy = field(default_factory=Policy)

    def __post_init__(self) -> None:
        whole_number("the interval", self.interval, 1, 10)
        whole_number("the lag", self.lag, 1, 2)
        if self.anglers not in ANGLERS:
            raise unknown("way to manage anglers", self.anglers, ANGLERS)


def _wandering(normals: Floats, sd: float, rho: float) -> Floats:
    """Lognormal factors with a mean of one, each correlated with the last."""
    errors = normals.copy()
    for year in range(1, errors.size):
        errors[year] = rho * errors[year - 1] + np.sqrt(1 - rho**2) * normals[year]
    return np.asarray(np.exp(sd * errors - sd**2 / 2))


class Loop:
    """What every replicate shares. `ladders` are the rules that managers choose among."""

    def __init__(
        self,
        engine: Engine,
        assumptions: Assumptions,
        species: str,
        rules: Rules,
        ladders: dict[str, list[Rules]],
        approach: Approach,
    ) -> None:
        self.engine, self.assumptions, self.species = engine, assumptions, species
        self.rules, self.ladders, self.approach = rules, ladders, approach
        self.under = lru_cache(maxsize=2 + sum(map(len, ladders.values())))(
            lambda rules: Simulation(engine, rules, assumptions, None)
        )
        self.usual = self.under(engine.fishery.rules)
        self.met = coupled.baseline_year(engine, assumptions, None)
        self.biology = self.usual.biology[species]
        self.start = {name: self.usual.start[name][0] for name in self.usual.biology}
        first = coupled.first_year(engine, assumptions)
        self.first = observation.truth_in(first, species)
        if not (self.first.numbers > 0).all() or not self.first.caught.any():
            raise InputError("the loop needs a stock with fish of every age, and some catch")
        self.weighed = observation.weighed(first, species)
        self.weight_mt = self.weighed.commercial_weight_kg / 1000
        catches = dict(zip(self.biology.recruit_years, self.biology.catch_mt, strict=True))
        year = engine.fishery.about.year
        known = np.array([catches.get(each, np.nan) for each in range(year - PAST_YEARS, year)])
        catch_mt = np.nan_to_num(known, nan=first.yield_mt(species))
        self.past = observation.past(
            self.first, self.biology.natural_mortality, self.weight_mt, catch_mt
        )
        recruits = history(self.biology, year)
        self.points = reference.proxy_points(self.biology, float(recruits.mean()))
        self._early_recruits = recruits[: -PAST_YEARS - 1]

    def surplus_without_fish(self, year: Year, years_on: int) -> float:
        """Angler benefit is measured from the same year with none of the species caught."""
        if len(year.biology) == 1:
            return self._usual_surplus_without_fish
        return self.under(self.rules).surplus_without(self.species, year.met, self.met, years_on)

    @cached_property
    def _usual_surplus_without_fish(self) -> float:
        return self.under(self.rules).surplus_without(self.species, self.met, self.met, 0)

    def average_recruits(self, since: Floats) -> float:
        """Of the year classes before the assessment's first year, and those `since`."""
        return float(np.concatenate([self._early_recruits, since]).mean())

    @cached_property
    def survey_cv(self) -> float:
        survey, index = self.engine.fishery.survey, self.usual.index[self.species]
        return float(
            ratio(np.linalg.norm(survey.harvest_se[:, index]), survey.harvest[:, index].sum())
        )

    def leans_on_a_weakness(self, rules: Rules) -> bool:
        return bool(cautions.from_rules(self.engine.baseline(self.assumptions), rules))

    def expected_lb(self, rules: Rules, numbers: Floats, years_on: int) -> tuple[float, float]:
        """The harvest and removals that managers expect of these rules from this stock."""
        pairs = self.usual.start | {
            self.species: (numbers[None], self.usual.start[self.species][1])
        }
        return self.under(rules).whole_year(self.species, pairs, years_on)


class _Replicate:
    def __init__(self, loop: Loop, strategy: Strategy, number: int) -> None:
        self.loop, self.strategy, self.rules = loop, strategy, loop.rules
        rng, assumptions = np.random.default_rng([number, 0]), loop.assumptions
        self.natural = _wandering(rng.standard_normal(MAX_YEARS + 1), _NATURAL_SD, _NATURAL_RHO)
        self.errors = _wandering(rng.standard_normal(MAX_YEARS + 2), _EMULATED_SD, _EMULATED_RHO)
        self.recruitment = {
            name: Recruitment(
                biology,
                loop.engine.fishery.about.year,
                assumptions.recruitment,
                assumptions.hinge_mt[loop.usual.index[name]],
                rng.standard_normal((1, MAX_YEARS + 1)),
            )
            for name, biology in loop.usual.biology.items()
        }
        self.truths = list(loop.past)
        self.monitor = Monitor([number, 1], loop.weight_mt, Errors())
        for truth in self.truths:
            self.monitor.observe(truth)
        self.estimate: Estimate | None = None

    def believe(self, years_on: int) -> Belief | None:
        lag, loop = self.strategy.lag, self.loop
        if not self.strategy.fitted:
            known, error = (
                self.truths[: len(self.truths) + 1 - lag],
                self.errors[years_on + 1 - lag],
            )
            since = np.array([truth.numbers[0] for truth in known])
            recruits = loop.average_recruits(since) * error**_EMULATED_IN_RECRUITS
            selectivity = loop.first.fishing / loop.first.fishing.max()
            return Belief(
                known[-1].numbers * error, known[-1].fishing / error, selectivity, recruits
            )
        found = assess(
            self.monitor.data(lag),
            loop.biology.natural_mortality,
            loop.weight_mt,
            Errors(),
            self.estimate,
        )
        if found is None:
            return None
        self.estimate = found
        fishing, selectivity = (
            found.rates[-1] * found.selectivity,
            found.selectivity / found.selectivity.max(),
        )
        return Belief(
            found.numbers[-1], fishing, selectivity, loop.average_recruits(found.numbers[:, 0])
        )

    def choose_rules(self, advice: Advice, years_on: int) -> Rules:
        """The highest rung within the anglers' share, or the nearest to a percent change."""
        loop, ladder = self.loop, self.loop.ladders[self.strategy.anglers]
        share_lb = advice.abc_mt * self.strategy.policy.share(loop.biology) * LB_PER_MT

        @cache
        def expected(rules: Rules) -> tuple[float, float]:
            return loop.expected_lb(rules, advice.numbers, years_on)

        def highest(measure: int, most: float) -> int:
            return max(bisect(ladder, most, key=lambda rules: expected(rules)[measure]) - 1, 0)

        # No percent change would reopen a closed fishery.
        if self.strategy.anglers == "search" or not expected(self.rules)[0]:
            return ladder[highest(1, share_lb)]
        harvest, removals = expected(self.rules)
        limit = Target(loop.species, "harvest", share_lb * harvest / removals).as_limit()
        ends = harvest * np.exp(ndtri([0.1, 0.5, 0.9]) * loop.survey_cv)
        found = percent_change.advise(loop.approach, limit, tuple(ends), advice.biomass_ratio)
        target = harvest * (1 + found.percent / 100)
        rung = highest(0, target) if found.percent else len(ladder)
        near = [self.rules, *ladder[rung : rung + 2]]
        return min(near, key=lambda rules: abs(expected(rules)[0] - target))

    def fish(
        self, numbers: Numbers, years_on: int, abc_mt: float | None
    ) -> tuple[Year, float, float]:
        """A year, the anglers' benefit, and the factor on trips. No `abc_mt` is the baseline."""
        loop, name = self.loop, self.loop.species
        simulation = loop.usual if abc_mt is None else loop.under(self.rules)
        natural = loop.biology.natural_mortality * self.natural[years_on]
        biology = simulation.biology | {name: replace(loop.biology, natural_mortality=natural)}
        share = self.strategy.policy.share(loop.biology)
        quotas = {} if abc_mt is None else {name: abc_mt * (1 - share)}
        year = simulation.year(numbers, simulation.demand(loop.met, years_on), quotas, biology)
        benefit = float(year.sums["", "angler_benefit_usd"][0])
        benefit, scale = benefit - loop.surplus_without_fish(year, years_on), 1.0
        if abc_mt is not None and self.strategy.anglers == "limit":
            # As in the paper, trips are rationed or added until anglers take just their share.
            asked = sum(take.fish[name].removals_lb[0] for take in year.takes)
            scale, takes = float(ratio(abc_mt * share * LB_PER_MT, asked)), year.takes
            year = simulation.year(
                numbers, lambda wave, _: takes[wave].scaled(name, scale), quotas, biology
            )
        self.truths.append(observation.truth_in(year, name))
        self.monitor.observe(self.truths[-1])
        return year, benefit * scale, scale


def replicate(loop: Loop, strategy: Strategy, number: int, years: int) -> Run:
    """Replicates of one number share their luck, whatever the strategy."""
    state, name, numbers = _Replicate(loop, strategy, number), loop.species, loop.start
    run: Run = defaultdict(list)
    plan: list[Advice] = []
    abc_mt, year = None, None
    for years_on in range(years + 1):
        before, assessed, failed = (
            state.rules,
            years_on > 0 and (years_on - 1) % strategy.interval == 0,
            False,
        )
        if assessed and year is not None:
            belief = state.believe(years_on)
            failed = belief is None  # then the catch and the rules stay as they were
            plan = (
                []
                if belief is None
                else advise(loop.weighed, belief, strategy.lag, strategy.interval, strategy.policy)
            )
            abc_mt = year.yield_mt(name) if abc_mt is None else abc_mt
            if plan and strategy.anglers in loop.ladders:
                state.rules = state.choose_rules(plan[0], years_on)
        advice = plan.pop(0) if plan else None
        abc_mt = advice.abc_mt if advice else abc_mt
        year, benefit, scale = state.fish(numbers, years_on, abc_mt)
        numbers = year.next(state.recruitment, years_on)
        if abc_mt is None:
            continue
        found = {
            key: float(year.sums[name, key][0])
            for key in ("ssb_mt", "commercial_mt", "removals_lb")
        }
        found |= {
            "abc_mt": abc_mt,
            "yield_mt": year.yield_mt(name),
            "overfishing": year.sums[name, "fishing_mortality"][0] > loop.points.overfishing_f,
            "overfished": found["ssb_mt"] < loop.points.overfished_mt,
            "angler_benefit_usd": benefit,
            "rules_changed": state.rules != before,
            "trips_scale": scale,
            "weak": loop.leans_on_a_weakness(state.rules),
            "assessed": assessed,
            "failed": failed,
        }
        for key, value in found.items():
            run[key].append(float(value))
    return dict(run)
