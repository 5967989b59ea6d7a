"""Where some rules stand against a target: how much is left to give or take, and by whom."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.targets import TargetSetting
from rdm.search.targets import ROUNDING, Target, ceiling_lb
from rdm.utils.arrays import Floats, ratio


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
