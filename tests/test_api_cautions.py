"""Cautions about how rules were given follow those rules, and no others."""

import json
import pickle

import pandas as pd
import pytest

from rdm import Rule

FLUKE = "summer_flounder"
TEXT = "area,species,open,close,bag,min_size,colour\nNJ,fluke,05-24,09-21,2,18,red\n"
TEXT += "MA,red_drum,01-01,12-31,1,18,red\n"
UNMODELLED = "The model has no red drum in MA, so rules there change nothing."

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def read(fluke, write):
    with pytest.warns(UserWarning, match="colour"):
        return fluke.read_rules(write(TEXT))


def has_file_caution(result):
    assert result.warnings == result.to_dict()["warnings"]
    return any("colour" in text for text in result.warnings)


def test_every_result_repeats_the_cautions_of_its_rules_file(fluke, read):
    run, projection = fluke.run(read), fluke.project(read, years=1, replicates=0)
    search = fluke.find(FLUKE, -10, rules=read, by="coast", keep=["season"])
    loop = fluke.loop(read, quick=True, replicates=2, years=2, anglers="fixed", workers=1)
    assert all(map(has_file_caution, (run, projection, search, loop)))
    assert all(UNMODELLED in each.warnings for each in (run, projection, search.options[0]))
    assert UNMODELLED in search.to_dict()["options"][0]["warnings"]
    assert has_file_caution(fluke.run(search.options[0].rules))


def test_they_follow_edits_copies_tables_and_comparisons(fluke, read, write):
    edited = read.shift(FLUKE, bag=1).replace([Rule(area="NY", species=FLUKE, bag=3)])
    with pytest.warns(UserWarning, match="colour"):
        built_on = fluke.read_rules(fluke.rules.table(), start=read)
    for rules in (edited, built_on, pickle.loads(pickle.dumps(read)), pd.read_csv(write(TEXT))):
        assert has_file_caution(result := fluke.run(rules))
        assert UNMODELLED in result.warnings
    assert has_file_caution(compared := fluke.run(against=read))
    assert UNMODELLED not in compared.warnings


def test_equal_rules_from_elsewhere_have_none_of_them(fluke, read):
    same = fluke.rules.replace(read.rows())
    assert same == read
    assert hash(same) == hash(read)
    for rules in (read, same, read, same):
        result = fluke.run(rules)
        assert has_file_caution(result) == (UNMODELLED in result.warnings) == (rules is read)


def test_a_row_for_a_species_that_is_not_modelled_there_draws_a_caution(fluke):
    rules = fluke.rules.replace([Rule(area="MA", species="red_drum", bag=1)])
    assert rules == fluke.rules
    assert fluke.run(rules).warnings == [UNMODELLED]
    assert fluke.run().warnings == []


def test_a_command_prints_each_once(command, write):
    done = command("run", "fluke-2019", "--rules", write(TEXT), "--format", "json")
    cautions = json.loads(done.stdout)["warnings"]
    assert len(cautions) == 2
    assert all(done.stderr.count(text) == 1 for text in cautions)


def test_a_preset_is_still_known_by_its_label(atlantic, coast):
    preset = coast.fishery.about.presets[0]
    assert preset.label in str(atlantic.run(against=atlantic.presets[preset.name]))


@pytest.mark.parametrize(
    "arguments",
    [
        ("run",),
        ("project", "--years", 1, "--replicates", 0),
        ("limits", "--species", "sea bass"),
    ],
)
def test_a_commands_json_and_csv_come_with_the_fisherys_notice_and_every_caution(
    command, coast, arguments
):
    name, *flags = arguments
    given = name, "mid-atlantic-2025", *flags, "--format"
    content, beside_csv = json.loads(command(*given, "json").stdout), command(*given, "csv").stderr
    assert content["notice"] == coast.fishery.notice
    assert all(text in beside_csv for text in (content["notice"], *content["warnings"]))
    about = {"run": (), "project": coast.fishery.species, "limits": ("black_sea_bass",)}[name]
    for stock in coast.fishery.about.stocks:
        if stock.caution:
            assert (stock.caution in content["warnings"]) == (stock.species in about)


def test_a_search_as_csv_comes_with_each_options_cautions(command):
    given = "find", "fluke-2019", "--species", FLUKE, "--change", 150, "--by", "coast", "--format"
    options = json.loads(command(*given, "json").stdout)["options"]
    expected = [f"{each['name']}: {text}" for each in options for text in each["warnings"]]
    beside_csv = command(*given, "csv").stderr
    assert expected
    assert all(text in beside_csv for text in expected)
