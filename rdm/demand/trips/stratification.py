"""Stratify catch draws across occasions, so that they are uncorrelated with preferences.

Catch and preferences are independent. But a bag limit affects only the few largest catches, and
under random assignment those fall by chance to avid anglers or to indifferent ones. Swapping draws
to remove the sample covariance removes most of that Monte Carlo error. It changes no margin, and a
draw's species move together, so the copula holds too.
"""

import numpy as np
from scipy import special

from rdm.utils.arrays import Floats, Ints, ratio, summing_kernel

_CATCH_MULTIPLES = (1.0, 3.0)  # of the mean catch's utility: an average day, and a good one
_SWAPS_AN_OCCASION = 20
_MOST_SWAPS = _SWAPS_AN_OCCASION * 4096  # a larger pool has little noise left to remove
_LEAST_SINGULAR_VALUE = 0.02  # relative to the largest; weaker components are dropped


def stratify(
    base_utility: Floats,
    coefficients: Floats,
    mean_catch: Floats,
    bands: Ints,
    rng: np.random.Generator,
) -> Ints:
    """Return the occasion of each of one stratum's catch draws. Each occasion gets as many.

    Args:
        base_utility: By occasion, the utility of a trip with no catch.
        coefficients: By catch term and occasion.
        mean_catch: By catch term, its value on an average trip.
        bands: By species and draw, the quantile band of the catch.
        rng: Proposes the swaps.
    """
    occasions, draws = base_utility.size, bands.shape[1]
    owner = np.arange(draws) % occasions
    if not bands.size:
        return owner
    preference_scores = _preference_scores(base_utility, coefficients, mean_catch)
    catch_scores = _catch_scores(bands.max() + 1)
    # The largest catches carry most of the covariance, so they are proposed most often.
    weight = np.vecdot(catch_scores, catch_scores)[bands].sum(axis=0).cumsum()
    swaps = min(_SWAPS_AN_OCCASION * occasions, _MOST_SWAPS)
    high_draws = np.searchsorted(weight, (np.arange(swaps) + rng.random()) * weight[-1] / swaps)
    proposals = np.stack([rng.permutation(high_draws), rng.integers(draws, size=swaps)], axis=1)
    by_draw = np.ascontiguousarray(bands.T, np.uint16)
    _swap(owner, preference_scores, catch_scores, by_draw, proposals)
    return owner


def _preference_scores(base_utility: Floats, coefficients: Floats, mean_catch: Floats) -> Floats:
    """Return each occasion's principal components of its chance of a trip and value of catch."""
    chances = [
        special.expit(base_utility + times * mean_catch @ coefficients)
        for times in _CATCH_MULTIPLES
    ]
    columns = _standardised(np.vstack([each for p in chances for each in (p, p * coefficients)]).T)
    # The columns are nearly collinear. Square roots keep the first component from dominating.
    directions, singular_values, _ = np.linalg.svd(columns, full_matrices=False)
    is_strong = singular_values > _LEAST_SINGULAR_VALUE * singular_values[0]
    return np.ascontiguousarray((directions * np.sqrt(singular_values))[:, is_strong])


def _catch_scores(bands: int) -> Floats:
    """Return a hinge basis for the upper tail, by band, with knots at the top half, quarter..."""
    halvings = -np.log2(1 - (np.arange(bands) + 0.5) / bands)
    return _standardised(np.maximum(halvings[:, None] - np.arange(np.log2(bands)), 0))


def _standardised(columns: Floats) -> Floats:
    return ratio(columns - columns.mean(axis=0), columns.std(axis=0))


@summing_kernel
def _swap(
    owner: Ints, preference_scores: Floats, catch_scores: Floats, bands: Ints, proposals: Ints
) -> None:
    """Swap each offered pair of draws if that lowers the sum of the squared covariances."""
    species, levels = bands.shape[1], catch_scores.shape[1]
    preference_gap, catch_gap = np.empty(preference_scores.shape[1]), np.empty(species * levels)
    covariance = np.zeros((preference_gap.size, catch_gap.size))
    for draw in range(owner.size):
        for s in range(species):
            for level in range(levels):
                catch_gap[s * levels + level] = catch_scores[bands[draw, s], level]
        for k in range(preference_gap.size):
            score = preference_scores[owner[draw], k]
            for n in range(catch_gap.size):
                covariance[k, n] += score * catch_gap[n]
    for proposal in range(len(proposals)):
        i, j = proposals[proposal, 0], proposals[proposal, 1]
        preference_norm = catch_norm = cross = 0.0
        for s in range(species):
            for level in range(levels):
                gap = catch_scores[bands[i, s], level] - catch_scores[bands[j, s], level]
                catch_gap[s * levels + level] = gap
                catch_norm += gap**2
        for k in range(preference_gap.size):
            preference_gap[k] = preference_scores[owner[j], k] - preference_scores[owner[i], k]
            preference_norm += preference_gap[k] ** 2
            for n in range(catch_gap.size):
                cross += preference_gap[k] * covariance[k, n] * catch_gap[n]
        if 2 * cross + preference_norm * catch_norm < 0:
            owner[i], owner[j] = owner[j], owner[i]
            for k in range(preference_gap.size):
                for n in range(catch_gap.size):
                    covariance[k, n] += preference_gap[k] * catch_gap[n]
