"""Step parameter draws through the years: the stock sets the catch, and the catch the stock."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.fishing_year import FishingYear, Period
from rdm.demand.measures import MEASURES
from rdm.demand.totals import BENEFIT, TRIPS, WHOLE_YEAR
from rdm.demand.trips.availability import catch_from, one_years_numbers, stocks_under
from rdm.demand.trips.catch import Catch
from rdm.demand.uncertainty.parameter_draws import parameter_draws
from rdm.fishery.stock import Biology, Stock
from rdm.regulations.calendar import WAVE_OF_DAY, WAVES
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import MAX_YEARS, Assumptions
from rdm.stock import mortality, reference
from rdm.stock.recruitment import Recruitment
from rdm.stock.survival import survival_factors
from rdm.utils.arrays import Floats, ratio
from rdm.utils.cache import cached
from rdm.utils.units import LB_PER_MT

Paths = Mapping[tuple[str, str], Floats]
"""By species and measure, an array by draw and year. Trips and dollars have the species ""."""

_PARAMETER_BATCHES = 5  # later batches use these draws again, with new recruitment deviations
_SURVIVAL_STREAM = 99  # keeps its random numbers apart from recruitment's and the closed loop's
# The settings that ask about another stock or another future, and not about the baseline year.
_WHAT_IFS = (
    *("catch_elasticity", "stock_size", "year_class", "year_class_age", "commercial_quota_mt"),
    *("catch_response", "hinge_mt", "recruitment", "survival", "northward_shift", "years_shifted"),
)
Numbers = dict[str, Floats]
"""By species, fish by draw and age."""


class Removals(NamedTuple):
    """One species' removals by anglers over some days. Each array is by draw first."""

    at_length: Floats  # draw, length: fish
    harvest_lb: Floats
    removals_lb: Floats


class WaveCatch(NamedTuple):
    """What anglers do in a wave, by draw."""

    trips: Floats
    benefit_usd: Floats
    fish: dict[str, Removals]

    def scaled(self, species: str, factor: float) -> "WaveCatch":
        """Return this wave with one species' removals multiplied by a factor."""
        return self._replace(
            fish=self.fish | {species: Removals(*(x * factor for x in self.fish[species]))}
        )


WaveDemand = Callable[[int, Numbers], WaveCatch]
"""A function from a wave, and the fish there to be met, to what anglers do in that wave."""


@dataclass(frozen=True)
class Year:
    """One simulated year of every projected stock."""

    biology: Mapping[str, Biology]
    by_wave: dict[str, list[Floats]]  # the numbers as each wave starts, and as the year ends
    met: list[Numbers]  # the numbers that anglers meet in each wave
    catches: list[WaveCatch]
    sums: dict[tuple[str, str], Floats]  # with the keys of `Paths`, by draw

    def yield_mt(self, species: str) -> float:
        """Return the metric tons that both fleets removed in the first draw."""
        anglers_mt = self.sums[species, "removals_lb"] / LB_PER_MT
        return float((self.sums[species, "commercial_mt"] + anglers_mt)[0])

    def next(
        self, recruitment: Mapping[str, Recruitment], survival: Mapping[str, Floats], years_on: int
    ) -> Numbers:
        """Return the numbers of fish on the next 1 January, with that year's recruits.

        `survival` has each species' `survival_factors`.
        """
        return {
            name: mortality.grow_older(
                waves[-1] * survival[name][:, years_on + 1, None],
                recruitment[name].recruits(years_on + 1, self.sums[name, "ssb_mt"]),
            )
            for name, waves in self.by_wave.items()
        }


def projected(stocks: Mapping[str, Stock]) -> dict[str, Biology]:
    """Return the biology of each stock that can be projected, by species."""
    return {name: stock.biology for name, stock in stocks.items() if stock.biology}


class Simulation:
    """One set of rules in a batch of parameter draws, to be run a year at a time.

    A `batch` of None is the central estimate. Numbers are by species, then draw and age.
    """

    def __init__(
        self, engine: Engine, rules: Rules, assumptions: Assumptions, batch: int | None
    ) -> None:
        self.fishery, self.assumptions = engine.fishery, assumptions
        self.draws = parameter_draws(engine, assumptions, batch)
        self.stocks = stocks_under(self.fishery, assumptions.assessment, assumptions.effort)
        self.biology = projected(self.stocks)
        self.index = {name: self.fishery.species.index(name) for name in self.biology}
        self.start = one_years_numbers(self.fishery, assumptions, self.draws.numbers(self.stocks))
        self._others = catch_from(self.fishery, self.draws.catch, assumptions, self.start)
        self._year = FishingYear(self.draws, rules, assumptions)
        firsts = np.searchsorted(WAVE_OF_DAY, range(WAVES + 1)).tolist()
        self.periods = [self._period(slice(*days)) for days in pairwise(firsts)]

    def survival(self, seed: int | None) -> dict[str, Floats]:
        """Return each species' `survival_factors` in these draws, or for no seed their medians."""
        kind, found = self.assumptions.survival, {}
        for name, biology in self.biology.items():
            year, normals = self.fishery.about.stock_year(name), None
            if seed is not None:
                rng = np.random.default_rng([seed, self.index[name], _SURVIVAL_STREAM])
                normals = rng.standard_normal((self.draws.draws, MAX_YEARS + 2))
            found[name] = survival_factors(biology.survival, year, kind, normals)
        return found

    def demand(self, baseline: list[Numbers] | None, years_on: int) -> WaveDemand:
        """Return the function that gives anglers' catch in a wave, `years_on` from the baseline.

        `baseline` is from `baseline_year`. With None, anglers meet the calibrated catch.
        """

        def wave_catch(wave: int, met: Numbers) -> WaveCatch:
            catch = self._catch(met, baseline[wave], years_on) if baseline else self.draws.catch
            return self._wave_catch(self.periods[wave], catch)

        return wave_catch

    def surplus_without(
        self, species: str, met: list[Numbers], baseline: list[Numbers], years_on: int
    ) -> float:
        """Return the first draw's angler benefit in dollars, had a year had none of a species."""
        others, total = np.array(self.fishery.species) != species, 0.0
        for period, now, then in zip(self.periods, met, baseline, strict=True):
            catch = self._catch(now, then, years_on)
            without = replace(catch, mean=np.where(others, catch.mean, 0.0))
            total += period.totals(without)[BENEFIT, 0, 0]
        return total

    def _catch(self, met: Numbers, baseline: Numbers, years_on: int) -> Catch:
        pairs = {name: (now, baseline[name]) for name, now in met.items()}
        return catch_from(self.fishery, self.draws.catch, self.assumptions, pairs, years_on)

    def whole_year(
        self, species: str, numbers: Mapping[str, tuple[Floats, Floats]], years_on: int
    ) -> Removals:
        """Return a year's removals with no depletion. `numbers` are as in `catch_from`."""
        catch = catch_from(self.fishery, self.draws.catch, self.assumptions, numbers, years_on)
        return self._wave_catch(self._all_year, catch).fish[species]

    def year(
        self,
        start: Numbers,
        anglers: WaveDemand,
        quotas_mt: Mapping[str, float] | None = None,
        biology: Mapping[str, Biology] | None = None,
    ) -> Year:
        """Run one year, with natural and commercial deaths first in each wave (equation 7).

        Args:
            start: Fish on 1 January.
            anglers: Gives their catch in each wave.
            quotas_mt: By species, the commercial catch. By default the assumed one.
            biology: By species, in place of the fishery's.
        """
        by_wave, draws = {name: [start[name]] for name in self.biology}, self.draws.draws
        year = Year(biology or self.biology, by_wave, [], [], defaultdict(lambda: np.zeros(draws)))
        quotas = {name: self.assumptions.commercial_quota_mt[i] for name, i in self.index.items()}
        quotas.update(quotas_mt or {})
        for wave in range(WAVES):
            met = {name: _commercial(year, name, wave, quotas[name]) for name in self.biology}
            year.met.append(met)
            year.catches.append(wave_catch := anglers(wave, met))
            year.sums["", "trips"] += wave_catch.trips
            year.sums["", "angler_benefit_usd"] += wave_catch.benefit_usd
            for name, fish in wave_catch.fish.items():
                asked = mortality.at_age(self.stocks[name], met[name], fish.at_length)
                taken = np.minimum(asked, met[name])
                share = ratio(taken.sum(axis=1), asked.sum(axis=1), otherwise=1.0)
                year.by_wave[name].append(met[name] - taken)
                year.sums[name, "harvest_lb"] += share * fish.harvest_lb
                year.sums[name, "removals_lb"] += share * fish.removals_lb
                year.sums[name, "removals_short_lb"] += (1 - share) * fish.removals_lb
        for name, waves in by_wave.items():
            year.sums[name, "ssb_mt"] = mortality.spawning_biomass_mt(year.biology[name], waves)
            year.sums[name, "numbers_at_age"] = waves[0]
            rate = reference.fishing_mortality(year.biology[name], waves[0], waves[-1])
            year.sums[name, "fishing_mortality"] = rate
        return year

    @cached_property
    def _all_year(self) -> Period:
        return self._period(WHOLE_YEAR)

    def _period(self, days: slice) -> Period:
        species = np.array([name in self.index for name in self.fishery.species])
        return self._year.period(days, species, self._others)

    def _wave_catch(self, period: Period, catch: Catch) -> WaveCatch:
        at_length = period.totals(catch, by_length=True)
        totals = at_length.sum(axis=-1)
        removals = MEASURES["removals"].formula(at_length)
        pounds = [MEASURES[name].formula(totals) for name in ("harvest_lb", "removals_lb")]
        fish = {
            name: Removals(removals[column], *(each[column] for each in pounds))
            for column, name in enumerate(sorted(self.index, key=self.index.__getitem__))
        }
        return WaveCatch(totals[TRIPS, 0], totals[BENEFIT, 0], fish)


def _commercial(year: Year, name: str, wave: int, quota_mt: float) -> Floats:
    by_wave = year.biology[name].settings.commercial_by_wave
    quota = quota_mt * by_wave[wave] / sum(by_wave)
    fished = mortality.commercial_wave(year.biology[name], year.by_wave[name][-1], quota)
    year.sums[name, "commercial_mt"] += fished.caught_mt
    return fished.numbers


def baseline_year(engine: Engine, assumptions: Assumptions, batch: int | None) -> list[Numbers]:
    """Return the fish that anglers met in each wave of the baseline year.

    Selectivity in a wave is its catch over these numbers (Lee's equation 15).
    """
    what_ifs = {name: getattr(engine.defaults, name) for name in _WHAT_IFS}
    as_it_was = replace(assumptions, **what_ifs)
    return _baseline_year(engine, as_it_was, batch)


@cached
def _baseline_year(engine: Engine, assumptions: Assumptions, batch: int | None) -> list[Numbers]:
    simulation = Simulation(engine, engine.fishery.rules, assumptions, batch)
    start = {name: then for name, (_, then) in simulation.start.items()}
    return simulation.year(start, simulation.demand(None, 0)).met


def first_year(engine: Engine, assumptions: Assumptions) -> Year:
    """Run the baseline year's central estimate, under the status quo and these assumptions."""
    simulation = Simulation(engine, engine.fishery.rules, assumptions, None)
    start = {name: simulation.start[name][0] for name in simulation.biology}
    return simulation.year(start, simulation.demand(baseline_year(engine, assumptions, None), 0))


@cached
def paths(
    engine: Engine, rules: Rules, assumptions: Assumptions, years: int, batch: int | None
) -> Paths:
    """Project the baseline year and `years` more. A `batch` of None is the central estimate.

    Angler benefit is measured from the status quo's rules on the baseline's stock.
    """
    parameter_batch = None if batch is None else batch % _PARAMETER_BATCHES
    simulation = Simulation(engine, rules, assumptions, parameter_batch)
    baseline = baseline_year(engine, assumptions, parameter_batch)
    recruitment = {name: _recruitment(simulation, name, batch) for name in simulation.biology}
    numbers = {name: simulation.start[name][0] for name in simulation.biology}
    survival, found = simulation.survival(batch), defaultdict(list)
    for years_on in range(years + 1):
        year = simulation.year(numbers, simulation.demand(baseline, years_on))
        numbers = year.next(recruitment, survival, years_on)
        for key, values in year.sums.items():
            found[key].append(values)
    return {key: np.stack(values, axis=1) for key, values in found.items()}


def _recruitment(simulation: Simulation, name: str, batch: int | None) -> Recruitment:
    index, assumptions, normals = simulation.index[name], simulation.assumptions, None
    if batch is not None:
        rng = np.random.default_rng([batch, index])
        normals = rng.standard_normal((simulation.draws.draws, MAX_YEARS + 1))
    year, hinge_mt = simulation.fishery.about.stock_year(name), assumptions.hinge_mt[index]
    return Recruitment(simulation.biology[name], year, assumptions.recruitment, hinge_mt, normals)


class TrueState(NamedTuple):
    """One year of a stock, as an assessment that made no error would report it."""

    numbers: Floats  # age, on 1 January
    fishing: Floats  # age: the rate
    caught: Floats  # age


def state_from_cohorts(start: Floats, end: Floats, natural: Floats) -> TrueState:
    """Infer a year's fishing from fish at age at its start and end, and the natural rate."""
    total = -np.log(np.maximum(end, 1e-9 * start + 1e-300) / (start + 1e-300))
    fishing = np.maximum(total - natural, 0.0)
    return TrueState(start, fishing, (start - end) * fishing / (fishing + natural))


def state_in(year: Year, species: str) -> TrueState:
    """Return a stock's true state in a simulated year's first draw."""
    start, *_, end = year.by_wave[species]
    return state_from_cohorts(start[0], end[0], year.biology[species].natural_mortality)


def weighed(year: Year, species: str) -> Biology:
    """Return a stock's biology, with weights scaled so that a year's catch weighs its yield."""
    biology, caught = year.biology[species], state_in(year, species).caught
    weights = biology.commercial_weight_kg
    scale = ratio(1000 * year.yield_mt(species), caught @ weights, otherwise=1.0)
    return replace(biology, commercial_weight_kg=weights * scale)
