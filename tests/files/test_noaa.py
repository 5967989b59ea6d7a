import io
import json
import math
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rdm
from rdm.files.noaa.fluke_rdm_export import for_fluke_rdm
from rdm.files.rules_file import RulesFile
from rdm.files.sources import Upload
from rdm.regulations.rules import edited, schedules
from tests import strategies

FLUKE = "summer_flounder"


def rows(rules, area, species):
    found = (row for row in rules.rows() if (row.area, row.species) == (area, species))
    return [(row.mode, row.open, row.close, row.bag, row.min_size) for row in found]


def test_fluke_rdm_opens_with_the_private_boat_rule_and_says_so(fluke, shared, command):
    path = shared / "other_tools/flukeRDM_regs_SQ.csv"
    with pytest.warns(UserWarning, match=".") as said:
        rules = fluke.read_rules(path)
    assert rows(rules, "MA", FLUKE) == [("all", "05-24", "09-23", 5, 17.5)]  # shore has 16.5
    assert len(rows(rules, "NJ", "black_sea_bass")) == 4
    assert rows(rules, "NJ", "weakfish") == rows(fluke.rules, "NJ", "weakfish")
    assert "closed all year in MD, VA and NC" in str(said[1].message)
    printed = command("run", "fluke-2019", "--rules", path, "--format", "json")
    assert "private-boat rule" in json.loads(printed.stdout)["warnings"][0]


def test_groundfish_rdm_keeps_its_modes(groundfish, shared):
    rules = rdm.Model(groundfish).read_rules(
        shared / "other_tools/groundfishRDM_SQ_regulations.csv"
    )
    assert rows(rules, "GOM", "cod") == [("all", "09-01", "10-31", 1, 22)]
    assert rows(rules, "GOM", "haddock") == [
        (mode, *dates, bag, size)
        for mode, bag, size in (("private", 10, 17), ("for_hire", 15, 18))
        for dates in (("01-01", "02-28"), ("04-01", "12-31"))
    ]


def test_blast_gives_the_fishing_year_of_the_scenario_chosen(groundfish, shared):
    model, path = rdm.Model(groundfish), shared / "other_tools/BLAST_2023_SQ.csv"
    with pytest.warns(UserWarning, match="StatusQuoB. The first is used|before the fishing year"):
        assert rows(model.read_rules(path), "GOM", "cod") == [("all", "09-01", "09-30", 1, 22)]
    rules = model.read_rules(path, scenario="StatusQuoB")
    assert [row[1:3] for row in rows(rules, "GOM", "cod")] == [
        ("04-01", "04-30"),
        ("09-01", "10-31"),
    ]
    assert [row[1:3] for row in rows(rules, "GOM", "haddock")] == [
        ("01-01", "02-28"),
        ("04-01", "12-31"),
    ]
    with pytest.raises(rdm.InputError, match="unknown scenario 'C'"):
        model.read_rules(path, scenario="C")


def test_a_file_for_other_species_is_refused(fluke, shared):
    with pytest.raises(
        rdm.InputError, match=r"BLAST_2023_SQ\.csv, row 6, species: unknown species"
    ):
        fluke.read_rules(shared / "other_tools/BLAST_2023_SQ.csv")


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("", "row 2: this season has no 'size'"),
        ("SFnj_1_len,big", "row 5, size: 'big' is not a number"),
        ("SFnj_1_len,18\nx,NJ,SFnj_1_bag,4", "row 6: it gives SFnj_1_bag again"),
        ("colour,blue", "row 5: 'colour' does not name a part of a season"),
    ],
)
def test_a_broken_fluke_rdm_file_is_refused_with_its_row(fluke, write, last, message):
    parts = ["SFnj_seas1_op,2025-05-04", "SFnj_seas1_cl,2025-09-25", "SFnj_1_bag,3", last]
    text = "run_name,state,input,value\n" + "".join(f"x,NJ,{part}\n" for part in parts if part)
    with pytest.raises(rdm.InputError, match=message):
        fluke.read_rules(write(text))


@given(data=st.data())
def test_rules_that_fluke_rdm_can_hold_survive_it(engine, data):
    def plain(seasons):
        return tuple(
            s._replace(
                tiers=(
                    s.tiers[0]._replace(
                        bag=min(s.tiers[0].bag, 9),
                        min_size=s.tiers[0].min_size // 0.5 / 2,
                        max_size=math.inf,
                    ),
                )
            )
            for s in seasons[:2]
        )

    fishery = engine.fishery
    rules = data.draw(strategies.rules(fishery))
    rules = edited(rules, schedules(rules), plain)
    text = for_fluke_rdm(fishery, rules, "option", 2027).text
    assert (
        RulesFile(Upload("regs.csv", text.encode()), fishery).read(rules.change(FLUKE, bag=0)).rules
        == rules
    )


def test_what_is_written_has_just_the_seasons_that_the_tool_saved(command, shared, write):
    printed = command(
        "convert", "fluke-2019", "--to", "flukerdm", "--year", 2028, "--run-name", "plan_2"
    )
    ours, theirs = (
        pd.read_csv(each)
        for each in (write(printed.stdout), shared / "other_tools/flukeRDM_regs_SQ.csv")
    )
    assert list(ours.columns) == list(theirs.columns)
    by_mode = {
        key if re.search("FH|PR|SH", key) else key.replace("_", f"{mode}_", 1)
        for key in theirs.input
        for mode in ("FH", "PR", "SH")
    }
    assert sorted(ours.input) == sorted(by_mode)
    assert set(ours.run_name) == {"plan-2"}
    assert set(ours.value[ours.input.str.endswith(("op", "cl"))].str[:4]) == {"2027"}
    for words in ("no scup in DE, MD, VA and NC", "leap year", "saved_regs/regs_plan-2.csv"):
        assert words in printed.stderr


def test_a_spare_season_leaves_the_last_day_as_it_is(coast):
    table = pd.read_csv(
        io.StringIO(for_fluke_rdm(coast.fishery, coast.fishery.rules, "a", 2027).text)
    )
    value = table.set_index("input").value
    assert [value[f"SCUPdePR_{n}_bag"] for n in (1, 2)] == ["30", "30"]
    assert [value[f"SFnjPR_{n}_bag"] for n in (1, 2)] == ["3", "0"]


def test_more_seasons_than_the_tool_reads_are_refused(engine):
    rules = engine.fishery.rules.close(FLUKE, "06-01", "06-05").close(FLUKE, "07-01", "07-05")
    with pytest.raises(rdm.InputError, match=r"too many seasons: .* only 2 seasons there, not 3"):
        for_fluke_rdm(engine.fishery, rules, "a", 2027)


@pytest.mark.parametrize(("bag", "july"), [(0, []), (3, [("all", "07-01", "07-31", 3, 19)])])
def test_the_season_with_the_higher_number_wins(fluke, write, bag, july):
    seasons = {
        2: ("07-01", "07-31", bag, 19),
        1: ("05-01", "09-30", 2, 18),
        3: ("12-31", "12-31", 0, 10),
    }
    text = "run_name,state,input,value\n" + "".join(
        f"x,NJ,SFnj_{key.format(number)},{value}\n"
        for number, values in seasons.items()
        for key, value in zip(("seas{}_op", "seas{}_cl", "{}_bag", "{}_len"), values, strict=True)
    )
    around = [("all", "05-01", "06-30", 2, 18), ("all", "08-01", "09-30", 2, 18)]
    assert rows(fluke.read_rules(write(text)), "NJ", FLUKE) == sorted(around + july)


def test_tiers_cannot_go_to_fluke_rdm(command):
    printed = command("convert", "fluke-2019", "--preset", 2022, "--to", "flukerdm", exits=2)
    assert "cannot hold the summer flounder rules for New Jersey" in printed.stderr
