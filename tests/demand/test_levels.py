"""Levels of catch from several survey years."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdm.demand.engine import Engine
from rdm.demand.uncertainty.hindcast import predictions
from rdm.demand.uncertainty.levels import area_levels, whole_level
from rdm.fishery.survey import SurveyTotal
from rdm.scenarios.assumptions import assume

WEIGHTS = pd.Series({"north": 300.0, "south": 100.0})


def ratios(*rows):
    return pd.DataFrame(rows, columns=["year", "area", "survey", "model", "variance"])


def test_a_year_counts_for_less_if_it_is_older_or_less_sure():
    older = ratios((2023, "all", np.e, 1, 0.0), (2024, "all", 1, 1, 0.0))
    assert whole_level(older, 2024).log_ratio == pytest.approx(1 / 3)
    assert whole_level(older.assign(variance=[0.04, 0]), 2024).log_ratio == pytest.approx(1 / 5)


def test_areas_find_their_true_shares_through_noise_and_add_up_to_the_whole():
    rng, truth, rows = np.random.default_rng(0), {"north": 0.8, "south": 1.6}, []
    for year in range(2005, 2025):
        good_year = rng.lognormal(0, 0.3)
        fish = {a: WEIGHTS[a] * truth[a] * good_year * rng.lognormal(0, 0.15) for a in truth}
        rows += [(year, area, each, WEIGHTS[area], 0.15**2) for area, each in fish.items()]
        rows.append((year, "all", sum(fish.values()), WEIGHTS.sum(), 0.01))
    levels = area_levels(ratios(*rows), 2024, WEIGHTS)
    north, south = (np.exp(each.log_ratio) for each in levels.values())
    assert south / north == pytest.approx(2, rel=0.12)
    whole = np.exp(whole_level(ratios(*rows), 2024).log_ratio)
    assert WEIGHTS @ [north, south] == pytest.approx(whole * WEIGHTS.sum())


def test_a_year_that_is_left_out_has_no_part_in_its_own_prediction(coast):
    def tripled(total):
        survey = {name: SurveyTotal(3 * n, 3 * se) for name, (n, se) in total.survey.items()}
        return total._replace(survey=survey) if total.year == 2019 else total

    past = coast.fishery.hindcast
    changed = past._replace(totals=tuple(map(tripled, past.totals)))
    other = Engine.from_calibration(
        coast.calibration()._replace(fishery=replace(coast.fishery, hindcast=changed))
    )
    for past_only, unmoved in ((False, [2019]), (True, [2017, 2018, 2019])):
        was, now = (predictions(each, each.defaults, past_only) for each in (coast, other))
        is_same = pd.Series(np.isclose(was.model, now.model), was.index).groupby(was.year).all()
        assert is_same.index[is_same].tolist() == unmoved


def test_several_years_predict_a_state_better_than_one_does(coast):
    def median_miss(carry_forward):
        table = predictions(coast, assume(coast.fishery, {"carry_forward": carry_forward}), False)
        table = table.query("area != 'all' and measure != 'released'")
        return (table.model / table.survey - 1).abs().median()

    assert median_miss("yes") < median_miss("latest")
