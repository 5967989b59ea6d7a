import json
from dataclasses import replace

import pytest

from rdm.errors import InputError
from rdm.files.rules.rows import rules_csv
from rdm.regulations.rows import Rule
from rdm.scenarios.assumptions import assume
from rdm.scenarios.scenario import Focus
from rdm.utils.formatting import quantity

FLUKE, BASS = "summer_flounder", "black_sea_bass"


@pytest.mark.parametrize(
    ("change", "kinds"),
    [
        (lambda rules: rules.shift(FLUKE, min_size=1, bag=2, close=-10), []),
        (lambda rules: rules.shift(FLUKE, area="NY", min_size=-0.5), ["lower_minimum"]),
        (lambda rules: rules.change(FLUKE, area="NJ", close="10-31"), ["opened_days"]),
        (lambda rules: rules.shift("scup", min_size=1), ["not_targeted"]),
        (lambda rules: rules.change(FLUKE, area="NY", bag=1), ["far_bag"]),
        (lambda rules: rules.change(FLUKE, area="NJ", close="06-30"), ["long_closure"]),
    ],
)
def test_a_caution_appears_when_and_only_when_the_scenario_runs_into_it(engine, change, kinds):
    assert [caution.kind for caution in engine.run(change(engine.fishery.rules)).cautions] == kinds


def test_opened_days_come_with_the_harvest_if_they_drew_anglers(engine):
    rules = engine.fishery.rules.change(FLUKE, area="NJ", close="10-31")
    result, borrowing = engine.run(rules), assume(engine.fishery, {"opened_days": "borrowed"})
    before, shown, moved = (
        each.catch_table().harvest_lb[0]
        for each in (engine.run(), result, engine.run(rules, borrowing))
    )
    assert moved - before > 5 * (shown - before) > 0
    assert f"{moved / 1e6:.2f} million lb, not {shown / 1e6:.2f} million lb" in result.warnings[0]


def test_a_scup_rule_says_that_its_cost_is_missing(coast):
    result = coast.run(coast.fishery.rules.shift("scup", min_size=1))
    assert result.angler_benefit_usd == pytest.approx(0, abs=1)
    assert [caution.kind for caution in result.cautions] == ["not_valued"]


def test_a_long_closure_gives_its_cost_under_each_other_choice(coast):
    rules = coast.fishery.rules.change(FLUKE, bag=0)
    (text,) = (each.text for each in coast.run(rules).cautions if each.kind == "long_closure")
    benefits = [
        coast.run(rules, assume(coast.fishery, {"closed_day": choice})).angler_benefit_usd
        for choice in ("catch_and_release", "no_catch", "empty_trip", "no_trip")
    ]
    assert benefits[0] > max(benefits[1:])
    assert all(quantity(each, "$") in text for each in benefits)


def test_a_size_that_no_fish_reaches_is_called_a_closure(groundfish):
    rules = groundfish.fishery.rules.change("cod", bag=0)
    closed = groundfish.run(rules.change("haddock", bag=0)).angler_benefit_usd
    (text,) = groundfish.run(rules.change("haddock", min_size=45)).warnings
    assert f"closed, it would be {quantity(closed, '$')}" in text


def opened(fishery, area, first, last, mode="all"):
    """The status quo, with one more season for sea bass."""
    rows = [
        row
        for row in fishery.rules.rows()
        if (row.area, row.species) == (area, BASS) and row.bag and row.mode in (mode, "all")
    ]
    new = Rule(area=area, species=BASS, mode=mode, open=first, close=last, bag=15, min_size=13)
    return fishery.rules.replace([*(replace(row, mode=mode) for row in rows), new])


def test_days_with_no_data_say_so_in_place_of_no_change(coast, command, write):
    rules = opened(coast.fishery, "VA", "02-01", "02-28")
    file = write(rules_csv(rules))
    ran = command("run", "mid-atlantic-2025", "--rules", file)
    _notice, caution = ran.stderr.splitlines()
    assert caution.startswith("Caution: There is no data for February in Virginia:")
    by_species = ran.stdout.split("Black sea bass\n")[1].split("Scup\n")
    assert "no data" in by_species[0]
    assert "no data" not in by_species[1]
    assert "no data for February in Virginia" in coast.run(rules).to_dict()["warnings"][0]


@pytest.mark.filterwarnings("ignore::rdm.errors.InputWarning")
def test_a_projection_and_a_bridge_carry_the_caution_on_days_with_no_data(coast, atlantic):
    rules = opened(coast.fishery, "VA", "02-01", "02-28")
    (caution,) = coast.run(rules).warnings
    assert caution in atlantic.project(rules, years=1, replicates=0).warnings
    assert caution in atlantic.advance(2026, rules=rules).warnings


def test_a_mode_with_no_data_is_named_where_the_others_have_some(coast):
    rules = opened(coast.fishery, "MA", "11-01", "12-31", "for_hire")
    said = "no data for November and December in Massachusetts (for-hire boats)"
    assert said in coast.run(rules).warnings[0]


def test_thin_days_are_cautioned_and_a_well_sampled_season_is_not(coast):
    rules = coast.fishery.rules
    (caution,) = coast.run(rules.shift(BASS, area="NJ", close=-30)).cautions
    assert "thin evidence for December in New Jersey: the survey has a standard" in caution.text
    assert coast.run(rules.shift(BASS, area="NJ", min_size=0.5)).warnings == []


def test_the_status_quo_prints_no_note_and_json_keeps_the_calibrations_misses(command):
    ran = command("run", "mid-atlantic-2025", "--format", "json")
    assert "cannot be reached" not in ran.stderr
    assert "Caution" not in ran.stderr
    assert json.loads(ran.stdout)["calibration_misses"]


def test_the_most_important_caution_comes_first(coast):
    rules = opened(coast.fishery, "VA", "02-01", "02-28").change(FLUKE, area="NY", bag=1)
    kinds = [each.kind for each in coast.run(rules.shift("scup", area="NY", min_size=1)).cautions]
    assert [kinds[0], kinds[1], kinds[-1]] == ["no_data", "not_valued", "far_bag"]


def test_a_borrowed_value_prices_a_scup_rule_and_is_marked(coast):
    rules, borrowing = coast.fishery.rules, assume(coast.fishery, {"borrowed_values": "yes"})
    before, now = (coast.run(each, borrowing) for each in (rules, rules.shift("scup", min_size=1)))
    fewer = now.figure("harvest", Focus("scup")) - before.figure("harvest", Focus("scup"))
    assert 1 < now.angler_benefit_usd / fewer < 6  # dollars a fish
    assert before.angler_benefit_usd == 0
    assert before.trips == pytest.approx(coast.run().trips, rel=0.01)
    assert [caution.kind for caution in now.cautions] == ["borrowed_value"]


def test_a_fishery_with_nothing_to_borrow_refuses_the_setting(bays):
    with pytest.raises(InputError, match="borrowed_values must be no in this fishery"):
        assume(bays.fishery, {"borrowed_values": "yes"})
