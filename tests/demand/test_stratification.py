"""The stratification of catch draws across occasions."""

import numpy as np
import pytest
from scipy.special import expit

from rdm.demand.trips.stratification import stratify

OCCASIONS, BANDS = 1024, 256


def stratified(seed, draws, spread=1.0, species=2):
    rng = np.random.default_rng(seed)
    base_utility = spread * rng.normal(0, 2, OCCASIONS)
    coefficients = 0.5 + spread * rng.normal(0, 0.7, (species, OCCASIONS))
    bands = rng.permuted(np.tile(np.arange(OCCASIONS * draws) % BANDS, (species, 1)), axis=1)
    owner = stratify(base_utility, coefficients, np.full(species, 0.5), bands, rng)
    return owner, bands, expit(base_utility + 0.5 * coefficients.sum(axis=0)) * coefficients


@pytest.mark.parametrize(("spread", "species"), [(1.0, 2), (0.0, 2), (1.0, 0)])
@pytest.mark.parametrize("draws", [1, 3, 10])
def test_every_occasion_keeps_its_number_of_draws(draws, spread, species):
    owner, _, _ = stratified(0, draws, spread, species)
    assert np.bincount(owner).tolist() == [draws] * OCCASIONS


@pytest.mark.parametrize("seed", range(5))
def test_the_largest_catches_fall_to_anglers_of_average_avidity(seed):
    owner, bands, avidity = stratified(seed, draws=10)
    errors = []  # in standard errors, so that random assignment would give about 1
    for band, avid in zip(bands, avidity, strict=True):
        for best in (1, 4, 32):
            met = avid[owner[band >= BANDS - best]]
            errors.append((met.mean() - avid.mean()) / avid.std() * np.sqrt(met.size))
    assert np.sqrt(np.mean(np.square(errors))) < 1 / 3
