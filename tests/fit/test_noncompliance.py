"""The share of trips that ignore the bag and the season, from the survey's interviews."""

import shutil

import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.errors import InputError
from rdm.fit.mrip.noncompliance import bag_noncompliance


def simulated(share, trips):
    rng = np.random.default_rng(0)
    caught, bag = 1 + rng.poisson(5, trips), rng.choice([0, 2, 10], trips)
    legal = rng.binomial(caught, 0.3)
    kept = np.where(rng.random(trips) < share, legal, np.minimum(legal, bag))
    fish = {"caught": caught, "kept": kept, "bag": bag, "psu": np.arange(trips) // 2}
    return pd.DataFrame({"species": "perch", "mode": "boat", "weight": 1.0, **fish})


def test_a_known_share_is_recovered_although_few_trips_have_the_chance():
    found = bag_noncompliance(simulated(0.1, 20_000))
    assert found.share == pytest.approx(0.1, abs=0.01)
    assert found.low < 0.1 < found.high < 0.12


def test_a_few_interviews_with_none_over_the_bag_leave_room_for_doubt():
    found = bag_noncompliance(simulated(0, 30))
    assert found.share == found.low == 0 < 0.05 < found.high
    with pytest.raises(InputError, match="had the chance"):
        bag_noncompliance(simulated(0, 30).assign(bag=100))


def test_the_mid_atlantics_share_and_range_are_those_of_the_raw_interviews(coast, shared, tmp_path):
    for kind in ("trip", "catch"):
        for path in shared.glob(f"mrip_raw/202*_csv/{kind}_*"):
            shutil.copy(path, tmp_path)
    survey = rdm.survey(tmp_path, like="mid-atlantic-2025", states="MA-VA", years=[2021, 2022])
    found = survey.bag_noncompliance()
    assert (found["interviews"], found["over_the_bag"]) == (205, 5)
    for species in coast.fishery.about.species:
        assert species.bag_noncompliance == round(found["share"], 3)
        assert species.bag_noncompliance_range == (round(found["low"], 3), round(found["high"], 2))
