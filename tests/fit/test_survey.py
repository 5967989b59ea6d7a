"""NOAA's raw survey files."""

import gzip
import json
import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.files.sources import gathered, zipped
from rdm.fit.mrip import downloads
from rdm.fit.mrip.estimates import in_whole_fish
from rdm.utils.units import LB_PER_KG
from tests.conftest import ROOT, SAMPLES
from tests.made_up_survey import BASS, made_up_wave, write_wave


def figures(folder, **options):
    found = rdm.survey(folder, "black sea bass", **options).to_dict()
    bass = found["species"]["black_sea_bass"]
    return [found["trips"], found["directed_trips"], bass["harvest"], bass["released_se"]]


def said(folder, **options):
    return " ".join(rdm.survey(folder, "black sea bass", **options).warnings)


@pytest.fixture
def tables():
    return made_up_wave(interviews=120)


@pytest.fixture
def raw(tmp_path, tables):
    return write_wave(tmp_path / "raw", tables)


@pytest.mark.parametrize(
    ("period", "folder"),
    [("1984", "1984"), ("2021 wave 2", "2021_wave2_dta"), ("2022 wave 6", "2022_wave6_csv")],
)
def test_totals_and_standard_errors_are_those_worked_out_for_the_samples(shared, period, folder):
    expected = pd.read_csv(shared / "mrip_raw/check_totals.csv").query("period == @period")
    found = rdm.survey(
        shared / "mrip_raw" / folder, expected.species.unique(), states="MA-NC"
    ).to_dict()
    places = found["states"] | {"MA-NC": found}
    rows = expected[expected.area.isin(list(places))].to_dict("records")
    assert len(rows) == 30
    for row in rows:
        place = places[row["area"]]
        ours = place["species"][row["species"]] | {
            "all_trips": place["trips"],
            "all_trips_se": place["trips_se"],
        }
        ours["harvest_kg"] = ours["harvest_lb"] / LB_PER_KG
        names = ours.keys() & row.keys()
        assert len(names) == 9
        assert [ours[name] for name in names] == pytest.approx([row[name] for name in names], abs=1)
    assert "damaged" not in " ".join(found["warnings"])
    if period == "1984":  # NOAA's 2021 assessment gives 12,803 mt
        assert round(found["species"]["summer_flounder"]["harvest_lb"] / LB_PER_KG / 1000) == 12_803


def test_the_damaged_stata_files_draw_a_caution(shared):
    assert "682 catch rows have no trip" in said(shared / "mrip_raw/2022_wave6_dta")


def test_files_are_read_however_they_were_downloaded_or_saved(raw, tables, tmp_path):
    clean, files = figures(raw), gathered(raw.iterdir())
    forms = {
        "upper": {name.upper(): content for name, content in files.items()},
        "gzipped": {f"{name}.gz": gzip.compress(content) for name, content in files.items()},
        "nested": {
            "all.zip": zipped({"ps_2024_csv.ZIP": zipped({f"x/{n}": c for n, c in files.items()})})
        },
        "european": {
            f"{kind}_20244 (1).csv": table.rename(columns=str.lower)
            .to_csv(sep=";", decimal=",", index=False)
            .encode("utf-16")
            for kind, table in tables.items()
        },
    }
    for form, own in forms.items():
        (folder := tmp_path / form).mkdir()
        for name, content in own.items():
            (folder / name).write_bytes(content)
        assert figures(folder) == pytest.approx(clean), form
    assert figures(tmp_path / "nested/all.zip") == clean


def test_sas_files_give_what_their_csv_does(tmp_path):
    """The samples are `made_up_wave(interviews=20)`, converted by ReadStat."""
    assert figures(SAMPLES / "survey-sas") == pytest.approx(
        figures(write_wave(tmp_path, interviews=20))
    )


def test_a_groups_fish_are_shared_among_its_anglers(tmp_path, tables):
    trips = tables["trip"][:2].assign(PRIM1_COMMON="", WP_INT=10.0)
    catch = tables["catch"][:2].assign(ID_CODE=list(trips.ID_CODE), COMMON=[BASS, ""], WP_INT=10.0)
    catch = catch.assign(CLAIM=[5, 0], LANDING=[5, 0], RELEASE=[1, 0], WP_CATCH=10.0)
    result = rdm.survey(write_wave(tmp_path, {"trip": trips, "catch": catch}), "sea bass")
    assert result.to_dict()["directed_trips"] == 20
    assert result.catch_per_trip().set_index("caught").share.to_dict() == {2: 0.25, 3: 0.5, 4: 0.25}
    assert "no size file for wave 4 (Jul–Aug) of 2024" in " ".join(result.warnings)
    assert result.table()[["thin", "pooled"]].to_numpy().tolist() == [[True, "with all states"]]


def test_whole_fish_keep_every_species_mean():
    rng = np.random.default_rng(0)
    trips = pd.DataFrame(rng.gamma(1, 2, (50, 4)).round(1), columns=["a", "b", "c", "weight"])
    whole = in_whole_fish(trips, ["a", "b", "c"])
    assert whole.weight.sum() == pytest.approx(trips.weight.sum())
    assert list(whole.weight @ whole[["a", "b", "c"]]) == pytest.approx(
        list(trips.weight @ trips[["a", "b", "c"]])
    )


def test_years_are_mixed_only_when_asked(raw, command):
    one = figures(raw)
    write_wave(raw, year=2023, interviews=120)
    refusal = command("survey", raw, "--species", "sea bass", exits=2).stderr
    assert "several years: 2023 and 2024. Choose one with --years" in refusal
    assert figures(raw, years=2024) == one
    both = command(
        "survey", "--species", "sea bass", "fluke", "--years", 2023, 2024, "--format", "json", raw
    )
    assert json.loads(both.stdout)["trips"] == pytest.approx(one[0] + figures(raw, years=2023)[0])


def test_scales_are_mixed_only_when_asked(raw, tmp_path):
    old = made_up_wave(wave=3, interviews=120)
    write_wave(
        raw, {kind: table.assign(DATE_PUBLISHED="04/15/2017") for kind, table in old.items()}
    )
    with pytest.raises(rdm.InputError, match=r"different scales: .* on the old scale"):
        figures(raw)
    assert "As was asked, the files are on different scales" in said(raw, mix_scales=True)
    for path in raw.glob("*20244.csv"):
        path.unlink()
    with pytest.raises(
        rdm.InputError, match="but the stock and limits of mid-atlantic-2026 are on"
    ):
        figures(raw, out=tmp_path / "spec")


def test_whatever_is_missing_or_left_out_is_named(raw, tables):
    clean = figures(raw)
    made_up_wave(wave=5, interviews=20)["trip"].to_csv(raw / "trip_20245.csv")
    shutil.copy(raw / "catch_20244.csv", raw / "catch_20244 (1).csv")
    (raw / "notes.txt").write_text("")
    assert figures(raw) == clean
    for words in ("no catch file for wave 5", "waves 1 (Jan–Feb), 2", "second copies", "notes.txt"):
        assert words in said(raw)


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("trip", lambda t: t.drop(columns="WP_INT"), "trip_20244.csv: it lacks WP_INT"),
        ("trip", lambda t: t.assign(MODE_FX=9), "row 2, MODE_FX: 9 is not a mode"),
        ("trip", lambda t: t.assign(ID_CODE="1.76452E+15"), "have lost their last digits"),
        ("catch", lambda t: t.assign(RELEASE="few"), "row 2, RELEASE: 'few' is not a number"),
        ("catch", lambda t: t.assign(LANDING=-1), "row 2, LANDING: '-1' is negative"),
        ("catch", lambda t: t.assign(WAVE=3), "row 2, WAVE: 3 is not the wave in the file's name"),
        ("catch", lambda t: t.assign(WP_INT=t.WP_INT / 3), "as two releases would"),
        ("catch", lambda t: t.assign(COMMON="ROCK SEA BASS")[:0], "no rows under the headings"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_cause(raw, tables, kind, change, message):
    change(tables[kind]).to_csv(raw / f"{kind}_20244.csv", index=False)
    with pytest.raises(rdm.InputError, match=re.escape(message)):
        figures(raw)


def test_a_file_past_the_limit_is_refused_unread(raw, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_FILE_BYTES", 100_000)
    (raw / "size_20244.csv").unlink()
    (raw / "size_20244.csv.gz").write_bytes(gzip.compress(bytes(200_000)))
    with pytest.raises(rdm.InputError, match=r"size_20244.csv.gz: it unpacks to over the limit"):
        figures(raw)


def test_the_tutorials_two_commands_give_a_fishery_with_the_surveys_harvest(
    command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for wave in (3, 4):
        write_wave(tmp_path / "mrip", wave=wave, interviews=300, fips=(36,))
    (tmp_path / "rules-2024.csv").write_text(
        "State,Species,Minimum size,Possession limit,Open season\nNY,Sea bass,13 in,8 fish,All year"
    )
    tutorial = (ROOT / "docs/tutorial.md").read_text("utf-8").replace("\\\n", "")
    commands = re.findall(r"^rdm ((?:survey|build) .*)", tutorial, re.MULTILINE)
    assert len(commands) == 2
    command(*shlex.split(commands[0]))
    command(*shlex.split(commands[1]), "--no-report")
    model, survey = rdm.load("new-year/built"), figures("mrip")
    assert model.run().catch_table().harvest[0] == pytest.approx(survey[2], rel=0.01)
    assert model.rules.table().min_size[0] == 13
    assert model.run(model.rules.shift("sea bass", min_size=2)).angler_benefit_usd < 0
    evidence, met = model._fishery.evidence, rdm.survey("mrip", "black sea bass").table()
    assert met.directed_interviews.sum() <= np.nansum(evidence.interviews) <= 600  # any species
    assert [bool(years) for years in evidence.years[0, 0]] == [0, 0, 1, 1, 0, 0]
    assert (evidence.relative_error[0, :, 2:4] > 0).all()
    assumed = [each.detail for each in model._fishery.about.sources if each.basis == "assumption"]
    assert any("Borrowed from mid-atlantic-2025" in text for text in assumed)
    (tmp_path / "new-year/rules.csv").write_text("edited")
    assert "would be overwritten" in command(*shlex.split(commands[0]), exits=2).stderr


def test_a_species_that_no_fishery_has_gets_a_stand_in_that_is_marked(tmp_path, tables):
    renamed = {kind: table.replace(BASS, "TAUTOG") for kind, table in tables.items()}
    result = rdm.survey(write_wave(tmp_path / "raw", renamed), "tautog", out=tmp_path / "spec")
    for words in ("its angler benefit and removals are placeholders", "only guessed"):
        assert words in " ".join(result.warnings)
    built = rdm.build(result, out=tmp_path / "built", no_report=True)
    assert built.table().query("measure == 'harvest'").reached.all()
