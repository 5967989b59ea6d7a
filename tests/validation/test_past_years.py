import pandas as pd
import pytest

import rdm
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.reports.validation import against_last_year, verdict_on_hindcasts
from rdm.validation.past_years import (
    DEFAULTS,
    NO_CHANGE,
    OTHER,
    PUBLISHED,
    SURVEY,
    errors,
    whole_fishery,
)

FLUKE = "summer_flounder"


@pytest.fixture(scope="module")
def harvest(engine):
    return whole_fishery(engine).query("measure == 'harvest'").pivot_table("fish", "year", "source")


def test_with_the_published_settings_each_year_is_within_15_percent_of_noaas_model(harvest, shared):
    noaa = pd.read_csv(shared / "fluke_2019/hindcast_noaa_model.csv", index_col="year").harvest_mean
    assert harvest[PUBLISHED].drop(2020).to_dict() == pytest.approx(noaa.to_dict(), rel=0.15)
    survey = (
        pd.read_csv(shared / "fluke_2019/hindcast_survey_estimates.csv")
        .groupby("year")
        .harvest.sum()
    )
    assert harvest[SURVEY].drop(2020).to_dict() == pytest.approx(survey.to_dict())


def test_the_errors_of_the_two_yardsticks_are_the_published_ones(engine):
    average = errors(whole_fishery(engine), FLUKE, "harvest").abs()
    average = average.drop(columns=2020).mean(axis=1)  # the published means are of four years
    assert average[OTHER] == pytest.approx(0.27, abs=0.005)
    assert average[NO_CHANGE] == pytest.approx(0.18, abs=0.005)
    assert average[DEFAULTS] < average[OTHER]


def test_a_prediction_is_a_run_of_that_years_rules_on_that_years_stock(harvest, fluke, shared):
    draws = pd.read_csv(shared / "fluke_2019/fluke_numbers_at_age_draws.csv").query("year == 2017")
    result = fluke.run(fluke.presets["2017"], stock={FLUKE: draws.groupby("age").fish.median()})
    assert harvest[DEFAULTS][2017] == pytest.approx(result.catch_table().harvest[0])


def test_the_2017_baseline_matches_its_survey_and_each_nearer_year_is_near_noaas_model(
    harvest, shared
):
    baseline = Engine(read_fishery("fluke-2017"))
    usual = rdm.Model(baseline).run()
    assert usual.trips == pytest.approx(10_562_802, rel=1e-4)
    assert usual.catch_table().harvest[0] == pytest.approx(3_174_950, rel=0.01)
    noaa = pd.read_csv(shared / "fluke_2017/hindcast_noaa_model.csv", index_col="year").harvest_mean
    from_2017 = (
        whole_fishery(baseline).query("measure == 'harvest'").pivot_table("fish", "year", "source")
    )
    assert from_2017[PUBLISHED][2016] == pytest.approx(noaa[2016], rel=0.05)
    assert harvest[PUBLISHED][2020] == pytest.approx(noaa[2020], rel=0.12)


def test_a_states_miss_for_one_species_is_not_pooled_with_its_others(coast):
    misses = {FLUKE: 0.1, "scup": 0.2, "black_sea_bass": 0.7}
    hindcasts = pd.DataFrame(
        {"species": species, "area": area, "model": 100 + 100 * miss * times, "survey": 100}
        for species, miss in misses.items()
        for area, times in (("NJ", 1), ("NY", 0))
    ).assign(last_year=150)
    tables = against_last_year(coast.fishery, hindcasts)
    assert [table.rows[1] for table in tables] == [
        ["New Jersey", "10%", "50%", "1 of 1"],
        ["New Jersey", "20%", "50%", "1 of 1"],
        ["New Jersey", "70%", "50%", "0 of 1"],
    ]
    assert tables[2].rows[0] == ["All states", "35%", "50%", "1 of 2"]


@pytest.mark.parametrize(
    ("ours", "said"), [(120, "less than"), (150, "about as much as"), (170, "more than")]
)
def test_the_verdict_says_which_missed_by_more_and_what_is_left_out(coast, ours, said):
    hindcasts = pd.DataFrame(
        {"species": [FLUKE, "scup"], "model": ours, "survey": 100, "last_year": [150, None]}
    )
    verdict = verdict_on_hindcasts(coast.fishery, hindcasts)
    assert verdict.startswith(f"The model misses by {said} a guess")
    assert f"{ours - 100}% against 50%" in verdict
    assert "helped us decide to anchor" in verdict
    assert "leaves out scup, with no two years in a row" in verdict
