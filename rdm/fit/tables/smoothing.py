"""Smooth lengths onto the model's grid, and half-months of effort onto days."""

import numpy as np
from scipy import linalg, optimize, special

from rdm.regulations.calendar import DAYS, HALF_MONTH_OF_DAY
from rdm.utils.arrays import Bools, Floats, ratio, shares

_EFFORT_ROUNDS = 200


def smooth_lengths(
    lower: Floats, width: Floats, fish: Floats, edges: Floats, bandwidth: float
) -> Floats:
    """Shares on the grid, for fish spread evenly over bins that start at `lower`, then blurred.

    The blur is a normal kernel whose standard deviation is `bandwidth`.
    """

    def integral(distance: Floats) -> Floats:  # of the kernel's distribution function
        z = distance / bandwidth
        return np.asarray(z * special.ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))

    distance = edges[:, None] - lower
    below = (integral(distance) - integral(distance - width)) @ (fish / width)
    return shares(np.maximum(np.diff(below), 0.0))


def gamma_lengths(lower: Floats, width: Floats, fish: Floats, edges: Floats) -> Floats:
    """Shares on the grid, from a gamma distribution fitted to the bins by maximum likelihood."""
    weights, middles = fish / fish.sum(), lower + width / 2

    def below(log_mean_and_sd: Floats, lengths: Floats) -> Floats:
        mean, sd = np.exp(log_mean_and_sd)
        return np.asarray(special.gammainc((mean / sd) ** 2, lengths * mean / sd**2))

    def negative_log_likelihood(x: Floats) -> float:
        return -float(weights @ np.log(below(x, lower + width) - below(x, lower) + 1e-300))

    mean = weights @ middles
    start = np.log([mean, np.sqrt(weights @ ((middles - mean) ** 2 + width**2 / 12))])
    best = optimize.minimize(
        negative_log_likelihood,
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    return shares(np.diff(below(best.x, edges)))


def smooth_effort(half_months: Floats, is_open: Bools, bandwidth_days: float) -> Floats:
    """Each day's share of the year's trips. `is_open` is by day and species.

    Trips diffuse between neighbouring days, but never across an opening or a closing, so the step
    there stays. A half-month that holds both open and closed days is split between them by
    rescaling to the survey and smoothing in turn, which lets each side follow its own neighbours.
    """
    no_step = (is_open == np.roll(is_open, -1, axis=0)).reshape(DAYS, -1).all(axis=1)
    tomorrow = np.where(no_step[:, None], np.roll(np.eye(DAYS), 1, axis=1), 0.0)
    links = tomorrow + tomorrow.T
    blur = linalg.expm((links - np.diag(links.sum(axis=1))) * bandwidth_days**2 / 2)
    daily = np.ones(DAYS)
    for _ in range(_EFFORT_ROUNDS):
        scale = ratio(half_months, np.bincount(HALF_MONTH_OF_DAY, daily))
        daily = blur @ (daily * scale[HALF_MONTH_OF_DAY])
    return shares(np.maximum(daily, 0.0))
