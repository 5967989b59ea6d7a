import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rdm


def shelf(limit):
    return rdm.trawl(
        {
            "limits_kg": {"canary": limit},
            "strategies": {
                "SR": {
                    "days": 3,
                    "revenue_usd": 9000,
                    "fuel_usd": 1000,
                    "catch_kg": {"canary": 400},
                },
                "PY": {"days": 2, "revenue_usd": 4000, "fuel_usd": 600, "catch_kg": {"canary": 20}},
            },
            "fleets": {"shelf": {"days": 1000, "strategies": ["SR", "PY"]}},
        }
    ).to_dict()


def test_two_strategies_meet_both_limits_as_by_hand():
    trips = np.linalg.solve([[3, 2], [400, 20]], [1000, 60_000])
    found = shelf(60_000)
    assert list(found["trips"].values()) == pytest.approx(trips)
    assert found["profit_usd"] == pytest.approx(2_091_892, abs=1)
    assert found["shadow_usd_per_kg"]["canary"] == pytest.approx(7.838, abs=0.001)


def test_a_tighter_limit_moves_trips_off_the_shelf_and_a_slack_one_is_worth_nothing():
    tight, loose = shelf(30_000)["trips"], shelf(60_000)["trips"]
    assert tight["SR"] < loose["SR"]
    assert tight["PY"] > loose["PY"]
    assert shelf(1e6)["shadow_usd_per_kg"] == {"canary": 0}


@given(st.integers(0, 10**6))
def test_a_shadow_price_is_the_gain_from_a_little_more(seed):
    rng = np.random.default_rng(seed)
    species, ways = list("abc"), [f"way{n}" for n in range(rng.integers(1, 7))]
    inputs = {
        "limits_kg": {
            name: float(rng.choice([0, 1e4, 1e5, 1e9]) * rng.uniform(1, 2)) for name in species
        },
        "strategies": {
            way: {
                "days": rng.uniform(1, 6),
                "revenue_usd": rng.uniform(0, 20_000),
                "fuel_usd": rng.uniform(0, 4000),
                "catch_kg": {name: rng.uniform(1, 500) for name in species if rng.random() < 0.6},
            }
            for way in ways
        },
        "fleets": {
            f"fleet{n}": {
                "days": rng.uniform(10, 2000),
                "strategies": ways[rng.integers(len(ways)) :],
            }
            for n in range(rng.integers(1, 5))
        },
    }
    found = rdm.trawl(inputs).to_dict()
    for name, kg in inputs["limits_kg"].items():
        eased = rdm.trawl(inputs | {"limits_kg": inputs["limits_kg"] | {name: kg + 0.1}}).to_dict()
        gain = (eased["profit_usd"] - found["profit_usd"]) / 0.1
        assert found["shadow_usd_per_kg"][name] == pytest.approx(gain, rel=1e-4, abs=1e-4)
        assert found["catch_kg"][name] <= kg + 1e-6


def test_a_species_spelt_two_ways_never_escapes_its_limit_in_silence():
    def caught_as(name):
        strategy = {"days": 1, "revenue_usd": 1, "catch_kg": {"canary": 1, name: 1}}
        fleets = {"x": {"days": 1, "strategies": ["a"]}}
        return rdm.trawl(
            {"limits_kg": {"canary": 1}, "strategies": {"a": strategy}, "fleets": fleets}
        )

    assert "'canry' has no limit" in caught_as("canry").warnings[0]
    with pytest.raises(rdm.InputError, match="spell it one way"):
        caught_as("Canary")
