import numpy as np
import pytest

from rdm.demand.trips.availability import two_part_response


def test_the_response_is_that_of_the_papers_slopes():
    factor, _ = two_part_response(0.4, np.array([0.1, 0.25, 0.5, 1, 2]))
    assert factor == pytest.approx([0.107, 0.308, 0.599, 1, 1.427], abs=0.001)


def test_a_depleted_stock_gives_less_than_by_the_power_and_todays_gives_the_same(fluke):
    def caught(size, response):
        table = fluke.run(assume={"stock_size": size, "catch_response": response}).catch_table()
        return table.harvest[0] + table.released[0]

    assert caught(1, "two_part") == pytest.approx(caught(1, "power"))
    assert 0 < caught(0.25, "two_part") < 0.8 * caught(0.25, "power")
