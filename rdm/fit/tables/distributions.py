"""The distribution of catch per trip: a negative binomial for each species, and a t copula.

Most trips tie at zero or one fish, so a count does not give a point in the unit square but a
rectangle. The copula's likelihood is its mass in each rectangle.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import statsmodels.api as sm
from scipy import special, stats
from scipy.optimize import OptimizeResult, minimize_scalar
from statsmodels.stats.correlation_tools import corr_clipped

from rdm.utils.arrays import Floats

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(32)
_DF_RANGE = (2.0, 100.0)


class Margin(NamedTuple):
    """The negative binomial distribution of one species' catch per trip."""

    mean: float  # fish a trip
    dispersion: float  # the size k, where the variance is mean + mean^2 / k


def fit_negative_binomial(caught: Floats, weights: Floats) -> Margin:
    """Fit fish per trip by weighted maximum likelihood. The mean is the weighted mean."""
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
    """Return the share of trips that catch 0, 1, 2... fish, ending with `most` or more."""
    size = min(margin.dispersion, 1e9)
    below = stats.nbinom.cdf(np.arange(most), size, size / (size + margin.mean))
    return np.asarray(np.diff(below, prepend=0, append=1))


class Dependence(NamedTuple):
    correlation: Floats  # species, species
    degrees_of_freedom: float


class _Rectangles(NamedTuple):
    first: Floats  # rectangle, lower and upper quantile
    second: Floats
    weights: Floats


def fit_t_copula(caught: Floats, weights: Floats) -> Dependence:
    """Fit a t copula to catch (trip, species) on its empirical margins, by pairwise likelihood."""
    caught, weights = caught[weights > 0], weights[weights > 0] / weights.sum()
    pairs = list(combinations(range(caught.shape[1]), 2))
    rectangles = [_rectangles(caught[:, pair], weights) for pair in pairs]

    def best_of_each(log_df: float) -> list[OptimizeResult]:
        """Fit each pair's correlation separately, given the degrees of freedom."""
        return [_fit_pair(each, np.exp(log_df)) for each in rectangles]

    def negative_log_likelihood(log_df: float) -> float:
        return float(sum(each.fun for each in best_of_each(log_df)))

    log_df = minimize_scalar(
        negative_log_likelihood, bounds=np.log(_DF_RANGE), options={"xatol": 0.004}
    ).x
    best = [each.x for each in best_of_each(log_df)]
    correlation = np.eye(caught.shape[1])
    for (one, other), rho in zip(pairs, best, strict=True):
        correlation[one, other] = correlation[other, one] = rho
    return Dependence(corr_clipped(correlation, threshold=1e-2), float(np.exp(log_df)))


def _fit_pair(rectangles: _Rectangles, df: float) -> OptimizeResult:
    mass = _mass(rectangles, df)

    def negative_log_likelihood(rho: float) -> float:
        return -float(rectangles.weights @ np.log(np.maximum(mass(rho), 1e-300)))

    return minimize_scalar(negative_log_likelihood, bounds=(-0.98, 0.98), options={"xatol": 1e-4})


def chance_of_both(alone: Floats, rho: float, df: float) -> float:
    """Return the share of trips that catch both of two species, from each one's share `alone`."""
    first, second = (np.clip([[1 - share, 1]], 1e-12, 1 - 1e-12) for share in alone)
    return float(_mass(_Rectangles(first, second, np.ones(1)), df)(rho)[0])


def _rectangles(pair: Floats, weights: Floats) -> _Rectangles:
    distinct, position = np.unique(pair, axis=0, return_inverse=True)
    shares = np.bincount(position.ravel(), weights).astype(np.float64)

    def sides(counts: Floats) -> Floats:
        _, level = np.unique(counts, return_inverse=True)
        edges = np.clip(np.append(0.0, np.cumsum(np.bincount(level, shares))), 1e-12, 1 - 1e-12)
        return np.stack([edges[level], edges[level + 1]], axis=1)

    return _Rectangles(sides(distinct[:, 0]), sides(distinct[:, 1]), shares)


def _mass(rectangles: _Rectangles, df: float) -> Callable[[float], Floats]:
    """Return a function from a correlation to the copula's mass in each rectangle.

    The second species' conditional t is integrated along the first species' side.
    """
    sides, side = np.unique(rectangles.first, axis=0, return_inverse=True)
    low, width = sides[:, :1], np.diff(sides)
    x = special.stdtrit(df, low + width * (_NODES + 1) / 2)[side.ravel()]
    y = special.stdtrit(df, rectangles.second)

    def at(rho: float) -> Floats:
        scale = np.sqrt((df + x**2) * (1 - rho**2) / (df + 1))
        below, above = (special.stdtr(df + 1, (y[:, [end]] - rho * x) / scale) for end in (0, 1))
        return np.asarray((above - below) @ _NODE_WEIGHTS * width[side.ravel(), 0] / 2)

    return at
