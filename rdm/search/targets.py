"""Targets for a species' harvest or removals, and where a set of rules stands against one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.demand.uncertainty import intervals
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.scenarios.targets import TargetSetting
from rdm.utils.arrays import Floats, ratio
from rdm.utils.cache import cached

ROUNDING = 1 + 1e-11  # so that rules exactly on a limit count as under it


@dataclass(frozen=True)
class Target:
    """A limit in pounds on one species' harvest or removals in a year.

    With a `chance`, from 0 to 1, rules must be at least that likely to stay under the limit.
    """

    species: str
    measure: str  # harvest or removals
    pounds: float
    chance: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.pounds < math.inf:
            raise InputError("a target must come to some number of pounds, zero or more")
        if self.chance is not None and not 0 < self.chance < 1:
            raise InputError("a chance must be over 0% and under 100%")

    @property
    def measure_lb(self) -> str:
        """The name in `MEASURES` of what the target counts: "harvest_lb" or "removals_lb"."""
        return f"{self.measure}_lb"

    def as_limit(self) -> Limit:
        """Return the target's pounds as a `Limit`, unvalidated because they may be zero."""
        fields: dict[str, Any] = {
            key: getattr(self, key) for key in ("species", "measure", "pounds")
        }
        return Limit.model_construct(label="limit", source="", **fields)

    def by_stratum(self, result: YearResult) -> Floats:
        """Return a year's pounds that count toward the target, by area and mode."""
        return result.by_stratum(self.measure_lb, self.species)


@cached
def ceiling_lb(engine: Engine, assumptions: Assumptions, rules: Rules, target: Target) -> float:
    """Return the highest central estimate, in pounds, that meets a target.

    For a target with a chance, the spread of the catch is taken from draws under `rules`.
    """
    if target.chance is None:
        return target.pounds
    measure, focus = target.measure_lb, Focus(target.species)
    drawn = intervals.draw(engine, rules, assumptions, rules).of(measure, focus)
    central = engine.run(rules, assumptions).figure(measure, focus)
    high = np.quantile(drawn, target.chance, method="inverted_cdf")
    return target.pounds * float(ratio(central, high, otherwise=1.0))


class ResolvedTarget(NamedTuple):
    """A panel's target turned into pounds, with the catch that it is measured from."""

    setting: TargetSetting
    target: Target
    ceiling_lb: float  # of the central estimate: lower than the target's pounds, for a high chance
    before_lb: Floats  # area: under the rules that it is measured from

    def now_lb(self, result: YearResult) -> Floats:
        """Return a year's pounds that count toward the target, by area."""
        return np.asarray(self.target.by_stratum(result).sum(axis=1))

    @property
    def share_lb(self) -> Floats:
        """The pounds that each area would have if all took the same percent change."""
        return self.before_lb * ratio(self.ceiling_lb, self.before_lb.sum())

    def is_met(self, result: YearResult) -> bool:
        """Return whether a year's central estimate is within the ceiling."""
        return bool(self.now_lb(result).sum() <= self.ceiling_lb * ROUNDING)


def resolve_target(
    engine: Engine,
    assumptions: Assumptions,
    setting: TargetSetting,
    base: Rules,
    before: YearResult,
) -> ResolvedTarget:
    """Turn a panel's target into pounds, from the `base` rules and their result `before`."""
    before_lb = Target(setting.species, setting.measure, 0.0).by_stratum(before).sum(axis=1)
    pounds = setting.pounds
    if pounds is None:
        pounds = float(before_lb.sum()) * (1 + (setting.percent or 0.0) / 100)
    target = Target(setting.species, setting.measure, pounds, setting.chance)
    return ResolvedTarget(setting, target, ceiling_lb(engine, assumptions, base, target), before_lb)


def just_under(pounds: Sequence[float], ceiling: float, now: int) -> int | None:
    """Return the position of the most pounds that meet a ceiling, or None if none do.

    A tie, as between days with no trips, goes to the position nearest to `now`.
    """
    met = [each for each in pounds if each <= ceiling * ROUNDING]
    most = [at for at, each in enumerate(pounds) if met and max(met) / ROUNDING <= each <= max(met)]
    return min(most, key=lambda at: abs(at - now), default=None)
