"""Set a fishery up once, then ask it about many scenarios."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from rdm.demand.calibration.baseline import Baseline, make_baseline
from rdm.demand.cautions import find_cautions
from rdm.demand.fishing_year import FishingYear
from rdm.demand.result import Caution, YearResult
from rdm.demand.totals import Totals
from rdm.demand.trips import availability
from rdm.demand.trips.availability import CheckedStock, NowAndBaseline, NumbersAtAge
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import Anglers
from rdm.demand.trips.occasions import (
    SEED,
    Pool,
    draw_pool,
    enough_occasions,
    fewer_occasions,
)
from rdm.demand.trips.plan import refuse_other_rules
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, own_discard_mortality, schedules
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.utils.cache import Cache, cached

_BY_MONTH = ("area", "mode", "month")


class Behaviour(NamedTuple):
    """The assumptions that calibration depends on."""

    noncompliance: tuple[float, ...]
    bag_noncompliance: tuple[float, ...]
    voluntary_release: tuple[float, ...]
    stops_at_full_bag: tuple[float, ...]
    lengths: str
    closed_day: str
    carry_forward: str
    borrowed_values: str
    effort: str

    @classmethod
    def of(cls, assumptions: Assumptions) -> "Behaviour":
        """Pick the behaviour out of a full set of assumptions."""
        return cls(*(getattr(assumptions, name) for name in cls._fields))

    def written_into(self, fishery: Fishery) -> Fishery:
        """Return the fishery with this behaviour in place of its own."""
        species = tuple(
            each.model_copy(
                update={
                    "noncompliance": self.noncompliance[index],
                    "bag_noncompliance": self.bag_noncompliance[index],
                    "voluntary_release": self.voluntary_release[index],
                    "stops_at_full_bag": bool(self.stops_at_full_bag[index]),
                }
            )
            for index, each in enumerate(fishery.about.species)
        )
        changes = {"species": species, "lengths": self.lengths, "closed_day": self.closed_day}
        return replace(
            fishery.with_borrowed_values() if self.borrowed_values == "yes" else fishery,
            about=fishery.about.model_copy(update=changes),
            survey=availability.survey_under(fishery, self.effort),
            later=availability.later_totals_under(fishery, self.carry_forward, self.effort),
            anchors=fishery.anchors if self.carry_forward == "yes" else None,
        )


class Calibration(NamedTuple):
    """All that an engine needs to give the status quo's results with no compiled code."""

    fishery: Fishery
    baseline: Baseline  # under the fishery's own assumptions
    status_quo: Totals  # quantity, species, area, mode, month


@dataclass(frozen=True, eq=False)
class Conditions:
    """All of a scenario but its rules. It stands for those things in the cache's keys."""

    assumptions: Assumptions
    numbers: NowAndBaseline
    catch: Catch  # what a trip meets, given those numbers


class Engine:
    """A fishery with its pool of occasions, calibrated on first use. Threads may share it.

    Args:
        fishery: What to model.
        occasions: How many in each area and mode. By default `enough_occasions`.
        seed: Seeds the pool of occasions.
    """

    def __init__(self, fishery: Fishery, occasions: int | None = None, seed: int = SEED) -> None:
        self.fishery, self.defaults = fishery, assume(fishery)
        self.cache = Cache(shared=(Fishery, Pool, Rules))
        self._usual_behaviour = Behaviour.of(self.defaults)
        self._occasions, self._seed = occasions or enough_occasions(fishery), seed

    def __reduce__(self) -> tuple[type["Engine"], tuple[Fishery, int, int]]:
        """Pickle the inputs and not the caches, so that models can go to other processes."""
        return Engine, (self.fishery, self._occasions, self._seed)

    def calibration(self) -> Calibration:
        """Return the calibration, to be saved and given to `from_calibration` later."""
        return Calibration(self.fishery, self.baseline(), self.run().totals)

    @classmethod
    def from_calibration(cls, calibration: Calibration) -> "Engine":
        """Rebuild an engine from a saved calibration, made with the default occasions and seed."""
        engine, (fishery, baseline, totals) = cls(calibration.fishery), calibration
        engine._pool, engine._usual_baseline = baseline.anglers.pool, baseline
        conditions = engine.conditions(engine.defaults)
        engine.totals_by_area(fishery.rules, conditions, None, lambda _: totals)
        return engine

    def baseline(self, assumptions: Assumptions | None = None) -> Baseline:
        """Return the calibration under these assumptions, or by default the fishery's own.

        The survey's totals are facts whatever anglers are assumed to do, so a change in their
        behaviour is calibrated afresh.
        """
        behaviour = Behaviour.of(assumptions or self.defaults)
        if behaviour == self._usual_behaviour:
            return self._usual_baseline
        return self._other_baseline(behaviour)

    @cached
    def baseline_for_draws(self, behaviour: Behaviour) -> Baseline:
        """Return a calibration on the smaller pool of occasions that parameter draws use."""
        return self._calibrate(behaviour, self._small_pool)

    def conditions(self, assumptions: Assumptions, stock: NumbersAtAge | None = None) -> Conditions:
        """Work out the fish that anglers meet. A species not in `stock` has its baseline's."""
        return self._conditions(assumptions, availability.checked_stock(self.fishery, stock))

    def run(
        self,
        rules: Rules | None = None,
        assumptions: Assumptions | None = None,
        stock: NumbersAtAge | None = None,
    ) -> YearResult:
        """Work out one year under some rules.

        Args:
            rules: By default the status quo.
            assumptions: By default the fishery's.
            stock: By species, fish at age on 1 January. By default the baseline's.
        """
        rules, assumptions = rules or self.fishery.rules, assumptions or self.defaults
        conditions = self.conditions(assumptions, stock)
        add_up = partial(self._add_up, rules, conditions)
        return YearResult(
            self.fishery,
            self.totals_by_area(rules, conditions, None, add_up),
            partial(add_up, by_length=True),
            partial(self._cautions, rules, assumptions, stock),
        )

    def by_day(self, rules: Rules, assumptions: Assumptions, areas: Sequence[int]) -> Totals:
        """Add up a year by quantity, species, the areas at these positions, mode and day."""
        return self._add_up(rules, self.conditions(assumptions), areas, ("area", "mode", "day"))

    def totals_by_area(
        self,
        rules: Rules,
        conditions: Conditions,
        batch: int | None,
        add_up: Callable[[list[int]], Totals],
    ) -> Totals:
        """Return totals whose third axis is the area, working out only those not in the cache.

        Areas are independent within a year, so each one's totals are kept by its own rules.

        Args:
            rules, conditions: The scenario.
            batch: Which batch of parameter draws, or None for the central estimate.
            add_up: Given the positions of some areas, returns their totals.
        """
        refuse_other_rules(self.fishery, rules)
        written, dying = schedules(rules).get, own_discard_mortality(rules)
        keys = [
            (
                conditions,
                batch,
                area,
                *map(written, places),
                *map(dying.get, places if dying else ()),
            )
            for area, places in enumerate(self._places_by_area)
        ]
        found = [self.cache.get(key) for key in keys]
        if missing := [area for area, each in enumerate(found) if each is None]:
            new = add_up(missing)
            for position, area in enumerate(missing):
                found[area] = self.cache.keep(keys[area], new[:, :, position].copy())
        return np.stack(found, axis=2)

    def _add_up(
        self,
        rules: Rules,
        conditions: Conditions,
        areas: Sequence[int] | None,
        by: Sequence[str] = _BY_MONTH,
        by_length: bool = False,
    ) -> Totals:
        assumptions = conditions.assumptions
        year = FishingYear(self.baseline(assumptions), rules, assumptions, areas)
        return year.totals(conditions.catch, by, by_length)

    @cached
    def _conditions(self, assumptions: Assumptions, stock: CheckedStock) -> Conditions:
        fishery, baseline = self.fishery, self.baseline(assumptions)
        stocks = availability.stocks_under(fishery, assumptions.assessment, assumptions.effort)
        baselines = {name: each.numbers for name, each in stocks.items()}
        numbers = availability.one_years_numbers(fishery, assumptions, baselines, stock)
        catch = availability.catch_from(fishery, baseline.catch, assumptions, numbers)
        return Conditions(assumptions, numbers, catch)

    def _cautions(
        self, rules: Rules, assumptions: Assumptions, stock: NumbersAtAge | None
    ) -> list[Caution]:
        numbers, run = self.conditions(assumptions, stock).numbers, partial(self.run, stock=stock)
        return find_cautions(self.baseline(assumptions), rules, assumptions, numbers, run)

    @cached_property
    def _places_by_area(self) -> list[list[Place]]:
        places = schedules(self.fishery.rules)
        return [[place for place in places if place.area == area] for area in self.fishery.areas]

    @cached_property
    def _pool(self) -> Pool:
        return draw_pool(self.fishery, self._occasions, self._seed)

    @cached_property
    def _small_pool(self) -> Pool:
        return draw_pool(self.fishery, fewer_occasions(self.fishery), self._seed)

    @cached
    def _pool_with_borrowed_values(self, occasions: int) -> Pool:
        return draw_pool(self.fishery.with_borrowed_values(), occasions, self._seed)

    @cached_property
    def _usual_baseline(self) -> Baseline:
        return self._calibrate(self._usual_behaviour, self._pool)

    @cached
    def _other_baseline(self, behaviour: Behaviour) -> Baseline:
        return self._calibrate(behaviour, self._pool)

    def _calibrate(self, behaviour: Behaviour, pool: Pool) -> Baseline:
        fishery = behaviour.written_into(self.fishery)
        if behaviour.borrowed_values == "yes":  # each term needs its own draws
            pool = self._pool_with_borrowed_values(pool.cost_usd.shape[1])
        return make_baseline(Anglers.of(fishery, pool))
