import filecmp

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdm.fit.tables.distributions import fit_negative_binomial, fit_t_copula
from rdm.fit.tables.sizes import smooth_lengths
from rdm.fit.tables.trips import smooth_effort
from rdm.regulations.calendar import HALF_MONTH_OF_DAY
from rdm.utils.paths import DATA

# NOAA's own fits to the same trips: mean and size.
NOAA = {
    ("NY", "summer_flounder"): (2.702, 0.544),
    ("NY", "black_sea_bass"): (1.395, 0.148),
    ("NJ", "summer_flounder"): (2.939, 0.420),
    ("NJ", "black_sea_bass"): (0.424, 0.050),
    ("VA", "summer_flounder"): (1.714, 0.806),
    ("VA", "black_sea_bass"): (0.588, 0.037),
}


def test_the_bundled_negative_binomials_are_noaas():
    fits = pd.read_csv(DATA / "fluke-2019/catch.csv", index_col=["area", "species"])
    for key, published in NOAA.items():
        assert tuple(fits.loc[key, ["fitted_mean", "dispersion"]]) == pytest.approx(
            published, abs=2e-3
        )


def test_a_weighted_fit_recovers_a_negative_binomial():
    fish = np.arange(400.0)
    fit = fit_negative_binomial(fish, stats.nbinom.pmf(fish, 0.4, 0.4 / 3.4))
    assert fit == pytest.approx((3.0, 0.4), rel=1e-3)


def test_the_copula_fit_recovers_dependence_from_counts_that_are_mostly_ties():
    joint = stats.multivariate_t(shape=[[1, 0.5], [0.5, 1]], df=4).rvs(20_000, random_state=0)
    counts = stats.nbinom.ppf(stats.t.cdf(joint, 4), [0.5, 0.1], [0.2, 0.1])
    assert (counts[:, 1] == 0).mean() > 0.75
    fit = fit_t_copula(counts, np.ones(len(counts)))
    assert fit.correlation[0, 1] == pytest.approx(0.5, abs=0.03)
    assert fit.degrees_of_freedom == pytest.approx(4, abs=1)


def test_smoothing_lengths_keeps_their_mean():
    edges = np.arange(0, 40.5, 0.5)
    shares = smooth_lengths(np.array([14.0, 18.0]), np.ones(2), np.array([3.0, 1.0]), edges, 0.5)
    assert shares @ (edges[:-1] + 0.25) == pytest.approx(15.5)


def test_smoothing_effort_keeps_the_step_at_an_opening():
    is_open = (np.arange(365) >= 143) & (np.arange(365) < 264)
    state = np.where(is_open, 100.0, 2.0)
    daily = smooth_effort(np.bincount(HALF_MONTH_OF_DAY, state), is_open, 10)
    assert daily == pytest.approx(state / state.sum(), rel=0.05)


@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("name", sorted(path.parts[-3] for path in DATA.glob("*/spec/spec.toml")))
def test_building_gives_the_bundled_files(command, tmp_path, name):
    command("build", DATA / name / "spec/spec.toml", "--out", tmp_path, "--no-report")
    compared = filecmp.dircmp(DATA / name, tmp_path, ignore=["spec"])
    assert compared.left_only == compared.right_only == []
    for file in compared.diff_files:  # a fit's last digit may differ between machines
        ours, built = (pd.read_csv(folder / file) for folder in (DATA / name, tmp_path))
        pd.testing.assert_frame_equal(ours, built, rtol=2e-3, atol=1e-6)
