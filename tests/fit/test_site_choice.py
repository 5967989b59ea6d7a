import json

import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.fit.estimators.catch_rates import simulated_trips, table_c1
from rdm.fit.estimators.nested_logit import simulated_choices

HEATING = ["och", "icca", "occa", "inc_room", "inc_cooling", "int_cooling"]


def tastes(found):
    return [each["mean"] for each in found["preferences"]]


@pytest.fixture
def estimate(command, shared):
    def estimate(name, cost, terms, *options):
        flags = [each for term in terms for each in ("--attribute", term)]
        file = shared / "site_choice" / f"{name}.csv"
        return json.loads(
            command("estimate", file, "--cost", cost, *flags, *options, "--format", "json").stdout
        )

    return estimate


def test_the_nested_logit_matches_mlogits_published_fit(estimate):
    found = estimate("heating_cooling", "ich", HEATING, "--nests", "nest")
    assert found["log_likelihood"] == pytest.approx(-178.125, abs=0.02)
    assert tastes(found)[:2] == pytest.approx([-0.005549, -0.008579], rel=0.01)
    cooling = found["nests"]["cooling"]
    assert [cooling["theta"], cooling["theta_se"]] == pytest.approx([0.5859, 0.167], rel=0.01)
    found = estimate("heating_cooling", "ich", HEATING, "--nests", "nest", "--theta-by-nest")
    assert found["log_likelihood"] == pytest.approx(-177.810, abs=0.02)
    thetas = {name: each["theta"] for name, each in found["nests"].items()}
    assert thetas == pytest.approx({"cooling": 0.6010, "other": 0.4460}, rel=0.01)


def test_real_trips_with_uneven_choice_sets_give_the_trial_fit(estimate):
    found = estimate("fluke_counties", "cost", ["ln_sites"], "--nests", "state")
    assert found["log_likelihood"] == pytest.approx(-2290.964, abs=0.02)
    losses = [found["nests"][state]["loss_if_closed_usd"] for state in ("NJ", "VA")]
    assert losses == pytest.approx([14.21, 21.78], rel=0.01)
    assert found["consistent"]


@pytest.mark.parametrize("theta", [0.4, 1.6])
def test_known_tastes_are_recovered_from_rows_in_any_order(theta):
    choices = simulated_choices(4000, theta, seed=1).sample(frac=1, random_state=0)
    fitted = rdm.estimate(choices, attribute="expected_fish", nests="coast")
    found = fitted.to_dict()
    north = found["nests"]["North"]
    assert north["theta"] == pytest.approx(theta, abs=3 * north["theta_se"])
    assert north["theta_se"] < 0.1 * theta
    assert tastes(found) == pytest.approx([-0.03, 0.3], rel=0.1)
    assert found["consistent"] == (theta < 1) == (not fitted.warnings)


def test_catch_rates_of_real_trips_give_the_trial_fit_and_a_caution(shared):
    with pytest.warns(UserWarning, match="'county' are not used"):
        fitted = rdm.catch_rates(shared / "site_choice/fluke_catch_rates.csv")
    found = fitted.to_dict()
    for part, slopes in (("any_catch", [6.468, 1.792, 0.061]), ("if_any", [4.230, 0.819, 0.123])):
        ours = [found[part][term]["estimate"] for term in ("biomass", "hours", "experience")]
        assert ours == pytest.approx(slopes, abs=0.005)
    assert any("picks up anything else" in each for each in fitted.warnings)


def test_known_catch_rates_are_recovered():
    found = rdm.catch_rates(simulated_trips(20_000, seed=1)).to_dict()
    for part, truth in zip(("any_catch", "if_any"), table_c1().T.to_numpy(), strict=True):
        ours = pd.DataFrame(found[part]).T.loc[table_c1().index]
        assert (np.abs(ours.estimate - truth) < 3 * ours.se).all()
        assert (ours.se < 0.1).all()


def test_a_blank_cost_at_a_named_site_is_not_taken_as_free_in_silence():
    choices = simulated_choices(80).assign(
        alternative=lambda t: "port " + t.alternative.astype(str) + "x"
    )
    choices.loc[3, "cost"] = None
    with pytest.warns(UserWarning, match="'cost' is blank"):
        rdm.estimate(choices, attribute="expected_fish", nests="coast")
