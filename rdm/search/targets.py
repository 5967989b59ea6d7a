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
    """At most these pounds or, with a `chance`, at least that chance of staying under them."""

    species: str
    measure: str  # harvest or removals
    pounds: float
    chance: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.pounds < math.inf:
            raise InputError("a target must come to some number of pounds, zero or more")
        if self.chance is not None and not 0 < self.chance < 1:
            raise InputError("a chance must be over 0% and under 100%")

    def as_limit(self) -> Limit:
        fields: dict[str, Any] = {
            "species": self.species,
            "measure": self.measure,
            "pounds": self.pounds,
        }
        return Limit.model_construct(label="limit", source="", **fields)

    def by_stratum(self, result: YearResult) -> Floats:
        """The pounds that count toward it, by area and mode."""
        return result.by_stratum(f"{self.measure}_lb", self.species)


@cached
def ceiling_lb(engine: Engine, assumptions: Assumptions, rules: Rules, target: Target) -> float:
    """The central pounds at which rules like these would just have the target's chance, if any."""
    if target.chance is None:
        return target.pounds
    measure, focus = f"{target.measure}_lb", Focus(target.species)
    drawn = intervals.draw(engine, rules, assumptions, rules).of(measure, focus)
    central = engine.run(rules, assumptions).figure(measure, focus)
    high = np.quantile(drawn, target.chance, method="inverted_cdf")
    return target.pounds * float(ratio(central, high, otherwise=1.0))


class PinnedTarget(NamedTuple):
    """A target in pounds. An area's *share* is the same percent change as the whole fishery's."""

    setting: TargetSetting
    target: Target
    ceiling_lb: float  # of the central estimate: lower than the target's pounds, for a high chance
    before_lb: Floats  # area: under the rules that it is measured from

    def now_lb(self, result: YearResult) -> Floats:
        """By area."""
        return np.asarray(self.target.by_stratum(result).sum(axis=1))

    @property
    def share_lb(self) -> Floats:
        """By area."""
        return self.before_lb * ratio(self.ceiling_lb, self.before_lb.sum())

    def is_met(self, result: YearResult) -> bool:
        return bool(self.now_lb(result).sum() <= self.ceiling_lb * ROUNDING)


def pin(
    engine: Engine,
    assumptions: Assumptions,
    setting: TargetSetting,
    base: Rules,
    before: YearResult,
) -> PinnedTarget:
    """`before` is the result of the `base` rules, which a percent is measured from."""
    before_lb = Target(setting.species, setting.measure, 0.0).by_stratum(before).sum(axis=1)
    pounds = setting.pounds
    if pounds is None:
        pounds = float(before_lb.sum()) * (1 + (setting.percent or 0.0) / 100)
    target = Target(setting.species, setting.measure, pounds, setting.chance)
    return PinnedTarget(setting, target, ceiling_lb(engine, assumptions, base, target), before_lb)


def just_under(pounds: Sequence[float], ceiling: float, now: int) -> int | None:
    """The position of the most pounds that meet a ceiling, or None if none do.

    Of positions that tie, as days with no trips do, it is the nearest to `now`.
    """
    met = [each for each in pounds if each <= ceiling * ROUNDING]
    most = [at for at, each in enumerate(pounds) if met and max(met) / ROUNDING <= each <= max(met)]
    return min(most, key=lambda at: abs(at - now), default=None)
