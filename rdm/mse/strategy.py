"""A management strategy, and the catch advice that it gives (Hutniczak et al. 2019)."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rdm.errors import unknown, whole_number
from rdm.fishery.stock import Biology
from rdm.limits.catch_limits import Policy, status
from rdm.limits.control_rules import control_rule
from rdm.stock import reference
from rdm.stock.mortality import grow_older
from rdm.utils.arrays import Floats

ANGLERS = {
    "limit": "Take exactly their share, as in the paper",
    "fixed": "Keep the same rules",
    "percent-change": "Follow the Percent Change Approach",
    "search": "Get the best rules that meet their share",
}


@dataclass(frozen=True)
class Strategy:
    """How often the stock is assessed, and how the catch and the anglers' rules are then set."""

    interval: int = 1  # years between assessments
    lag: int = 2  # years from the last data to the first catch advised
    anglers: str = "limit"  # a key of ANGLERS
    fitted: bool = True  # or else the assessment's error is emulated
    policy: Policy = field(default_factory=Policy)

    def __post_init__(self) -> None:
        whole_number("the interval", self.interval, 1, 10)
        whole_number("the lag", self.lag, 1, 2)
        if self.anglers not in ANGLERS:
            raise unknown("way to manage anglers", self.anglers, ANGLERS)


class StockEstimate(NamedTuple):
    """An assessment's estimate of the stock in its last year of data."""

    numbers: Floats  # age
    fishing: Floats  # age: fishing mortality
    selectivity: Floats  # age
    recruits: float  # the fish in an average year class


class Advice(NamedTuple):
    abc_mt: float
    numbers: Floats  # age: as expected on 1 January
    ssb_mt: float
    biomass_ratio: float  # B/BMSY


def advise(
    biology: Biology, estimate: StockEstimate, lag: int, years: int, policy: Policy
) -> list[Advice]:
    """Return the ABC for each of `years`, by projecting an estimate with average recruitment.

    The projection crosses the `lag` at the last fishing mortality, and then goes on at FMSY.
    """
    assumed = replace(biology, commercial_selectivity=estimate.selectivity)
    points, natural = reference.proxy_points(assumed, estimate.recruits), biology.natural_mortality
    numbers, advice = estimate.numbers, []
    for year in range(-lag, years):
        fishing = estimate.fishing if year < 0 else points.overfishing_f * estimate.selectivity
        if year >= 0:
            spawners = numbers * np.exp(-(natural + fishing) * biology.settings.spawning_time)
            ssb_mt = float(spawners @ (biology.maturity * biology.spawning_weight_kg)) / 1000
            stock = status(assumed, numbers, ssb_mt, estimate.recruits, points, policy)
            abc = control_rule(policy.rule).apply(stock).abc
            advice.append(Advice(abc, numbers, ssb_mt, ssb_mt / points.target_mt))
        numbers = grow_older(numbers * np.exp(-natural - fishing), np.array(estimate.recruits))
    return advice
