"""Survey files that are not what they seem: other stocks, years, releases, scales and units."""

from functools import cache

import pandas as pd
import pytest

import rdm
from rdm.fit.mrip.donor_fishery import DonorFishery
from rdm.fit.mrip.scales import check_donors_scale, known_scale, scales_of_files
from rdm.results.own_data import survey
from rdm.utils.units import LB_PER_KG
from tests.made_up_survey import BASS, FLUKE, write_wave

NH, NY, NJ, NC, SC = 33, 36, 34, 37, 45
DARE, CARTERET = 55, 31  # counties north and south of Cape Hatteras
donor = cache(DonorFishery)


@pytest.fixture(autouse=True)
def donors_are_read_once(monkeypatch):
    monkeypatch.setattr(survey, "DonorFishery", donor)


def anglers(folder, states, **columns):
    """Write a wave with an interview in each of `states`: 10 trips, each keeping a 1 kg fish."""
    ids = [f"{number}1" for number in range(len(states))]
    usual = {"YEAR": 2024, "WAVE": 4, "MONTH": 7, "MODE_FX": 7, "STRAT_ID": "a", "CNTY": DARE}
    usual |= {"COMMON": BASS, "PRIM1_COMMON": "", "CLAIM": 1, "LANDING": 1, "RELEASE": 1}
    usual |= {"WP_INT": 10, "WGT_AB1": 1, "DATE_PUBLISHED": "03/03/2025"}
    rows = pd.DataFrame({"ID_CODE": ids, "LEADER": ids, "PSU_ID": ids, "ST": states})
    rows = rows.assign(**usual | columns)
    kinds = ["trip", "catch", *(["size"] if "LNGTH" in columns else [])]
    return write_wave(folder, dict.fromkeys(kinds, rows))


def harvests(result):
    return result.table().groupby(["species", "state"]).harvest.sum().loc[lambda x: x > 0].to_dict()


def said(result):
    return " ".join(result.warnings)


def test_an_imputed_interview_is_named_and_not_confused_with_its_source(tmp_path):
    anglers(tmp_path, [NJ, NJ], YEAR=2019, COMMON=[BASS, FLUKE])
    anglers(tmp_path, [NJ, NJ], YEAR=2020, COMMON=[FLUKE, BASS], WP_INT=50, IMP_REC=[1, 0])
    result = rdm.survey(tmp_path, "sea bass", years=[2019, 2020])
    assert result.table().directed_trips.sum() == 60
    assert "1 of the 4 interviews (25%) are imputed" in said(result)
    assert "twice" not in said(result)


def test_only_the_donors_stock_is_counted_for_each_species(tmp_path):
    counties, species = [DARE, CARTERET, CARTERET, 1], [BASS, BASS, FLUKE, BASS]
    anglers(tmp_path, [NC, NC, NC, SC], CNTY=counties, COMMON=species, PRIM1_COMMON=BASS)
    both = "sea bass", "fluke"
    result = rdm.survey(tmp_path, both, like="mid-atlantic-2025")
    assert harvests(result) == {("black_sea_bass", "NC"): 10, ("summer_flounder", "NC"): 10}
    assert list(result.table().directed_trips) == [10, 10]
    assert "NC south of Cape Hatteras (50% of it all) is left out" in said(result)
    whole = rdm.survey(tmp_path, both)
    assert harvests(whole)["black_sea_bass", "NC"] == 20
    assert "Hatteras and SC (67% of it all), which is of another stock" in said(whole)


def test_another_stocks_state_stays_in_only_if_it_is_named(tmp_path):
    anglers(tmp_path, [NH, NY, NJ], COMMON="ATLANTIC COD")
    result = rdm.survey(tmp_path, "cod", like="cod-haddock-2024")
    assert harvests(result) == {("atlantic_cod", "NH"): 10}
    assert "NY and NJ (67% of it all) is left out as another stock's" in said(result)
    named = rdm.survey(tmp_path, "cod", like="cod-haddock-2024", states="NH,NY")
    assert harvests(named) == {("atlantic_cod", "NH"): 10, ("atlantic_cod", "NY"): 10}
    assert "count the catch in NY (50% of it all), which is of another stock" in said(named)


def test_a_spec_makes_up_for_a_missing_year_and_unweighed_fish_and_owns_to_its_rules(tmp_path):
    anglers(tmp_path / "raw", [NY, NY, NJ], YEAR=2012, WGT_AB1=[2, 0, 1])
    anglers(tmp_path / "raw", [NJ], YEAR=2013)
    result = rdm.survey(tmp_path / "raw", "sea bass", years=[2012, 2013], out=tmp_path)
    assert list(pd.read_csv(tmp_path / "trips.csv").trips) == [20, 10]
    assert "Nobody was interviewed in NY in wave 4 (Jul–Aug) of 2013" in said(result)
    pounds = pd.read_csv(tmp_path / "harvest_pounds.csv").harvest_lb
    assert list(pounds / LB_PER_KG) == pytest.approx([40, 10])
    assert "25% of the harvest of black sea bass has no weight" in said(result)
    assert result.warnings[0].startswith("The rules of 2013 are not known.")
    assert "mid-atlantic-2026 has for 2016 stand in" in result.warnings[0]


def test_a_donor_lends_the_rules_of_the_surveys_own_year():
    coast = donor("mid-atlantic-2025")
    assert coast.nearest_rules(2019) == (2019, coast.fishery.presets["2019"])
    assert coast.nearest_rules(2025) == (2025, coast.fishery.rules)


def test_interviews_with_no_weight_are_not_part_of_the_sample(tmp_path):
    anglers(tmp_path / "raw", [NJ] * 30 + [NY], WP_INT=[10] * 29 + [0, 0])
    (cell,) = rdm.survey(tmp_path / "raw", "sea bass", states="NJ").table().itertuples()
    assert (cell.directed_interviews, cell.thin) == (29, True)
    with pytest.raises(rdm.InputError, match=r"sea bass \(1\) all have a weight of zero"):
        rdm.survey(tmp_path / "raw", "sea bass", states="NY", out=tmp_path)


def test_the_later_of_two_releases_is_read(tmp_path):
    anglers(tmp_path / "a", [NJ], DATE_PUBLISHED="10/15/2024")
    anglers(tmp_path / "final", [NJ], DATE_PUBLISHED="04/15/2025", WP_INT=8)
    result = rdm.survey(tmp_path, "sea bass")
    assert harvests(result) == {("black_sea_bass", "NJ"): 8}
    assert "older files are not read: a/catch_20244.csv of 2024-10-15" in said(result)


def test_numbers_in_the_wrong_unit_are_named_and_such_lengths_left_out(tmp_path):
    anglers(tmp_path, [NY, NJ, NC], LNGTH=[381, 38, 381], WGT=[1, 1, 900], WP_SIZE=10, WGT_AB1=900)
    result = rdm.survey(tmp_path, "sea bass")
    assert result.lengths().to_numpy().tolist() == [["black_sea_bass", 15, 10]]
    assert "row 3: LNGTH does not look to be in mm" in said(result)
    assert "row 4: either LNGTH is not in mm or WGT is not in kg" in said(result)
    assert "WGT_AB1 does not look to be in kg" in said(result)


def test_fish_with_a_blank_or_garbled_name_are_not_lost_in_silence(tmp_path):
    anglers(tmp_path, [NJ] * 3, COMMON=[BASS, "", f"<b>{BASS}</b>"], LNGTH=381, WP_SIZE=10)
    sizes = pd.read_csv(tmp_path / "size_20244.csv").assign(COMMON=FLUKE)
    sizes.to_csv(tmp_path / "size_20244.csv", index=False)
    warnings = said(rdm.survey(tmp_path, "sea bass"))
    assert "catch_20244.csv, row 3: COMMON is blank" in warnings
    assert "count as other species: '<B>BLACK SEA BASS</B>'" in warnings
    assert "size files hold 0% of the harvest" in warnings


def test_a_file_published_in_2026_may_be_on_either_scale_but_not_the_old_one(tmp_path):
    anglers(tmp_path, [NJ], YEAR=2025, WAVE=5, DATE_PUBLISHED="12/15/2025")
    anglers(tmp_path, [NJ], YEAR=2025, WAVE=6, DATE_PUBLISHED="02/17/2026")
    result = rdm.survey(tmp_path, "sea bass")
    assert result.to_dict()["scale"] is None
    assert "cannot tell the scale of catch_20256.csv and trip_20256.csv" in said(result)
    scales = scales_of_files({"a": "2018-or-2026"}, False, print)
    assert known_scale(scales) == ""
    check_donors_scale(scales, "2018", "a donor", False, pytest.fail)
    with pytest.raises(rdm.InputError, match="limits of a donor are on the old scale"):
        check_donors_scale(scales, "before-2018", "a donor", False, print)


def test_every_bundled_fishery_states_its_scale():
    assert all(about.survey_scale for about in survey.bundled_descriptions())
