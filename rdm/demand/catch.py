"""What a trip encounters: how many fish, and of what lengths (Carr-Harris 2022, sections 6-7)."""

from dataclasses import dataclass

import numpy as np

from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats, kernel, shares


@dataclass(frozen=True, eq=False)
class Catch:
    """Catch per trip and at length, before any bag limit."""

    mean: Floats  # area, species
    dispersion: Floats  # area, species: the negative binomial size; infinite is Poisson
    lengths: Floats  # area, species, length: shares


def reshape_lengths(lengths: Floats, legal: Floats, legal_share: Floats) -> Floats:
    """Equation 9: give the legal sizes a share of the catch, keeping the shape on each side.

    Args:
        lengths: By area, species and length, shares of the catch.
        legal: By the same axes, the part of each length bin that the baseline rule allows.
        legal_share: By area and species, the share wanted.
    """
    above, below = shares(lengths * legal), shares(lengths * (1 - legal))
    return shares(above * legal_share[..., None] + below * (1 - legal_share[..., None]))


def respond_to_stock(catch: Catch, abundance: Floats, elasticity: Floats) -> Catch:
    """Equations 11-12: the catch from another stock.

    Selectivity is baseline catch over baseline numbers, so the catch at each length scales with
    abundance. The coefficient of variation is held, until that would take less spread than a
    Poisson has.

    Args:
        catch: The baseline's.
        abundance: Fish now over fish in the baseline, by species and length, or by area too.
        elasticity: By species, the elasticity of mean catch with respect to abundance.
    """
    everywhere, powers = np.empty(catch.lengths.shape), np.empty(catch.mean.shape[1:])
    everywhere[:], powers[:] = abundance, elasticity
    return Catch(*_respond(catch.mean, catch.dispersion, catch.lengths, everywhere, powers))


@kernel
def _respond(
    mean: Floats, size: Floats, lengths: Floats, abundance: Floats, elasticity: Floats
) -> tuple[Floats, Floats, Floats]:
    new_mean, new_size, new_lengths = mean.copy(), size.copy(), lengths.copy()
    for area, species in np.ndindex(mean.shape):
        at = area, species
        if (abundance[at] == 1).all():
            continue
        new_lengths[at] *= abundance[at]
        total = new_lengths[at].sum()
        new_mean[at], new_size[at] = 0.0, np.inf
        if total > 0:
            new_lengths[at] /= total
            new_mean[at] = mean[at] * (total / lengths[at].sum()) ** elasticity[species]
        if new_mean[at] > 0:
            new_size[at] = 1 / np.maximum(1 / size[at] + (1 / mean[at] - 1 / new_mean[at]), 0.0)
    return new_mean, new_size, new_lengths


def catch_per_trip(fishery: Fishery, catch: Catch) -> Floats:
    """The share of trips that meet 0, 1, 2... fish, by area and species."""
    caps = np.array([species.max_catch for species in fishery.about.species])
    chances = _negative_binomials(catch.mean, catch.dispersion, caps)
    for (area, species), given in fishery.given_catch.items():
        for row in range(area, len(chances), len(fishery.areas)):  # one for each draw
            chances[row, species] = 0.0
            chances[row, species, : given.size] = _tilt(given, catch.mean[row, species])
    return chances


@kernel
def _negative_binomials(mean: Floats, size: Floats, caps: Floats) -> Floats:
    """Negative binomial chances, with the tail beyond each species' cap placed on the cap."""
    out = np.zeros((mean.shape[0], mean.shape[1], caps.max() + 1))
    for area in range(mean.shape[0]):
        for species in range(mean.shape[1]):
            mu, spread = mean[area, species], 1.0 / size[area, species]
            chance = np.exp(-mu if spread == 0 else -np.log1p(mu * spread) / spread)
            left = 1.0
            for n in range(caps[species]):
                out[area, species, n] = chance
                left -= chance
                chance *= mu * (1 + n * spread) / ((n + 1) * (1 + mu * spread))
            out[area, species, caps[species]] = max(left, 0.0)
    return out


@kernel
def _tilt(given: Floats, mean: float) -> Floats:
    """Move a given distribution to a new mean by exponential tilting.

    Tilting a negative binomial changes its mean and keeps its size, so this is the same step.
    """
    fish = np.arange(given.size)
    tilted = np.zeros(given.size)
    if mean <= 0:
        tilted[0] = 1.0
        return tilted
    low, high = -30.0, 30.0
    for _ in range(55):
        slope = (low + high) / 2
        logs = np.log(given) + slope * fish
        tilted = np.exp(logs - logs.max())
        tilted /= tilted.sum()
        if (tilted * fish).sum() < mean:
            low = slope
        else:
            high = slope
    return tilted
