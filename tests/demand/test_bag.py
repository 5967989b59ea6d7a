from math import inf

import numpy as np
import pytest

from rdm.demand.trips import bag
from rdm.regulations.schedule import Tier
from tests.fish_by_fish import fish_trips

LIMITS = {
    "minimum": [Tier(3, 18)],
    "slot": [Tier(2, 16, 19)],
    "two tiers": [Tier(2, 17, 18), Tier(1, 18)],
    "three tiers with a gap": [Tier(1, 12, 14), Tier(3, 15, 19), Tier(2, 20)],
    "an unlimited tier": [Tier(inf, 12, 14), Tier(1, 20)],
    "unlimited": [Tier(inf, 15)],
    "everything legal": [Tier(4)],
    "closed": [],
}


def exact(tiers, most, stops, noncompliance=0.0, voluntary_release=0.0, no_bag=(0.0, 10.0)):
    """For lengths spread evenly from 10 to 24."""
    chances = [(min(t.max_size, 24) - max(t.min_size, 10)) / 14 for t in tiers] or [0.0]
    smallest = max(min([no_bag[1], *(tier.min_size for tier in tiers)]), 10)
    bags = np.array([[t.bag for t in tiers] or [0]], dtype=float)
    habits = (most, stops, noncompliance, no_bag[0], 1 - voluntary_release)
    return bag.bag_tables(
        np.array([0]),
        np.array([[(24 - smallest) / 14, *chances]]),
        bags,
        bag.Habits(*(np.array([each]) for each in habits)),
    )[0].T


@pytest.mark.parametrize(
    "behaviour", [(0.0, 0.0), (0.3, 0.2, (0.25, 17.0))], ids=["by the book", "not"]
)
@pytest.mark.parametrize("stops", [True, False], ids=["stops", "fishes on"])
@pytest.mark.parametrize("limit", LIMITS)
def test_the_exact_table_agrees_with_drawing_every_fish(limit, stops, behaviour):
    rng, trips, tiers = np.random.default_rng(1), 40_000, LIMITS[limit]
    table = exact(tiers, 20, stops, *behaviour)
    for met in (0, 1, 3, 7, 20):
        kept, released, _ = fish_trips(
            rng, np.full(trips, met), lambda n: rng.uniform(10, 24, n), tiers, stops, *behaviour
        )
        drawn = {
            bag.KEPT: kept,
            bag.RELEASED: released,
            bag.CAUGHT: kept + released,
            bag.SQRT_KEPT: np.sqrt(kept),
            bag.SQRT_RELEASED: np.sqrt(released),
            bag.SQRT_CAUGHT: np.sqrt(kept + released),
            bag.KEEPS_ANY: kept > 0,
        }
        for column, values in drawn.items():
            allowed = 4.5 * values.std() / np.sqrt(trips) + 1e-4
            assert table[met, column] == pytest.approx(values.mean(), abs=allowed), (met, column)
    assert table[:, bag.KEPT_OF_ANY_SIZE :].sum(axis=1) == pytest.approx(table[:, bag.KEPT])


def test_a_bag_of_one_matches_the_geometric_distribution():
    table, met = exact([Tier(1, 17)], 12, True), np.arange(13)
    assert table[:, bag.KEPT] == pytest.approx(1 - 0.5**met)
    assert table[:, bag.CAUGHT] == pytest.approx((1 - 0.5**met) / 0.5)
