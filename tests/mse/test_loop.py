"""The assessment and the closed loop."""

import json
from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster
from scipy.integrate import quad

from rdm.files.inputs.limits import BUNDLED, read_approach
from rdm.limits.catch_limits import Policy
from rdm.mse import experiment, loop, market, operating_model, performance
from rdm.mse.assessment import Errors, assess
from rdm.mse.experiment import Experiment
from rdm.mse.operating_model import ObservationModel
from rdm.mse.strategy import StockEstimate, Strategy, advise
from rdm.stock import reference
from rdm.stock.coupled import TrueState
from rdm.utils.units import LB_PER_MT

FLUKE = "summer_flounder"


def plan(engine, *strategies, replicates=1, years=6, species=FLUKE):
    given = engine.defaults, species, engine.fishery.rules, read_approach(BUNDLED)
    return Experiment(engine.fishery, *given, strategies, replicates, years)


def run(engine, *strategies, **options):
    """Each strategy's measures, by replicate and year."""
    runs = experiment.run(engine, plan(engine, *strategies, **options), workers=1)
    return [performance.series(runs, position) for position in range(len(strategies))]


def test_the_loops_true_stock_follows_the_choice_of_survival(coast):
    usual = plan(coast, Strategy(anglers="fixed", fitted=False), years=2, species="black_sea_bass")
    goes_on = replace(usual, assumptions=replace(usual.assumptions, survival="recent"))
    normal, recent = (
        performance.series(experiment.run(coast, each, workers=1), 0)["ssb_mt"]
        for each in (usual, goes_on)
    )
    assert (recent > 1.1 * normal).all()


def test_the_assessment_recovers_the_truth_from_nearly_error_free_data():
    rng, natural, weight_mt = np.random.default_rng(0), np.full(8, 0.25), np.arange(1, 9) / 2000
    selectivity = np.array([0.05, 0.2, 0.5, 0.8, 0.95, 1, 1, 1])
    rates, errors = 0.5 + 0.3 * np.sin(np.arange(25) / 3), Errors(0.001, 0.001, 1_000_000)
    observer, numbers = (
        ObservationModel([0], weight_mt, errors),
        [4e7 * np.exp(-0.6 * np.arange(8))],
    )
    for rate in rates:
        fishing = rate * selectivity
        left = numbers[-1] * np.exp(-natural - fishing)
        observer.observe(
            TrueState(numbers[-1], fishing, (numbers[-1] - left) * fishing / (natural + fishing))
        )
        numbers.append(np.array([4e7 * rng.lognormal(0, 0.4), *left[:-2], left[-2:].sum()]))
    found = assess(observer.data(1), natural, weight_mt, errors, None)
    assert found.numbers == pytest.approx(np.array(numbers[:-1]), rel=0.02)
    assert found.rates == pytest.approx(rates, rel=0.02)
    assert found.selectivity == pytest.approx(selectivity, rel=0.02)
    assert observer.data(2).survey.tolist() == observer.data(1).survey[:-1].tolist()


def test_fits_that_fail_are_counted_and_reported_and_leave_the_catch_as_it_was(
    command, monkeypatch
):
    monkeypatch.setattr(
        loop, "assess", lambda data, *rest: None if data.survey.size % 2 else assess(data, *rest)
    )
    given = "--years", 4, "--replicates", 2, "--lag", 1, "--workers", 1, "--format", "json"
    printed = command("loop", "fluke-2019", *given)
    (found,) = json.loads(printed.stdout)["strategies"]
    assert (found["failed"], found["assessments"]) == (4, 8)
    assert "4 assessments failed to fit" in printed.stderr


@pytest.mark.parametrize("lag", [1, 2])
def test_a_stock_at_its_target_is_advised_the_same_catch_every_year(engine, lag):
    biology = engine.fishery.stocks[FLUKE].biology
    f, selectivity = (
        reference.proxy_points(biology, 5e7).overfishing_f,
        biology.commercial_selectivity,
    )
    numbers = np.full(selectivity.size, 5e7)
    for _ in range(200):
        left = numbers * np.exp(-biology.natural_mortality - f * selectivity)
        numbers = np.array([5e7, *left[:-2], left[-2:].sum()])
    advice = advise(
        biology, StockEstimate(numbers, f * selectivity, selectivity, 5e7), lag, 3, Policy(cv=0)
    )
    steady = 5e7 * reference.yield_per_recruit_kg(biology, f) / 1000
    assert [(a.abc_mt, a.biomass_ratio) for a in advice] == [pytest.approx((steady, 1))] * 3


def test_in_the_papers_mode_each_fleet_takes_just_its_share(engine):
    (found,) = run(engine, Strategy(3, 2, policy=Policy(recreational_share=0.4)), years=7)
    assert found["commercial_mt"] == pytest.approx(0.6 * found["abc_mt"], rel=1e-4)
    assert found["removals_lb"] == pytest.approx(0.4 * found["abc_mt"] * LB_PER_MT, rel=1e-4)
    assert found["assessed"].tolist() == [[1, 0, 0, 1, 0, 0, 1]]


def test_in_ours_the_rules_change_only_with_an_assessment_and_anglers_decide_the_catch(engine):
    small = Policy(recreational_share=0.15)
    ways = [Strategy(2, 1, way, False, small) for way in ("fixed", "percent-change", "search")]
    fixed, stepped, searched = run(engine, *ways, replicates=3)
    assert not fixed["rules_changed"].any()
    for found in (stepped, searched):
        assert found["rules_changed"][:, 0].all()
        assert not found["rules_changed"][:, 1::2].any()
    over = [
        (f["removals_lb"] / LB_PER_MT / f["abc_mt"] / 0.15)[:, 0].mean()
        for f in (fixed, stepped, searched)
    ]
    assert over[0] > over[1] > over[2] == pytest.approx(1, abs=0.35)
    assert fixed["abc_mt"][:, 0].tolist() == searched["abc_mt"][:, 0].tolist()


@pytest.mark.parametrize("species", ["cod", "haddock"])
def test_the_loop_runs_on_another_fishery(groundfish, species):
    (found,) = run(groundfish, Strategy(2, 2, "percent-change"), species=species, years=4)
    assert all(np.isfinite(values).all() for values in found.values())
    assert not found["failed"].any()
    assert (found["yield_mt"] > 0).all()


def test_benefit_is_discounted_and_net_of_assessments(engine):
    ones = {name: np.ones((1, 6)) for name in [*performance.MEASURES, "assessed", "ssb_mt"]}
    found = ones | {"angler_benefit_usd": np.full((1, 6), 100.0), "commercial_mt": np.zeros((1, 6))}
    scores = performance.scores(plan(engine), found, 10)
    assert scores["net_usd"] == pytest.approx(90 * (1 - 1.03**-6) / 0.03)


def test_the_value_to_consumers_is_the_area_between_the_papers_demand_line_and_the_price(engine):
    prices = engine.fishery.about.stocks[0].market
    landed = np.array([prices.usual_landings_mt])
    year, usual = np.array([prices.usual_year]), np.array([prices.usual_ssb_mt])
    consumers, fleet, _ = market.market_values(prices, year, landed / prices.landed_share, usual)
    area, _ = quad(lambda share: 2.76 * (1 - 0.352 * (share - 1)), 0, 1)
    assert consumers / landed / LB_PER_MT == pytest.approx(area - 2.76)
    assert fleet / landed / LB_PER_MT == pytest.approx(2.76 - 863 * (0.001304 - 0.000406))


def test_every_core_and_a_dask_cluster_give_what_one_core_gives(bays):
    asked = plan(bays, Strategy(1, 1), Strategy(2, 2), replicates=4, years=3, species="perch")
    alone = experiment.run(bays, asked, workers=1)
    assert alone[0, 0] != alone[0, 1]
    assert experiment.run(bays, asked, workers=2) == alone
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert experiment.run(bays, asked, scheduler=cluster.scheduler_address) == alone


def test_a_run_stops_when_it_is_cancelled(bays, monkeypatch):
    started, work = [], experiment.replicate
    monkeypatch.setattr(experiment, "replicate", lambda *given: started.append(1) or work(*given))

    def cancel(lot, share):
        raise KeyboardInterrupt

    asked = plan(bays, Strategy(), replicates=100, years=2, species="perch")
    with pytest.raises(KeyboardInterrupt):
        experiment.run(bays, asked, workers=1, report=cancel)
    assert len(started) == 5


def test_a_closed_fishery_reopens_under_the_percent_change_approach(engine):
    closed = engine.fishery.rules.change(FLUKE, bag=0)
    candidate_rules = {"percent-change": [closed, engine.fishery.rules]}
    given = operating_model.OperatingModel(
        engine, engine.defaults, FLUKE, closed, candidate_rules, read_approach(BUNDLED)
    )
    strategy = Strategy(anglers="percent-change", policy=Policy("tier-4", 1.0))
    assert loop.replicate(given, strategy, 0, 2)["rules_changed"][0]
