"""Survival deviations, the reconstruction that finds them, and the Mid-Atlantic stocks."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.files.fisheries.folders import read_fishery
from rdm.fit.spec import read_spec
from rdm.fit.tables.stock import stock_tables
from rdm.limits.catch_limits import Policy, calculate_limits
from rdm.stock import mortality, reference
from rdm.stock.reconstruction import biology_in, fished_year, reconstruct
from rdm.stock.survival import fit_survival, survival_factors
from rdm.utils.paths import DATA
from rdm.utils.units import LB_PER_MT
from tests.conftest import SAMPLES, edit
from tests.stock.test_projection import FLUKE, futures

BASS = "black_sea_bass"
KNOWN = dict(enumerate([-0.3, -0.2, 0.1, -0.1, -0.2, 0.1, 0.3, 0.2, 0.1, 0.3], start=2011))


def test_deviations_start_from_the_last_and_fade_to_normal_or_to_their_recent_mean():
    _, rho, recent = fit_survival(KNOWN)
    normal, goes_on = (
        np.log(survival_factors(KNOWN, 2020, k, None)[0]) for k in ("normal", "recent")
    )
    assert normal[:4] == pytest.approx(0.3 * rho ** np.arange(4))
    assert recent == pytest.approx(0.2)
    assert goes_on[[0, 1, -1]] == pytest.approx([0.3, 0.2 + 0.1 * rho, 0.2])
    assert np.log(survival_factors(KNOWN, 2022, "normal", None)[0, :4]) == pytest.approx(
        normal[2:6]
    )
    assert (survival_factors({}, 2020, "recent", np.ones((2, 3))) == 1).all()


def test_drawn_deviations_have_the_fitted_spread_and_correlation():
    sd, rho, _ = fit_survival(KNOWN)
    normals = np.random.default_rng(0).standard_normal((20_000, 12))
    drawn = np.log(survival_factors(KNOWN, 2020, "normal", normals))
    assert drawn[:, [0, 1, -1]].std(axis=0) == pytest.approx(
        [0, sd * np.sqrt(1 - rho**2), sd], abs=0.005
    )
    assert np.corrcoef(drawn[:, -2:].T)[0, 1] == pytest.approx(rho, abs=0.02)


def test_a_reconstruction_recovers_a_made_up_stocks_deviations_and_ages(engine):
    stock, rng, years = (
        engine.fishery.stocks[FLUKE],
        np.random.default_rng(0),
        np.arange(1990, 2020),
    )
    recruits, truth = rng.uniform(3e7, 6e7, 30), rng.normal(0, 0.2, 30)
    left, numbers, ssb_mt = stock.numbers[None], [], []
    for n in range(30):
        numbers.append(mortality.grow_older(left * np.exp(truth[n]), recruits[n : n + 1]))
        spawners, left = fished_year(stock.biology, numbers[-1], 9000.0)
        ssb_mt.append(spawners[0])
    series = {"recruits": recruits, "ssb_mt": np.array(ssb_mt), "catch_mt": np.full(30, 9000.0)}
    biology = replace(stock.biology, recruit_years=years, **series)
    exact, unaided = reconstruct(biology, {1990: 3 * numbers[0][0]}), reconstruct(biology, {})
    assert list(exact.deviations.values()) == pytest.approx(truth[1:], abs=1e-6)
    assert unaided.numbers[2019] == pytest.approx(numbers[-1][0], rel=1e-3)
    with pytest.raises(rdm.InputError, match="check that recruits are in single fish"):
        reconstruct(replace(biology, recruits=1000 * recruits), {})


def test_past_biology_is_interpolated_and_then_gives_way_to_todays(coast):
    biology = coast.fishery.stocks[BASS].biology
    before, after = (biology.past[year].spawning_weight_kg for year in (2000, 2003))
    assert biology_in(biology, 2001).spawning_weight_kg == pytest.approx((2 * before + after) / 3)
    assert biology_in(biology, 2022) is biology


def test_sea_bass_deviations_follow_those_of_the_research_fit(coast, shared):
    table = pd.read_csv(shared / "sea_bass_assessment/coast_at_age.csv").dropna()
    kg = table.fish * table.maturity * table.spawning_weight_kg
    expected = kg / np.exp(table.survival_deviation)
    theirs = np.log(kg.groupby(table.year).sum() / expected.groupby(table.year).sum())
    ours = pd.Series(coast.fishery.stocks[BASS].biology.survival)
    assert ours.corr(theirs) > 0.8
    assert fit_survival(ours.to_dict())[:2] == pytest.approx((0.23, 0.52), abs=0.06)


def test_sea_bass_ages_are_those_of_the_baseline_year(coast):
    stock = coast.fishery.stocks[BASS]
    recruits = dict(zip(stock.biology.recruit_years, stock.biology.recruits, strict=True))
    assert stock.ages == tuple(range(1, 9))
    assert stock.numbers[0] == pytest.approx(recruits[2024], rel=0.01)
    assert stock.numbers[1] > stock.numbers[0]  # the strong year class of 2023


def test_the_choice_of_survival_moves_only_the_years_ahead_of_a_stock_whose_survival_varies(coast):
    normal, recent = (futures(coast, survival=kind).now for kind in ("normal", "recent"))
    assert recent[BASS, "ssb_mt"][0, 0] == normal[BASS, "ssb_mt"][0, 0]
    assert (
        normal[BASS, "ssb_mt"][0, -1] < normal[BASS, "ssb_mt"][0, 0] < recent[BASS, "ssb_mt"][0, -1]
    )
    assert recent[FLUKE, "ssb_mt"] == pytest.approx(normal[FLUKE, "ssb_mt"], rel=0.01)


def test_a_fishery_whose_survival_does_not_vary_refuses_the_choice(engine):
    with pytest.raises(rdm.InputError, match="survival must be normal in this fishery"):
        futures(engine, survival="recent")


def test_each_stock_starts_at_its_assessment_and_scup_is_marked_provisional(coast):
    future = futures(coast)
    for status in coast.fishery.about.statuses:
        assert future.now[status.species, "ssb_mt"][0, 0] == pytest.approx(status.ssb_mt, rel=0.06)
    assert "provisional" in " ".join(future.warnings("scup"))


@pytest.mark.parametrize(
    ("species", "share", "published_lb"), [(FLUKE, 0.35, 24.97e6), (BASS, 0.4, 17.01e6)]
)
def test_the_overfishing_limit_leaves_the_share_that_defines_it(
    coast, species, share, published_lb
):
    found = calculate_limits(coast, coast.defaults, species, Policy())
    assert reference.spawning_share(found.biology, found.status.f_msy) == pytest.approx(share)
    assert 0.75 < found.ofl * LB_PER_MT / published_lb < 1.4


@pytest.fixture
def perch(tmp_path):
    """A copy of a made-up fishery, in the newest format."""
    folder = shutil.copytree(SAMPLES / "fishery-2", tmp_path / "perch")
    edit(folder / "fishery.toml", "format = 2", "format = 3")
    return folder


def test_a_published_rate_that_leaves_too_little_spawning_is_cautioned_or_put_right(perch):
    edit(perch / "fishery.toml", "spawning_time =", "f_msy = 3.0\nspawning_time =")
    assert "these limits are too high" in " ".join(rdm.load(perch).limits().warnings)
    edit(perch / "fishery.toml", "f_msy = 3.0", "f_msy = 3.0\nf_msy_is_proxy = true")
    points = rdm.load(perch).limits().to_dict()["reference_points"]
    assert points["f_msy"] == points["f_40"]


@pytest.mark.parametrize(
    ("species", "years", "cause"),
    [
        ("perch", range(2020, 2024), "perch needs 10 or more years"),
        ("perch", range(1990, 2024, 2), "none between missing"),
        ("pike", range(2010, 2024), "row 2: pike is not among"),
    ],
)
def test_a_table_of_survival_that_cannot_be_used_is_refused(perch, species, years, cause):
    rows = "".join(f"{species},{year},0.1\n" for year in years)
    (perch / "survival.csv").write_text(f"species,year,deviation\n{rows}")
    with pytest.raises(rdm.InputError, match=f"survival.csv.*{cause}"):
        read_fishery(perch)


def test_a_spec_can_infer_survival_and_take_weights_from_the_key(tmp_path):
    folder = shutil.copytree(DATA / "template", tmp_path / "tables")
    spec, given = folder / "spec.toml", pd.read_csv(folder / "biology.csv")
    given.drop(columns=["spawning_weight_kg", "commercial_weight_kg"]).to_csv(
        folder / "biology.csv", index=False
    )
    text = spec.read_text().replace("format = 2", "format = 3")
    spec.write_text(text.replace("format = 3", 'format = 3\ninfer_survival = ["perch"]', 1))
    weights = pd.read_csv(folder / "weights.csv").assign(first_month=1, last_month=12)
    tables = stock_tables(read_spec(folder, "spec.toml"), weights)
    found = tables["biology"].spawning_weight_kg
    assert list(found) == pytest.approx(list(given.spawning_weight_kg), rel=0.25)
    assert list(tables["survival"].year) == list(range(2014, 2025))
    edit(spec, '["perch"]', '["pike"]')
    with pytest.raises(rdm.InputError, match=r"infer_survival.*pike"):
        stock_tables(read_spec(folder, "spec.toml"), weights)
