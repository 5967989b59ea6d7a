import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rdm
from rdm.files.rules.rows import rules_csv
from rdm.files.rules_file import RulesFile
from rdm.files.sources import Upload
from rdm.regulations.rows import Place
from rdm.regulations.rules import schedules
from rdm.regulations.schedule import Season, Tier, open_days
from tests import strategies
from tests.conftest import SAMPLES

FLUKE = "summer_flounder"
HEADER = "area,species,mode,open,close,bag,min_size,max_size\n"
GOOD = "NJ,summer_flounder,all,05-02,09-27,3,17.5,\n"


def seasons(rules, area, species=FLUKE, mode="all"):
    return schedules(rules)[Place(area, species, mode)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("XX,summer_flounder,all,05-02,09-27,3,17,", "row 3, area: unknown state 'XX'"),
        ("NY,tuna,all,05-02,09-27,3,17,", "row 3, species: unknown species 'tuna'"),
        ("NY,summer_flounder,all,02-30,09-27,3,17,", "row 3, open: '02-30' is not a date"),
        ("NY,summer_flounder,all,05-02,09-27,-1,17,", r"row 3: the bag is negative \(-1\)"),
        ("NY,summer_flounder,all,05-02,09-27,2.5,17,", "row 3: the bag must be a whole number"),
        ("NY,summer_flounder,all,05-02,09-27,3,#N/A,", "row 3, min_size: '#N/A' is not a number"),
        ("NY,summer_flounder,all,05-02,09-27,,17,", "row 3, bag: the cell is blank"),
        ("NY,summer_flounder,all,05-02,09-27,3,18,17", r"row 3: the maximum size \(17\) must be"),
        ("NJ,summer_flounder,all,09-01,10-31,3,19,", "row 2 and row 3 overlap: both cover Sep 1"),
    ],
)
def test_a_bad_row_is_refused_with_its_file_row_and_cause(command, write, row, message):
    path = write(HEADER + GOOD + row)
    result = command("run", "fluke-2019", "--rules", path, exits=2)
    assert result.stdout == ""
    with pytest.raises(rdm.InputError, match=f"rules.csv, {message}") as refusal:
        rdm.load("fluke-2019").read_rules(path)
    assert str(refusal.value) in result.stderr


def test_rows_replace_what_they_name_and_leave_the_rest(fluke):
    rules = fluke.read_rules(SAMPLES / "rules-1.csv")
    assert seasons(rules, "NJ") == (Season(121, 269, (Tier(2, 17, 18), Tier(1, 18))),)
    assert seasons(rules, "MA") == (Season(120, 272, (Tier(4, 17.5),)),)
    assert seasons(rules, "NC") == ()
    winter = (Tier(math.inf, 10),)
    assert seasons(rules, "NY", "scup") == (Season(0, 58, winter), Season(304, 364, winter))
    assert seasons(rules, "RI", "scup") == seasons(fluke.rules, "RI", "scup")


def test_a_row_for_one_mode_takes_the_place_of_the_row_for_all(bays):
    rules = bays.fishery.rules
    assert seasons(rules, "north", "perch", "shore")[0].tiers == (Tier(math.inf, 25),)
    assert seasons(rules, "north", "perch", "boat")[0].tiers == (Tier(5, 25),)
    assert open_days(seasons(rules, "south", "perch", "boat")) == 365 - 61


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("State;Species;Open;Close;Bag;Min size\nNew Jersey;Fluke;May 2;27-Sep;3;17,5", "cp1252"),
        (
            'Our rules\n\nAREA\tspecies\topen\tclose\tbag\tmin_size\nnj\tsf\t5/2\t9/27\t3\t17 1/2"',
            "utf-16",
        ),
        (HEADER + ",,,,,,,\r\n" + GOOD.replace("05-02", "2019-05-02"), "utf-8-sig"),
    ],
)
def test_a_file_as_a_spreadsheet_saved_it_reads_as_the_clean_one(fluke, write, text, encoding):
    clean = fluke.read_rules(write(HEADER + GOOD))
    assert fluke.read_rules(write(text, encoding=encoding)) == clean != fluke.rules


def test_a_misspelt_heading_is_not_passed_over(fluke, write):
    with pytest.raises(rdm.InputError, match="should 'max_sise' be headed 'max_size'"):
        fluke.read_rules(write(HEADER.replace("max_size", "max_sise") + GOOD))


@given(st.data())
def test_any_rules_survive_a_file(engine, bays, data):
    fishery = data.draw(st.sampled_from([engine.fishery, bays.fishery]))
    rules = data.draw(strategies.rules(fishery))
    assert RulesFile(Upload("rules.csv", rules_csv(rules).encode()), fishery).read().rules == rules


def test_rules_for_another_fishery_are_refused(fluke, bays):
    with pytest.raises(rdm.InputError, match="for another fishery"):
        fluke.run(bays.fishery.rules)
