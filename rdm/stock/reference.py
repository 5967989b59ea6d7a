"""Spawners per recruit, and the reference points that a stock is judged by."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from rdm.errors import InputError
from rdm.fishery.stock import Biology
from rdm.stock.recruitment import fit_beverton_holt, history
from rdm.utils.arrays import Floats, ratio

_RATES = np.linspace(0, 1, 300) ** 3 * 10


class ReferencePoints(NamedTuple):
    """The spawning biomass and the yearly fishing rate that a stock is judged by."""

    target_mt: float
    overfished_mt: float  # half the target
    overfishing_f: float


def spawners_per_recruit_kg(biology: Biology, f: float) -> float:
    """Return a recruit's lifetime spawning biomass, at rate `f` with commercial selectivity."""
    return float(
        _per_recruit(biology, biology.natural_mortality + f * biology.commercial_selectivity)
    )


def yield_per_recruit_kg(biology: Biology, f: float) -> float:
    """Return a recruit's lifetime yield, at rate `f` with commercial selectivity."""
    total = biology.natural_mortality + f * biology.commercial_selectivity
    return 1000 * catch_mt(biology, _alive(total), f)


def catch_mt(biology: Biology, numbers: Floats, f: float) -> float:
    """Return a year's catch from fish at age, at rate `f`, by Baranov's equation."""
    fishing = f * biology.commercial_selectivity
    total = biology.natural_mortality + fishing
    return float(
        (numbers * -np.expm1(-total) * fishing / total) @ biology.commercial_weight_kg / 1000
    )


def _alive(total_mortality: Floats) -> Floats:
    alive = np.exp(total_mortality - np.cumsum(total_mortality, axis=-1))
    alive[..., -1] /= -np.expm1(-total_mortality[..., -1])
    return np.asarray(alive)


def _per_recruit(biology: Biology, total_mortality: Floats) -> Floats:
    at_spawning = _alive(total_mortality) * np.exp(
        -total_mortality * biology.settings.spawning_time
    )
    return np.asarray(at_spawning @ (biology.maturity * biology.spawning_weight_kg))


def fishing_mortality(biology: Biology, start: Floats, end: Floats) -> Floats:
    """Return a year's fishing rate from both fleets, given fish at age at its start and end.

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
    return np.asarray(np.interp(-left, -_per_recruit_at_each_rate(biology), _RATES))


@lru_cache(maxsize=32)
def _per_recruit_at_each_rate(biology: Biology) -> Floats:
    fishing = _RATES[:, None] * biology.commercial_selectivity
    return _per_recruit(biology, biology.natural_mortality + fishing)


def f_at_share_of_spawning(biology: Biology, share: float) -> float:
    """Return the fishing rate that leaves this share of a recruit's unfished spawning, up to 10."""
    goal = share * spawners_per_recruit_kg(biology, 0.0)
    if spawners_per_recruit_kg(biology, 10.0) >= goal:
        return 10.0
    return float(
        scipy.optimize.brentq(lambda f: spawners_per_recruit_kg(biology, f) - goal, 0.0, 10.0)
    )


def spawning_share(biology: Biology, f: float) -> float:
    """Return the share of a recruit's unfished spawning that is left at the fishing rate `f`."""
    return spawners_per_recruit_kg(biology, f) / spawners_per_recruit_kg(biology, 0.0)


def reference_points(biology: Biology, baseline_year: int) -> ReferencePoints:
    """Return the published reference points or, for want of them, proxies at mean recruitment.

    A published proxy rate belongs to its assessment's selectivity. In its place comes the rate
    that leaves the same share of spawning on this biology's.
    """
    given = biology.settings
    published = None if given.f_msy_is_proxy else given.f_msy
    f = published or f_at_share_of_spawning(biology, given.proxy_spawning_share)
    proxy_mt = spawners_per_recruit_kg(biology, f) * history(biology, baseline_year).mean() / 1000
    target = given.ssb_msy_mt or float(proxy_mt)
    return ReferencePoints(target, target / 2, f)


def proxy_points(biology: Biology, recruits: float) -> ReferencePoints:
    """Return reference points from the proxy for FMSY and a mean number of recruits."""
    f = f_at_share_of_spawning(biology, biology.settings.proxy_spawning_share)
    target = spawners_per_recruit_kg(biology, f) * recruits / 1000
    return ReferencePoints(target, target / 2, f)


class MaximumYield(NamedTuple):
    """The maximum sustainable yield a year, with its fishing rate and spawning biomass."""

    f_msy: float
    msy_mt: float
    ssb_msy_mt: float


def maximum_yield(biology: Biology, baseline_year: int) -> MaximumYield | None:
    """Find the maximum sustainable yield, or None if no Beverton-Holt curve can be fitted."""
    try:
        curve = fit_beverton_holt(biology, baseline_year)
    except InputError:
        return None

    def equilibrium(f: float) -> tuple[float, float]:
        per_recruit_mt = spawners_per_recruit_kg(biology, f) / 1000
        recruits = max(curve.most - curve.half_mt / per_recruit_mt, 0.0)
        return recruits * yield_per_recruit_kg(biology, f) / 1000, recruits * per_recruit_mt

    near = int(np.argmax([equilibrium(f)[0] for f in _RATES]))
    bounds = _RATES[max(near - 1, 0)], _RATES[min(near + 1, _RATES.size - 1)]
    f = float(scipy.optimize.minimize_scalar(lambda f: -equilibrium(f)[0], bounds=bounds).x)
    return MaximumYield(f, *equilibrium(f))
