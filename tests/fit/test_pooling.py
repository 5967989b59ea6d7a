"""Pooling thin cells over survey years, and the record of what each cell rests on."""

import io
import shutil
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from rdm.errors import InputError
from rdm.files.fisheries.folders import fishery_in
from rdm.fit.build import build
from rdm.fit.spec import read_spec
from rdm.fit.tables.pooling import pooled_tables, weigh_years
from rdm.fit.tables.spread import narrowed
from rdm.regulations.calendar import WAVE_OF_DAY
from rdm.utils.paths import DATA
from tests.conftest import edit

TRIPS = """year,lake,mode,wave,trips,trips_se,interviews
2019,south,boat,6,400,300,2
2020,north,boat,6,0,0,0
2021,north,boat,6,3000,2400,3
2022,north,boat,6,600,0,1
2022,north,boat,4,4560,400,250
"""
CATCH = """year,lake,mode,wave,species,harvest,released
2019,south,boat,6,pike,10,0
2021,north,boat,6,perch,9000,27000
2022,north,boat,6,pike,60,0
"""


def years(trips, se, interviews=np.nan, all_interviews=np.nan):
    columns = {"trips_se": se, "interviews": interviews, "all_interviews": all_interviews}
    return pd.DataFrame({"trips": trips, **columns}, index=[2020, 2021, 2022], dtype=float)


def test_a_well_sampled_cell_keeps_its_own_year_and_a_thin_one_takes_the_mean():
    thick, thick_error = weigh_years(years([900, 1100, 1000], 20), 2022, drift=0.15)
    thin, thin_error = weigh_years(years([900, 1100, 1000], 1000), 2022, drift=0.15)
    assert thick[2] > 0.95
    assert thick_error == pytest.approx(0.02, rel=0.05)
    assert thin == pytest.approx([1 / 3] * 3, abs=0.02)
    assert thin_error == pytest.approx(3**-0.5, rel=0.05)


def test_a_year_is_weighed_by_its_sample_and_not_by_its_own_low_error():
    weights, _ = weigh_years(years([70, 9000, 70], [50, 6000, 50], 3, [200, 100, 100]), 2021, 0.01)
    assert weights == pytest.approx([0.5, 0.25, 0.25], abs=0.01)


def test_one_interview_is_not_taken_to_have_no_error():
    assert weigh_years(years([5, 5, 5], 0, interviews=1).tail(1), 2022, 0.15)[1] == 1


@pytest.fixture(scope="module")
def lakes(tmp_path_factory):
    """The template, with perch closed in November and December of 2020."""
    folder = shutil.copytree(DATA / "template", tmp_path_factory.mktemp("pool") / "lakes")
    (folder / "years.csv").write_text(TRIPS)
    (folder / "catches.csv").write_text(CATCH)
    (folder / "2020.csv").write_text(
        "preset,lake,species,open,close,bag,min_size\n2020,all,perch,05-01,10-31,6,24\n"
    )
    edit(
        folder / "spec.toml", "notice =", 'presets = [{ name = "2020", label = "2020" }]\nnotice ='
    )
    tables = 'presets = "2020.csv"\ntrips_by_year = "years.csv"\ncatch_by_year = "catches.csv"'
    edit(folder / "spec.toml", "[tables]", f"[tables]\n{tables}")
    with mock.patch("rdm.fit.tables.catch.copulas", return_value=pd.DataFrame()):  # it is slow
        return build(read_spec(folder, "spec.toml"))


def test_a_missing_row_counts_as_zero_and_a_closed_year_is_left_out(lakes):
    fishery = lakes.fishery
    assert fishery.evidence.years[0, 0, 5] == (2019, 2021, 2022)
    assert fishery.evidence.interviews[0, 0, 5] == 4
    by_wave = np.bincount(WAVE_OF_DAY, fishery.effort[0, 0])
    mean, without_the_zero = (0 + 3000 + 600) / 3, (3000 + 600) / 2
    assert mean < by_wave[5] / by_wave[3] * 4560 < 0.8 * without_the_zero  # 2019 counts the least
    assert fishery.survey.trips[0, 0] == 12_000
    assert any("no preset is named 2019 and 2021" in note for note in fishery.notes)


def test_catch_per_trip_is_pooled_on_the_scale_of_the_other_waves(lakes):
    rates = pd.read_csv(io.BytesIO(lakes.files["catch_by_wave.csv"]))
    perch = rates.query("area == 'north' and mode == 'boat' and species == 'perch'")
    by_wave = perch.set_index("wave").relative_catch
    assert by_wave[6] == pytest.approx(36_000 / 3600, rel=0.03)
    assert by_wave[4] == pytest.approx(40_000 / 12_000, rel=0.5)


def test_each_cell_says_what_it_rests_on_or_that_it_is_not_known(lakes, bays):
    evidence = lakes.fishery.evidence
    assert evidence.relative_error[0, 0, 3] == pytest.approx(400 / 4560, abs=0.001)
    assert list(evidence.is_thin[0, 0]) == [False] * 5 + [True]
    assert evidence.years[0, 0, 2] == (2022,)
    assert np.isnan([evidence.interviews[0, 0, 2], evidence.relative_error[0, 0, 2]]).all()
    assert np.isnan(bays.fishery.evidence.relative_error).all()


def test_a_repeated_year_and_a_mistyped_one_are_refused_by_row(lakes):
    folder = {path.name: path.read_bytes() for path in lakes.inputs.folder.iterdir()}
    folder["years.csv"] += b"2021,north,boat,6,1,1,1\n"
    with pytest.raises(InputError, match="trips_by_year: row 7 gives 2021, north, boat, 6"):
        pooled_tables(read_spec(folder, "spec.toml"), lakes.fishery)
    mistyped = lakes.files["evidence.csv"].replace(b"2019 2021", b"2019 2o21", 1)
    with pytest.raises(InputError, match=r"evidence\.csv.*row \d+.*2o21"):
        fishery_in(lakes.files | {"evidence.csv": mistyped})


def test_a_spread_under_which_the_bag_rules_out_the_harvest_is_narrowed(lakes):
    table = pd.read_csv(io.BytesIO(lakes.files["catch_by_wave.csv"]))
    assert narrowed(lakes.inputs, lakes.fishery, table).equals(table)
    table.loc[table.species == "pike", "dispersion"] = 0.001
    lumpy = fishery_in(lakes.files | {"catch_by_wave.csv": table.to_csv(index=False).encode()})
    found = narrowed(lakes.inputs, lumpy, table)
    assert list(found.dispersion > table.dispersion) == list(table.species == "pike")
    assert found.dispersion[found.species == "pike"].max() < 1


def test_new_jerseys_for_hire_boats_fish_for_sea_bass_in_november_and_december(atlantic):
    where = "area == 'NJ' and mode == 'for_hire' and month >= 11"
    result = atlantic.run()
    catch = result.catch_table("area", "mode", "month").query("species == 'black_sea_bass'")
    assert 3000 < result.trips_table("area", "mode", "month").query(where).trips.sum() < 12_000
    assert 8000 < catch.query(where).harvest.sum() < 60_000
