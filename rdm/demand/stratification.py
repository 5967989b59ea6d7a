"""Deal a cell's catch draws to its occasions so that luck does not follow taste.

Catch and taste are independent, but a bag limit touches only the few luckiest draws, and in a plain
deal those fall by chance to keen anglers or to indifferent ones. Swapping draws until every level
of luck meets the same mix of anglers removes most of that noise. It changes no margin, and a draw's
species move together, so the copula holds too.
"""

import numpy as np
from scipy import special

from rdm.utils.arrays import Floats, Ints, ratio, summing_kernel

_DAYS = (1.0, 3.0)  # the utility of a usual day's catch and of a good day's, against the first
_SWAPS_AN_OCCASION = 20
_MOST_SWAPS = _SWAPS_AN_OCCASION * 4096  # a larger pool has little noise left to remove
_FAINT = 0.02  # a direction of keenness with less spread than this, against the first, is ignored


def deal(
    advantage: Floats, tastes: Floats, usual: Floats, bands: Ints, rng: np.random.Generator
) -> Ints:
    """The occasion that gets each draw.

    `advantage` is by occasion, and `tastes` by catch term and occasion. `usual` is the value of
    each catch term on an average trip. `bands` is each draw's quantile band, by species and draw.
    """
    occasions, draws = advantage.size, bands.shape[1]
    owner = np.arange(draws) % occasions
    if not bands.size:
        return owner
    keenness, luck = _keenness(advantage, tastes, usual), _luck(bands.max() + 1)
    # Most of what can be mended lies with the luckiest draws, so they are offered most often.
    weight = np.vecdot(luck, luck)[bands].sum(axis=0).cumsum()
    swaps = min(_SWAPS_AN_OCCASION * occasions, _MOST_SWAPS)
    lucky = np.searchsorted(weight, (np.arange(swaps) + rng.random()) * weight[-1] / swaps)
    offers = np.stack([rng.permutation(lucky), rng.integers(draws, size=swaps)], axis=1)
    _swap(owner, keenness, luck, np.ascontiguousarray(bands.T, np.uint16), offers)
    return owner


def _keenness(advantage: Floats, tastes: Floats, usual: Floats) -> Floats:
    """Columns by occasion: the chance of a trip, and what one more fish adds to the log-sum."""
    chances = [special.expit(advantage + times * usual @ tastes) for times in _DAYS]
    columns = _standard(np.vstack([each for p in chances for each in (p, p * tastes)]).T)
    # They are much alike. Taking the root of each direction's spread gives the lesser ones a say.
    directions, spreads, _ = np.linalg.svd(columns, full_matrices=False)
    return np.ascontiguousarray((directions * np.sqrt(spreads))[:, spreads > _FAINT * spreads[0]])


def _luck(bands: int) -> Floats:
    """Columns by band: how far it is into the best half of the draws, the best quarter..."""
    halvings = -np.log2(1 - (np.arange(bands) + 0.5) / bands)
    return _standard(np.maximum(halvings[:, None] - np.arange(np.log2(bands)), 0))


def _standard(columns: Floats) -> Floats:
    return ratio(columns - columns.mean(axis=0), columns.std(axis=0))


@summing_kernel
def _swap(owner: Ints, keenness: Floats, luck: Floats, bands: Ints, offers: Ints) -> None:
    """Swap each offered pair of draws if that lowers the sum of the squared covariances."""
    species, levels = bands.shape[1], luck.shape[1]
    keener, luckier = np.empty(keenness.shape[1]), np.empty(species * levels)
    covariance = np.zeros((keener.size, luckier.size))
    for draw in range(owner.size):
        for s in range(species):
            for level in range(levels):
                luckier[s * levels + level] = luck[bands[draw, s], level]
        for k in range(keener.size):
            keen = keenness[owner[draw], k]
            for n in range(luckier.size):
                covariance[k, n] += keen * luckier[n]
    for offer in range(len(offers)):
        i, j = offers[offer, 0], offers[offer, 1]
        keen_square = luck_square = cross = 0.0
        for s in range(species):
            for level in range(levels):
                gap = luck[bands[i, s], level] - luck[bands[j, s], level]
                luckier[s * levels + level] = gap
                luck_square += gap**2
        for k in range(keener.size):
            keener[k] = keenness[owner[j], k] - keenness[owner[i], k]
            keen_square += keener[k] ** 2
            for n in range(luckier.size):
                cross += keener[k] * covariance[k, n] * luckier[n]
        if 2 * cross + keen_square * luck_square < 0:
            owner[i], owner[j] = owner[j], owner[i]
            for k in range(keener.size):
                for n in range(luckier.size):
                    covariance[k, n] += keener[k] * luckier[n]
