import pandas as pd
import pytest

import rdm
from rdm.files.inputs.commercial import read_crab_fishery


@pytest.fixture(scope="module")
def oregon():
    return rdm.crab().to_dict()


def test_a_season_and_the_earliest_closure_are_near_the_published_ones(oregon):
    early, *_, usual = oregon["closures"]
    assert (early["week"], usual["week"]) == (21, 38)
    assert usual["trips"] == pytest.approx(6534, rel=0.05)
    assert early["opening_lb"] - usual["opening_lb"] == pytest.approx(720_610, rel=0.1)
    assert usual["soft_killed_lb"] - early["soft_killed_lb"] == pytest.approx(238_849, rel=0.1)
    spared = usual["undersized_killed_lb"] - early["undersized_killed_lb"]
    assert spared == pytest.approx(76_790, rel=0.15)
    assert oregon["break_even_mortality"] == pytest.approx(0.24, abs=0.03)
    assert oregon["break_even_week"] == pytest.approx(29, abs=1)


def test_the_boats_that_gain_and_lose_are_the_published_ones(oregon):
    by_fleet, by_group = (
        (table - table.iloc[-1]).iloc[:-1]
        for key in ("profit_by_fleet_usd", "profit_by_group_usd")
        for table in [pd.DataFrame(each[key] for each in oregon["closures"])]
    )
    assert (by_fleet.sum(axis=1) < 0).all()
    assert (by_fleet.shrimp > 0).all()
    assert (by_fleet.oa < 0).all()
    assert by_group.cr5.iloc[0] < 0 < by_group.cr5.iloc[-5]


def test_a_closure_first_pays_at_the_break_even_which_falls_as_trips_cost_more(oregon):
    def best_gain(mortality):
        profit = rdm.crab({"soft_mortality": mortality}).table().profit_usd
        return (profit.iloc[:-1] - profit.iloc[-1]).max()

    even = oregon["break_even_mortality"]
    assert best_gain(even - 0.005) < 0 < best_gain(even + 0.005)
    assert rdm.crab({"trip_cost_usd": 300}).to_dict()["break_even_mortality"] < even - 0.05


def test_prices_are_oregons_revenue_over_its_landings(shared):
    months = pd.read_csv(shared / "dungeness_crab/oregon_landings_by_month.csv")
    totals = months.query("2007 <= season <= 2014").groupby("month").sum()
    prices = (totals.revenue_usd / totals.landings_lb)[[12, *range(1, 9)]]
    assert read_crab_fishery(None).price_usd_lb == pytest.approx(prices.tolist(), abs=0.005)
