"""Thompson's Kalman filter for a stock with only a survey and a catch (NMFS 1996, Appendix B).

Log biomass returns to its level at the rate a, which is also FMSY, with noise of scale s. The
survey is taken as unbiased. Equation numbers are that appendix's.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from rdm.errors import InputError
from rdm.limits.control_rules import ALPHA, Status, least_loss_rate
from rdm.utils.arrays import Floats

_CATCH_SD = 0.5  # equation 5.1
_PRIOR_SD = np.sqrt(np.log(2))  # a CV of one
_GRID = np.linspace(-6, 4.5, 140) * _PRIOR_SD


class Posterior(NamedTuple):
    """The Kalman filter's estimates. Rates are a year's, and biomass is in metric tons."""

    harmonic_mean: float  # of FMSY
    mean: float
    biomass: Floats  # at each survey
    unfished: float
    noise: float  # the root mean square of s

    def status(self, alpha: float = ALPHA, risk_aversion: float = 1.0) -> Status:
        """Return the status for tier 1. Here catch is F times biomass, and BMSY is K / e."""
        now = float(self.biomass[-1])
        return Status(
            biomass=now,
            target=self.unfished / np.e,
            unfished=self.unfished,
            catch_at=lambda f: f * now,
            f_msy=self.mean,
            f_abc=least_loss_rate(self.mean, self.harmonic_mean, risk_aversion, self.noise),
            f_30=np.nan,
            f_40=np.nan,
            natural_mortality=np.nan,
            average_catch=np.nan,
            cv=np.nan,
            alpha=alpha,
        )


class _Filtered(NamedTuple):
    log_likelihood: Floats
    log_rate: Floats  # C: the prevailing fishing rate
    level: Floats  # D: the log biomass that it leaves
    log_biomass: Floats  # survey, ...


def _filter(
    a: Floats, s: Floats, years: Floats, survey: Floats, sd: Floats, catch: Floats
) -> _Filtered:
    """Filter for each pair of `a` and `s`, at the best C and D (equations 3.17 to 3.28).

    Every mean is linear in them, so it is carried as its coefficients on 1, C and D. The two
    observations of a year are taken in turn, which gives the same likelihood.
    """
    one, c, d = np.eye(3)
    observed = [
        ((z * one, sd_z**2), (w * one - c, _CATCH_SD**2))
        for z, sd_z, w in zip(np.log(survey), sd, np.log(catch), strict=True)
    ]
    first_variance = 1 / sum(1 / error for _, error in observed[0])
    mean = np.tile(first_variance * sum(value / error for value, error in observed[0]), (a.size, 1))
    variance, means = np.full(a.size, first_variance), [mean]
    squares, log_spread = np.zeros((a.size, 3, 3)), np.zeros(a.size)
    for gap, pair in zip(np.diff(years), observed[1:], strict=True):
        kept = np.exp(-a * gap)
        mean = kept[:, None] * mean + (1 - kept)[:, None] * d
        variance = kept**2 * variance + s**2 * (1 - kept**2) / (2 * a)
        for value, error in pair:
            innovation, total = value - mean, variance + error
            squares += innovation[:, :, None] * innovation[:, None] / total[:, None, None]
            log_spread += np.log(total)
            mean, variance = (
                mean + (variance / total)[:, None] * innovation,
                variance * error / total,
            )
        means.append(mean)
    best = np.linalg.solve(squares[:, 1:, 1:], -squares[:, 1:, :1])[..., 0].astype(np.float64)
    at = np.column_stack([np.ones(a.size), best])
    sum_of_squares = np.einsum("ni,nij,nj->n", at, squares, at)
    return _Filtered(
        -(log_spread + sum_of_squares) / 2, best[:, 0], best[:, 1], np.vecdot(np.array(means), at)
    )


def thompson(series: pd.DataFrame, natural_mortality: float) -> Posterior:
    """Estimate FMSY and biomass from a table of `year`, `survey_mt`, `survey_cv` and `catch_mt`.

    The prior of FMSY has the yearly natural mortality as its mean, as in section 5.1.
    """
    years, survey, survey_sd, catch = (
        series[["year", "survey_mt", "survey_cv", "catch_mt"]].to_numpy(float).T
    )
    if years.size < 5 or not (catch > 0).all():
        raise InputError(
            "the Kalman filter needs five or more years, each with a survey and some catch"
        )
    centres = np.array([natural_mortality, np.sqrt(2 * natural_mortality) * _PRIOR_SD])
    rates, scales = centres[:, None] * np.exp(_GRID - _PRIOR_SD**2 / 2)
    a, s = (each.ravel() for each in np.meshgrid(rates, scales, indexing="ij"))
    data = years, survey, survey_sd, catch
    prior = -((_GRID / _PRIOR_SD) ** 2) / 2
    logs = _filter(a, s, *data).log_likelihood + np.add.outer(prior, prior).ravel()
    weights = scipy.special.softmax(logs)
    # Section 5.3.2's risk-averse estimates: the harmonic mean of a and the root mean square of s.
    harmonic, noise = float(1 / (weights @ (1 / a))), float(np.sqrt(weights @ s**2))
    best = _filter(np.array([harmonic]), np.array([noise]), *data)
    unfished = np.exp(best.level[0] + np.exp(best.log_rate[0]) / harmonic)
    biomass = np.exp(best.log_biomass[:, 0])
    return Posterior(harmonic, float(weights @ a), biomass, float(unfished), noise)
