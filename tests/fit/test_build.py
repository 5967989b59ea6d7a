"""Building a fishery from an analyst's tables."""

import json
import shutil
from itertools import combinations
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import stats

import rdm
from rdm.files.sources import gathered, zipped
from rdm.fit.build import build
from rdm.fit.spec import read_spec
from rdm.utils.paths import DATA
from tests.browser import click, headline, nudge, settle, visit, widget
from tests.conftest import SAMPLES, edit


def test_three_species_2021_matches_the_surveys_harvest_and_reports_the_rest(shared):
    survey = pd.read_csv(shared / "three_species_2021/total AB1B2 2021 by state.csv").dropna()
    model = rdm.load("three-species-2021")
    names = {area.label.upper(): area.name for area in model._fishery.about.areas}
    catch = model.run().catch_table("area").set_index(["area", "species"])
    reported = model.calibration().query("not reached").set_index(["area", "species", "measure"])
    assert len(survey) == len(catch) == 27
    for row in survey.itertuples():
        key = names[row.state], row.species.lower().replace(" ", "_")
        for measure, fish in (("harvest", row.tot_harvest), ("released", row.tot_rel)):
            matches = catch[measure][key] == pytest.approx(fish, rel=0.01, abs=1)
            assert matches != ((*key, measure) in reported.index)
            assert matches or measure == "released" or fish <= 10_000


def test_the_caution_in_fluke_2019_points_to_it(fluke):
    assert "mid-atlantic-2025" in fluke.run(fluke.rules.shift("scup", bag=-1)).warnings[0]


def test_the_template_builds_with_its_report_and_opens_in_every_command(command, tmp_path):
    command("template", "--out", tmp_path)
    assert "would be overwritten" in command("template", "--out", tmp_path, exits=2).stderr
    command("build", tmp_path / "spec.toml", "--out", built := tmp_path / "built")
    report = (built / "report.html").read_text()
    assert report.count("<svg") == 5  # catch and lengths for each species, and their dependence
    assert "Harvest is within 1% in 8 of 8 cases" in report
    (tmp_path / "lakes.zip").write_bytes(zipped(gathered(built.iterdir())))
    for fishery in (built, tmp_path / "lakes.zip"):
        ran = json.loads(command("run", fishery, "--draws", 20, "--format", "json").stdout)
        assert ran["species"]["perch"]["harvest"] == pytest.approx(26_000)  # the later total
    assert "Most benefit" in command("find", built, "--species", "perch", "--by", "mode").stdout
    assert "Spawning biomass" in command("project", built, "--replicates", 0).stdout
    assert "Acceptable catch" in command("limits", built).stdout

    edit(built / "later_catch.csv", "26000", "30000")
    assert rdm.load(built).run().catch_table().harvest[0] == pytest.approx(30_000)


def test_a_build_recovers_four_species_margins_and_dependence_through_survey_weights(folder):
    names, means, sizes = ["perch", "pike", "carp", "eel"], [3, 1, 0.6, 2], [0.8, 0.5, 0.3, 2]
    correlation = np.array(
        [[1, 0.5, 0.2, -0.3], [0.5, 1, 0, 0], [0.2, 0, 1, 0.3], [-0.3, 0, 0.3, 1]]
    )
    rng, sizes = np.random.default_rng(0), np.array(sizes)
    joint = stats.multivariate_t(shape=correlation, df=5).rvs(20_000, random_state=rng)
    trips = pd.DataFrame(
        stats.nbinom.ppf(stats.t.cdf(joint, 5), sizes, sizes / (sizes + means)), columns=names
    )
    # The survey meets only a quarter of the trips that catch no perch, and weights them up.
    trips["survey_weight"] = np.where(trips.perch == 0, 4, 1)
    trips[rng.random(len(trips)) < 1 / trips.survey_weight].assign(lake="all").to_csv(
        folder / "catch_per_trip.csv", index=False
    )
    extra = "".join(f'{{ name = "{name}", discard_mortality = 0 }},' for name in names[2:])
    edit(folder / "spec.toml", "discard_mortality = 0.1 },", "discard_mortality = 0.1 }," + extra)
    for file, row in (
        ("catch_totals", "north,{},0,0,900,0"),
        ("lengths", "all,{},30,1"),
        ("weights", "all,{},1e-5,3"),
    ):
        with open(folder / f"{file}.csv", "a") as table:
            table.writelines(row.format(name) + "\n" for name in names[2:])

    built = build(read_spec(folder, "spec.toml"))
    fits = built.fits.query("area == 'north'")
    assert list(fits.fitted_mean) == pytest.approx(means, rel=0.06)
    assert list(fits.dispersion) == pytest.approx(sizes, rel=0.1)
    copula = built.fishery.copulas[0]
    for pair in combinations(range(4), 2):
        assert copula.correlation[pair] == pytest.approx(correlation[pair], abs=0.05)
    assert copula.degrees_of_freedom == pytest.approx(5, abs=1)


def test_tables_in_one_workbook_give_the_same_fishery(folder):
    clean = build(read_spec(folder, "spec.toml")).files
    with pd.ExcelWriter(folder / "survey.xlsx") as book:
        for path in sorted(folder.glob("*.csv")):
            pd.read_csv(path).to_excel(book, sheet_name=path.stem, index=False, startrow=2)
            if path.stem != "catch_per_trip":
                edit(
                    folder / "spec.toml",
                    f'"{path.name}"',
                    f'{{ file = "survey.xlsx", sheet = "{path.stem}" }}',
                )
                path.unlink()
    assert build(read_spec(folder, "spec.toml")).files == clean


def test_without_a_table_of_effort_the_assumption_is_marked(folder):
    edit(folder / "spec.toml", 'effort = "effort.csv"', "")
    fishery = build(read_spec(folder, "spec.toml")).fishery
    assert np.ptp(fishery.effort) == 0
    assert (fishery.about.sources[-1].what, fishery.about.sources[-1].basis) == (
        "Trips through the year",
        "assumption",
    )


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("spec.toml", "survey_weight", "wt", "catch_per_trip.csv, row 1: there is no column 'wt'"),
        ("spec.toml", 'lengths = "', 'lenghts = "', "tables lenghts"),
        ("spec.toml", 'rules = "rules.csv"', "", "tables.rules: the spec needs this table"),
        ("spec.toml", '"lengths.csv"', '"nowhere.csv"', "nowhere.csv: cannot be read"),
        ("catch_totals.csv", "south,pike", "north,pike", "row 5 gives north, pike a second time"),
        ("catch_totals.csv", "south,pike", "west,pike", "row 5, lake: unknown lake 'west'"),
        ("effort.csv", "north,boat,6,", "north,boat,7,", "row 7, wave: 7 is over 6"),
        ("trips.csv", "south,shore,3000,300,18,6\n", "", "effort but no row for area south"),
        (
            "weights.csv",
            "all,pike",
            "all,perch,3e-05,3\nall,pike",
            "row 3 gives all, perch a second",
        ),
        ("lengths.csv", "all,pike,47", "all,pike,470", "over the fishery's max_length"),
        ("rules.csv", "1,50,75", "1,50,40", "tables.rules: row 4: the maximum size (40)"),
        ("preferences.csv", "sqrt_kept,pike", "sqrt_kept,tuna", "cannot be of 'tuna'"),
    ],
)
def test_a_bad_build_names_its_cause_and_writes_nothing(command, folder, file, old, new, message):
    edit(folder / file, old, new)
    assert (
        message in command("build", folder / "spec.toml", "--out", folder / "out", exits=2).stderr
    )
    assert not (folder / "out").exists()


def test_a_build_never_writes_over_its_own_tables(command, folder):
    before = gathered(folder.iterdir())
    assert (
        "would be overwritten"
        in command("build", folder / "spec.toml", "--out", folder, exits=2).stderr
    )
    assert gathered(folder.iterdir()) == before


def test_an_uploaded_spec_cannot_read_the_servers_files(folder):
    edit(folder / "spec.toml", '"weights.csv"', json.dumps(str(DATA / "fluke-2019/stock.csv")))
    with pytest.raises(rdm.InputError, match=r"stock\.csv is needed, but is not among the files"):
        build(read_spec(gathered(folder.iterdir()), "spec.toml"))


def test_a_visitor_builds_a_fishery_explores_it_and_keeps_it_to_themselves(
    browser, address, tmp_path
):
    page = visit(browser, f"{address}/data")
    widget(page, "fishery_files").locator("input").set_input_files(
        list((SAMPLES / "spec-1").iterdir())
    )
    click(settle(page), "Build or open")
    expect(
        page.frame_locator("iframe").get_by_role("heading", name="Catch per trip")
    ).to_be_visible()
    with page.expect_download() as started:
        page.get_by_role("button", name="Save the fishery").click()
    started.value.save_as(saved := tmp_path / "lakes.zip")

    assert headline(click(page, "Explore", "link"))[1] == "29,000"
    page.get_by_role("group", name="Which anglers").get_by_role("button", name="Shore").click()
    nudge(settle(page), "Minimum size", 3)
    model = rdm.load(saved)
    loss = -model.run(model.rules.change("perch", mode="shore", min_size=25)).angler_benefit_usd
    assert headline(page)[0] == f"−${float(f'{loss:.3g}'):,.0f}"
    numbers, link = headline(page), page.url
    page.reload()
    expect(page.locator(".card:nth-child(-n+4) .value")).to_have_text(numbers)
    for name in ("Find options", "Stock", "Assumptions", "Share"):
        click(page, name, "link")
    page.goto(link.replace("/?", "/data?"))
    click(page, "Remove it from this browser").goto(link)
    expect(page.get_by_test_id("stAlert")).to_contain_text("'two-lakes', which is not open")
    page.close()

    other = visit(browser, link.replace("/?", "/data?"))
    expect(other.get_by_test_id("stAlert")).to_contain_text("'two-lakes', which is not open")
    widget(other, "fishery_files").locator("input").set_input_files(saved)
    click(settle(other), "Build or open")
    assert headline(click(other, "Explore", "link")) == numbers
    other.close()


def test_preferences_may_name_a_species_in_any_way_that_other_tables_do(folder):
    clean = build(read_spec(folder, "spec.toml")).files
    edit(folder / "preferences.csv", "perch", "PERCH")
    assert build(read_spec(folder, "spec.toml")).files == clean


def test_a_fishery_with_no_stock_says_that_it_cannot_be_projected(command, tmp_path):
    command("build", SAMPLES / "spec-1/spec.toml", "--out", tmp_path, "--no-report")
    assert "no stock that can be projected" in command("project", tmp_path, exits=2).stderr


def test_the_samples_of_format_2_open_whole(tmp_path):
    built = rdm.build(SAMPLES / "spec-2/spec.toml", out=tmp_path, no_report=True)
    for model in (rdm.load(built), rdm.load(SAMPLES / "fishery-2")):
        assert model.calibration().query("measure != 'released'").reached.all()
        assert set(model.calibration()["mode"]) == {"boat", "shore", "all"}
        assert list(model.run().catch_table().harvest) == pytest.approx([26_000, 3_300])
        assert model.run().warnings == []


def test_the_samples_of_format_3_open_whole(tmp_path):
    built = rdm.load(rdm.build(SAMPLES / "spec-3/spec.toml", out=tmp_path, no_report=True))
    advanced = rdm.load(SAMPLES / "fishery-3")
    for fishery in (built._fishery, advanced._fishery):
        assert fishery.anchors.years["south", "perch"] == (2021, 2022)
        assert fishery.evidence.interviews[0, 0, 2] == 140
        assert fishery.about.species[0].bag_noncompliance_range == (0.01, 0.1)
        assert fishery.with_borrowed_values().preferences != fishery.preferences
    north = advanced.run().catch_table("area").query("area == 'north' and species == 'perch'")
    assert north.harvest.item() == pytest.approx(15_000, rel=0.005)
    assert advanced.presets["2025"] == built.rules != advanced.rules


def test_missing_rows_and_errors_in_the_wrong_unit_are_named(tmp_path):
    folder = shutil.copytree(SAMPLES / "spec-2", tmp_path / "tables")
    for file, old, new in (
        ("catch_totals", "south,shore,perch,2200,700,3500,1100\n", ""),
        ("catch_totals", "south,shore,pike,200,90,800,330", "south,shore,pike,0,0,0,0"),
        ("catch_totals", "harvest_se", "harvest_pse"),
        ("stock", "perch,1,420000,0.3", "perch,1,420000,"),
        ("recruitment", "2013,590000", "2013,"),
        ("rules", "all,pike,all", "north,pike,all"),
        ("effort", "north,boat,4,4560\n", ""),
        ("effort", "south,boat,6,400\n", ""),
        ("effort", "north,shore,3,1800", "north,shore,3,0"),
    ):
        edit(folder / f"{file}.csv", old, new)
    notes = build(read_spec(folder, "spec.toml")).fishery.notes
    expected = [
        "harvest_pse is far over 100 percent in rows 2, 3, 4, 6 and 7. It may be a standard error",
        "catch_totals: perch has no row for south (shore)",
        "stock.csv, row 2: 'cv' is blank",
        "perch in 2013 has no recruits",
        "rules: pike has no rule for south (boat) and south (shore)",
        "effort: north (boat) has no row for wave 4",
        "effort: south (boat) has no row for wave 6",
    ]
    assert [words for words in expected if words not in " ".join(notes)] == []
    assert len(notes) == len(expected)


def test_a_rebuild_keeps_and_names_the_fishery_that_it_replaces(command, folder, monkeypatch):
    given = "build", folder / "spec.toml", "--out", (built := folder / "built")
    command(*given, "--no-report")
    (built / "report.html").write_text("of the earlier build")
    edit(built / "rules.csv", ",25,", ",26,")
    edited = gathered(built.iterdir())
    monkeypatch.setattr("rdm.reports.build_report.build_report", mock.Mock(side_effect=SystemExit))
    assert f"are kept in {built}.backup-1" in command(*given).stderr
    assert gathered((folder / "built.backup-1").iterdir()) == edited
    # The fishery is written before its report is drawn, and the old report does not pass for it.
    assert ",25," in (built / "rules.csv").read_text()
    assert not (built / "report.html").exists()
