"""Each measure is declared once, and reaches every output from there."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rdm.demand.measures import MEASURES
from rdm.reports.comparison import briefing, scorecard, spreadsheets
from rdm.scenarios.workshop import Option
from rdm.search.comparison import compare
from tests.fish_by_fish import simulate

FLUKE = "summer_flounder"
NOBODY_CHEATS = {"noncompliance": 0, "bag_noncompliance": 0}
SET_NOBODY_CHEATS = ("--set", "noncompliance=0", "--set", "bag_noncompliance=0")


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_harvest_per_trip_is_what_drawing_every_fish_gives(engine):
    drawn = simulate(engine.baseline(), engine.fishery.rules, 30_000, in_all=True, new_lengths=True)
    found = engine.run().to_dict()["species"][FLUKE]["harvest_per_trip"]
    assert found == pytest.approx(drawn["harvest", FLUKE] / drawn["trips"], rel=0.03)


def test_ratios_are_of_each_groups_sums_and_not_sums_of_ratios(atlantic):
    result = atlantic.run(atlantic.rules.shift("scup", min_size=1, close=-30))
    content = result.to_dict()
    for section in (content, *content["areas"].values()):
        for own in section["species"].values():
            assert own["harvest_per_trip"] == pytest.approx(own["harvest"] / section["trips"])
            if own["harvest"]:
                assert own["mean_weight_lb"] == pytest.approx(own["harvest_lb"] / own["harvest"])
    by_mode = result.catch_table("mode").merge(result.trips_table("mode"))
    assert np.allclose(by_mode.harvest_per_trip * by_mode.trips, by_mode.harvest)
    assert "mean_weight_lb" not in result.catch_table("length")


def test_a_higher_minimum_gives_fewer_and_heavier_fish_within_their_ranges(fluke):
    before = fluke.run().to_dict()["species"][FLUKE]
    content = fluke.run(fluke.rules.shift(FLUKE, min_size=2), draws=40).to_dict()
    now, ranges = content["species"][FLUKE], content["uncertainty"]["species"][FLUKE]
    assert now["mean_weight_lb"] > before["mean_weight_lb"]
    assert now["harvest_per_trip"] < before["harvest_per_trip"]
    for name in ("mean_weight_lb", "harvest_per_trip"):
        assert ranges[name]["low"] < now[name] < ranges[name]["high"]
    assert ranges["mean_weight_lb"]["change_low"] > 0 > ranges["harvest_per_trip"]["change_high"]


def test_where_none_is_kept_the_weight_is_null_in_json_and_blank_in_tables(command, write):
    closed = write("area,species,open,close,bag,min_size\nNJ,fluke,01-01,12-31,0,18\n")

    def printed(form):
        options = "--rules", closed, "--draws", 20, "--format", form, *SET_NOBODY_CHEATS
        return command("run", "fluke-2019", *options).stdout

    content = strict_json(printed("json"))
    assert content["areas"]["NJ"]["species"][FLUKE]["mean_weight_lb"] is None
    assert content["areas"]["NJ"]["species"][FLUKE]["harvest_per_trip"] == 0
    assert content["species"][FLUKE]["mean_weight_lb"] > 1
    ranges = content["uncertainty"]["areas"]["NJ"]["species"][FLUKE]["mean_weight_lb"]
    assert set(ranges.values()) == {None}
    table = pd.read_csv(io.StringIO(printed("csv"))).set_index(["area", "species", "measure"])
    assert table.loc["NJ", FLUKE, "mean_weight_lb"].isna().all()
    assert table.loc["NY", FLUKE, "mean_weight_lb"].notna().all()
    assert f"{content['species'][FLUKE]['mean_weight_lb']:.2f}" in printed("table")


def test_a_ban_has_no_weight_in_any_document(engine, fluke, workspace):
    ban = fluke.rules.change(FLUKE, bag=0)
    assert "nan" not in str(fluke.run(ban, assume=NOBODY_CHEATS, draws=20)).split()
    for name in NOBODY_CHEATS:
        workspace.set(name, 0)
    options = (Option("Today", fluke.rules), Option("Ban", ban))
    compared = compare(engine, workspace.assumptions, options, ())
    weight = engine.run(None, workspace.assumptions).to_dict()["species"][FLUKE]["mean_weight_lb"]
    for html in (scorecard.scorecard(compared), briefing.briefing("", compared)):
        assert f"{weight:.2f} lb" in html
        assert "nan" not in html.replace(">", " ").replace("<", " ").split()
    sheet = openpyxl.load_workbook(io.BytesIO(spreadsheets.as_workbook(compared)))["Results"]
    today, banned = (row[3] for row in sheet if "mean weight" in row[1].value)
    assert (today.value, today.number_format) == (pytest.approx(weight), "#,##0.00")
    assert banned.value is None


def test_every_declared_measure_is_in_the_json_and_the_csv(atlantic):
    result = atlantic.run()
    content = result.to_dict()
    assert set(result.table().measure) == set(MEASURES)
    assert set(MEASURES) <= {*content, *content["species"][FLUKE]}
