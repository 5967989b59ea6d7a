import pandas as pd
import pytest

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
    assert harvest[PUBLISHED].to_dict() == pytest.approx(noaa.to_dict(), rel=0.15)
    survey = (
        pd.read_csv(shared / "fluke_2019/hindcast_survey_estimates.csv")
        .groupby("year")
        .harvest.sum()
    )
    assert harvest[SURVEY].to_dict() == pytest.approx(survey.to_dict())


def test_the_errors_of_the_two_yardsticks_are_the_published_ones(engine):
    average = errors(whole_fishery(engine), FLUKE, "harvest").abs().mean(axis=1)
    assert average[OTHER] == pytest.approx(0.27, abs=0.005)
    assert average[NO_CHANGE] == pytest.approx(0.18, abs=0.005)
    assert average[DEFAULTS] < average[OTHER]


def test_a_prediction_is_a_run_of_that_years_rules_on_that_years_stock(harvest, fluke, shared):
    draws = pd.read_csv(shared / "fluke_2019/fluke_numbers_at_age_draws.csv").query("year == 2017")
    result = fluke.run(fluke.presets["2017"], stock={FLUKE: draws.groupby("age").fish.median()})
    assert harvest[DEFAULTS][2017] == pytest.approx(result.catch_table().harvest[0])
