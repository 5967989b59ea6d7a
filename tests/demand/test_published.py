"""The fluke fishery against figures that we did not produce."""

import pandas as pd
import pytest

from rdm.utils.units import LB_PER_MT

FLUKE = "summer_flounder"
STATES = ["MA", "RI", "CT", "NY", "NJ", "DE", "MD", "VA", "NC"]
# The MRIP column of Table 4 in Carr-Harris (2022).
TABLE_4 = {
    FLUKE: [55386, 213592, 89843, 561173, 1108158, 91025, 79371, 149785, 34895],
    "black_sea_bass": [54178, 214471, 153564, 556955, 123860, 14348, 13272, 31597, 0],
    "scup": [31515, 366744, 439359, 1085926, 2458, 0, 0, 0, 0],
}


def test_the_status_quo_gives_each_states_survey_trips(fluke, shared):
    survey = pd.read_csv(shared / "fluke_2019/trips_by_state.csv", index_col="state").trips
    trips = fluke.run().trips_table("area").set_index("area").trips
    assert trips.to_dict() == pytest.approx(survey.to_dict(), rel=1e-3)


@pytest.mark.parametrize("species", TABLE_4)
def test_the_status_quo_gives_the_harvest_of_table_4(fluke, species):
    table = fluke.run().catch_table("area").set_index(["species", "area"])
    assert list(table.harvest[species][STATES]) == pytest.approx(TABLE_4[species], rel=0.01)


def test_fluke_releases_match_the_survey_except_where_reported(fluke, shared):
    totals = pd.read_csv(shared / "fluke_2019/catch_totals.csv", index_col=["species", "state"])
    model = fluke.run().catch_table("area").set_index(["species", "area"]).released[FLUKE]
    gap = (model / totals.released[FLUKE] - 1).abs()
    report = fluke.calibration().query("species == @FLUKE and not reached")
    assert list(gap.index[gap > 0.02]) == list(report.area) == ["NC"]
    assert list(report.measure) == ["released"]


def test_the_status_quo_gives_exactly_no_benefit_and_no_caution(fluke):
    result = fluke.run()
    assert (result.trips_table("area", "month").angler_benefit_usd == 0).all()
    assert result.warnings == []


def test_the_fluke_harvest_weighs_what_the_assessment_says(fluke):
    pounds = fluke.run().to_dict()["species"][FLUKE]["harvest_lb"]
    assert pounds / LB_PER_MT == pytest.approx(3537, rel=0.10)


def test_a_trip_costs_what_the_survey_says(fluke):
    table = fluke.run().trips_table("area").set_index("area")
    assert table.spending_usd["NJ"] / table.trips["NJ"] == pytest.approx(43.9495)
    assert table.sales_usd["NJ"] / table.spending_usd["NJ"] == pytest.approx(1.222524)


def test_one_inch_less_agrees_with_noaas_code(fluke):
    result = fluke.run(fluke.rules.shift(FLUKE, min_size=-1))
    assert result.to_dict()["species"][FLUKE]["harvest"] == pytest.approx(4.78e6, rel=0.15)
    assert result.trips == pytest.approx(11.32e6, rel=0.02)
    assert result.angler_benefit_usd == pytest.approx(123e6, rel=0.15)
