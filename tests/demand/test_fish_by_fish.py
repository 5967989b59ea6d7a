"""Whole scenarios against the simulation that draws every fish.

The engine gets a large pool here, so that a gap is one of arithmetic and not of sampling.
"""

import pytest

from rdm import Rule
from rdm.demand.engine import Engine
from tests.fish_by_fish import simulate

FLUKE = "summer_flounder"


def agree(result, drawn, species, within):
    assert result.trips == pytest.approx(drawn["trips"], rel=0.01)
    assert result.spending_usd == pytest.approx(drawn["spending"], rel=0.01)
    assert result.angler_benefit_usd == pytest.approx(drawn["benefit"], rel=0.03)
    catch = result.catch_table().set_index("species")
    for name in species:
        assert catch.harvest[name] == pytest.approx(drawn["harvest", name], rel=within)
        assert catch.released[name] == pytest.approx(drawn["released", name], rel=within)
        keeping = drawn["keeping", name] / drawn["trips"]
        assert catch.share_of_trips_keeping[name] == pytest.approx(keeping, rel=within)


def test_a_fluke_scenario_agrees_with_drawing_every_fish(engine):
    large = Engine(engine.fishery, occasions=8192)
    rules = (
        engine.fishery.presets["2022"]  # has New Jersey's tiers
        .change(FLUKE, area="NY", bag=2, min_size=17.25, max_size=22)
        .close(FLUKE, "09-01", "09-30")
    )
    drawn = simulate(large.baseline(), rules, 150_000, in_all=True, new_lengths=True)
    result = large.run(rules)
    agree(result, drawn, engine.fishery.species[:3], within=0.02)
    kept = result.catch_table("length").query("species == @FLUKE")
    mean_length = ((kept.length + 0.25) * kept.harvest).sum() / kept.harvest.sum()
    assert mean_length == pytest.approx(drawn["inches", FLUKE] / drawn["harvest", FLUKE], abs=0.05)


def test_so_does_one_with_modes_trip_hours_closures_and_noncompliance(bays):
    large = Engine(bays.fishery, occasions=8192)
    rules = bays.fishery.presets["strict"].replace(
        [
            Rule(area="north", species="pike", mode="boat", bag=1, min_size=40, max_size=60),
            Rule(area="north", species="pike", mode="boat", bag=1, min_size=70),
        ]
    )
    drawn = simulate(large.baseline(), rules, 400_000, in_all=True)
    agree(large.run(rules), drawn, ["perch", "pike"], within=0.02)


def test_so_does_one_with_waves_a_product_of_terms_and_trips_that_ignore_the_bag(coast):
    large = Engine(coast.fishery, occasions=4096)
    rules = coast.fishery.rules.shift("sea bass", min_size=1, bag=-2).close(FLUKE, "08-01", "08-31")
    drawn = simulate(large.baseline(), rules, 120_000, in_all=True, new_lengths=True)
    agree(large.run(rules), drawn, coast.fishery.species, within=0.025)


@pytest.mark.parametrize("seed", [1, 2])
def test_another_seed_hardly_moves_a_scenario(engine, seed):
    rules = engine.fishery.presets["2024"].shift(FLUKE, min_size=1, bag=-1)
    ours, other = engine.run(rules), Engine(engine.fishery, seed=seed).run(rules)
    assert other.catch_table().harvest[0] == pytest.approx(ours.catch_table().harvest[0], rel=0.005)
    assert other.angler_benefit_usd == pytest.approx(ours.angler_benefit_usd, rel=0.02)


def test_a_bag_limits_benefit_is_that_of_a_far_larger_pool(engine):
    """It rests on the few largest catches, which random assignment leaves some 4% out."""
    rules = engine.fishery.rules.shift(FLUKE, bag=1)
    benefits = [Engine(engine.fishery, seed=n).run(rules).angler_benefit_usd for n in range(4)]
    large = Engine(engine.fishery, occasions=8192).run(rules).angler_benefit_usd
    assert benefits == pytest.approx([large] * 4, rel=0.02)
