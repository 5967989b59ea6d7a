"""Set a fishery up once, then ask it about many scenarios."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from rdm.demand import availability, cautions
from rdm.demand.availability import NumbersAtAge
from rdm.demand.calibration import Baseline, calibrate
from rdm.demand.catch import Catch
from rdm.demand.choice import Anglers, choose
from rdm.demand.occasions import SEED, Pool, draw_pool, enough_occasions, fewer_occasions, tastes_of
from rdm.demand.outcomes import tally
from rdm.demand.parameter_draws import Worlds, draw_worlds, stack
from rdm.demand.plan import make_plan
from rdm.demand.result import Result, catch_measures, if_effort_moves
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
    """A fishery with its pool of occasions. Safe to share between threads."""

    def __init__(self, fishery: Fishery, occasions: int | None = None, seed: int = SEED) -> None:
        self.fishery = fishery
        self.defaults = assume(fishery)
        self._seed = seed
        self._pool = draw_pool(fishery, occasions or enough_occasions(fishery), seed)
        self._calibrated = lru_cache(maxsize=16)(self._calibrate)
        self._drawn = lru_cache(maxsize=18)(self._draw)  # six for each behaviour
        self.answers: dict[object, Callable[..., Any]] = {}  # see memory.py

    def baseline(self, assumptions: Assumptions | None = None) -> Baseline:
        """The calibration under these assumptions.

        The survey's totals are facts whatever anglers are assumed to do, so a change in their
        behaviour is calibrated afresh.
        """
        return self._calibrated(_Behaviour.of(assumptions or self.defaults), self._pool)

    def worlds(self, assumptions: Assumptions, batch: int | None) -> Worlds:
        """A batch of drawn worlds or, for None, the one world of the central estimates."""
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
    ) -> Result:
        rules, assumptions = rules or self.fishery.rules, assumptions or self.defaults
        baseline = self.baseline(assumptions)
        plan, catch = make_plan(self.fishery, rules), self.catch(assumptions, stock)
        choices = choose(baseline.anglers, plan, catch)
        outcomes = tally(baseline, plan, catch, choices, baseline.occasions)
        result = Result(self.fishery, outcomes, assumptions.array("discard_mortality"))

        found = cautions.from_rules(baseline, rules) + cautions.off_the_survey(baseline)
        for name, (now, then) in self._numbers(assumptions, stock).items():
            if (now < then).any():
                removed = catch_measures(result, ["species"])["removals"]
                found += cautions.too_few_fish(self.fishery, name, removed, now.sum())
        if (moved := cautions.occasions_if_effort_moves(baseline, plan)) is not None:
            result = replace(result, _if_effort_moves=tally(baseline, plan, catch, choices, moved))
            pounds = (
                catch_measures(each, ["species"])["harvest_lb"]
                for each in (result, if_effort_moves(result))
            )
            found = cautions.opened_days(baseline, plan, *pounds) + found
        return replace(result, _cautions=tuple(found))

    def _numbers(
        self, assumptions: Assumptions, stock: NumbersAtAge | None
    ) -> dict[str, tuple[Floats, Floats]]:
        stocks = availability.stocks_under(self.fishery, assumptions.assessment, assumptions.effort)
        baselines = {name: each.numbers for name, each in stocks.items()}
        return availability.one_years_numbers(self.fishery, assumptions, baselines, stock)

    @cached_property
    def _small_pool(self) -> Pool:
        return draw_pool(self.fishery, fewer_occasions(self.fishery), self._seed)

    def _calibrate(self, behaviour: _Behaviour, pool: Pool) -> Baseline:
        survey = availability.survey_under(self.fishery, behaviour.effort)
        fishery = replace(self.fishery, survey=survey)
        rates = np.array(behaviour.noncompliance), np.array(behaviour.voluntary_release)
        return calibrate(Anglers(fishery, pool, tastes_of(fishery, pool), *rates))

    def _draw(self, behaviour: _Behaviour, batch: int | None) -> Worlds:
        if batch is None:
            return stack([self._calibrated(behaviour, self._pool)], {})
        return draw_worlds(self._calibrated(behaviour, self._small_pool), batch)
