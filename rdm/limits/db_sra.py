"""Depletion-based stock reduction analysis (Dick and MacCall 2011), from a catch history alone.

Each draw of the stock's productivity and depletion fixes the unfished biomass from which the
catches would have left it so depleted.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import lambertw

from rdm.errors import InputError
from rdm.utils.arrays import Floats, kernel

DRAWS = 2000


class Productivity(NamedTuple):
    """A stock's yearly natural mortality, FMSY and shape of production, each by draw."""

    natural_mortality: Floats
    f_msy: Floats
    peak: Floats  # BMSY over the unfished biomass

    @property
    def harvest_rate(self) -> Floats:
        total = self.f_msy + self.natural_mortality
        return np.asarray(self.f_msy / total * -np.expm1(-total))


class Reduction(NamedTuple):
    """DB-SRA's estimates in the catch's unit, for each draw that could reach its depletion."""

    biomass: Floats  # year, draw; the last year is the one after the last catch
    msy: Floats
    ofl: Floats
    rejected: int


class _Production(NamedTuple):
    """Pella and Tomlinson's production curve, by draw.

    Under the joining point it is Schaefer's, so that a small stock cannot grow impossibly fast.
    """

    power: Floats
    height: Floats
    join: Floats


def _production(stock: Productivity) -> _Production:
    peak = np.clip(stock.peak, 0.05, 0.95)
    fox = 1 / np.e  # where the power is one, and the formula is 0 / 0
    peak = np.where(np.abs(peak - fox) < 1e-4, fox + 1e-4, peak)
    # The power n solves peak = n ** (1 / (1 - n)).
    power = lambertw(peak * np.log(peak), np.where(peak > 1 / np.e, -1, 0)).real / np.log(peak)
    height = power ** (power / (power - 1)) / (power - 1) * peak * stock.harvest_rate
    join = np.where(peak < 0.3, 0.5 * peak, np.where(peak < 0.5, 0.75 * peak - 0.075, 1e-9))
    return _Production(power, height, join)


def trajectory(stock: Productivity, unfished: Floats, catch: Floats, age_mature: int) -> Floats:
    """Return biomass over the unfished by year and draw, given yearly catches."""
    return _trajectories(_production(stock), unfished, np.array(catch, np.float64), age_mature).T


@kernel
def _trajectories(curve: _Production, unfished: Floats, catch: Floats, age_mature: int) -> Floats:
    shares = np.empty((unfished.size, catch.size + 1))
    for draw in range(unfished.size):
        _fish_down(curve, draw, unfished[draw], catch, age_mature, shares[draw])
    return shares


@kernel
def _fish_down(
    curve: _Production, draw: int, unfished: float, catch: Floats, age_mature: int, shares: Floats
) -> float:
    """Fill in one draw's `shares` of unfished biomass by year, and return the last."""
    power, height, join = curve.power[draw], curve.height[draw], curve.join[draw]
    at_join, slope = height * (1 - join ** (power - 1)), height * (1 - power) * join ** (power - 2)
    shares[0] = 1.0
    for year in range(catch.size):
        if shares[year] == 0:
            shares[year + 1] = 0.0
            continue
        parents = shares[max(year + 1 - age_mature, 0)]
        if parents < join:
            growth = parents * (at_join + slope * (parents - join))
        else:
            growth = height * (parents - parents**power)
        shares[year + 1] = max(shares[year] + growth - catch[year] / unfished, 0.0)
    return float(shares[-1])


@kernel
def _unfished(curve: _Production, depletion: Floats, catch: Floats, age_mature: int) -> Floats:
    """Solve for each draw's unfished biomass, by secant steps on its log, or else bisection."""
    found, shares = np.empty(depletion.size), np.empty(catch.size + 1)
    least, most, usual = np.log(catch.max() / 10), np.log(1000 * catch.sum()), np.log(catch.sum())
    for draw in range(depletion.size):
        low, high, at, last, last_gap = least, most, usual, usual, np.nan
        for step in range(60):
            left = _fish_down(curve, draw, np.exp(at), catch, age_mature, shares)
            gap = left - depletion[draw]
            if abs(gap) < 1e-10:
                break
            low, high = (at, high) if gap < 0 else (low, at)
            guess = at - gap * (at - last) / (gap - last_gap) if step else at - gap
            is_sound = left > 0 and low < guess < high and step < 20
            last, last_gap, at = at, gap, guess if is_sound else (low + high) / 2
        found[draw] = np.exp(at)
    return found


def reduce_stock(
    stock: Productivity, depletion: Floats, catch: Floats, age_mature: int
) -> Reduction:
    unfished = _unfished(_production(stock), depletion, np.array(catch, np.float64), age_mature)
    shares = trajectory(stock, unfished, catch, age_mature)
    if not (kept := np.abs(shares[-1] - depletion) < 1e-3).any():
        raise InputError("no stock could have given these catches and been left at that size")
    msy, ofl = (stock.harvest_rate * unfished * share for share in (stock.peak, shares[-1]))
    return Reduction((shares * unfished)[:, kept], msy[kept], ofl[kept], int((~kept).sum()))


def db_sra(catch: Floats, natural_mortality: float, depletion: float, age_mature: int) -> Reduction:
    """Run DB-SRA on a catch by year, with assumed spreads around each input.

    `natural_mortality` is a year's, and `depletion` is the final biomass over the unfished.
    """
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
