"""Negative binomial fits to catch per trip."""

from typing import NamedTuple

import numpy as np
import statsmodels.api as sm
from scipy import stats
from scipy.optimize import minimize_scalar

from rdm.utils.arrays import Floats


class Margin(NamedTuple):
    mean: float
    dispersion: float  # the size k, where the variance is mean + mean^2 / k


def fit_negative_binomial(caught: Floats, weights: Floats) -> Margin:
    """Maximum likelihood, with weights. The mean's estimate is the weighted mean for any size."""
    if not (caught * weights).any():
        return Margin(0.0, np.inf)
    values, position = np.unique(caught, return_inverse=True)
    shares = np.bincount(position, weights) / weights.sum()
    mean = float(values @ shares)

    def negative_log_likelihood(log_size: float) -> float:
        family = sm.families.NegativeBinomial(alpha=np.exp(-log_size))
        return -float(family.loglike(values, np.full(values.size, mean), freq_weights=shares))

    best = minimize_scalar(
        negative_log_likelihood, bounds=(-12, 8), method="bounded", options={"xatol": 1e-7}
    )
    return Margin(mean, float(np.exp(best.x)))


def chances(margin: Margin, most: int) -> Floats:
    """The share of trips that catch 0, 1... fish, and last `most` or more."""
    size = min(margin.dispersion, 1e9)
    below = stats.nbinom.cdf(np.arange(most), size, size / (size + margin.mean))
    return np.asarray(np.diff(below, prepend=0, append=1))
