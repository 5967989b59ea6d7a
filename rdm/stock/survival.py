"""Survival that deviates from year to year, as in a state-space assessment such as WHAM.

A year's deviation is the log of the fish on 1 January over those expected from natural mortality
and the catch. It applies alike to every age but the recruits, and follows an AR(1) process.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rdm.scenarios.assumptions import MAX_YEARS
from rdm.utils.arrays import Floats, ratio

RECENT_YEARS = 5


class SurvivalProcess(NamedTuple):
    """The deviations' standard deviation, lag-one correlation and mean in recent years."""

    sd: float
    correlation: float
    recent: float


def fit_survival(known: Mapping[int, float]) -> SurvivalProcess:
    """Fit an AR(1) process with a long-run mean of zero to deviations by consecutive year."""
    series = np.array([known[year] for year in sorted(known)])
    return SurvivalProcess(
        sd=float(np.sqrt(np.mean(series**2))),
        correlation=float(ratio(series[1:] @ series[:-1], series @ series)),
        recent=float(series[-RECENT_YEARS:].mean()),
    )


def survival_factors(
    known: Mapping[int, float], year: int, kind: str, normals: Floats | None
) -> Floats:
    """Return the factor on each 1 January's survivors, by draw and by years on from `year`.

    Args:
        known: Deviations by year. The process starts from the last. With none, every factor is 1.
        year: The baseline year.
        kind: What deviations tend to: zero if "normal", or their recent mean if "recent".
        normals: Standard normal deviates by draw and year. None gives one draw, the median.
    """
    normals = np.zeros((1, MAX_YEARS + 2)) if normals is None else normals
    if not known:
        return np.ones_like(normals)
    sd, correlation, recent = fit_survival(known)
    mean, last = recent if kind == "recent" else 0.0, max(known)
    deviations, before = np.empty_like(normals), np.array(known[last])
    for n in range(normals.shape[1]):
        if year + n <= last:
            deviations[:, n] = known.get(year + n, 0.0)
            continue
        kept = correlation ** (1 if n else year - last)
        shock = sd * np.sqrt(1 - kept**2) * normals[:, n]
        deviations[:, n] = before = mean + kept * (before - mean) + shock
    return np.exp(deviations)
