import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdm import Rule
from rdm.demand.engine import Engine
from rdm.regulations import calendar
from rdm.scenarios.assumptions import assume
from tests import strategies

FLUKE = "summer_flounder"
FISH = ["harvest", "released", "dead_discards", "removals", "harvest_lb", "removals_lb"]


def test_the_same_input_gives_the_same_output(engine):
    rules = engine.fishery.presets["2022"]
    assert Engine(engine.fishery).run(rules).to_dict() == engine.run(rules).to_dict()


@given(st.data())
def test_a_tighter_rule_never_raises_that_species_harvest_a_trip(engine, data):
    rules = data.draw(strategies.rules(engine.fishery))
    species = data.draw(st.sampled_from(engine.fishery.species))
    first, last = sorted(map(calendar.month_day, data.draw(st.tuples(*[st.integers(0, 364)] * 2))))
    tighter = data.draw(
        st.sampled_from(
            [
                rules.shift(species, bag=-1),
                rules.shift(species, min_size=0.5),
                rules.shift(species, min_size=3, bag=-2),
                rules.close(species, first, last),
            ]
        )
    )

    def per_trip(each):
        result = engine.run(each)
        harvest = result.catch_table("area").query(f"species == '{species}'").harvest
        return harvest.to_numpy() / result.trips_table("area").trips.to_numpy()

    assert (per_trip(tighter) <= per_trip(rules) + 1e-12).all()


@given(split=st.integers(calendar.first_day("05-01"), calendar.last_day("09-29")))
def test_splitting_a_season_in_two_changes_nothing(fluke, split):
    def season(opens, closes):
        return Rule(area="NJ", species=FLUKE, open=opens, close=closes, bag=4, min_size=17.5)

    whole = fluke.rules.replace([season("05-01", "09-30")])
    halves = [
        season("05-01", calendar.month_day(split)),
        season(calendar.month_day(split + 1), "09-30"),
    ]
    assert fluke.run(fluke.rules.replace(halves)).to_dict() == fluke.run(whole).to_dict()


@given(st.data())
def test_lengths_months_modes_and_areas_sum_to_the_totals(engine, bays, data):
    model = data.draw(st.sampled_from([engine, bays]))
    result = model.run(data.draw(strategies.rules(model.fishery)))
    catch, trips = result.catch_table()[FISH].to_numpy(), result.trips_table().iloc[0]
    assert np.isfinite(catch).all()
    for axis in ("area", "mode", "month", "length"):
        parts = result.catch_table(axis)
        assert (parts[FISH] >= 0).all(axis=None)
        assert parts.groupby("species", sort=False)[FISH].sum().to_numpy() == pytest.approx(catch)
    for axis in ("area", "mode", "month"):
        parts = result.trips_table(axis).drop(columns=axis).sum()
        assert parts.to_dict() == pytest.approx(trips.to_dict(), abs=1e-3, rel=1e-9)


def test_no_fish_is_kept_outside_the_legal_sizes_or_the_season(fluke):
    slot = Rule(species=FLUKE, open="06-01", close="07-31", bag=3, min_size=17, max_size=20)
    table = fluke.run(fluke.rules.replace([slot])).catch_table("month", "length")
    kept = table.query("species == @FLUKE and harvest > 0")
    assert set(kept.month) == {6, 7}
    assert set(kept.length) == {17, 17.5, 18, 18.5, 19, 19.5}


@given(rate=st.floats(0, 1))
def test_discard_mortality_changes_only_dead_discards_and_removals(fluke, rate):
    rules = fluke.presets["2024"]
    usual, now = fluke.run(rules), fluke.run(rules, assume={f"discard_mortality.{FLUKE}": rate})
    assert now.trips_table("area").equals(usual.trips_table("area"))
    dead = ["dead_discards", "dead_discards_lb", "removals", "removals_lb"]
    before, after = usual.catch_table(), now.catch_table()
    assert after.drop(columns=dead).equals(before.drop(columns=dead))
    assert after[1:].equals(before[1:])
    assert after.dead_discards[0] == pytest.approx(rate * after.released[0])
    assert after.removals_lb[0] == pytest.approx(after.harvest_lb[0] + rate * after.released_lb[0])


def test_an_area_with_no_catch_or_no_trips_gives_zeros(bays):
    areas = bays.run(bays.fishery.presets["strict"]).to_dict()["areas"]
    assert areas["empty"]["trips"] == areas["empty"]["angler_benefit_usd"] == 0
    assert areas["barren"]["trips"] > 0
    for name in ("empty", "barren"):
        for fish in areas[name]["species"].values():
            assert fish.pop("mean_weight_lb") is None
            assert set(fish.values()) == {0}


def test_calibration_holds_whatever_anglers_are_assumed_to_do(bays):
    for settings in ({}, {"noncompliance": 0.2}, {"voluntary_release.perch": 0.2}):
        north = bays.run(None, assume(bays.fishery, settings)).to_dict()["areas"]["north"]
        assert north["trips"] == pytest.approx(12000)
        assert north["species"]["perch"]["harvest"] == pytest.approx(14000)
        assert north["species"]["pike"]["released"] == pytest.approx(6000)


def test_29_february_shifts_no_season(fluke, write):
    def rules(opens, closes):
        text = f"area,species,open,close,bag,min_size\nNJ,fluke,{opens},{closes},3,17\n"
        return fluke.read_rules(write(text))

    assert rules("2020-05-24", "2020-09-21") == rules("2019-05-24", "2019-09-21")
    assert rules("01-01", "02-29") == rules("01-01", "02-28")
    assert rules("02-29", "04-01") == rules("03-01", "04-01")
    assert rules("03-01", "02-29") == rules("01-01", "12-31")


def test_closing_every_species_means_no_trips_where_the_fishery_says_so(bays, fluke):
    closed = bays.fishery.rules.change("perch", bag=0).change("pike", bag=0)
    assert bays.run(closed).trips == 0
    catch_and_release = fluke.run(fluke.rules.change(FLUKE, bag=0))
    assert catch_and_release.catch_table().harvest[0] == 0
    assert 0.8 < catch_and_release.trips / fluke.run().trips < 1
