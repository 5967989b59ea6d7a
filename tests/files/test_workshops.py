"""Links, workshop files and reports."""

import json
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdm import InputError
from rdm.files.saved.links import read_link, write_link
from rdm.files.saved.workshops import (
    Workshop,
    read_library,
    read_workshop,
    write_library,
    write_workshop,
)
from rdm.scenarios.library import Library
from rdm.scenarios.scenario import Focus, Scenario
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import MOST_OPTIONS, Option
from tests import strategies
from tests.conftest import SAMPLES

FLUKE = "summer_flounder"


@st.composite
def scenarios(draw, fishery):
    settings = {
        f"discard_mortality.{fishery.species[0]}": st.floats(0, 1),
        "effort": st.just("lower_bound"),
    }
    scenario = Scenario(
        draw(strategies.rules(fishery)), against=draw(st.sampled_from(["", *fishery.presets]))
    )
    limit = draw(st.sampled_from(fishery.about.limits))
    targets = [
        TargetSetting(species=limit.species, percent=-12.5),
        TargetSetting(species=limit.species, measure="removals", pounds=1e6, chance=0.8),
        None,
    ]
    option = draw(st.one_of(st.none(), strategies.rules(fishery).map(partial(Option, "Mine"))))
    scenario = replace(
        scenario,
        limits=((limit.species, limit.label),),
        compared_option=option,
        locked=tuple(fishery.areas[: draw(st.integers(0, 2))]),
    )
    scenario = scenario.with_target(limit.species, draw(st.sampled_from(targets)))
    return scenario.with_settings(draw(st.fixed_dictionaries({}, optional=settings)))


@given(st.data())
def test_any_scenario_survives_a_link(engine, bays, data):
    fishery = data.draw(st.sampled_from([engine.fishery, bays.fishery]))
    scenario, focus = data.draw(scenarios(fishery)), Focus(fishery.species[1], fishery.areas[:2])
    link = write_link(fishery, scenario, focus)
    assert read_link(link, {fishery.about.name: fishery}.get) == (fishery, scenario, focus)


@given(st.data())
def test_any_workshop_survives_a_file(engine, bays, data):
    fishery, library = data.draw(st.sampled_from([engine.fishery, bays.fishery])), Library()
    for name in data.draw(st.lists(st.text(max_size=100), max_size=3)):
        option = Option(name, data.draw(strategies.rules(fishery)), data.draw(st.text(max_size=50)))
        library = library.with_saved(option)
    options = tuple(library.options().values())
    workshop = Workshop(data.draw(st.text(max_size=80)), data.draw(scenarios(fishery)), options)
    assert read_workshop(write_workshop(fishery, workshop), fishery) == workshop


def test_the_samples_of_format_1_open_whole(fluke, engine):
    rules = fluke.read_rules(SAMPLES / "rules-1.csv")
    settings = (("discard_mortality.summer_flounder", 0.25), ("effort", "lower_bound"))
    scenario = Scenario(rules, settings, "2024")
    link = read_link((SAMPLES / "link-1.txt").read_text(), lambda _: engine.fishery)
    assert link[1:] == (scenario, Focus(FLUKE, ("NJ",)))
    workshop = read_workshop((SAMPLES / "workshop-1.json").read_text(), engine.fishery)
    assert workshop == ("March panel", scenario, (Option("Slot", rules, "Captains’ choice"),))


def test_the_samples_of_format_2_open_whole(coast):
    fishery = coast.fishery
    option = Option("One more", fishery.rules.shift("sea bass", area="RI", mode="for_hire", bag=1))
    scenario = Scenario(
        option.rules.with_discard_mortality("sea bass", 0.1, area="NJ"),
        targets=(
            TargetSetting(species="black_sea_bass", percent=20),
            TargetSetting(species="scup", measure="removals", pounds=2e7, chance=0.75),
        ),
        compared_option=option,
    )
    link = read_link((SAMPLES / "link-2.txt").read_text(), lambda _: fishery)
    assert link[1:] == (scenario, Focus("black_sea_bass", ("RI",), ("for_hire",)))
    workshop = read_workshop((SAMPLES / "workshop-2.json").read_text(), fishery)
    assert workshop == ("December panel", scenario, (option,))


def test_the_sample_of_format_3_opens_whole(fluke, engine):
    text = (SAMPLES / "workshop-3.json").read_text()
    library, slot = read_library(text, engine.fishery), fluke.read_rules(SAMPLES / "rules-1.csv")
    kept = Option("Slot limit", slot, "Captains’ choice")
    assert read_workshop(text, engine.fishery) == ("March panel", Scenario(fluke.rules), (kept,))
    assert list(library.deleted().values()) == [Option("As it is", fluke.rules)]
    assert len(library.erased) == 1


def test_an_older_workshop_that_two_devices_each_read_merges_as_one(engine):
    text = (SAMPLES / "workshop-1.json").read_text()
    one, other = (read_library(text, engine.fishery) for _ in range(2))
    assert one.merged(other) == one
    assert len(one.options()) == 1


@given(st.data())
def test_libraries_changed_apart_merge_in_any_order_and_lose_no_option(engine, data):
    fishery = engine.fishery
    copies = [Library().with_saved(Option("Shared", fishery.rules))] * 3
    for _ in range(data.draw(st.integers(1, 12))):
        at, word = data.draw(st.integers(0, 2)), data.draw(st.sampled_from(["A", "B", ""]))
        one = copies[at]
        key = one.entries[data.draw(st.integers(0, 9)) % len(one.entries)].id
        changed = [
            one.with_saved(Option(word, fishery.presets["2024"])),
            one.with_name(key, word),
            one.with_note(key, word),
            one.with_title(word),
            one.with_deleted(key, key not in one.deleted()),
            one.merged(copies[at - 1]),
        ]
        copies[at] = changed[data.draw(st.integers(0, 5))]
    a, b, c = copies
    merged = a.merged(b).merged(c)
    assert merged == c.merged(b.merged(a)) == merged.merged(a)
    assert {*merged.options(), *merged.deleted()} == {e.id for one in copies for e in one.entries}
    assert len({option.name for option in merged.options().values()}) == len(merged.options())
    assert read_library(write_library(fishery, merged), fishery) == merged


def test_a_merge_keeps_a_new_name_from_one_device_and_a_note_from_the_other(fluke):
    start = Library().with_saved(Option("Old", fluke.rules))
    (key,) = start.options()
    merged = start.with_name(key, "New").merged(start.with_note(key, "Why"))
    assert merged.options() == {key: Option("New", fluke.rules, "Why")}
    deleted = merged.with_deleted(key)
    assert start.merged(deleted).options() == {}
    assert deleted.merged(deleted.with_deleted(key, False)).options() == merged.options()
    assert start.merged(deleted.with_deleted_erased()).entries == ()


def test_a_link_cut_off_anywhere_is_refused(engine):
    link = (SAMPLES / "link-1.txt").read_text().strip()
    for end in range(len(link)):
        with pytest.raises(InputError, match="cut off or damaged"):
            read_link(link[:end], lambda _: engine.fishery)
    with pytest.raises(InputError, match="newer release"):
        read_link("99" + link[1:], lambda _: engine.fishery)


def test_a_link_for_nine_different_states_is_short(engine):
    link = write_link(engine.fishery, Scenario(engine.fishery.presets["2024"]), Focus(FLUKE))
    assert len(link) < 1000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:900], "not a whole workshop file"),
        (lambda text: text.replace('"format": 1', '"format": 99'), "newer release"),
        (
            lambda text: text.replace("fluke-2019", "cod-haddock-2013"),
            "for the fishery cod-haddock-2013",
        ),
        (
            lambda text: text.replace('"bag": 4', '"bag": -4'),
            "option 'Slot', row 1: the bag is negative",
        ),
        (lambda text: text.replace("max_size", "max_sise"), "unknown column 'max_sise'"),
        (lambda text: text.replace("lower_bound", "guess"), "effort must be"),
        (lambda text: text.replace('"2024"', '"1066"'), "unknown preset '1066'"),
        (lambda _: "[1]", "not a workshop file"),
    ],
)
def test_a_bad_workshop_is_refused_with_its_cause(engine, change, message):
    text = json.dumps(json.loads((SAMPLES / "workshop-1.json").read_text()))
    with pytest.raises(InputError, match=message):
        read_workshop(change(text), engine.fishery)


def test_options_get_distinct_names_and_there_is_a_most(fluke):
    library = Library()
    for name in ["Slot", "Slot", " ", *["x" * 200] * (MOST_OPTIONS - 3)]:
        library = library.with_saved(Option(name, fluke.rules))
    options = list(library.options().values())
    assert [option.name for option in options[:3]] == ["Slot", "Slot (2)", "Option 1"]
    assert len({option.name for option in options}) == MOST_OPTIONS
    with pytest.raises(InputError, match="at most"):
        library.with_saved(options[0])
