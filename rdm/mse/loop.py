"""One replicate of the closed loop (Hutniczak et al. 2019, Appendix A), on our own projection.

The baseline year runs as it did. From the next year on, an assessment sets the catches.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from rdm.mse.assessment import Errors, Estimate, assess
from rdm.mse.operating_model import ObservationModel, OperatingModel
from rdm.mse.strategy import Advice, StockEstimate, Strategy, advise
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import MAX_YEARS
from rdm.search import percent_change
from rdm.search.targets import Target
from rdm.stock import coupled
from rdm.stock.coupled import Numbers, Year
from rdm.stock.recruitment import Recruitment
from rdm.utils.arrays import Floats, ratio
from rdm.utils.units import LB_PER_MT

_NATURAL_SD, _NATURAL_RHO = 0.1, 0.3  # Table A3
# The SD and autocorrelation of the fitted assessment's error in terminal SSB: see docs/limits.md.
_EMULATED_SD, _EMULATED_RHO = 0.27, 0.89
_EMULATED_IN_RECRUITS = 0.15  # the part of that error which the average year class shares
Replicate = dict[str, list[float]]
"""One replicate's measures by year, from the first year that is managed."""


def _autocorrelated_factors(normals: Floats, sd: float, rho: float) -> Floats:
    """Turn standard normals into AR(1) lognormal factors with a mean of one."""
    errors = normals.copy()
    for year in range(1, errors.size):
        errors[year] = rho * errors[year - 1] + np.sqrt(1 - rho**2) * normals[year]
    return np.asarray(np.exp(sd * errors - sd**2 / 2))


class _FishedYear(NamedTuple):
    year: Year
    angler_benefit_usd: float
    trips_scale: float  # trips made, over those that anglers wanted


class _ReplicateState:
    def __init__(self, model: OperatingModel, strategy: Strategy, number: int) -> None:
        self.model, self.strategy, self.rules = model, strategy, model.rules
        rng, assumptions = np.random.default_rng([number, 0]), model.assumptions
        self.natural = _autocorrelated_factors(
            rng.standard_normal(MAX_YEARS + 1), _NATURAL_SD, _NATURAL_RHO
        )
        self.errors = _autocorrelated_factors(
            rng.standard_normal(MAX_YEARS + 2), _EMULATED_SD, _EMULATED_RHO
        )
        self.recruitment = {
            name: Recruitment(
                biology,
                model.engine.fishery.about.stock_year(name),
                assumptions.recruitment,
                assumptions.hinge_mt[model.status_quo.index[name]],
                rng.standard_normal((1, MAX_YEARS + 1)),
            )
            for name, biology in model.status_quo.biology.items()
        }
        self.survival = model.status_quo.survival(number)
        self.true_states = list(model.past)
        self.observer = ObservationModel([number, 1], model.weight_mt, Errors())
        for state in self.true_states:
            self.observer.observe(state)
        self.estimate: Estimate | None = None

    def estimate_stock(self, years_on: int) -> StockEstimate | None:
        lag, model = self.strategy.lag, self.model
        if not self.strategy.fitted:
            known = self.true_states[: len(self.true_states) + 1 - lag]
            error = self.errors[years_on + 1 - lag]
            since = np.array([state.numbers[0] for state in known])
            recruits = model.average_recruits(since) * error**_EMULATED_IN_RECRUITS
            selectivity = model.first.fishing / model.first.fishing.max()
            return StockEstimate(
                known[-1].numbers * error, known[-1].fishing / error, selectivity, recruits
            )
        data, natural = self.observer.data(lag), model.biology.natural_mortality
        found = assess(data, natural, model.weight_mt, Errors(), self.estimate)
        if found is None:
            return None
        self.estimate = found
        fishing = found.rates[-1] * found.selectivity
        selectivity = found.selectivity / found.selectivity.max()
        return StockEstimate(
            found.numbers[-1], fishing, selectivity, model.average_recruits(found.numbers[:, 0])
        )

    def choose_rules(self, advice: Advice, years_on: int) -> Rules:
        """Choose the loosest rules within the anglers' share, or those nearest a percent change."""
        model, candidates = self.model, self.model.candidate_rules[self.strategy.anglers]
        share_lb = advice.abc_mt * self.strategy.policy.share(model.biology) * LB_PER_MT
        expected = cache(lambda rules: model.expected_lb(rules, advice.numbers, years_on))

        def harvest_lb(rules: Rules) -> float:
            return float(expected(rules).harvest_lb[0])

        def removals_lb(rules: Rules) -> float:
            return float(expected(rules).removals_lb[0])

        def highest_within(most_lb: float, measure: Callable[[Rules], float]) -> int:
            return max(bisect(candidates, most_lb, key=measure) - 1, 0)

        # No percent change would reopen a closed fishery.
        if self.strategy.anglers == "search" or not harvest_lb(self.rules):
            return candidates[highest_within(share_lb, removals_lb)]
        harvest, removals = harvest_lb(self.rules), removals_lb(self.rules)
        limit = Target(model.species, "harvest", share_lb * harvest / removals).as_limit()
        ends = harvest * np.exp(special.ndtri([0.1, 0.5, 0.9]) * model.survey_cv)
        change = percent_change.advise(model.approach, limit, tuple(ends), advice.biomass_ratio)
        if not change.percent:
            return self.rules
        target = harvest * (1 + change.percent / 100)
        level = highest_within(target, harvest_lb)
        near = [self.rules, *candidates[level : level + 2]]
        return min(near, key=lambda rules: abs(harvest_lb(rules) - target))

    def fish(self, numbers: Numbers, years_on: int, abc_mt: float | None) -> _FishedYear:
        """Run a year and observe it. With no `abc_mt` it is the baseline year."""
        model, name = self.model, self.model.species
        simulation = model.status_quo if abc_mt is None else model.simulation(self.rules)
        natural = model.biology.natural_mortality * self.natural[years_on]
        biology = simulation.biology | {name: replace(model.biology, natural_mortality=natural)}
        share = self.strategy.policy.share(model.biology)
        quotas = {} if abc_mt is None else {name: abc_mt * (1 - share)}
        year = simulation.year(
            numbers, simulation.demand(model.baseline_numbers, years_on), quotas, biology
        )
        benefit = float(year.sums["", "angler_benefit_usd"][0])
        benefit, scale = benefit - model.surplus_without_fish(year, years_on), 1.0
        if abc_mt is not None and self.strategy.anglers == "limit":
            # As in the paper, trips are rationed or added until anglers take just their share.
            asked = sum(wave_catch.fish[name].removals_lb[0] for wave_catch in year.catches)
            scale, catches = float(ratio(abc_mt * share * LB_PER_MT, asked)), year.catches
            year = simulation.year(
                numbers, lambda wave, _: catches[wave].scaled(name, scale), quotas, biology
            )
        self.true_states.append(coupled.state_in(year, name))
        self.observer.observe(self.true_states[-1])
        return _FishedYear(year, benefit * scale, scale)


def replicate(model: OperatingModel, strategy: Strategy, number: int, years: int) -> Replicate:
    """Run one replicate of a strategy. Those of one `number` have common random numbers."""
    state, name, numbers = _ReplicateState(model, strategy, number), model.species, model.start
    run: Replicate = defaultdict(list)
    plan: list[Advice] = []
    abc_mt, year = None, None
    for years_on in range(years + 1):
        before, failed = state.rules, False
        assessed = years_on > 0 and (years_on - 1) % strategy.interval == 0
        if assessed and year is not None:
            estimate = state.estimate_stock(years_on)
            failed = estimate is None  # then the catch and the rules stay as they were
            lag, interval, policy = strategy.lag, strategy.interval, strategy.policy
            plan = advise(model.weighed, estimate, lag, interval, policy) if estimate else []
            abc_mt = year.yield_mt(name) if abc_mt is None else abc_mt
            if plan and strategy.anglers in model.candidate_rules:
                state.rules = state.choose_rules(plan[0], years_on)
        advice = plan.pop(0) if plan else None
        abc_mt = advice.abc_mt if advice else abc_mt
        year, benefit, scale = state.fish(numbers, years_on, abc_mt)
        numbers = year.next(state.recruitment, state.survival, years_on)
        if abc_mt is None:
            continue
        found = {
            key: float(year.sums[name, key][0])
            for key in ("ssb_mt", "commercial_mt", "removals_lb")
        }
        found |= {
            "abc_mt": abc_mt,
            "yield_mt": year.yield_mt(name),
            "overfishing": year.sums[name, "fishing_mortality"][0] > model.points.overfishing_f,
            "overfished": found["ssb_mt"] < model.points.overfished_mt,
            "angler_benefit_usd": benefit,
            "rules_changed": state.rules != before,
            "trips_scale": scale,
            "weak": model.raises_a_caution(state.rules),
            "assessed": assessed,
            "failed": failed,
        }
        for key, value in found.items():
            run[key].append(float(value))
    return dict(run)
