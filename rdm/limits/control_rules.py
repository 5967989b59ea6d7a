"""Rules that turn a stock's status into an overfishing limit (OFL) and an acceptable catch (ABC).

The Mid-Atlantic risk policy (P*, 50 CFR 648.21), the North Pacific's Amendment 44 (NMFS 1996,
section 1.2), New England's 75% of FMSY and the Pacific 40-10 rule. None applies a rebuilding plan.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from rdm.errors import InputError, unknown

ALPHA = 0.05  # of the target: the stock at which tiers 1 to 3 stop all fishing
_OVERFISHED = 0.5  # of the target: a stock below this must get a rebuilding plan
RISK_POLICIES = {  # P* at each B/BMSY, with straight lines between
    "pstar-2020": ((0.1, 1.0, 1.5), (0.0, 0.45, 0.49)),
    "pstar-2012": ((0.1, 1.0), (0.0, 0.40)),
    "pstar-2012-atypical": ((0.1, 1.0), (0.0, 0.35)),
}


@dataclass(frozen=True)
class Status:
    """A stock as the control rules see it. Weights are metric tons, and rates are a year's."""

    biomass: float  # of spawners
    target: float  # BMSY, or its proxy
    unfished: float
    catch_at: Callable[[float], float]  # the year's catch at a fishing rate
    f_msy: float  # or its proxy; in tier 1, the arithmetic mean of its distribution
    f_abc: float  # tier 1's rate for the ABC: by default that distribution's harmonic mean
    f_30: float
    f_40: float
    natural_mortality: float
    average_catch: float  # NaN where there is no history
    cv: float  # of the OFL
    alpha: float = ALPHA


class Catches(NamedTuple):
    ofl: float
    abc: float


class ControlRule(NamedTuple):
    label: str
    method: str
    apply: Callable[[Status], Catches]


def settings_used_by(rule: str) -> tuple[str, ...]:
    """Name the fields of a `Policy`, besides the anglers' share, that a control rule depends on."""
    if rule in RISK_POLICIES:
        return ("cv",)
    if rule == "tier-1":
        return ("f_cv", "risk_aversion", "alpha")
    return ("alpha",) if rule in ("tier-2", "tier-3") else ()


def p_star_at(rule: str, biomass_ratio: float) -> float:
    """Return P*, the chance of overfishing that a risk policy accepts, at this B/BMSY."""
    if rule not in RISK_POLICIES:
        raise InputError(
            f"an OFL and a biomass ratio are enough only for {', '.join(RISK_POLICIES)}"
        )
    return float(np.interp(biomass_ratio, *RISK_POLICIES[rule]))


def rebuilding_cautions(rule: str, biomass_ratio: float) -> list[str]:
    """Return a caution if a risk policy is applied to a stock that is overfished."""
    if rule not in RISK_POLICIES or biomass_ratio >= _OVERFISHED:
        return []
    return [
        "The stock is under half its target. The risk policy’s provision for a stock under a "
        "rebuilding plan (50 CFR 648.21) is not applied here, so the real catch may be lower."
    ]


def buffered(ofl: float, p_star: float, cv: float) -> float:
    """Return the ABC: the P* quantile of a lognormal OFL with this median and CV, in its unit."""
    sd = math.sqrt(math.log1p(cv**2))
    return ofl * math.exp(scipy.special.ndtri(p_star) * sd) if p_star > 0 else 0.0


def least_loss_rate(
    mean: float, harmonic_mean: float, aversion: float, noise: float = 0.0
) -> float:
    """Return the fishing rate with the least expected loss, which is at most the mean of FMSY.

    It minimises equation 6.6 of NMFS (1996), Appendix B, in which FMSY is inverse Gaussian.

    Args:
        mean, harmonic_mean: Of FMSY, a year.
        aversion: Relative risk aversion. 0 is neutral, and 1 gives the harmonic mean.
        noise: The scale s of the process error in log biomass.
    """
    cv_squared, power = mean / harmonic_mean - 1, 1 - aversion
    if abs(power) < 1e-6 or cv_squared < 1e-9:
        return harmonic_mean
    shift = power / 2 * noise**2 / (2 * mean)

    def loss(share: float) -> float:
        """Return minus the log of the certainty-equivalent yield."""
        xi = np.sqrt(max(1 + 2 * power * (share - shift) * cv_squared, 1e-300))
        return float(((xi - 1) / cv_squared + np.log(xi)) / power - np.log(share))

    # Past this share of the mean, the loss is infinite.
    edge = shift - 1 / (2 * power * cv_squared)
    low, high = (0.0, min(edge, 1.0)) if power < 0 else (max(edge, 0.0), 1.0)
    if high <= low:
        return 0.0 if power < 0 else mean
    found = scipy.optimize.minimize_scalar(loss, bounds=(low, high), options={"xatol": 1e-10})
    return mean * float(found.x)


def _p_star(rule: str, stock: Status) -> Catches:
    ofl = stock.catch_at(stock.f_msy)
    return Catches(ofl, buffered(ofl, p_star_at(rule, stock.biomass / stock.target), stock.cv))


def _sloped(stock: Status, f_ofl: float, f_abc: float, full_at: float) -> Catches:
    slope = min(max((stock.biomass / full_at - stock.alpha) / (1 - stock.alpha), 0.0), 1.0)
    return Catches(stock.catch_at(slope * f_ofl), stock.catch_at(slope * f_abc))


def _tier_6(stock: Status) -> Catches:
    if math.isnan(stock.average_catch):
        raise InputError("tier 6 needs a history of the catch, and this stock has none")
    return Catches(stock.average_catch, 0.75 * stock.average_catch)


def _before_1996(stock: Status) -> Catches:
    ofl = stock.catch_at(stock.f_msy * min(stock.biomass / stock.target, 1.0))
    return Catches(ofl, ofl)


def forty_ten_share(depletion: float) -> float:
    """Return the share of the OFL that may be caught, given biomass over unfished biomass."""
    return 0.0 if depletion <= 0.1 else min(0.4 / depletion * (depletion - 0.1) / 0.3, 1.0)


def _forty_ten(stock: Status) -> Catches:
    ofl = stock.catch_at(stock.f_msy)
    return Catches(ofl, ofl * forty_ten_share(stock.biomass / stock.unfished))


_BUFFER = (
    "The overfishing limit is the catch at the rate of maximum yield. The acceptable catch is "
    "lower, to leave at most a {} chance of overfishing, and lower still as the stock falls. The "
    "policy’s provision for a stock under a rebuilding plan is not applied."
)
_SLOPE = " Both rates fall to nothing as the stock falls to a small share, usually 5%, of {}."
RULES = {
    "pstar-2020": ControlRule(
        "Mid-Atlantic risk policy, 2020", _BUFFER.format("49%"), partial(_p_star, "pstar-2020")
    ),
    "pstar-2012": ControlRule(
        "Mid-Atlantic risk policy, 2012", _BUFFER.format("40%"), partial(_p_star, "pstar-2012")
    ),
    "pstar-2012-atypical": ControlRule(
        "Mid-Atlantic risk policy, 2012, for an atypical stock",
        _BUFFER.format("35%"),
        partial(_p_star, "pstar-2012-atypical"),
    ),
    "75-percent-fmsy": ControlRule(
        "New England, 75% of the rate of maximum yield",
        "The overfishing limit is the catch at the rate of maximum yield, and the acceptable catch "
        "that at 75% of it. A rebuilding plan may set less.",
        lambda s: Catches(*(s.catch_at(share * s.f_msy) for share in (1, 0.75))),
    ),
    "tier-1": ControlRule(
        "North Pacific tier 1",
        "The rate of maximum yield is uncertain. The limit takes its mean, and the acceptable "
        "catch its harmonic mean, which is lower the greater the doubt."
        + _SLOPE.format("its target"),
        lambda s: _sloped(s, s.f_msy, s.f_abc, s.target),
    ),
    "tier-2": ControlRule(
        "North Pacific tier 2",
        "The acceptable catch takes the rate of maximum yield, and the limit a higher one."
        + _SLOPE.format("its target"),
        lambda s: _sloped(s, s.f_msy * s.f_30 / s.f_40, s.f_msy, s.target),
    ),
    "tier-3": ControlRule(
        "North Pacific tier 3",
        "The limit leaves 30% of unfished spawning, and the acceptable catch 40%."
        + _SLOPE.format("the size that the second gives"),
        lambda s: _sloped(s, s.f_30, s.f_40, 0.4 * s.unfished),
    ),
    "tier-4": ControlRule(
        "North Pacific tier 4",
        "The limit leaves 30% of unfished spawning, and the acceptable catch 40%, at any stock "
        "size.",
        lambda s: Catches(s.catch_at(s.f_30), s.catch_at(s.f_40)),
    ),
    "tier-5": ControlRule(
        "North Pacific tier 5",
        "The limit fishes at the rate of natural deaths, and the acceptable catch at 75% of that.",
        lambda s: Catches(*(s.catch_at(share * s.natural_mortality) for share in (1, 0.75))),
    ),
    "tier-6": ControlRule(
        "North Pacific tier 6",
        "The limit is the average catch of 1978 to 1995, and the acceptable catch 75% of it.",
        _tier_6,
    ),
    "before-1996": ControlRule(
        "North Pacific, before the tiers",
        "The rate of maximum yield, cut in proportion when the stock is under its target. There "
        "is no buffer.",
        _before_1996,
    ),
    "40-10": ControlRule(
        "Pacific 40-10 rule",
        "The whole limit may be taken while the stock is over 40% of its unfished size. The "
        "catch falls to nothing at 10%.",
        _forty_ten,
    ),
}


def control_rule(name: str) -> ControlRule:
    """Look up a control rule by name, or raise `InputError`."""
    if name not in RULES:
        raise unknown("rule", name, RULES)
    return RULES[name]
