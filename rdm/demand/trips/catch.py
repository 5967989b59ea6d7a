"""What a trip encounters: how many fish, and of what lengths (Carr-Harris 2022, sections 6-7)."""

from dataclasses import dataclass, replace

import numpy as np

from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats, Ints, kernel, summing_kernel


@dataclass(frozen=True, eq=False)
class Catch:
    """The distributions of catch per trip and of its lengths, before any bag limit."""

    mean: Floats  # domain, period, species
    dispersion: Floats  # as `mean`: the negative binomial size; infinite is Poisson
    lengths: Floats  # domain, species, length: shares
    # By domain and species, the share that anglers keep while the bag allows: of legal fish, and of
    # fish that are a little short. Calibration sets them where lengths alone miss the harvest.
    legal_kept: Floats
    short_kept: Floats


def respond_to_stock(catch: Catch, abundance: Floats, elasticity: Floats) -> Catch:
    """Return the catch from a stock other than the baseline's (equations 11 and 12).

    Selectivity is baseline catch over baseline numbers, so the catch at each length scales with
    abundance. The coefficient of variation is held, until that would take less spread than a
    Poisson has.

    Args:
        catch: The baseline's.
        abundance: Fish now over fish in the baseline, by species and length. A first axis, if
            there is one, splits the domains into equal runs.
        elasticity: By species, the elasticity of mean catch with respect to abundance.
    """
    by_run = abundance.reshape(-1, *catch.lengths.shape[1:])
    mean, size, lengths = _respond(catch.mean, catch.dispersion, catch.lengths, by_run, elasticity)
    return replace(catch, mean=mean, dispersion=size, lengths=lengths)


@summing_kernel
def _respond(
    mean: Floats, size: Floats, lengths: Floats, abundance: Floats, elasticity: Floats
) -> tuple[Floats, Floats, Floats]:
    new_mean, new_size, new_lengths = mean.copy(), size.copy(), lengths.copy()
    for domain, species in np.ndindex(lengths.shape[:2]):
        fish = abundance[domain * len(abundance) // len(lengths), species]
        shares = new_lengths[domain, species]
        before, total, changed = 0.0, 0.0, False
        for at in range(shares.size):
            before += shares[at]
            shares[at] *= fish[at]
            total += shares[at]
            changed |= fish[at] != 1
        if not changed:
            continue
        factor = 0.0
        if total > 0:
            per_fish = 1 / total
            for at in range(shares.size):
                shares[at] *= per_fish
            factor = float((total / before) ** elasticity[species])
        for period in range(mean.shape[1]):
            own = domain, period, species
            new_mean[own], new_size[own] = mean[own] * factor, np.inf
            if new_mean[own] > 0:
                spread = 1 / size[own] + (1 / mean[own] - 1 / new_mean[own])
                new_size[own] = 1 / np.maximum(spread, 0.0)
    return new_mean, new_size, new_lengths


def catch_per_trip(
    fishery: Fishery, catch: Catch, domains: Ints, periods: Ints, caps: Ints
) -> Floats:
    """Return the share of trips that meet 0, 1, 2... fish, by row, species and number of fish.

    `domains` and `periods` are by row. `caps` is the most fish of each species that a trip meets.
    """
    means = catch.mean[domains, periods]
    chances = _negative_binomials(means, catch.dispersion[domains, periods], caps)
    for (area, species), given in fishery.given_catch.items():
        areas = fishery.area_of_domain.take(domains, mode="wrap")  # a batch repeats the domains
        for row in np.flatnonzero(areas == area):
            chances[row, species] = 0.0
            chances[row, species, : given.size] = _tilt(given, means[row, species])
    return chances


@kernel
def _negative_binomials(mean: Floats, size: Floats, caps: Ints) -> Floats:
    """Return negative binomial chances, with the tail beyond a species' cap placed on the cap."""
    out = np.zeros((mean.shape[0], mean.shape[1], caps.max() + 1))
    per_fish = 1 / np.arange(1, out.shape[2])
    for row in range(mean.shape[0]):
        for species in range(mean.shape[1]):
            mu, spread = mean[row, species], 1.0 / size[row, species]
            chance = np.exp(-mu if spread == 0 else -np.log1p(mu * spread) / spread)
            left, rate = 1.0, mu / (1 + mu * spread)
            for n in range(caps[species]):
                out[row, species, n] = chance
                left -= chance
                chance *= rate * (1 + n * spread) * per_fish[n]
            out[row, species, caps[species]] = max(left, 0.0)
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
