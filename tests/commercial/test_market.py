import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.commercial.allocation import anglers_curve
from rdm.commercial.inverse_demand import Coefficients, fit_inverse_demand, flexibilities
from rdm.demand.engine import Engine
from rdm.mse.market import usual_market

FLUKE = "summer_flounder"


def test_table_b1_gives_table_3_and_the_flexibility_that_our_prices_follow(engine):
    sales = np.multiply([174.7, 395.7, 979.6, 407.1, 2071.7], [2.76, 2.07, 1.16, 3.51, 2.98])
    upper = np.zeros((5, 5))
    upper[np.triu_indices(5)] = (
        np.array([-113, -130, 104, -41, 179, -232, -76, 47, 390, 95, -181, 58, -135, 309, -937])
        / 1e4
    )
    scale = np.array([-0.0108, -0.0218, 0.0508, -0.0294, -0.0057])
    found = flexibilities(
        Coefficients(upper + np.triu(upper, 1).T, scale, 0.9832, 0.1282), sales / sales.sum()
    )
    table_3 = [
        [-0.352, -0.256, 0.228, -0.065, 0.446],
        [-0.150, -0.396, -0.076, 0.075, 0.547],
        [0.096, -0.054, -0.032, -0.137, 0.128],
        [-0.022, 0.044, -0.112, -0.205, 0.296],
        [0.036, 0.075, 0.024, 0.069, -0.204],
    ]
    assert found.compensated == pytest.approx(np.array(table_3), abs=0.01)
    ours = usual_market(engine.fishery, FLUKE).uncompensated_flexibility
    assert ours == pytest.approx(found.uncompensated[0], abs=0.005)


def test_real_landings_give_the_trial_fit_whichever_good_is_dropped(shared):
    landings = pd.read_csv(shared / "commercial_market/landings.csv").query("1990 <= year <= 2014")
    found = rdm.market(landings.sample(frac=1, random_state=0)).to_dict()
    assert [found["theta_1"], found["theta_2"]] == pytest.approx([0.515, -0.072], abs=0.01)
    keys = ("flexibility", "flexibility_se", "scale_flexibility", "uncompensated_flexibility")
    fluke = [found["goods"][FLUKE][key] for key in keys]
    assert fluke == pytest.approx([-0.217, 0.061, -1.180, -0.471], abs=0.01)
    for other in (rdm.market(landings.replace({FLUKE: "a_fluke"})), rdm.market()):
        assert other.to_dict()["goods"]["groundfish"]["flexibility"] == pytest.approx(
            found["goods"]["groundfish"]["flexibility"], abs=1e-6
        )


def test_known_flexibilities_are_recovered():
    """Buyers with a constant elasticity of substitution, whose flexibilities are known exactly."""
    rng, substitution = np.random.default_rng(0), 2.5
    pounds = np.exp(rng.normal(0, 0.1, (400, 3))) * [1, 2, 4]
    sales = pounds ** (1 - 1 / substitution) * np.exp(rng.normal(0, 0.005, pounds.shape))
    inflation = 1.03 ** np.arange(400)[:, None]
    found = fit_inverse_demand(pounds, sales / sales.sum(axis=1, keepdims=True) * inflation)
    truth = (found.shares - np.eye(3)) / substitution
    assert found.flexibilities.compensated == pytest.approx(truth, abs=0.01)
    assert found.flexibilities.scale == pytest.approx(-1, abs=0.02)


def test_a_larger_share_gives_anglers_more_and_the_fleet_less_by_the_value_of_each_pound(fluke):
    usual, more = (fluke.allocation(recreational_share=share).to_dict() for share in (0.4, 0.401))
    moved = more["anglers_lb"] - usual["anglers_lb"]
    assert moved == pytest.approx(usual["fleet_lb"] - more["fleet_lb"])
    for side, sign in (("anglers", 1), ("consumers", -1), ("fleet", -1)):
        change = more[f"{side}_usd"] - usual[f"{side}_usd"]
        assert usual[f"{side}_usd_per_lb"] > 0
        assert change == pytest.approx(sign * moved * usual[f"{side}_usd_per_lb"], rel=0.01)


def test_ones_own_landings_reach_the_fleets_side(fluke, shared):
    usual = fluke.allocation().to_dict()
    own = fluke.allocation(landings=shared / "commercial_market/landings.csv").to_dict()
    assert own["anglers_usd"] == usual["anglers_usd"]
    assert own["consumers_usd"] != pytest.approx(usual["consumers_usd"], rel=0.01)


def test_a_stock_with_no_prices_has_only_the_anglers_side(gulf):
    found = rdm.Model(gulf).allocation()
    assert "fleet_usd" not in found.to_dict()
    assert any("commercial side is missing" in each for each in found.warnings)


def test_the_anglers_curve_reports_its_progress(engine):
    shares = []
    anglers_curve(Engine(engine.fishery), engine.defaults, FLUKE, progress=shares.append)
    assert shares == sorted(set(shares))
    assert shares[0] < 0.01
    assert shares[-1] == 1
