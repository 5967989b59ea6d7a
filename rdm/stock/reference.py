"""Spawners per recruit, and the reference points that a stock is judged by."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rdm.population import Biology
from rdm.stock.recruitment import history


class ReferencePoints(NamedTuple):
    target_mt: float
    overfished_mt: float  # half the target
    overfishing_f: float


def spawners_per_recruit_kg(biology: Biology, f: float) -> float:
    """Lifetime spawning biomass when all fishing has the commercial fleet's selectivity."""
    total = biology.natural_mortality + f * biology.commercial_selectivity
    alive = np.exp(total - np.cumsum(total))
    alive[-1] /= -np.expm1(-total[-1])
    at_spawning = alive * np.exp(-total * biology.management.spawning_time)
    return float(at_spawning @ (biology.maturity * biology.spawning_weight_kg))


def f_at_share_of_spawning(biology: Biology, share: float) -> float:
    """The rate that leaves this share of a recruit's unfished spawning, or at most 10 a year."""
    goal = share * spawners_per_recruit_kg(biology, 0.0)
    if spawners_per_recruit_kg(biology, 10.0) >= goal:
        return 10.0
    return float(brentq(lambda f: spawners_per_recruit_kg(biology, f) - goal, 0.0, 10.0))


@lru_cache(maxsize=32)
def reference_points(biology: Biology, baseline_year: int) -> ReferencePoints:
    """The published points or, for want of them, a proxy with average recruitment."""
    given = biology.management
    f = given.f_msy or f_at_share_of_spawning(biology, given.proxy_spawning_share)
    proxy_mt = spawners_per_recruit_kg(biology, f) * history(biology, baseline_year).mean() / 1000
    target = given.ssb_msy_mt or float(proxy_mt)
    return ReferencePoints(target, target / 2, f)
