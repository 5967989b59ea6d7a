"""Catch that follows the stock in two parts (Hutniczak et al. 2019, equation 8a)."""

import numpy as np

from rdm.demand.trips.catch import Catch, respond_to_stock
from rdm.utils.arrays import Floats, ratio

# Table C1's slopes on log biomass, for summer flounder.
ODDS_OF_ANY_SLOPE = 1.177
NUMBER_IF_ANY_SLOPE = 0.149


def two_part_response(
    empty: Floats | float,
    stock: Floats,
    odds_slope: float = ODDS_OF_ANY_SLOPE,
    number_slope: float = NUMBER_IF_ANY_SLOPE,
) -> tuple[Floats, Floats]:
    """The factor on mean catch, and the new share of trips with no fish.

    Args:
        empty: That share now.
        stock: The fish to be met, over those now.
    """
    odds_factor = np.maximum(stock, 1e-12) ** odds_slope
    total = empty + (1 - empty) * odds_factor
    factor = odds_factor / total * np.maximum(stock, 1e-12) ** number_slope
    return np.where(stock > 0, factor, 0.0), np.asarray(empty / total)


def respond_in_two_parts(catch: Catch, abundance: Floats) -> Catch:
    """As `respond_to_stock`. Catch stays negative binomial, with the new mean and empty share."""
    in_proportion = respond_to_stock(catch, abundance, np.ones(catch.mean.shape[-1]))
    stock = ratio(in_proportion.mean, catch.mean, otherwise=1.0)
    factor, empty = two_part_response(_empty_share(catch.mean, catch.dispersion), stock)
    mean, same = catch.mean * factor, stock == 1
    return Catch(
        np.where(same, catch.mean, mean),
        np.where(same, catch.dispersion, _size_giving(mean, empty)),
        in_proportion.lengths,
    )


def _empty_share(mean: Floats, size: Floats) -> Floats:
    spread = mean / size
    return np.asarray(np.exp(-mean * ratio(np.log1p(spread), spread, otherwise=1.0)))


def _size_giving(mean: Floats, empty: Floats) -> Floats:
    """Infinite, for a Poisson, where even that has too many empty trips.

    With x the mean over the size, log(1 + x) / x must be -log(empty) / mean. Newton's method
    starts above the root of that concave function, and stays above it.
    """
    goal = ratio(-np.log(np.maximum(empty, 1e-300)), mean, otherwise=1.0)
    is_poisson = (goal >= 1 - 1e-6) | (goal <= 0)
    goal = np.where(is_poisson, 0.5, goal)
    x = 1 / goal**2 - 1
    for _ in range(12):
        x -= (np.log1p(x) - goal * x) / (1 / (1 + x) - goal)
    return np.where(is_poisson, np.inf, mean / x)
