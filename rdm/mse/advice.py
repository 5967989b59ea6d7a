"""From an assessment to the catches of the years until the next (Hutniczak et al. 2019)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rdm.fishery.stock import Biology
from rdm.limits.catch_limits import Policy, status
from rdm.limits.control_rules import control_rule
from rdm.stock import reference
from rdm.stock.mortality import grow_older
from rdm.utils.arrays import Floats


class StockEstimate(NamedTuple):
    """What an assessment says of its last year."""

    numbers: Floats  # age
    fishing: Floats  # age: the rate
    selectivity: Floats
    recruits: float  # the average


class Advice(NamedTuple):
    abc_mt: float
    numbers: Floats  # as expected on 1 January
    ssb_mt: float
    biomass_ratio: float


def advise(
    biology: Biology, estimate: StockEstimate, lag: int, years: int, policy: Policy
) -> list[Advice]:
    """Cross the lag at the last rate, then go on at FMSY, with average recruitment throughout."""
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
