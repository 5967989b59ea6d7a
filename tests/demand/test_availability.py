import numpy as np
import pytest

import rdm
from rdm.demand.trips.catch import respond_to_stock

FLUKE = "summer_flounder"


@pytest.fixture
def numbers(engine):
    return engine.fishery.stocks[FLUKE].numbers


def test_the_baseline_stock_changes_nothing(fluke, numbers):
    assert fluke.run(stock={FLUKE: numbers}).to_dict() == fluke.run().to_dict()


@pytest.mark.parametrize("elasticity", [0, 0.6, 1])
def test_mean_catch_follows_the_stock_to_the_power_of_the_elasticity(engine, elasticity):
    before = engine.baseline().catch
    after = respond_to_stock(before, np.full((5, 80), 1.5), np.full(5, elasticity))
    assert after.mean == pytest.approx(before.mean * 1.5**elasticity)
    assert after.lengths == pytest.approx(before.lengths)
    spread = [1 / each.mean[..., 0] + 1 / each.dispersion[..., 0] for each in (before, after)]
    assert spread[1] == pytest.approx(spread[0])  # the squared coefficient of variation


def test_more_old_fish_mean_more_keepers_and_more_young_ones_more_releases(fluke, numbers):
    def with_more(ages):
        stock = numbers * np.where(np.isin(np.arange(8), ages), 2, 1)
        now, before = fluke.run(stock={FLUKE: stock}).catch_table(), fluke.run().catch_table()
        return now.harvest[0] / before.harvest[0], now.released[0] / before.released[0]

    (old_kept, old_released), (young_kept, young_released) = with_more([6, 7]), with_more([1, 2])
    assert old_kept > 1.1 > old_released
    assert young_released > 1.1 > young_kept


@pytest.mark.parametrize("scale", [0, 1e-6, 0.05])
def test_a_collapsed_stock_gives_finite_numbers(fluke, numbers, scale):
    result = fluke.run(stock={FLUKE: numbers * scale}, assume={"catch_elasticity": 1})
    assert 0 <= result.catch_table().harvest[0] <= 2 * scale * 2.4e6
    assert -1e9 < result.angler_benefit_usd < 0


def test_a_stock_file_gives_what_its_numbers_give(fluke, numbers, write):
    rows = [f"fluke,{age},{fish / 2}" for age, fish in enumerate(numbers)]
    path = write("\n".join(["species,age,fish", *reversed(rows)]), "stock.csv")
    assert fluke.run(stock=path).to_dict() == fluke.run(stock={FLUKE: numbers / 2}).to_dict()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("fluke,0,5", "no row for age 1"),
        ("fluke,0,-5", "row 2, fish: -5 is negative"),
        ("fluke,9,5", "row 2: summer_flounder has ages 0 to 7"),
        ("fluke,0,5\nfluke,0,6", "row 3: it repeats row 2"),
        ("scup,0,5", "row 2: fluke-2019 has no stock of scup"),
    ],
)
def test_a_bad_stock_file_is_refused_with_its_cause(fluke, write, rows, message):
    with pytest.raises(rdm.InputError, match=f"stock.csv.*{message}"):
        fluke.run(stock=write(f"species,age,fish\n{rows}\n", "stock.csv"))
