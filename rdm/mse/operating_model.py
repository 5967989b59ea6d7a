"""The operating model: the true stock and anglers, and the data that are observed from them."""

from functools import cached_property, lru_cache

import numpy as np
import scipy

from rdm.demand import cautions
from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.mse.assessment import Data, Errors, survey_selectivity
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.search.percent_change import Approach
from rdm.stock import coupled, reference
from rdm.stock.coupled import Removals, Simulation, TrueState, Year
from rdm.stock.recruitment import history
from rdm.utils.arrays import Floats, ratio, shares

_PAST_YEARS = 15
_CATCHABILITY, _CATCHABILITY_SD = 5e-5, 0.05  # Table A3, as is the survey's selectivity
_SURVEY_SHAPE = (0.5, 1.0)


class OperatingModel:
    """The true stock and anglers, which every replicate shares.

    `candidate_rules` holds the managers' choices, least harvest first, by way of managing anglers.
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
        self.simulation = lru_cache(maxsize=2 + sum(map(len, candidate_rules.values())))(
            lambda rules: Simulation(engine, rules, assumptions, None)
        )
        self.status_quo = self.simulation(engine.fishery.rules)
        self.baseline_numbers = coupled.baseline_year(engine, assumptions, None)
        self.biology = self.status_quo.biology[species]
        self.start = {name: self.status_quo.start[name][0] for name in self.status_quo.biology}
        first = coupled.first_year(engine, assumptions)
        self.first = coupled.state_in(first, species)
        if not (self.first.numbers > 0).all() or not self.first.caught.any():
            raise InputError("the loop needs a stock with fish of every age, and some catch")
        self.weighed = coupled.weighed(first, species)
        self.weight_mt = self.weighed.commercial_weight_kg / 1000
        catches = dict(zip(self.biology.recruit_years, self.biology.catch_mt, strict=True))
        year = engine.fishery.about.stock_year(species)
        known = np.array([catches.get(each, np.nan) for each in range(year - _PAST_YEARS, year)])
        catch_mt = np.nan_to_num(known, nan=first.yield_mt(species))
        self.past = _past(self.first, self.biology.natural_mortality, self.weight_mt, catch_mt)
        recruits = history(self.biology, year)
        self.points = reference.proxy_points(self.biology, float(recruits.mean()))
        self._early_recruits = recruits[: -_PAST_YEARS - 1]

    def surplus_without_fish(self, year: Year, years_on: int) -> float:
        """Return the year's angler surplus in dollars, had none of the species been caught."""
        if len(year.biology) == 1:
            return self._constant_surplus_without_fish
        return self.simulation(self.rules).surplus_without(
            self.species, year.met, self.baseline_numbers, years_on
        )

    @cached_property
    def _constant_surplus_without_fish(self) -> float:
        return self.simulation(self.rules).surplus_without(
            self.species, self.baseline_numbers, self.baseline_numbers, 0
        )

    def average_recruits(self, since: Floats) -> float:
        """Return the mean of the year classes before the assessment's data, and those `since`."""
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
        """Return the harvest and removals expected of these rules, from these fish by age."""
        pairs = self.status_quo.start | {
            self.species: (numbers[None], self.status_quo.start[self.species][1])
        }
        return self.simulation(rules).whole_year(self.species, pairs, years_on)


def _past(
    first: TrueState, natural: Floats, weight_mt: Floats, catch_mt: Floats
) -> list[TrueState]:
    """Reconstruct the years before `first` from their catches, by a backward cohort analysis.

    Selectivity is the first year's, and the plus group divides as the two oldest ages do then.
    """
    selectivity = first.fishing / max(first.fishing.max(), 1e-12)
    split, years = shares(first.numbers[-2:] + 1e-9), [first]

    def year_before(f: float) -> TrueState:
        after = years[0].numbers
        end = np.concatenate([after[1:-1], after[-1] * split])
        return coupled.state_from_cohorts(end * np.exp(natural + f * selectivity), end, natural)

    def excess(f: float, catch: float) -> float:
        return float(year_before(f).caught @ weight_mt - catch)

    for catch in catch_mt[::-1]:
        reachable = excess(0, catch) < 0 < excess(3, catch)
        years.insert(
            0, year_before(scipy.optimize.brentq(excess, 0, 3, args=(catch,)) if reachable else 0.2)
        )
    return years[:-1]


class ObservationModel:
    """The catch and the survey, observed with error (equations S7 to S11).

    Each year has its own seed, so that strategies share their errors.
    """

    def __init__(self, seed: list[int], weight_mt: Floats, errors: Errors) -> None:
        self._seed, self._weight_mt, self._errors = seed, weight_mt, errors
        self._catchability = _CATCHABILITY
        self._rows: list[tuple[float, Floats, float, Floats]] = []  # each a year of `Data`

    def observe(self, year: TrueState) -> None:
        rng = np.random.default_rng([*self._seed, len(self._rows)])
        catch_sd, survey_sd, size = self._errors
        spreads = np.array([catch_sd, survey_sd, _CATCHABILITY_SD * survey_sd / Errors().survey_sd])
        of_catch, of_survey, drift = rng.lognormal(-(spreads**2) / 2, spreads)
        self._catchability *= drift
        caught = year.caught + 1e-6 * (year.numbers + 1)  # a closed fishery still has a logarithm
        seen = (
            self._catchability
            * survey_selectivity(caught.size, *_SURVEY_SHAPE)
            * (year.numbers + 1)
        )
        samples = [rng.multinomial(size, shares(each)) / size for each in (caught, seen)]
        catch_mt = of_catch * caught @ self._weight_mt
        self._rows.append((catch_mt, samples[0], of_survey * seen.sum(), samples[1]))

    def data(self, lag: int) -> Data:
        """Return the data that an assessment has. A `lag` of 1 includes every year so far."""
        return Data(*map(np.array, zip(*self._rows[: len(self._rows) + 1 - lag], strict=True)))
