"""Links, workshop files and reports."""

import csv
import io
import json
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdm import InputError
from rdm.files.workshops import Workshop, read_link, read_workshop, write_link, write_workshop
from rdm.reports import spreadsheets
from rdm.reports.briefing import briefing
from rdm.scenarios.scenario import Focus, Scenario
from rdm.scenarios.workshop import MOST_OPTIONS, Option, with_option
from rdm.search.comparison import compare
from tests import strategies
from tests.conftest import SAMPLES

FLUKE = "summer_flounder"
HOSTILE = ["=SUM(A1)", "<script>alert(1)</script>", "**x**"]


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
    scenario = replace(scenario, limits=((limit.species, limit.label),))
    return scenario.with_settings(draw(st.fixed_dictionaries({}, optional=settings)))


@given(st.data())
def test_any_scenario_survives_a_link(engine, bays, data):
    fishery = data.draw(st.sampled_from([engine.fishery, bays.fishery]))
    scenario, focus = data.draw(scenarios(fishery)), Focus(fishery.species[1], fishery.areas[:2])
    link = write_link(fishery, scenario, focus)
    assert read_link(link, {fishery.about.name: fishery}.get) == (fishery, scenario, focus)


@given(st.data())
def test_any_workshop_survives_a_file(engine, bays, data):
    fishery, options = data.draw(st.sampled_from([engine.fishery, bays.fishery])), ()
    for name in data.draw(st.lists(st.text(max_size=100), max_size=3)):
        option = Option(name, data.draw(strategies.rules(fishery)), data.draw(st.text(max_size=50)))
        options = with_option(options, option)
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


def test_a_link_cut_off_anywhere_is_refused(engine):
    link = (SAMPLES / "link-1.txt").read_text().strip()
    for end in range(len(link)):
        with pytest.raises(InputError, match="cut off or damaged"):
            read_link(link[:end], lambda _: engine.fishery)
    with pytest.raises(InputError, match="newer release"):
        read_link("2" + link[1:], lambda _: engine.fishery)


def test_a_link_for_nine_different_states_is_short(engine):
    link = write_link(engine.fishery, Scenario(engine.fishery.presets["2024"]), Focus(FLUKE))
    assert len(link) < 1000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:900], "not a whole workshop file"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer release"),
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
    options = ()
    for name in ["Slot", "Slot", " ", *["x" * 200] * (MOST_OPTIONS - 3)]:
        options = with_option(options, Option(name, fluke.rules))
    assert [option.name for option in options[:3]] == ["Slot", "Slot (2)", "Option 1"]
    assert len({option.name for option in options}) == MOST_OPTIONS
    with pytest.raises(InputError, match="at most"):
        with_option(options, options[0])


@pytest.fixture(scope="module")
def compared(engine):
    rules = engine.fishery.rules
    options = [
        Option(name, rules.shift(FLUKE, min_size=n), name) for n, name in enumerate(HOSTILE, 1)
    ]
    return compare(
        engine,
        engine.defaults,
        (Option("Status quo", rules), *options),
        engine.fishery.about.limits,
    )


def test_the_csv_has_the_figures_rules_and_assumptions_and_no_formula(compared, fluke):
    text = spreadsheets.as_csv(spreadsheets.sheets(compared)).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert {row["option"] for row in rows} == {"", "Status quo", "'=SUM(A1)", *HOSTILE[1:]}
    assert {row["table"] for row in rows} >= {"Results", "Rules", "Assumptions"}
    assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]
    benefit = next(
        r["value"] for r in rows if (r["option"], r["measure"]) == ("**x**", "Angler benefit")
    )
    assert float(benefit) == pytest.approx(
        fluke.run(fluke.rules.shift(FLUKE, min_size=3)).angler_benefit_usd
    )


def test_the_workbook_holds_names_as_text_and_figures_as_numbers(compared):
    book = openpyxl.load_workbook(
        io.BytesIO(spreadsheets.as_workbook(spreadsheets.sheets(compared)))
    )
    assert {"Results", "Rules", "Assumptions"} <= set(book.sheetnames)
    assert [cell.value for cell in book["Results"]["A"][2:5]] == HOSTILE
    assert {cell.data_type for cell in book["Results"]["D"][1:]} == {"n"}
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_the_briefing_has_its_charts_fetches_nothing_and_keeps_names_as_text(compared):
    tags, texts, attributes = [], [], set()

    class Reader(HTMLParser):
        def handle_starttag(self, name, given):
            tags.append(name)
            attributes.update(dict(given))

        def handle_data(self, text):
            texts.append(text)

    Reader().feed(briefing(HOSTILE[1], compared))
    assert tags.count("svg") == 3
    assert not {"script", "link", "img"} & set(tags)
    assert not {"src", "href", "xlink:href"} & attributes
    assert set(HOSTILE) <= set(texts)
