from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rdm.demand.engine import Engine
from rdm.demand.uncertainty import model_error
from rdm.demand.uncertainty.intervals import draw
from rdm.scenarios.assumptions import assume
from rdm.scenarios.scenario import Focus
from rdm.stock.projection import project
from rdm.validation.later_assessments import projected_and_found
from rdm.validation.past_years import with_ranges

BASS = Focus("black_sea_bass")


@pytest.mark.parametrize("fishery", ["engine", "coast"])
def test_the_80_percent_ranges_hold_in_70_to_90_percent_of_left_out_state_years(fishery, request):
    table = with_ranges(request.getfixturevalue(fishery))
    whole, table = table[table.area == "all"], table[table.area != "all"]
    assert len(table) >= 36
    assert table.held_surveys_only.mean() < 0.7 <= table.held.mean() <= 0.9
    assert whole.held_surveys_only.sum() < whole.held.sum()


def test_the_error_is_recovered_from_simulated_hindcasts():
    rng, years, areas = np.random.default_rng(0), 60, 20
    table = pd.MultiIndex.from_product([range(years), range(areas)], names=["year", "area"])
    table = table.to_frame(index=False).assign(species="a", same_rules=100.0, survey_variance=0.01)
    table["model"] = 100 * rng.lognormal(0, 0.05, len(table))
    miss = rng.normal(0, 0.3, years)[table.year] + rng.normal(0, np.hypot(0.2, 0.1), len(table))
    found = model_error.estimate(table.assign(survey=table.model * np.exp(miss)))
    assert found[:2] == pytest.approx((0.3, 0.2), abs=0.06)


def test_what_other_fisheries_borrow_is_the_mid_atlantics(coast, gulf):
    plain = Engine(replace(coast.fishery, anchors=None))
    own, borrowed = model_error.model_error(plain), model_error.BORROWED
    assert np.hypot(*own[:2]) == pytest.approx(np.hypot(*borrowed[:2]), abs=0.05)
    assert own.change_sd == pytest.approx(borrowed.change_sd, abs=0.05)
    assert model_error.model_error(gulf) == model_error.BORROWED


def test_a_level_and_a_paired_change_have_their_own_errors(coast):
    rules = coast.fishery.rules.shift(BASS.species, close=-30)
    whole, narrow = (
        draw(coast, rules, assume(coast.fishery, {"model_error": choice}), draws=40)
        for choice in ("yes", "no")
    )

    def spreads(drawn):
        now, change = (drawn.of("harvest_lb", BASS, change) for change in (False, True))
        return np.log(now).std(), (change / (now - change)).std()

    (level, percent), (narrow_level, narrow_percent) = spreads(whole), spreads(narrow)
    assert level > 2 * narrow_level
    assert narrow_percent < percent < level / 5
    assert (whole.of("harvest_lb", BASS, change=True) < 0).all()
    central = coast.run(rules).catch_table().harvest_lb[1]
    assert np.median(whole.of("harvest_lb", BASS)) == pytest.approx(central, rel=0.06)


def test_a_half_inch_is_surer_than_an_opened_winter(coast):
    def width(rules):
        drawn, there = draw(coast, rules, coast.defaults), Focus(BASS.species, ("MA",))
        now, change = (drawn.of("harvest", there, change) for change in (False, True))
        low, high = np.abs(np.quantile(change / (now - change), [0.1, 0.9]))
        return abs(np.log(high / low))

    rules = coast.fishery.rules
    half_inch = rules.shift(BASS.species, area="MA", min_size=0.5)
    assert 1.5 * width(half_inch) < width(rules.shift(BASS.species, area="MA", close=118))


def test_a_years_range_is_that_of_its_projections_first_year(coast):
    before = coast.fishery.rules
    rules = before.shift(BASS.species, area="NY", bag=1, min_size=-0.5)
    year = draw(coast, rules, coast.defaults, before, draws=20)
    future = project(coast, rules, coast.defaults, before, years=0, replicates=20)
    for key in [("", "angler_benefit_usd"), ("", "trips"), (BASS.species, "harvest_lb")]:
        ends = np.quantile(future.now[key][:, 0], [0.1, 0.9])
        assert ends == pytest.approx(year.interval(key[1], BASS), rel=0.1)


def test_the_2019_projection_is_shown_to_miss_and_says_so_everywhere(engine, fluke, command):
    last = projected_and_found(engine).iloc[-1]
    assert (last.year, last.found) == (2024, 40_516)
    assert last.low > last.found
    assert "leans hopeful" in fluke.project(years=1, replicates=0).warnings[-1]
    assert "leans hopeful" in command("project", "fluke-2019", "--replicates", 0).stderr
