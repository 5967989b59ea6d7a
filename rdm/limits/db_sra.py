"""Depletion-based stock reduction analysis (Dick and MacCall 2011), from a catch history alone.

Each draw of the stock's productivity and depletion fixes the unfished biomass from which the
catches would have left it so depleted.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import lambertw

from rdm.errors import InputError
from rdm.utils.arrays import Floats

DRAWS = 2000


class Productivity(NamedTuple):
    """Arrays by draw."""

    natural_mortality: Floats
    f_msy: Floats
    peak: Floats  # BMSY over the unfished biomass

    @property
    def harvest_rate(self) -> Floats:
        total = self.f_msy + self.natural_mortality
        return np.asarray(self.f_msy / total * -np.expm1(-total))


class Reduction(NamedTuple):
    """Arrays by draw, of those that could give the depletion asked."""

    biomass: Floats  # year, draw; the last year is the one after the last catch
    msy: Floats
    ofl: Floats
    rejected: int


def trajectory(stock: Productivity, unfished: Floats, catch: Floats, age_mature: int) -> Floats:
    """Biomass as a share of the unfished, by year and draw.

    Production is Pella and Tomlinson's curve. Under a joining point it is Schaefer's, which keeps a
    small stock from growing impossibly fast.
    """
    peak = np.clip(stock.peak, 0.05, 0.95)
    fox = 1 / np.e  # where the power is one, and the formula is 0 / 0
    peak = np.where(np.abs(peak - fox) < 1e-4, fox + 1e-4, peak)
    # The power n solves peak = n ** (1 / (1 - n)).
    power = lambertw(peak * np.log(peak), np.where(peak > 1 / np.e, -1, 0)).real / np.log(peak)
    height = power ** (power / (power - 1)) / (power - 1) * peak * stock.harvest_rate
    join = np.where(peak < 0.3, 0.5 * peak, np.where(peak < 0.5, 0.75 * peak - 0.075, 1e-9))
    at_join, slope = height * (1 - join ** (power - 1)), height * (1 - power) * join ** (power - 2)
    shares = [np.ones(unfished.size)]
    for year, taken in enumerate(catch):
        parents = shares[max(year + 1 - age_mature, 0)]
        growth = np.where(
            parents < join,
            parents * (at_join + slope * (parents - join)),
            height * (parents - parents**power),
        )
        shares.append(
            np.where(shares[-1] > 0, np.maximum(shares[-1] + growth - taken / unfished, 0), 0)
        )
    return np.array(shares)


def reduce_stock(
    stock: Productivity, depletion: Floats, catch: Floats, age_mature: int
) -> Reduction:
    low, high = (
        np.full(depletion.size, np.log(each)) for each in (catch.max() / 10, 1000 * catch.sum())
    )
    for _ in range(40):
        middle = (low + high) / 2
        too_small = trajectory(stock, np.exp(middle), catch, age_mature)[-1] < depletion
        low, high = np.where(too_small, middle, low), np.where(too_small, high, middle)
    unfished = np.exp(high)
    shares = trajectory(stock, unfished, catch, age_mature)
    if not (kept := np.abs(shares[-1] - depletion) < 1e-3).any():
        raise InputError("no stock could have given these catches and been left at that size")
    msy, ofl = (stock.harvest_rate * unfished * share for share in (stock.peak, shares[-1]))
    return Reduction((shares * unfished)[:, kept], msy[kept], ofl[kept], int((~kept).sum()))


def db_sra(catch: Floats, natural_mortality: float, depletion: float, age_mature: int) -> Reduction:
    """`depletion` is the share of the unfished biomass that is left. The spreads are assumed."""
    if catch.size < 5 or not catch.any() or not 0.05 <= depletion <= 0.95:
        raise InputError(
            "stock reduction needs five or more years of catch, and from 5% to 95% of the stock "
            "left"
        )
    rng = np.random.default_rng(0)

    def share(mean: float, sd: float) -> Floats:
        size = mean * (1 - mean) / sd**2 - 1
        return rng.beta(mean * size, (1 - mean) * size, DRAWS)

    natural = natural_mortality * rng.lognormal(-(0.4**2) / 2, 0.4, DRAWS)
    stock = Productivity(natural, 0.8 * natural * rng.lognormal(0, 0.1, DRAWS), share(0.4, 0.05))
    spread = min(0.1, min(depletion, 1 - depletion) / 4)  # or the draws would pile up at an end
    return reduce_stock(stock, share(depletion, spread), catch, age_mature)
