"""Step a batch of worlds through the years: the stock sets the catch, and the catch the stock."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rdm.arrays import Floats, ratio
from rdm.assumptions import MAX_YEARS, Assumptions
from rdm.demand.availability import catch_from, one_years_numbers, stocks_under
from rdm.demand.catch import Catch
from rdm.demand.engine import Engine
from rdm.demand.period import Period
from rdm.demand.plan import make_plan
from rdm.population import Biology, Stock
from rdm.rules import Rules
from rdm.stock import mortality, reference
from rdm.stock.mortality import WAVES
from rdm.stock.recruitment import Recruitment

Paths = Mapping[tuple[str, str], Floats]
"""By species and measure, an array by world and year. Trips and dollars have the species ""."""

_WORLD_BATCHES = 5  # later batches use these worlds again, with other luck in recruitment
_Numbers = dict[str, Floats]


@dataclass(frozen=True)
class _Year:
    by_wave: dict[str, list[Floats]]  # the numbers as each wave starts, and as the year ends
    met: list[_Numbers]  # the numbers that anglers meet in each wave
    sums: dict[tuple[str, str], Floats]


def projected(stocks: Mapping[str, Stock]) -> dict[str, Biology]:
    return {name: stock.biology for name, stock in stocks.items() if stock.biology}


class _Simulation:
    def __init__(
        self, engine: Engine, rules: Rules, assumptions: Assumptions, batch: int | None
    ) -> None:
        self.fishery, self.assumptions = engine.fishery, assumptions
        self.worlds = engine.worlds(assumptions, batch)
        self.stocks = stocks_under(self.fishery, assumptions.assessment, assumptions.effort)
        self.biology = projected(self.stocks)
        self.index = {name: self.fishery.species.index(name) for name in self.biology}
        self.start = one_years_numbers(self.fishery, assumptions, self.worlds.numbers(self.stocks))
        others = catch_from(self.fishery, self.worlds.catch, assumptions, self.start)
        plan, species = make_plan(self.fishery, rules), np.isin(self.fishery.species, [*self.index])
        self.periods = [
            Period(self.worlds, plan, np.arange(12) // 2 == wave, species, others)
            for wave in range(WAVES)
        ]

    def year(self, start: _Numbers, catch: Callable[[int, _Numbers], Catch]) -> _Year:
        """Natural and commercial deaths come first in each wave, then the anglers' (equation 7)."""
        year = _Year({name: [start[name]] for name in self.biology}, [], defaultdict(self._zeros))
        for wave, period in enumerate(self.periods):
            met = {name: self._commercial(year, name, wave) for name in self.biology}
            year.met.append(met)
            totals = period.totals(catch(wave, met))
            year.sums["", "trips"] += totals.trips.sum(axis=1)
            year.sums["", "angler_benefit_usd"] += totals.surplus_usd.sum(axis=1)
            for column, name in enumerate(sorted(self.index, key=self.index.__getitem__)):
                harvest, released, harvest_lb, released_lb = (
                    each[:, :, column].sum(axis=1)
                    for each in (
                        totals.harvest,
                        totals.released,
                        totals.harvest_lb,
                        totals.released_lb,
                    )
                )
                dying = self.assumptions.discard_mortality[self.index[name]]
                asked = mortality.at_age(self.stocks[name], met[name], harvest + dying * released)
                taken = np.minimum(asked, met[name])
                share = ratio(taken.sum(axis=1), asked.sum(axis=1), otherwise=1.0)
                removals_lb = harvest_lb + dying * released_lb
                year.by_wave[name].append(met[name] - taken)
                year.sums[name, "harvest_lb"] += share * harvest_lb
                year.sums[name, "removals_lb"] += share * removals_lb
                year.sums[name, "removals_short_lb"] += (1 - share) * removals_lb
        return year

    def _commercial(self, year: _Year, name: str, wave: int) -> Floats:
        by_wave = self.biology[name].management.commercial_by_wave
        quota = (
            self.assumptions.commercial_quota_mt[self.index[name]] * by_wave[wave] / sum(by_wave)
        )
        fished = mortality.commercial_wave(self.biology[name], year.by_wave[name][-1], quota)
        year.sums[name, "commercial_mt"] += fished.caught_mt
        return fished.numbers

    def _zeros(self) -> Floats:
        return np.zeros(len(self.worlds))


@lru_cache(maxsize=64)
def _baseline_year(engine: Engine, assumptions: Assumptions, batch: int | None) -> list[_Numbers]:
    """The fish that anglers met in each wave of the baseline year, whose catch is the survey's.

    Selectivity in a wave is its catch over these numbers (Lee's equation 15).
    """
    simulation = _Simulation(engine, engine.fishery.rules, assumptions, batch)
    start = {name: then for name, (_, then) in simulation.start.items()}
    return simulation.year(start, lambda *_: simulation.worlds.catch).met


@lru_cache(maxsize=256)
def paths(
    engine: Engine, rules: Rules, assumptions: Assumptions, years: int, batch: int | None
) -> Paths:
    """The baseline year and so many more. A `batch` of None is the central estimate.

    Angler benefit here has meaning only as a difference from another scenario's.
    """
    fishery, of_worlds = engine.fishery, batch and batch % _WORLD_BATCHES
    simulation = _Simulation(engine, rules, assumptions, of_worlds)
    facts = ("discard_mortality", "noncompliance", "voluntary_release", "effort", "assessment")
    as_it_was = replace(engine.defaults, **{name: getattr(assumptions, name) for name in facts})
    baseline = _baseline_year(engine, as_it_was, of_worlds)
    recruitment = {name: _recruitment(simulation, name, batch) for name in simulation.biology}
    numbers = {name: simulation.start[name][0] for name in simulation.biology}
    found = defaultdict(list)
    for years_on in range(years + 1):

        def catch(wave: int, met: _Numbers, years_on: int = years_on) -> Catch:
            pairs = {name: (now, baseline[wave][name]) for name, now in met.items()}
            return catch_from(fishery, simulation.worlds.catch, assumptions, pairs, years_on)

        year = simulation.year(numbers, catch)
        for name, biology in simulation.biology.items():
            start, *_, end = year.by_wave[name]
            ssb_mt = mortality.spawning_biomass_mt(biology, year.by_wave[name])
            year.sums[name, "ssb_mt"] = ssb_mt
            year.sums[name, "numbers_at_age"] = start
            year.sums[name, "fishing_mortality"] = reference.fishing_mortality(biology, start, end)
            recruits = recruitment[name].recruits(years_on + 1, ssb_mt)
            numbers[name] = mortality.grow_older(end, recruits)
        for key, values in year.sums.items():
            found[key].append(values)
    return {key: np.stack(values, axis=1) for key, values in found.items()}


def _recruitment(simulation: _Simulation, name: str, batch: int | None) -> Recruitment:
    index, assumptions, normals = simulation.index[name], simulation.assumptions, None
    if batch is not None:
        rng = np.random.default_rng([batch, index])
        normals = rng.standard_normal((len(simulation.worlds), MAX_YEARS + 1))
    year, hinge_mt = simulation.fishery.about.year, assumptions.hinge_mt[index]
    return Recruitment(simulation.biology[name], year, assumptions.recruitment, hinge_mt, normals)
