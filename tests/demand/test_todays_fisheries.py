"""The two fisheries for setting rules today, against the survey and NOAA's figures."""

import pandas as pd
import pytest

import rdm
from rdm.scenarios.assumptions import assume
from rdm.stock.projection import project

FLUKE, BASS = "summer_flounder", "black_sea_bass"


def harvest(engine, rules, species, **settings):
    result = engine.run(rules, assume(engine.fishery, settings))
    return result.catch_table().set_index("species").harvest_lb[species]


def test_the_2022_rules_give_the_2022_survey_by_state_and_mode(coast, shared):
    model = rdm.Model(coast)
    result = model.run(model.presets["2022"], assume={"carry_forward": "no"})
    ours = result.catch_table("area", "mode").set_index(["area", "mode", "species"])
    survey = pd.read_csv(shared / "three_species_2022/catch_totals.csv", index_col=[0, 1, 2])
    assert ours.harvest[survey.index].to_dict() == pytest.approx(
        survey.harvest.to_dict(), rel=0.01, abs=1
    )
    pounds = pd.read_csv(shared / "three_species_2022/harvest_pounds.csv").harvest_lb.sum()
    assert result.catch_table().harvest_lb[1] == pytest.approx(pounds, rel=0.03)
    assert set(model.calibration().query("not reached").measure) == {"released"}


def test_at_the_latest_surveys_level_the_2024_rules_give_its_totals(coast, shared):
    survey = pd.read_csv(shared / "survey_years/maine_to_virginia.csv").query("year == 2024")
    latest = assume(coast.fishery, {"carry_forward": "latest"})
    table = (
        coast.run(coast.fishery.presets["2024"], latest).catch_table("area").query("area != 'NC'")
    )
    for measure in ("harvest", "released"):
        assert table.groupby("species")[measure].sum().to_dict() == pytest.approx(
            survey.set_index("species")[measure].to_dict(), rel=0.01
        )


def test_the_status_quo_is_near_noaas_and_is_worth_exactly_nothing(coast, gulf, shared):
    runs = pd.read_csv(shared / "noaa_runs_2026/results.csv").query("run == 'status_quo'")
    noaa = runs.query("area != 'all'").groupby("species").harvest_lb.sum()
    ours = coast.run().catch_table().set_index("species").harvest_lb
    assert ours.to_dict() == pytest.approx(noaa.to_dict(), rel=0.15)
    assert coast.run().angler_benefit_usd == gulf.run().angler_benefit_usd == 0


def test_the_stocks_start_at_the_latest_assessments(coast):
    rules = coast.fishery.rules
    year = project(coast, rules, coast.defaults, rules, years=0, replicates=0)
    assert year.now[FLUKE, "ssb_mt"][0, 0] == pytest.approx(40_516, rel=0.15)
    assert year.now[BASS, "ssb_mt"][0, 0] == pytest.approx(30_896, rel=0.15)


def test_a_week_opened_takes_about_what_the_week_before_it_does(coast):
    rules = coast.fishery.rules
    for area in ("MA", "NY", "NJ"):
        longer, now, shorter = (
            harvest(coast, rules.shift(FLUKE, area=area, close=days), FLUKE) for days in (5, 0, -5)
        )
        assert longer - now == pytest.approx(now - shorter, rel=0.15)


def test_smooth_lengths_make_less_of_a_lower_minimum_than_a_step(engine):
    rules = engine.fishery.rules
    step, smooth = (
        harvest(engine, rules.change(FLUKE, area="NY", min_size=18), FLUKE, lengths=choice)
        - harvest(engine, rules, FLUKE, lengths=choice)
        for choice in ("step", "smooth")
    )
    assert 0 < smooth < 0.85 * step


def test_trips_that_ignore_the_bag_keep_fish_in_a_closed_season(coast):
    closed = coast.fishery.rules.change(BASS, bag=0)
    assert harvest(coast, closed, BASS, bag_noncompliance=0) == 0
    share = harvest(coast, closed, BASS) / harvest(coast, coast.fishery.rules, BASS)
    assert 1 < share / coast.defaults.bag_noncompliance[1] < 4  # such trips keep more than others


def test_an_option_can_lower_discard_mortality_and_the_comparison_stays(coast):
    model = rdm.Model(coast)
    hooks = model.rules.with_discard_mortality("fluke", 0.05, area="NJ")
    now, before = (
        model.run(rules).catch_table("area").set_index(["area", "species"])
        for rules in (hooks, model.rules)
    )
    assert now.dead_discards["NJ", FLUKE] == pytest.approx(before.dead_discards["NJ", FLUKE] / 2)
    assert now.drop(("NJ", FLUKE)).equals(before.drop(("NJ", FLUKE)))
    assumed = model.run(hooks, assume={"discard_mortality": 0.5}).catch_table("area")
    assert assumed.set_index(["area", "species"]).loc["NJ", FLUKE].equals(now.loc["NJ", FLUKE])
    assert model.read_rules(hooks.table()) == hooks


def test_haddock_die_by_their_size_and_the_month(gulf):
    table = gulf.run().catch_table("month", "length").query("species == 'haddock' and released > 1")
    dying = (table.dead_discards / table.released).groupby([table.month > 6, table.length >= 20])
    assert list(dying.median()) == pytest.approx([0.321, 0.113, 0.742, 0.459])


def test_one_states_change_gives_what_a_fresh_engine_gives(coast):
    rules = coast.fishery.rules.shift(BASS, area="NJ", bag=1)
    coast.run()
    assert coast.run(rules).to_dict() == type(coast)(coast.fishery).run(rules).to_dict()
