import json

import numpy as np
import pytest

from rdm.demand.engine import Engine
from rdm.demand.totals import HARVEST, OF_FISH, TRIPS
from rdm.demand.uncertainty.intervals import draw
from rdm.demand.uncertainty.parameter_draws import parameter_draws
from rdm.scenarios.assumptions import assume
from rdm.scenarios.scenario import Focus

FLUKE = "summer_flounder"
SURVEYS_ONLY = {"model_error": "no"}


def test_the_interval_of_status_quo_harvest_is_what_the_surveys_error_implies(command, engine):
    content = json.loads(
        command(
            "run", "fluke-2019", "--draws", 100, "--set", "model_error=no", "--format", "json"
        ).stdout
    )
    central, drawn = content["species"][FLUKE]["harvest"], content["uncertainty"]
    implied = 1.2816 * np.linalg.norm(engine.fishery.survey.harvest_se[:, 0]) / central
    assert implied == pytest.approx(0.13, abs=0.005)
    harvest = drawn["species"][FLUKE]["harvest"]
    assert 1 - harvest["low"] / central == pytest.approx(implied, abs=0.02)
    assert harvest["high"] / central - 1 == pytest.approx(implied, abs=0.02)
    assert set(drawn["angler_benefit_usd"].values()) == {0}
    assert 0.2 < drawn["limits"][0]["chance_under"] < 0.5  # the status quo is 5% over it


def test_each_states_draws_have_its_standard_errors(engine):
    drawn = draw(engine, engine.fishery.rules, assume(engine.fishery, SURVEYS_ONLY))
    survey = engine.fishery.survey
    assert drawn.now[TRIPS, 0, :, 0].std(axis=1) == pytest.approx(survey.trips_se[:, 0], rel=0.1)
    assert drawn.now[HARVEST, 0, :, 0].std(axis=1) == pytest.approx(
        survey.harvest_se[:, 0], rel=0.15
    )


def test_draws_centre_on_the_central_answer_and_are_paired(engine):
    rules = engine.fishery.presets["2024"].shift(FLUKE, min_size=1)
    drawn, result = draw(engine, rules, assume(engine.fishery, SURVEYS_ONLY)), engine.run(rules)
    assert np.median(drawn.of("angler_benefit_usd", Focus(FLUKE))) == pytest.approx(
        result.angler_benefit_usd, rel=0.05
    )
    pounds, change = (drawn.of("removals_lb", Focus(FLUKE), change) for change in (False, True))
    assert pounds.mean() == pytest.approx(result.catch_table().removals_lb[0], rel=0.01)
    assert (change / pounds).std() < 0.3 * pounds.std() / pounds.mean()


def test_preferences_and_the_stock_are_drawn_too(engine):
    batch = parameter_draws(engine, engine.defaults, 0)
    dollars = batch.anglers.coefficients.usd_per_util.reshape(batch.draws, -1)
    assert dollars[:, 0].std() / dollars[:, 0].mean() == pytest.approx(0.0005 / 0.012, rel=0.3)
    stock = engine.fishery.stocks[FLUKE]
    spread = np.log(batch.numbers({FLUKE: stock})[FLUKE]).std(axis=0)
    assert spread == pytest.approx(stock.cv, rel=0.35)


def test_draws_span_the_doubt_about_ignoring_the_bag_and_still_match_the_survey(coast):
    batch = parameter_draws(coast, coast.defaults, 0)
    shares = batch.anglers.habits.ignores_bag.reshape(batch.draws, -1)[:, 1]
    low, high = coast.fishery.about.species[1].bag_noncompliance_range
    assert shares.min() < 1.5 * low < high / 4 < shares.max()
    drawn = draw(coast, coast.fishery.rules, assume(coast.fishery, SURVEYS_ONLY), draws=20)
    bass = Focus("black_sea_bass")
    assert drawn.of("harvest", bass) == pytest.approx(coast.run().figure("harvest", bass), rel=0.15)


def test_fewer_draws_are_the_first_of_more(groundfish):
    few, more = (
        draw(groundfish, groundfish.fishery.presets["H"], groundfish.defaults, draws=n)
        for n in (7, 45)
    )
    assert np.array_equal(few.now, more.now[..., :7])


def test_empty_areas_and_given_distributions_survive_the_draws(bays):
    assumptions = assume(bays.fishery, {"stock_size": 0.5, **SURVEYS_ONLY})
    table = draw(bays, bays.fishery.presets["strict"], assumptions, draws=20).table()
    is_weight = table.measure == "mean_weight_lb"
    assert table[is_weight & (table.area == "empty")]["median"].isna().all()
    table = table[~is_weight]
    assert np.isfinite(table.select_dtypes("number")).all(axis=None)
    assert not table[table.area == "empty"].select_dtypes("number").any(axis=None)
    (pike,) = table.query("area == 'all' and species == 'pike' and measure == 'released'")["median"]
    assert pike == pytest.approx(
        bays.run(bays.fishery.presets["strict"], assumptions).catch_table().released[1], rel=0.1
    )


@pytest.mark.parametrize(
    ("form", "text"), [("table", "80% intervals"), ("csv", "value,low,median")]
)
def test_every_format_has_the_intervals(command, form, text):
    assert text in command("run", "cod-haddock-2013", "--draws", 20, "--format", form).stdout


def test_changes_are_on_the_same_stock_and_benefit_is_against_the_baselines(engine):
    rules, stock = engine.fishery.rules, engine.fishery.stocks[FLUKE].numbers
    same = draw(engine, rules, engine.defaults, stock={FLUKE: stock}, draws=20)
    assert not same.of("angler_benefit_usd", Focus(FLUKE)).any()
    halved = draw(engine, rules, engine.defaults, stock={FLUKE: stock / 2}, draws=20)
    assert not halved.of("harvest", Focus(FLUKE), change=True).any()
    assert (halved.of("angler_benefit_usd", Focus(FLUKE)) < 0).all()


@pytest.mark.parametrize("closed_day", ["catch_and_release", "no_trip"])
def test_draws_follow_the_assumed_behaviour_on_a_closed_day(engine, closed_day):
    assumptions = assume(engine.fishery, {"closed_day": closed_day, **SURVEYS_ONLY})
    rules = engine.fishery.rules.shift(FLUKE, open=-10, close=-30)
    drawn = draw(engine, rules, assumptions, draws=20).of("angler_benefit_usd", Focus(FLUKE))
    central = engine.run(rules, assumptions).angler_benefit_usd
    assert np.median(drawn) == pytest.approx(central, rel=0.1)


def test_draws_do_not_depend_on_what_was_asked_before(bays):
    """Areas are kept from one question to the next."""
    strict, species = bays.fishery.presets["strict"], bays.fishery.species[0]
    every = [
        strict,
        strict.close(species, "06-10", "07-20"),
        strict.shift(species, bag=1),
        strict.shift(species, min_size=0.01),
        strict.with_discard_mortality(species, 0.5),
    ]
    in_turn = [draw(bays, rules, bays.defaults, draws=20).now for rules in every]
    for rules, found in zip(every[1:], in_turn[1:], strict=True):
        alone = draw(Engine(bays.fishery), rules, bays.defaults, draws=20).now
        assert not np.array_equal(found[OF_FISH], in_turn[0][OF_FISH])
        assert np.array_equal(alone, found)


@pytest.mark.parametrize("draws", [1, 2, 20])
def test_an_interval_is_the_usual_quantiles_of_the_draws(engine, draws):
    found = draw(engine, engine.fishery.rules.shift(FLUKE, bag=1), engine.defaults, draws=draws)
    for asked in [("removals_lb", Focus(FLUKE), False), ("trips", Focus(FLUKE, ("NJ",)), True)]:
        assert found.interval(*asked) == pytest.approx(np.quantile(found.of(*asked), [0.1, 0.9]))
