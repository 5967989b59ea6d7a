"""Set a fishery up once, then ask it about many scenarios."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial, wraps
from typing import Any, NamedTuple, TypeVar, cast

from rdm.demand.calibration.baseline import Baseline, make_baseline
from rdm.demand.cautions import find_cautions
from rdm.demand.conditions import Conditions
from rdm.demand.outcomes import AtLength, Outcomes
from rdm.demand.result import Caution, YearResult
from rdm.demand.trips import availability
from rdm.demand.trips.availability import NumbersAtAge
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import Anglers
from rdm.demand.trips.occasions import (
    SEED,
    Pool,
    coefficients_of,
    draw_pool,
    enough_occasions,
    fewer_occasions,
)
from rdm.demand.trips.plan import refuse_other_rules
from rdm.demand.uncertainty.parameter_draws import ParameterDraws, draw_parameters, stack
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, own_discard_mortality, schedules
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.utils.arrays import Floats

_MOST_AREAS_KEPT = 500  # under each set of assumptions


class _Behaviour(NamedTuple):
    """The assumptions that calibration depends on."""

    noncompliance: tuple[float, ...]
    bag_noncompliance: tuple[float, ...]
    voluntary_release: tuple[float, ...]
    stops_at_full_bag: tuple[float, ...]
    lengths: str
    closed_day: str
    carry_forward: str
    effort: str

    @classmethod
    def of(cls, assumptions: Assumptions) -> "_Behaviour":
        return cls(*(getattr(assumptions, name) for name in cls._fields))

    def written_into(self, fishery: Fishery) -> Fishery:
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
        later = availability.later_totals_under(fishery, self.effort)
        return replace(
            fishery,
            about=fishery.about.model_copy(update=changes),
            survey=availability.survey_under(fishery, self.effort),
            later=later if self.carry_forward == "yes" else None,
        )


class Calibration(NamedTuple):
    """Under the fishery's own assumptions."""

    fishery: Fishery
    baseline: Baseline
    status_quo: dict[Hashable, Outcomes]  # by `Engine.area_keys`


class Engine:
    """A fishery with its pool of occasions. Safe to share between threads.

    Args:
        fishery: It is calibrated on first use.
        occasions: In each area and mode. By default `enough_occasions`.
        seed: Of the pool.
    """

    def __init__(self, fishery: Fishery, occasions: int | None = None, seed: int = SEED) -> None:
        self.fishery = fishery
        self.defaults = assume(fishery)
        self._occasions, self._seed = occasions or enough_occasions(fishery), seed
        self._given: Baseline | None = None  # see `from_calibration`
        self._calibrated = lru_cache(maxsize=16)(self._calibrate)
        self._drawn = lru_cache(maxsize=18)(self._draw)  # six for each behaviour
        self._usual_conditions = lru_cache(maxsize=8)(self._conditions_of)
        self.caches: dict[object, Callable[..., Any]] = {}  # see `cached_per_engine`

    def __reduce__(self) -> tuple[type["Engine"], tuple[Fishery, int, int]]:
        """Pickle the inputs and not the caches, so that models can go to other processes."""
        return Engine, (self.fishery, self._occasions, self._seed)

    def calibration(self) -> Calibration:
        """All that is needed to give the status quo's results with no compiled code."""
        self.run()
        usual = self._conditions(self.defaults, None)
        known = {key: usual.known[key] for key in self.area_keys(self.fishery.rules)}
        return Calibration(self.fishery, usual.baseline, known)

    @classmethod
    def from_calibration(cls, calibration: Calibration) -> "Engine":
        """That of an engine with the usual occasions and seed."""
        engine = cls(calibration.fishery)
        engine._pool, engine._given = calibration.baseline.anglers.pool, calibration.baseline
        engine._conditions(engine.defaults, None).known.update(calibration.status_quo)
        return engine

    def baseline(self, assumptions: Assumptions | None = None) -> Baseline:
        """The calibration under these assumptions.

        The survey's totals are facts whatever anglers are assumed to do, so a change in their
        behaviour is calibrated afresh.
        """
        return self._calibrated(_Behaviour.of(assumptions or self.defaults), self._pool)

    def parameter_draws(self, assumptions: Assumptions, batch: int | None) -> ParameterDraws:
        """A batch of parameter draws or, for None, the central estimates as a batch of one."""
        both_lengths = batch is not None and assumptions.model_error == "yes"
        return self._drawn(_Behaviour.of(assumptions), batch, both_lengths)

    def catch(self, assumptions: Assumptions, stock: NumbersAtAge | None = None) -> Catch:
        """The catch from this stock. A species that it leaves out starts from its baseline."""
        return self._conditions(assumptions, stock).catch

    def run(
        self,
        rules: Rules | None = None,
        assumptions: Assumptions | None = None,
        stock: NumbersAtAge | None = None,
    ) -> YearResult:
        """One year under these rules.

        Args:
            rules: By default the status quo.
            assumptions: By default the fishery's.
            stock: By species, fish at age on 1 January. By default the baseline's.
        """
        rules, assumptions = rules or self.fishery.rules, assumptions or self.defaults
        refuse_other_rules(self.fishery, rules)
        conditions = self._conditions(assumptions, stock)
        keys = self.area_keys(rules)
        found = [conditions.known.get(key) for key in keys]
        if missing := [area for area, each in enumerate(found) if each is None]:
            outcomes = conditions.tally(rules, missing).outcomes()
            if len(conditions.known) > _MOST_AREAS_KEPT:
                conditions.known.clear()
            for position, area in enumerate(missing):
                found[area] = conditions.known[keys[area]] = outcomes.of_area(position)
        return YearResult(
            self.fishery,
            Outcomes.joined([each for each in found if each is not None]),
            partial(self._at_length, rules, assumptions, stock),
            partial(self._cautions, rules, assumptions, stock),
        )

    def by_day(self, rules: Rules, assumptions: Assumptions, areas: Sequence[int]) -> Floats:
        """As `Tally.by_day`, for the strata of these areas."""
        return self._conditions(assumptions, None).tally(rules, areas).by_day()

    def area_keys(self, rules: Rules) -> list[Hashable]:
        """Areas are independent within a year, so each one's results are kept by its own rules."""
        written, dying = schedules(rules).get, own_discard_mortality(rules)
        return [
            (area, *map(written, places), *map(dying.get, places if dying else ()))
            for area, places in enumerate(self._places_by_area)
        ]

    def _at_length(
        self,
        rules: Rules,
        assumptions: Assumptions,
        stock: NumbersAtAge | None,
        areas: Sequence[int] | None,
    ) -> AtLength:
        return self._conditions(assumptions, stock).tally(rules, areas).at_length()

    def _cautions(
        self, rules: Rules, assumptions: Assumptions, stock: NumbersAtAge | None
    ) -> list[Caution]:
        conditions, run = self._conditions(assumptions, stock), partial(self.run, stock=stock)
        return find_cautions(conditions.baseline, rules, assumptions, conditions.numbers, run)

    def _conditions(self, assumptions: Assumptions, stock: NumbersAtAge | None) -> Conditions:
        if stock:
            return self._conditions_of(assumptions, stock)
        return self._usual_conditions(assumptions, None)

    def _conditions_of(self, assumptions: Assumptions, stock: Any) -> Conditions:
        fishery, baseline = self.fishery, self.baseline(assumptions)
        stocks = availability.stocks_under(fishery, assumptions.assessment, assumptions.effort)
        baselines = {name: each.numbers for name, each in stocks.items()}
        numbers = availability.one_years_numbers(fishery, assumptions, baselines, stock)
        catch = availability.catch_from(fishery, baseline.catch, assumptions, numbers)
        return Conditions(assumptions, baseline, numbers, catch)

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

    def _calibrate(self, behaviour: _Behaviour, pool: Pool) -> Baseline:
        if self._given and pool is self._pool and behaviour == _Behaviour.of(self.defaults):
            return self._given
        fishery = behaviour.written_into(self.fishery)
        return make_baseline(Anglers(fishery, pool, coefficients_of(fishery, pool)))

    def _draw(self, behaviour: _Behaviour, batch: int | None, both_lengths: bool) -> ParameterDraws:
        if batch is None:
            return stack([self._calibrated(behaviour, self._pool)], {})
        kinds = ("step", "smooth") if both_lengths else (behaviour.lengths,)
        centres = [self._calibrated(behaviour._replace(lengths=k), self._small_pool) for k in kinds]
        return draw_parameters(centres, batch)


_Function = TypeVar("_Function", bound=Callable[..., Any])


def cached_per_engine(most: int) -> Callable[[_Function], _Function]:
    """`lru_cache`, for a function whose first argument is an engine.

    The cache is held by the engine, so it is freed when a visitor's own fishery is.
    """

    def decorate(function: _Function) -> _Function:
        @wraps(function)
        def kept(engine: Engine, *arguments: Any) -> Any:
            if kept not in engine.caches:
                engine.caches.setdefault(kept, lru_cache(most)(partial(function, engine)))
            return engine.caches[kept](*arguments)

        return cast(_Function, kept)

    return decorate
