"""The fair search, judged by the engine's own figures for the rules that it gives."""

import json

import pytest

from rdm import InputError, Model
from rdm.regulations import calendar, schedule
from rdm.regulations.rules import schedules, select
from tests.strategies import is_no_looser

FLUKE, BASS = "summer_flounder", "black_sea_bass"


def by_area(model, rules, species):
    catch = model.run(rules).catch_table("area")
    return catch[catch.species == species].set_index("area").harvest_lb


def points(model, rules, species):
    """The percent change in harvest of the coast, and of each state with over 1% of it."""
    now, before = (by_area(model, each, species) for each in (rules, model.rules))
    return 100 * (now.sum() / before.sum() - 1), (100 * (now / before - 1))[
        before > before.sum() / 100
    ]


def assert_fair(model, option, species, change):
    coast, states = points(model, option.rules, species)
    assert change - 3 <= coast <= change + 1e-6
    assert (states - change).abs().max() <= 10 + 1e-6
    for place in select(model.rules, species):
        old, new = schedules(model.rules)[place], schedules(option.rules)[place]
        assert new or not old
        assert is_no_looser(new, old) if change < 0 else is_no_looser(old, new)


@pytest.mark.parametrize(
    ("species", "change"),
    [(FLUKE, -28), (FLUKE, 30), (BASS, -30), (BASS, 20), (BASS, 4), ("scup", -10), ("scup", 30)],
)
def test_there_are_three_options_that_every_state_could_vote_for(atlantic, species, change):
    options = atlantic.find(species, change=change, share="fair").options
    assert len({option.rules for option in options}) >= 3
    for option in options:
        assert_fair(atlantic, option, species, change)


def test_a_28_percent_cut_in_fluke_closes_no_state_and_gains_nobody_millions(fluke):
    options = fluke.find(FLUKE, change=-28, share="fair").options
    assert options
    for option in options:
        assert_fair(fluke, option, FLUKE, -28)
        assert option.angler_benefit_usd < 0


def test_free_shares_are_the_default_and_name_who_loses_most(fluke):
    found = fluke.find(FLUKE, change=-28)
    _, states = points(fluke, found.options[0].rules, FLUKE)
    assert states.min() < -38
    assert "loses most" in found.warnings[-1]
    assert "--share fair" in found.warnings[-1]


def test_a_locked_state_keeps_its_rules_and_the_lock_has_a_price(atlantic):
    unlocked = atlantic.find(BASS, change=-10, share="fair")
    found = atlantic.find(BASS, change=-10, share="fair", keep_area=["NJ"])
    for option in found.options:
        for place in select(atlantic.rules, BASS, "NJ"):
            assert schedules(option.rules)[place] == schedules(atlantic.rules)[place]
        assert -13 <= points(atlantic, option.rules, BASS)[0] <= -10
    lock = found.to_dict()["conditions"][0]
    assert lock["condition"] == "New Jersey is locked"
    gap = unlocked.options[0].angler_benefit_usd - found.options[0].angler_benefit_usd
    assert lock["cost_usd"] == pytest.approx(gap, rel=0.05)


def test_a_cap_holds_and_the_command_gives_each_states_change(command):
    printed = command(
        *("find", "mid-atlantic-2025", "--species", "fluke", "--change", -20, "--share", "fair"),
        *("--cap", "NY=5", "--format", "json"),
    )
    options = json.loads(printed.stdout)["options"]
    assert options
    for option in options:
        assert option["areas"]["NY"]["harvest_change_percent"] >= -5
        assert -23 <= option["harvest_change_percent"] <= -20


def test_dates_stay_open_and_seasons_keep_their_own_bags(atlantic):
    days = calendar.span("06-01", "09-15")
    options = atlantic.find(BASS, change=-20, share="fair", keep_open="06-01:09-15").options
    assert options
    for option in options:
        for place in select(atlantic.rules, BASS):
            old, new = (schedules(rules)[place] for rules in (atlantic.rules, option.rules))
            assert (schedule.is_open(new)[days] == schedule.is_open(old)[days]).all()
        (place,) = select(atlantic.rules, BASS, "NJ", "private")
        assert len({season.tiers for season in schedules(option.rules)[place]}) > 1


def test_states_of_one_region_move_together(atlantic):
    options = atlantic.find(FLUKE, change=-15, share="fair", by="region").options
    assert options
    for option in options:
        places = select(atlantic.rules, FLUKE, ["DE", "MD", "VA"])
        assert len({schedules(option.rules)[place] for place in places}) == 1


def test_trades_may_loosen_a_rule_in_a_cut(atlantic):
    options = atlantic.find(FLUKE, change=-10, share="fair", trades=True).options
    old = schedules(atlantic.rules)
    assert any(not is_no_looser(schedules(o.rules)[p], old[p]) for o in options for p in old)


def test_two_targets_are_met_together(atlantic):
    options = atlantic.find([FLUKE, BASS], change=[-10, 15], share="fair").options
    assert len(options) >= 3
    for option in options:
        assert_fair(atlantic, option, FLUKE, -10)
        assert_fair(atlantic, option, BASS, 15)


def test_a_state_gets_ten_ways_to_meet_its_share_with_the_weak_ones_last(atlantic):
    options = atlantic.find(BASS, change=20, menu="NY").options
    assert len({option.rules for option in options}) == 10
    for option in options:
        states = points(atlantic, option.rules, BASS)[1]
        assert 10 <= states["NY"] <= 20
        assert (states.drop("NY") == 0).all()
    ranks = [(bool(option.warnings), -round(option.angler_benefit_usd)) for option in options]
    assert ranks == sorted(ranks)


def test_scup_is_cut_no_more_than_it_must_be_although_the_cut_is_free(atlantic):
    for option in atlantic.find("scup", change=-10, share="fair").options:
        assert points(atlantic, option.rules, "scup")[0] > -10.6


def test_a_locked_state_cannot_have_a_cap(atlantic):
    with pytest.raises(InputError, match="cannot have a"):
        atlantic.find(BASS, change=-10, share="fair", keep_area=["NJ"], cap={"NJ": 5})


def test_no_two_options_of_a_menu_have_the_same_name(atlantic):
    names = [option.name for option in atlantic.find(BASS, change=-15, menu="NJ").options]
    assert len(set(names)) == len(names) == 10


def test_one_species_is_tightened_if_anothers_rise_would_push_it_over_its_limit(gulf):
    model = Model(gulf)
    found = model.find(["cod", "haddock"], share="fair")
    limits = {each["species"]: each["pounds"] for each in found.to_dict()["targets"]}
    assert len(found.options) >= 3
    for option in found.options:
        removals = model.run(option.rules).catch_table().set_index("species").removals_lb
        assert all(0.97 * pounds < removals[name] <= pounds for name, pounds in limits.items())
    assert "would put haddock removals over its target" in " ".join(found.warnings)


def test_a_rise_that_cannot_be_used_in_full_still_has_options_and_says_so(atlantic):
    bags_only = {"change": 20, "keep": ["size", "season"]}
    found = atlantic.find(FLUKE, share="fair", **bags_only)
    menu = atlantic.find(FLUKE, menu="NJ", **bags_only)
    assert "no fair option comes within 3 points" in found.warnings[-1]
    assert "no acceptable rules come within 10 points" in menu.warnings[-1]
    for options in (found.options, menu.options):
        assert 0 < points(atlantic, options[0].rules, FLUKE)[0] < 17
