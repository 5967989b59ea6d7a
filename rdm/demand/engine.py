"""Set a fishery up once, then ask it about many scenarios."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache, partial, wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from rdm.demand import availability, cautions
from rdm.demand.availability import NumbersAtAge
from rdm.demand.calibration import Baseline, calibrate
from rdm.demand.catch import Catch
from rdm.demand.choice import Anglers, choose
from rdm.demand.occasions import SEED, Pool, draw_pool, enough_occasions, fewer_occasions, tastes_of
from rdm.demand.outcomes import tally
from rdm.demand.parameter_draws import ParameterDraws, draw_parameters, stack
from rdm.demand.plan import make_plan
from rdm.demand.result import YearResult, catch_measures, if_effort_moves
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.utils.arrays import Floats


class _Behaviour(NamedTuple):
    """The assumptions that calibration depends on."""

    noncompliance: tuple[float, ...]
    voluntary_release: tuple[float, ...]
    effort: str

    @classmethod
    def of(cls, assumptions: Assumptions) -> "_Behaviour":
        return cls(assumptions.noncompliance, assumptions.voluntary_release, assumptions.effort)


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
        self._calibrated = lru_cache(maxsize=16)(self._calibrate)
        self._drawn = lru_cache(maxsize=18)(self._draw)  # six for each behaviour
        self.caches: dict[object, Callable[..., Any]] = {}  # see `cached_per_engine`

    def __reduce__(self) -> tuple[type["Engine"], tuple[Fishery, int, int]]:
        """Pickle the inputs and not the caches, so that models can go to other processes."""
        return Engine, (self.fishery, self._occasions, self._seed)

    def baseline(self, assumptions: Assumptions | None = None) -> Baseline:
        """The calibration under these assumptions.

        The survey's totals are facts whatever anglers are assumed to do, so a change in their
        behaviour is calibrated afresh.
        """
        return self._calibrated(_Behaviour.of(assumptions or self.defaults), self._pool)

    def parameter_draws(self, assumptions: Assumptions, batch: int | None) -> ParameterDraws:
        """A batch of parameter draws or, for None, the central estimates as a batch of one."""
        return self._drawn(_Behaviour.of(assumptions), batch)

    def catch(self, assumptions: Assumptions, stock: NumbersAtAge | None = None) -> Catch:
        """The catch from this stock. A species that it leaves out starts from its baseline."""
        baseline, numbers = self.baseline(assumptions), self._numbers(assumptions, stock)
        return availability.catch_from(self.fishery, baseline.catch, assumptions, numbers)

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
        baseline = self.baseline(assumptions)
        plan, catch = make_plan(self.fishery, rules), self.catch(assumptions, stock)
        choices = choose(baseline.anglers, plan, catch)
        outcomes = tally(baseline, plan, catch, choices, baseline.occasions)
        result = YearResult(self.fishery, outcomes, assumptions.array("discard_mortality"))

        found = cautions.from_rules(baseline, rules) + cautions.off_the_survey(baseline)
        for name, (now, then) in self._numbers(assumptions, stock).items():
            if (now < then).any():
                removed = catch_measures(result, ["species"])["removals"]
                found += cautions.too_few_fish(self.fishery, name, removed, now.sum())
        if (moved := cautions.occasions_if_effort_moves(baseline, plan)) is not None:
            result = replace(
                result, outcomes_if_effort_moves=tally(baseline, plan, catch, choices, moved)
            )
            pounds = (
                catch_measures(each, ["species"])["harvest_lb"]
                for each in (result, if_effort_moves(result))
            )
            found = cautions.opened_days(baseline, plan, *pounds) + found
        return replace(result, cautions=tuple(found))

    def _numbers(
        self, assumptions: Assumptions, stock: NumbersAtAge | None
    ) -> dict[str, tuple[Floats, Floats]]:
        stocks = availability.stocks_under(self.fishery, assumptions.assessment, assumptions.effort)
        baselines = {name: each.numbers for name, each in stocks.items()}
        return availability.one_years_numbers(self.fishery, assumptions, baselines, stock)

    @cached_property
    def _pool(self) -> Pool:
        return draw_pool(self.fishery, self._occasions, self._seed)

    @cached_property
    def _small_pool(self) -> Pool:
        return draw_pool(self.fishery, fewer_occasions(self.fishery), self._seed)

    def _calibrate(self, behaviour: _Behaviour, pool: Pool) -> Baseline:
        survey = availability.survey_under(self.fishery, behaviour.effort)
        fishery = replace(self.fishery, survey=survey)
        rates = np.array(behaviour.noncompliance), np.array(behaviour.voluntary_release)
        return calibrate(Anglers(fishery, pool, tastes_of(fishery, pool), *rates))

    def _draw(self, behaviour: _Behaviour, batch: int | None) -> ParameterDraws:
        if batch is None:
            return stack([self._calibrated(behaviour, self._pool)], {})
        return draw_parameters(self._calibrated(behaviour, self._small_pool), batch)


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
