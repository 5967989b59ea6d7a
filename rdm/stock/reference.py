"""Spawners per recruit, and the reference points that a stock is judged by."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rdm.arrays import Floats, ratio
from rdm.population import Biology
from rdm.stock.recruitment import history

_RATES = np.linspace(0, 1, 300) ** 3 * 10


class ReferencePoints(NamedTuple):
    target_mt: float
    overfished_mt: float  # half the target
    overfishing_f: float


def spawners_per_recruit_kg(biology: Biology, f: float) -> float:
    """Lifetime spawning biomass when all fishing has the commercial fleet's selectivity."""
    return float(
        _per_recruit(biology, biology.natural_mortality + f * biology.commercial_selectivity)
    )


def _per_recruit(biology: Biology, total_mortality: Floats) -> Floats:
    alive = np.exp(total_mortality - np.cumsum(total_mortality, axis=-1))
    alive[..., -1] /= -np.expm1(-total_mortality[..., -1])
    at_spawning = alive * np.exp(-total_mortality * biology.management.spawning_time)
    return np.asarray(at_spawning @ (biology.maturity * biology.spawning_weight_kg))


def fishing_mortality(biology: Biology, start: Floats, end: Floats) -> Floats:
    """A year's rate from both fleets, given each cohort at its start and end.

    Anglers take other ages than the commercial fleet does, so this is the rate that, with the
    commercial selectivity, would leave the same spawning per recruit.
    """
    survival = np.maximum(ratio(end, start, otherwise=1.0), 1e-9)
    fishing = np.maximum(-np.log(survival) - biology.natural_mortality, 0.0)
    # An age with no fish takes the rate that the others imply, and a stock with none the highest.
    selected = (start > 0) @ biology.commercial_selectivity
    implied = ratio(fishing.sum(axis=-1), selected, otherwise=_RATES[-1])[..., None]
    fishing = np.where(start > 0, fishing, implied * biology.commercial_selectivity)
    left = _per_recruit(biology, biology.natural_mortality + fishing)
    grid = biology.natural_mortality + _RATES[:, None] * biology.commercial_selectivity
    return np.asarray(np.interp(-left, -_per_recruit(biology, grid), _RATES))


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
