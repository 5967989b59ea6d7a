"""A new year's fishery, made from the last one's and whatever is new."""

import io
import json
import re
import shutil

import pandas as pd
import pytest

import rdm
from rdm.files.fisheries.folders import DEFAULT_FISHERY, read_fishery, sharing_tables
from rdm.files.new_year import NewTotals, read_assessment, read_limits, read_totals, templates
from rdm.files.rules_file import RulesFile
from rdm.fit.advance.steps import News, advance
from rdm.fit.advance.totals import mixed_scale
from rdm.reports.charts.year import bridge
from rdm.utils.paths import DATA
from tests.conftest import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::rdm.errors.InputWarning")
LAKES, BASS = SAMPLES / "fishery-2", "black_sea_bass"
TOTALS = "area,species,harvest,harvest_se,released,released_se,scale\n"


@pytest.fixture(scope="module")
def lakes():
    """A fishery of format 2, with rules of 2025, and totals and a stock of 2024."""
    return rdm.load(LAKES)


def table(text):
    return pd.read_csv(io.StringIO(text))


def fish(model, rules=None, measure="harvest", **more):
    return model.run(rules, **more).catch_table("area").set_index(["species", "area"])[measure]


def totals_of(model, species, factor, areas=("all",)):
    """The model's own totals under its status quo, times a factor."""
    found = model.run().catch_table("area").query("species == @species").set_index("area")
    found.loc["all"] = found.sum()
    rows = (factor * found.loc[list(areas), ["harvest", "released"]].astype(float)).reset_index()
    return rows.assign(species=species)


def stock_of(model, factor):
    return {"perch": factor * model._fishery.stocks["perch"].numbers}


def test_new_rules_become_the_status_quo_and_the_old_ones_a_preset(bays, tmp_path):
    old = rdm.Model(bays)  # of format 1
    year, species = old._fishery.about.status_quo_year, old._fishery.species[0]
    adopted = old.rules.shift(species, min_size=2, open=-20)
    result = old.advance(year + 1, tmp_path / "new", rules=adopted)
    new, bridge = rdm.load(result), result.to_dict()["bridge"][species]
    assert (new.rules, new.presets[str(year)]) == (adopted, old.rules)
    assert all(new.presets[name] == rules for name, rules in old.presets.items())
    assert new.run().angler_benefit_usd == 0
    before, after = (fish(old, rules, "harvest_lb")[species].sum() for rules in (None, adopted))
    assert [step["harvest_lb"] for step in bridge] == pytest.approx([before, after, after])
    assert fish(new, None, "harvest_lb")[species].sum() == pytest.approx(after)


def test_a_preset_that_names_only_some_rules_keeps_the_rest_as_they_were(tmp_path):
    folder = shutil.copytree(LAKES, tmp_path / "lakes")
    with (folder / "fishery.toml").open("a") as file:
        file.write('\n[[presets]]\nname = "2025"\nlabel = "Another 2025"\n')
    (folder / "presets.csv").write_text(
        "preset,area,species,open,close,bag,min_size\n2025,all,pike,05-01,05-31,1,70\n"
    )
    old = rdm.load(folder)
    new = rdm.load(old.advance(2026, tmp_path / "new", rules=old.rules.shift("perch", bag=-1)))
    assert (new.presets["2025"], new.presets["2025-2"]) == (old.presets["2025"], old.rules)


@pytest.fixture(scope="module")
def two_years(lakes, tmp_path_factory):
    """The lakes in 2026 and in 2027, and the result that made the second."""
    folder = tmp_path_factory.mktemp("years")
    news = {
        "rules": lakes.rules.shift("perch", bag=-2),
        "totals": totals_of(lakes, "perch", 1.3, ["north"]),
        "limits": table("species,pounds,year\nperch,30000,2027\nperch,28000,"),
    }
    first = rdm.load(lakes.advance(2026, folder / "a", **news))
    result = first.advance(2027, folder / "b", totals=totals_of(first, "pike", 0.8))
    return first, rdm.load(result), result


def test_new_limits_come_first_and_old_ones_say_that_they_have_expired(two_years):
    first, second = (model._fishery.about.limits for model in two_years[:2])
    labels = ["2026 harvest limit", "2027 harvest limit", "harvest limit (expired)"]
    assert [limit.label for limit in first] == labels
    assert [limit.has_expired for limit in second] == [False, True, True]


def test_totals_are_matched_under_the_old_rules_and_the_rest_keeps_its_level(lakes, two_years):
    (first, second, result), before = two_years, fish(lakes)
    after = fish(first, lakes.rules)
    assert (after / before)["perch"].tolist() == pytest.approx([1.3, 1], rel=0.005)
    assert after["pike"].sum() == pytest.approx(before["pike"].sum(), rel=0.005)
    assert "carried forward to the 2025 totals" in first._fishery.notice

    assert fish(second)["perch"].to_numpy() == pytest.approx(fish(first)["perch"], rel=0.005)
    assert fish(second)["pike"].sum() == pytest.approx(0.8 * fish(first)["pike"].sum(), rel=0.005)
    assert "Perch has no new total, and keeps its level." in result.done[0]
    assert (second.presets["2025"], second.presets["2026"]) == (lakes.rules, first.rules)
    assert {(t.year, t.area, t.species) for t in second._fishery.hindcast.totals} == {
        *((2024, "all", species) for species in ("perch", "pike")),
        (2025, "north", "perch"),
        (2026, "all", "pike"),
    }


def test_with_anchors_a_whole_years_totals_count_for_most_but_not_for_all(atlantic, tmp_path):
    bass = totals_of(atlantic, BASS, 1.0, atlantic._fishery.areas)
    bass.loc[bass.area == "NJ", "harvest"] *= 2
    others = totals_of(atlantic, "scup", 0.7, ["NY"])
    result = atlantic.advance(2026, tmp_path, totals=pd.concat([bass, others], ignore_index=True))
    new = rdm.load(result)
    before, after = fish(atlantic), fish(new)
    moved = after / before
    assert 0.4 < (after - before)[BASS].sum() / (bass.harvest.sum() - before[BASS].sum()) < 0.8
    assert 1.05 * moved[BASS, "NY"] < moved[BASS, "NJ"] < 1.8
    assert [moved["scup", "NY"], moved["scup", "MA"]] == pytest.approx([0.7, 1], rel=0.005)
    assert moved["summer_flounder"].tolist() == pytest.approx([1] * 9, rel=0.005)
    assert "one more year of evidence" in result.done[0]
    assert new._fishery.about.name == "mid-atlantic-2026-own"


def test_totals_caught_under_other_rules_are_matched_under_those(lakes, tmp_path):
    given, tighter = totals_of(lakes, "perch", 1), lakes.rules.shift("perch", min_size=3)
    new = rdm.load(lakes.advance(2026, tmp_path, totals=given, totals_rules=tighter))
    assert fish(new, tighter)["perch"].sum() == pytest.approx(given.harvest[0], rel=0.005)
    assert new.presets["2025"] == lakes.rules


def test_catch_follows_only_the_stocks_change_since_the_totals(lakes, tmp_path):
    larger, before = stock_of(lakes, 1.4), fish(lakes)["perch"].sum()
    new = rdm.load(lakes.advance(2026, tmp_path, stock=larger))
    assert fish(new).to_numpy() == pytest.approx(fish(lakes, stock=larger), rel=1e-4)
    first = new.project(years=0, replicates=0).to_dict()["years"][0]
    assert first["year"] == 2026
    assert first["species"]["perch"]["numbers_at_age"] == pytest.approx(larger["perch"], abs=1)

    # Half of the rise from 2024 to 2026 is already in the totals of 2025.
    both = lakes.advance(2026, stock=larger, totals=totals_of(lakes, "perch", 1))
    pounds = both.table().query("species == 'perch'").harvest_lb.tolist()
    share = fish(lakes, stock=stock_of(lakes, 1.4 / 1.2))["perch"].sum() / before
    assert pounds[2] / pounds[1] == pytest.approx(share, rel=0.01)

    later = new.advance(2027, totals=totals_of(new, "perch", 1)).table()
    assert (later.change_lb.abs() < 0.005 * later.harvest_lb).all()


@pytest.mark.parametrize(("year", "catch_moves"), [(2024, False), (2025, True)])
def test_an_assessment_sets_the_biomass_and_reference_points(lakes, tmp_path, year, catch_moves):
    found = table(f"species,year,ssb_mt,ssb_msy_mt,f_msy\nperch,{year},200,150,0.25")
    result = lakes.advance(2026, tmp_path, assessment=found)
    future = rdm.load(result).project(years=0, replicates=0).to_dict()
    assert future["years"][0]["species"]["perch"]["ssb_mt"] == pytest.approx(200, rel=0.005)
    assert future["reference_points"]["perch"]["target_mt"] == 150
    assert (result.table().change_lb[1] > 1) == catch_moves
    assert f"the stock in 2026 is taken to be that of {year}" in " ".join(future["warnings"])


def test_the_commands_say_what_has_expired_and_take_rules_files(command, write, tmp_path):
    rules = write("area,species,open,close,bag,min_size\nall,perch,01-01,12-31,3,25\n")
    out, as_json = tmp_path / "new", ("--format", "json")
    made = command("advance", LAKES, "--year", 2026, "--out", out, "--rules", rules, *as_json)
    steps = [each["step"] for each in json.loads(made.stdout)["bridge"]["perch"]]
    assert steps == ["2025 status quo", "2026 rules", "2026 status quo"]
    fewest = "--bags", "2:3", "--keep", "size", "--keep", "season", "--by", "coast"
    found = command("find", out, "--species", "perch", "--approach", *fewest, *as_json)
    said = " ".join(json.loads(found.stdout)["warnings"])
    assert "last year’s (2025), and has expired" in said
    assert "table for 2023-2025 has expired" in said
    assert found.stderr.count("table for 2023-2025 has expired") == 1
    same = command("run", LAKES, "--rules", rules, "--against", rules, *as_json)
    assert json.loads(same.stdout)["angler_benefit_usd"] == 0
    assert "cannot be read" in command("run", LAKES, "--against", "gone.csv", exits=2).stderr
    again = command("advance", out, "--year", 2027, "--out", out, exits=2)
    assert "choose another folder for --out" in again.stderr


def test_totals_on_another_scale_are_never_mixed_in_silence(lakes, tmp_path):
    folder = shutil.copytree(LAKES, tmp_path / "lakes")
    toml = folder / "fishery.toml"
    named = '\nsurvey_scale = "2018"\nname = "mid-atlantic-2025"'
    toml.write_text(re.sub(r"\nname = .*", named, toml.read_text(), count=1))
    model, given = rdm.load(folder), totals_of(lakes, "perch", 0.8)
    with pytest.raises(rdm.InputError, match=r"2026 revision, but .* 2018 recalibration"):
        model.advance(2026, totals=given.assign(scale=2026))
    notes, unstated = [], NewTotals("new.csv", given, 2025, "")
    assert mixed_scale(model._fishery, unstated, False, notes.append) == ""
    assert "gives no scale" in notes[0]
    mixed = model.advance(2026, tmp_path / "a", totals=given.assign(scale=2026), mix_scales=True)
    fishery = read_fishery(mixed.out)
    assert fishery.about.name == "mid-atlantic-2026-own"  # or links would open the bundled one
    assert "on the survey’s 2026 scale" in fishery.notice
    assert 2025 not in [total.year for total in fishery.hindcast.totals]


@pytest.mark.parametrize(
    ("kind", "text", "error"),
    [
        ("totals", "species,harvest,released,year\nperch,9,9,2023", "already has 2024’s"),
        ("totals", "species,harvest,released,year\nperch,9,9,2027", "row 2: 2027 is after"),
        ("totals", "species,harvest,released,scale\nperch,9,9,2018\npike,9,9,2026", "row 3: its"),
        ("totals", "species,harvest,released\n", "no rows"),
        ("limits", "species,pounds\nperch,-5", "row 2, pounds"),
        ("assessment", "species,ssb_mt\nperch,100", "row 2: ssb_mt needs its year"),
        ("assessment", "species,year,ssb_mt\nperch,2025,100000", "row 2: .* metric tons"),
        ("assessment", "species,year,ssb_mt\npike,2025,100", "row 2: .* no ssb_msy_mt"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(lakes, write, tmp_path, kind, text, error):
    with pytest.raises(rdm.InputError, match=f"new.csv.*{error}"):
        lakes.advance(2026, tmp_path / "out", **{kind: write(text, "new.csv")})
    assert not (tmp_path / "out").exists()


def test_the_templates_are_read_once_they_are_filled_in(lakes):
    blank = {name: table(text) for name, text in templates(lakes._fishery, 2026).items()}
    result = lakes.advance(
        2026,
        totals=blank["totals"][:1].assign(harvest=26, released=40, harvest_se=1, released_se=1),
        limits=blank["limits"].assign(pounds=9000),
        assessment=blank["assessment"][:1].assign(f_msy=0.2),
        stock=blank["stock"],
    )
    said = " ".join(result.warnings)
    assert "not used" not in said
    assert "Check that it is a whole year’s, in single fish" in said
    assert len(result.chart().to_dict()["spec"]["layer"]) == 4


@pytest.mark.parametrize(
    ("kind", "read", "figures"),
    [
        (
            "totals",
            lambda *given: read_totals(*given).table,
            {"harvest": 9, "harvest_se": 1, "released": 9, "released_se": 1},
        ),
        ("limits", read_limits, {"pounds": 9}),
        ("assessment", read_assessment, {"f_msy": 0.2}),
    ],
)
def test_a_templates_rows_with_no_figure_are_passed_over(lakes, write, kind, read, figures):
    rows, notes = table(templates(lakes._fishery, 2026)[kind]), []
    about = lakes._fishery.about
    with pytest.raises(rdm.InputError, match=r"is blank|gives none of"):
        read(write(rows.to_csv(index=False)), about, 2026, notes.append)
    rows.loc[1, list(figures)] = list(figures.values())
    assert len(read(write(rows.to_csv(index=False), "new.csv"), about, 2026, notes.append)) == 1
    assert len(notes) == 1
    assert notes[0].endswith("new.csv, row 2: a row with no figure is passed over.")


def test_each_new_limit_is_stated_and_one_in_other_units_draws_a_caution(lakes, write):
    usual = round(fish(lakes, None, "harvest_lb")["perch"].sum())
    rows = f"perch,harvest,{usual}\nperch,removals,8.14\npike,harvest,9000000000"
    result = lakes.advance(2026, limits=write(f"species,measure,pounds\n{rows}"))
    assert f"“2026 harvest limit” for perch is {usual:,} lb" in " ".join(result.done)
    low, high = (each for each in result.warnings if "single pounds" in each)
    assert "row 3: “2026 catch limit” for perch is 8.14 lb" in low
    assert "row 4: “2026 harvest limit” for pike is 9,000,000,000 lb" in high


def test_the_bridges_totals_are_lettered_in_black_on_a_pale_bar():
    bars, inside, *_ = bridge(pd.DataFrame()).to_dict(validate=False)["layer"]
    scale = bars["encoding"]["color"]["scale"]
    assert min(bytes.fromhex(scale["range"][scale["domain"].index("total")][1:])) > 180
    assert inside["mark"]["color"] == "black"


def test_the_default_fishery_is_what_advancing_last_years_gives(coast):
    """If this fails, run the command at the top of its spec/adopted.csv."""
    folder = DATA / DEFAULT_FISHERY
    file = RulesFile(folder / "spec" / "adopted.csv", coast.fishery)
    news = News(2026, rules_sources=file.sources(), rules=file.read().rules)
    made = advance(coast, news, lambda _: None, is_bundled=True)
    bundled = {path.name: path.read_bytes() for path in folder.glob("*.*")}
    assert sharing_tables(made.engine.fishery, coast.fishery) == bundled
    assert sorted(bundled) == ["fishery.toml", "rules.csv"]
    assert made.engine.fishery.about.tables_from == ""
    assert made.engine.fishery.presets["2025"] == coast.fishery.rules
    old, *_, new = made.bridge[made.bridge.species == BASS].harvest_lb
    assert 1.15 < new / old < 1.26
    assert made.engine.run().trips == pytest.approx(coast.run(news.rules).trips, rel=1e-4)


def test_the_2026_rules_are_those_published(shared, coast):
    published = RulesFile(shared / "rules_2026" / "rules.csv", coast.fishery).read().rules
    assert read_fishery(DEFAULT_FISHERY).rules == published
