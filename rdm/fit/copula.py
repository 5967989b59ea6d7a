"""A t copula fitted to counts.

Most trips tie at zero or one fish, so a count does not give a point in the unit square but a
rectangle. The likelihood here is the copula's mass in each rectangle.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import minimize
from statsmodels.stats.correlation_tools import corr_clipped

from rdm.arrays import Floats

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(32)
_DF_RANGE = (2.0, 100.0)


class Dependence(NamedTuple):
    correlation: Floats
    degrees_of_freedom: float


class _Rectangles(NamedTuple):
    first: Floats  # rectangle, lower and upper quantile
    second: Floats
    weights: Floats


def fit_t_copula(caught: Floats, weights: Floats) -> Dependence:
    """Fit trips by species, on their own margins, by the sum of every pair's log-likelihood."""
    caught, weights = caught[weights > 0], weights[weights > 0] / weights.sum()
    pairs = list(combinations(range(caught.shape[1]), 2))
    rectangles = [_rectangles(caught[:, pair], weights) for pair in pairs]

    def misfit(x: Floats) -> float:
        return -sum(
            float(each.weights @ np.log(np.maximum(_mass(each, rho, np.exp(x[-1])), 1e-300)))
            for each, rho in zip(rectangles, x[:-1], strict=True)
        )

    bounds = [*[(-0.98, 0.98)] * len(pairs), tuple(np.log(_DF_RANGE))]
    start = [*[0.0] * len(pairs), np.log(10)]
    best = minimize(misfit, start, bounds=bounds, jac="3-point", tol=1e-13).x
    correlation = np.eye(caught.shape[1])
    for (one, other), rho in zip(pairs, best, strict=False):
        correlation[one, other] = correlation[other, one] = rho
    return Dependence(corr_clipped(correlation, threshold=1e-2), float(np.exp(best[-1])))


def _rectangles(pair: Floats, weights: Floats) -> _Rectangles:
    distinct, position = np.unique(pair, axis=0, return_inverse=True)
    shares = np.bincount(position.ravel(), weights).astype(np.float64)

    def sides(counts: Floats) -> Floats:
        _, level = np.unique(counts, return_inverse=True)
        edges = np.clip(np.append(0.0, np.cumsum(np.bincount(level, shares))), 1e-12, 1 - 1e-12)
        return np.stack([edges[level], edges[level + 1]], axis=1)

    return _Rectangles(sides(distinct[:, 0]), sides(distinct[:, 1]), shares)


def _mass(rectangles: _Rectangles, rho: float, df: float) -> Floats:
    """Integrate, along the first side, the second species' conditional t distribution."""
    sides, side = np.unique(rectangles.first, axis=0, return_inverse=True)
    low, width = sides[:, :1], np.diff(sides)
    x = special.stdtrit(df, low + width * (_NODES + 1) / 2)[side.ravel()]
    y = special.stdtrit(df, rectangles.second)
    scale = np.sqrt((df + x**2) * (1 - rho**2) / (df + 1))
    below, above = (special.stdtr(df + 1, (y[:, [end]] - rho * x) / scale) for end in (0, 1))
    return np.asarray((above - below) @ _NODE_WEIGHTS * width[side.ravel(), 0] / 2)
