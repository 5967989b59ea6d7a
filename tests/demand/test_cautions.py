import pytest

from rdm.scenarios.assumptions import assume
from rdm.utils.formatting import quantity

FLUKE = "summer_flounder"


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
