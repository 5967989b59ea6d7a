import numpy as np
import pytest

import rdm
from rdm.scenarios.assumptions import assume
from rdm.search.size_versus_bag import SizeVersusBag
from rdm.stock.projection import project

FLUKE = "summer_flounder"


def central(engine, settings, years=5):
    rules = engine.fishery.rules
    return project(engine, rules, assume(engine.fishery, settings), rules, years, 0)


def test_stock_size_and_a_year_class_are_a_given_stock(fluke, engine):
    numbers = engine.fishery.stocks[FLUKE].numbers * 0.8
    numbers[3] *= 2
    settings = {f"stock_size.{FLUKE}": 0.8, "year_class": 2, "year_class_age": 3}
    assumed, given = fluke.run(assume=settings), fluke.run(stock={FLUKE: numbers})
    assert assumed.to_dict() == given.to_dict()
    assert central(engine, settings).now[FLUKE, "numbers_at_age"][0, 0] == pytest.approx(numbers)


def test_the_published_settings_are_the_papers_and_can_be_overridden(engine, groundfish):
    assert assume(engine.fishery, {"published": "yes"}).catch_elasticity[0] == 1
    assert (
        assume(engine.fishery, {"published": 1, "catch_elasticity": 0.3}).catch_elasticity[0] == 0.3
    )
    assert assume(groundfish.fishery, {"published": "yes"}) == groundfish.defaults


def test_the_lower_bound_calibrates_to_the_low_ends_and_shrinks_the_stock(fluke, engine):
    result = fluke.run(assume={"effort": "lower_bound"})
    new_jersey = result.to_dict()["areas"]["NJ"]
    assert new_jersey["trips"] == pytest.approx(4_579_196 - 1.96 * 585_925, rel=1e-4)
    survey = engine.fishery.survey
    low = survey.harvest[4, 0] - 1.96 * survey.harvest_se[4, 0]
    assert new_jersey["species"][FLUKE]["harvest"] == pytest.approx(low, rel=1e-4)
    numbers = central(engine, {"effort": "lower_bound"}).now[FLUKE, "numbers_at_age"][0, 0]
    assert numbers == pytest.approx(
        engine.fishery.stocks[FLUKE].numbers * result.trips / 10_802_008
    )


def test_the_northward_shift_moves_catch_as_the_paper_says(fluke, engine):
    shifted, usual = (
        fluke.run(assume=s).catch_table("area").released[:9] for s in ({"years_shifted": 10}, {})
    )
    assert list(shifted > usual) == [True] * 4 + [False] * 5
    going_on, stopped = (
        central(engine, {"northward_shift": word}).now["", "trips"][0] for word in ("yes", "no")
    )
    assert going_on[0] == stopped[0]
    assert going_on[-1] != pytest.approx(stopped[-1], rel=1e-4)


def test_noncompliance_blunts_a_higher_minimum(groundfish):
    def saved(rate):
        assumptions = assume(groundfish.fishery, {"noncompliance.cod": rate})
        rules = groundfish.fishery.rules.shift("cod", min_size=3)
        return 301_697 - groundfish.run(rules, assumptions).catch_table().harvest[0]

    assert saved(0) > saved(0.07) > saved(0.2) > 0


def test_an_assumption_that_the_survey_rules_out_gets_a_caution(engine):
    result = engine.run(None, assume(engine.fishery, {"noncompliance": 0.3}))
    assert [caution.kind for caution in result.cautions] == ["off_the_survey"]


def test_hindsight_changes_the_future_but_not_the_baseline_years_catch(groundfish):
    paper, hindsight = (
        central(groundfish, {"assessment": name}).now for name in ("paper", "hindsight")
    )
    assert hindsight["haddock", "removals_lb"][0, 0] == pytest.approx(
        paper["haddock", "removals_lb"][0, 0]
    )
    # The 2017 assessment's spawning biomass for 2013 to 2016.
    assert hindsight["haddock", "ssb_mt"][0, :4] == pytest.approx(
        [9325, 14775, 29833, 47821], rel=0.25
    )
    assert hindsight["cod", "ssb_mt"][0, 0] == pytest.approx(1661, rel=0.25)


def test_at_the_sweeps_crossing_both_levers_remove_the_same(fluke, engine):
    levers = SizeVersusBag(engine.fishery, engine.run, fluke.rules, FLUKE, in_pounds=True)
    crossing = levers.higher_minimum(1).falls_behind(levers.lower_bag(2))
    options = fluke.rules.shift(FLUKE, min_size=1), fluke.rules.change(FLUKE, bag=2)

    def lead(rate):
        runs = (fluke.run(rules, assume={"discard_mortality": rate}) for rules in options)
        return np.diff([run.catch_table().removals_lb[0] for run in runs]).item()

    assert lead(crossing - 0.05) > 0 > lead(crossing + 0.05)
    assert lead(crossing) == pytest.approx(0, abs=1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"year_class.scup": 2}, "there is none for scup"),
        ({"year_class_age": 12}, "an age from 0 to 7"),
        ({"effort": "high"}, "effort must be survey or lower_bound"),
        ({"effort.scup": "survey"}, "unknown setting 'effort.scup'"),
        ({"assessment": "hindsight"}, "assessment must be main"),
        ({"stock_size": "nan"}, "from 0 to 10"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(fluke, settings, message):
    with pytest.raises(rdm.InputError, match=message):
        fluke.run(assume=settings)


def test_a_catch_that_outruns_the_stock_gets_a_caution(groundfish):
    result = groundfish.run(None, assume(groundfish.fishery, {"stock_size.cod": 0.01}))
    assert [caution.kind for caution in result.cautions] == ["too_few_fish"]
