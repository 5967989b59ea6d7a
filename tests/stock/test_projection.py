import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import rdm
from rdm.demand.engine import Engine
from rdm.scenarios.assumptions import assume
from rdm.stock import mortality, reference
from rdm.stock.projection import project
from rdm.stock.recruitment import Recruitment, fit_beverton_holt
from rdm.utils.units import LB_PER_MT

FLUKE = "summer_flounder"


def futures(engine, rules=None, years=3, replicates=0, **settings):
    fishery = engine.fishery
    assumptions = assume(fishery, {k.replace("__", "."): v for k, v in settings.items()})
    return project(engine, rules or fishery.rules, assumptions, fishery.rules, years, replicates)


def test_2019_gives_the_assessments_biomass_and_its_2020_numbers(command, shared):
    printed = command("project", "fluke-2019", "--years", 1, "--format", "json").stdout
    first, second = json.loads(printed)["years"]
    assert (first["year"], second["year"]) == (2019, 2020)
    assert first["species"][FLUKE]["ssb_mt"] == pytest.approx(47_397, rel=0.10)
    assert first["species"][FLUKE]["fishing_mortality"] == pytest.approx(0.340, rel=0.10)
    draws = pd.read_csv(shared / "fluke_2019/fluke_numbers_at_age_draws.csv").query("year == 2020")
    medians = draws.groupby("age").fish.median().to_numpy()
    assert second["species"][FLUKE]["numbers_at_age"][1:] == pytest.approx(medians[1:], rel=0.15)


def test_the_first_year_of_the_status_quo_is_the_one_year_answer(engine):
    first, result = futures(engine).now, engine.run()
    assert first["", "trips"][0, 0] == pytest.approx(result.trips)
    assert first[FLUKE, "removals_lb"][0, 0] == pytest.approx(result.catch_table().removals_lb[0])
    assert first[FLUKE, "commercial_mt"] == pytest.approx(4892)


def test_a_first_year_under_new_rules_differs_only_by_that_years_depletion(engine):
    rules = engine.fishery.rules.shift(FLUKE, min_size=-1)
    first, result = futures(engine, rules).now, engine.run(rules)
    assert 0.97 < first[FLUKE, "removals_lb"][0, 0] / result.catch_table().removals_lb[0] < 1
    assert 0.95 < first["", "angler_benefit_usd"][0, 0] / result.angler_benefit_usd < 1


def test_with_no_fishing_cohorts_decay_at_the_natural_rate(engine):
    closed = engine.fishery.rules.change(FLUKE, bag=0)
    paths = futures(engine, closed, discard_mortality=0, commercial_quota_mt=0).now
    numbers, biology = paths[FLUKE, "numbers_at_age"][0], engine.fishery.stocks[FLUKE].biology
    survivors = numbers[:-1] * np.exp(-biology.natural_mortality)
    assert numbers[1:, 1:-1] == pytest.approx(survivors[:, :-2])
    assert numbers[1:, -1] == pytest.approx(survivors[:, -2:].sum(axis=1))
    spawning = numbers * np.exp(-0.83 * biology.natural_mortality) * biology.maturity
    assert paths[FLUKE, "ssb_mt"][0] == pytest.approx(spawning @ biology.spawning_weight_kg / 1000)
    assert paths[FLUKE, "fishing_mortality"] == pytest.approx(0, abs=1e-6)


@given(
    numbers=arrays(float, 8, elements=st.sampled_from([0.0, 1.0, 3e4, 5e7])),
    caught=arrays(float, 80, elements=st.sampled_from([0.0, 1.0, 700.0])),
)
def test_fish_are_conserved_between_ages_and_lengths(engine, numbers, caught):
    stock = engine.fishery.stocks[FLUKE]
    at_length = mortality.at_length(stock, numbers)
    assert at_length.sum() == pytest.approx(numbers.sum())
    assert mortality.at_age(stock, numbers, at_length) == pytest.approx(numbers)
    assert mortality.at_age(stock, numbers, caught).sum() == pytest.approx(caught.sum())


def test_the_commercial_rate_takes_the_quota_by_baranovs_equation(engine):
    stock = engine.fishery.stocks[FLUKE]
    biology, before = stock.biology, stock.numbers[None]
    after, caught = mortality.commercial_wave(biology, before, 800.0)
    total = -np.log(after / before)
    fishing = total - biology.natural_mortality / 6
    assert fishing[0] / fishing.max() == pytest.approx(biology.commercial_selectivity)
    taken = ((before - after) * fishing / total) @ biology.commercial_weight_kg / 1000
    assert [*taken, *caught] == pytest.approx([800, 800])


def test_what_leaves_the_stock_is_what_anglers_remove(bays):
    """With no commercial catch, and no natural deaths to speak of."""
    stock = bays.fishery.stocks["perch"]
    immortal = replace(stock, biology=replace(stock.biology, natural_mortality=np.full(3, 1e-12)))
    about = bays.fishery.about.model_copy(update={"stocks": ()})  # which held the quota
    engine = Engine(replace(bays.fishery, about=about, assessments={"main": {"perch": immortal}}))
    numbers = futures(engine).now["perch", "numbers_at_age"][0]
    removed = engine.run().catch_table().removals[0]
    assert numbers[0].sum() - numbers[1, 1:].sum() == pytest.approx(removed)


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"commercial_quota_mt": 1e7}, "to fill the commercial quota"),
        ({"stock_size": 0.001}, "has collapsed"),
        ({"stock_size": 0}, "has collapsed"),
        ({"stock_size": 0.01, "catch_elasticity": 0}, "than there are"),
    ],
)
def test_an_impossible_catch_gives_a_warning_and_finite_numbers(
    engine, groundfish, settings, warning
):
    for each, replicates in ((engine, 0), (groundfish, 20)):
        future = futures(each, years=8, replicates=replicates, **settings)
        assert warning in " ".join(future.warnings())
        for values in future.now.values():
            assert np.isfinite(values).all()
            assert (values >= 0).all()


def test_the_feedback_runs_both_ways(engine):
    rules = engine.fishery.rules.shift(FLUKE, min_size=2)
    future = futures(engine, rules, years=8)
    gain = (future.now[FLUKE, "ssb_mt"] - future.before[FLUKE, "ssb_mt"])[0]
    assert (np.diff(gain) > 0).all()
    spared, unspared = (
        engine.run(rules, stock={FLUKE: side[FLUKE, "numbers_at_age"][0, -1]}).catch_table()
        for side in (future.now, future.before)
    )
    assert future.now[FLUKE, "harvest_lb"][0, -1] == pytest.approx(spared.harvest_lb[0], rel=0.08)
    assert spared.harvest_lb[0] > 1.12 * unspared.harvest_lb[0]


def test_replicates_are_seeded_and_paired(groundfish):
    rules = groundfish.fishery.presets["H"]
    future, longer = futures(groundfish, rules, 3, 30), futures(groundfish, rules, 25, 45)
    assert np.array_equal(future.now["cod", "ssb_mt"], longer.now["cod", "ssb_mt"][:30, :4])
    recruits = [side["haddock", "numbers_at_age"][:, 1:, 0] for side in (future.now, future.before)]
    assert np.array_equal(*recruits)
    assert set(recruits[0].ravel()) <= set(groundfish.fishery.stocks["haddock"].biology.recruits)
    assert (future.now["cod", "ssb_mt"] >= future.before["cod", "ssb_mt"]).all()
    assert not futures(groundfish, replicates=20).now["", "angler_benefit_usd"].any()


def test_the_hinge_scales_recruits_below_it(groundfish):
    biology = groundfish.fishery.stocks["cod"].biology
    recruits = Recruitment(biology, 2013, "history", 6300, None).recruits(
        1, np.array([3150, 6300, 9e4])
    )
    assert recruits == pytest.approx(biology.recruits.mean() * np.array([0.5, 1, 1]))


def test_beverton_holt_recovers_its_parameters_and_its_autocorrelation(engine):
    rng, years = np.random.default_rng(0), 3000
    spawners, errors = rng.uniform(2e3, 6e4, years), rng.normal(0, 0.4, years)
    for year in range(1, years):
        errors[year] = 0.5 * errors[year - 1] + np.sqrt(0.75) * errors[year]
    recruits = np.roll(5e7 * spawners / (1e4 + spawners), 1) * np.exp(errors - 0.08)
    biology = engine.fishery.stocks[FLUKE].biology
    biology = replace(biology, recruit_years=np.arange(years), recruits=recruits, ssb_mt=spawners)
    assert fit_beverton_holt(biology, years) == pytest.approx((5e7, 1e4, 0.4, 0.5), rel=0.1)

    model = Recruitment(biology, years, "beverton_holt", 0, rng.normal(size=(5000, 6)))
    one, two = (model.recruits(year, np.full(5000, 1e4)) for year in (5, 6))
    assert one.mean() == pytest.approx(2.5e7, rel=0.05)
    assert np.corrcoef(np.log(one), np.log(two))[0, 1] == pytest.approx(0.5, abs=0.06)


def test_beverton_holt_without_the_data_is_refused(bays):
    with pytest.raises(rdm.InputError, match="needs at least five years"):
        futures(bays, recruitment="beverton_holt")


def test_fishing_at_the_reference_rate_is_measured_as_that_rate(groundfish):
    stock = groundfish.fishery.stocks["cod"]
    f = reference.reference_points(stock.biology, 2013).overfishing_f
    left = stock.numbers * np.exp(-0.2 - f * stock.biology.commercial_selectivity)
    assert reference.fishing_mortality(stock.biology, stock.numbers, left) == pytest.approx(
        f, rel=1e-3
    )


def test_the_chances_count_replicates(groundfish):
    future = futures(groundfish, replicates=40)
    limit = groundfish.fishery.about.limits[0]
    chances = future.chances("cod", limit)
    over = future.now["cod", "removals_lb"] / LB_PER_MT > 486
    assert chances["over_limit"] == pytest.approx(over.mean(axis=0))
    assert chances["overfished"][0] == 1 > chances["overfished"][-1]


@pytest.mark.parametrize("form", ["table", "csv"])
def test_the_command_prints_every_year(command, form):
    arguments = ["cod-haddock-2013", "--preset", "H", "--against", "A", "--replicates", 20]
    printed = command("project", *arguments, "--format", form).stdout
    assert all(f"\n{year}" in printed for year in range(2013, 2019))
    assert "from 0 to 25, not 26" in command("project", "fluke-2019", "--years", 26, exits=2).stderr


def test_an_empty_year_class_does_not_pass_for_an_unfished_one(engine, groundfish):
    none, hardly_any = (
        futures(engine, years=0, year_class=x, year_class_age=3).now for x in (0, 1e-6)
    )
    assert none[FLUKE, "fishing_mortality"] == pytest.approx(
        hardly_any[FLUKE, "fishing_mortality"], rel=0.15
    )
    assert futures(groundfish, years=10, stock_size=0.05).chances("cod", None)["overfishing"].all()


def test_known_recruits_still_need_spawners(groundfish):
    usual, few = (futures(groundfish, assessment="hindsight", stock_size=x).now for x in (1, 0.001))
    assert usual["cod", "numbers_at_age"][0, 1, 0] == 3_128_811
    assert few["cod", "numbers_at_age"][0, 1, 0] < 5000
