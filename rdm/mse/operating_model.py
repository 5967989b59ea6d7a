"""The operating model: the true stock and anglers, which every replicate shares."""

from functools import cached_property, lru_cache

import numpy as np

from rdm.demand import cautions
from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.mse import observation
from rdm.mse.observation import PAST_YEARS
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.search.percent_change import Approach
from rdm.stock import coupled, reference, true_state
from rdm.stock.coupled import Removals, Simulation, Year
from rdm.stock.recruitment import history
from rdm.utils.arrays import Floats, ratio


class OperatingModel:
    """The truth that managers try to estimate.

    `candidate_rules` are what they choose among, by way of managing anglers, least harvest first.
    """

    def __init__(
        self,
        engine: Engine,
        assumptions: Assumptions,
        species: str,
        rules: Rules,
        candidate_rules: dict[str, list[Rules]],
        approach: Approach,
    ) -> None:
        self.engine, self.assumptions, self.species = engine, assumptions, species
        self.rules, self.candidate_rules, self.approach = rules, candidate_rules, approach
        self.under = lru_cache(maxsize=2 + sum(map(len, candidate_rules.values())))(
            lambda rules: Simulation(engine, [rules], assumptions, None)
        )
        self.status_quo = self.under(engine.fishery.rules)
        self.met = coupled.baseline_year(engine, assumptions, None)
        self.biology = self.status_quo.biology[species]
        self.start = {name: self.status_quo.start[name][0] for name in self.status_quo.biology}
        first = coupled.first_year(engine, assumptions)
        self.first = true_state.state_in(first, species)
        if not (self.first.numbers > 0).all() or not self.first.caught.any():
            raise InputError("the loop needs a stock with fish of every age, and some catch")
        self.weighed = true_state.weighed(first, species)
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
            return self._constant_surplus_without_fish
        return self.under(self.rules).surplus_without(self.species, year.met, self.met, years_on)

    @cached_property
    def _constant_surplus_without_fish(self) -> float:
        return self.under(self.rules).surplus_without(self.species, self.met, self.met, 0)

    def average_recruits(self, since: Floats) -> float:
        """Of the year classes before the assessment's first year, and those `since`."""
        return float(np.concatenate([self._early_recruits, since]).mean())

    @cached_property
    def survey_cv(self) -> float:
        survey, index = self.engine.fishery.survey, self.status_quo.index[self.species]
        return float(
            ratio(np.linalg.norm(survey.harvest_se[:, index]), survey.harvest[:, index].sum())
        )

    def raises_a_caution(self, rules: Rules) -> bool:
        return bool(cautions.from_rules(self.engine.baseline(self.assumptions), rules))

    def expected_lb(self, rules: Rules, numbers: Floats, years_on: int) -> Removals:
        """The harvest and removals that managers expect of these rules from this stock."""
        pairs = self.status_quo.start | {
            self.species: (numbers[None], self.status_quo.start[self.species][1])
        }
        return self.under(rules).whole_year(self.species, pairs, years_on)
