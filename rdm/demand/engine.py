"""Set a fishery up once, then ask it about many scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rdm.arrays import Floats
from rdm.assumptions import Assumptions, assume
from rdm.demand import cautions
from rdm.demand.calibration import Baseline, calibrate
from rdm.demand.catch import Catch, respond_to_stock
from rdm.demand.choice import Anglers, choose
from rdm.demand.occasions import OCCASIONS, SEED, draw_pool, tastes_of
from rdm.demand.outcomes import tally
from rdm.demand.plan import make_plan
from rdm.demand.result import Result, catch_measures, if_effort_moves
from rdm.errors import InputError
from rdm.fishery import Fishery
from rdm.rules import Rules

NumbersAtAge = Mapping[str, Sequence[float] | Floats]
"""Fish on 1 January by species, youngest age first."""


class Engine:
    """A fishery with its pool of occasions. Safe to share between threads."""

    def __init__(self, fishery: Fishery, occasions: int = OCCASIONS, seed: int = SEED) -> None:
        self.fishery = fishery
        self.defaults = assume(fishery)
        self._pool = draw_pool(fishery, occasions, seed)
        self._tastes = tastes_of(fishery, self._pool)
        self._calibrated = lru_cache(maxsize=16)(self._calibrate)

    def baseline(self, assumptions: Assumptions | None = None) -> Baseline:
        """The calibration under these assumptions.

        The survey's totals are facts whatever anglers are assumed to do, so a change in their
        behaviour is calibrated afresh.
        """
        assumptions = assumptions or self.defaults
        return self._calibrated(assumptions.noncompliance, assumptions.voluntary_release)

    def run(
        self,
        rules: Rules | None = None,
        assumptions: Assumptions | None = None,
        stock: NumbersAtAge | None = None,
    ) -> Result:
        rules, assumptions = rules or self.fishery.rules, assumptions or self.defaults
        baseline = self.baseline(assumptions)
        plan = make_plan(self.fishery, rules)
        catch = catch_from(baseline, assumptions, stock or {})
        choices = choose(baseline.anglers, plan, catch)
        outcomes = tally(baseline, plan, catch, choices, baseline.occasions)
        result = Result(self.fishery, outcomes, assumptions.array("discard_mortality"))

        found = cautions.from_rules(self.fishery, rules)
        if (moved := cautions.occasions_if_effort_moves(baseline, plan)) is not None:
            result = replace(result, _if_effort_moves=tally(baseline, plan, catch, choices, moved))
            pounds = (
                catch_measures(each, ["species"])["harvest_lb"]
                for each in (result, if_effort_moves(result))
            )
            found = cautions.opened_days(baseline, plan, *pounds) + found
        return replace(result, _cautions=tuple(found))

    def _calibrate(
        self, noncompliance: tuple[float, ...], voluntary_release: tuple[float, ...]
    ) -> Baseline:
        behaviour = np.array(noncompliance), np.array(voluntary_release)
        return calibrate(Anglers(self.fishery, self._pool, self._tastes, *behaviour))


def catch_from(baseline: Baseline, assumptions: Assumptions, stock: NumbersAtAge) -> Catch:
    """The catch from this stock. A species that it leaves out stays at its baseline."""
    if not stock:
        return baseline.catch
    fishery = baseline.fishery
    abundance = np.ones(fishery.lengths.shape[1:])
    for name, given in stock.items():
        numbers, base = checked_numbers(fishery, name, given), fishery.stocks[name]
        key = base.filled_key
        abundance[fishery.species.index(name)] = (numbers @ key) / (base.numbers @ key)
    return respond_to_stock(baseline.catch, abundance, assumptions.array("catch_elasticity"))


def checked_numbers(fishery: Fishery, species: str, given: Sequence[float] | Floats) -> Floats:
    if species not in fishery.stocks:
        known = ", ".join(fishery.stocks) or "none"
        raise InputError(f"there is no stock data for '{species}'; species that have it: {known}")
    ages, numbers = fishery.stocks[species].ages, np.asarray(given, dtype=np.float64)
    if numbers.shape != (len(ages),) or not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise InputError(
            f"the stock of {species} needs a number of fish, zero or more, for each age from "
            f"{ages[0]} to {ages[-1]}"
        )
    return numbers
