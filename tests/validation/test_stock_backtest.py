"""Projections from past years, and fluke-2019 against NOAA's grid of runs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

from rdm.regulations.rows import Rule
from rdm.scenarios.assumptions import assume
from rdm.scenarios.scenario import Focus
from rdm.validation import stock_backtest

FLUKE, BASS = "summer_flounder", "black_sea_bass"


def test_the_range_of_sea_bass_spawners_holds_in_most_past_starts(coast):
    table = stock_backtest.summary(stock_backtest.backtest(coast.fishery))
    assert set(table.species) == set(coast.fishery.species)
    usual = table.set_index(["species", "survival"]).loc[BASS, coast.defaults.survival]
    assert usual.starts == 22
    assert 0.65 <= usual.held / usual.starts <= 0.95


def test_a_backtest_knows_nothing_after_its_start_but_the_catch(coast):
    stock, start = coast.fishery.stocks[BASS], 2010
    biology, later = stock.biology, stock.biology.recruit_years > start
    other = replace(
        biology,
        recruits=np.where(later, 1.0, biology.recruits),
        ssb_mt=np.where(later, 1.0, biology.ssb_mt),
        survival={year: each + (year > start) for year, each in biology.survival.items()},
    )
    fish = np.tile(stock.numbers, (5, 1))
    ahead = [
        stock_backtest.spawners_ahead(each, fish, start, coast.fishery, "normal")
        for each in (biology, other)
    ]
    assert np.array_equal(*ahead)


def test_fluke_2019_follows_noaas_grid_of_runs(engine, shared):
    """Each run has its own stock, so ours gets the ages that best match its lengths."""
    fishery, folder = engine.fishery, shared / "fluke_model_runs"
    runs = pd.read_csv(folder / "runs.csv").query("area == 'all'").set_index("run")
    stocks = pd.read_csv(folder / "stocks.csv", index_col="run")
    inches, stock = fishery.length_edges[:-1], fishery.stocks[FLUKE]
    caught = (fishery.survey.harvest + fishery.survey.released)[:, 0] @ fishery.lengths[:, 0]
    by_age = (stock.filled_key * stock.numbers[:, None] / (stock.numbers @ stock.filled_key)).T
    in_proportion = assume(fishery, {"catch_elasticity": 1})

    def harvest(run):
        change = (stocks.loc[str(run.Index)] / stocks.loc["baseline"]).to_numpy()
        change = change[np.clip(inches, 6, 31).astype(int) - 6]
        factors, _ = nnls(by_age * np.sqrt(caught)[:, None], change * np.sqrt(caught))
        legal = caught * (inches >= run.min_size)
        factors *= (legal @ change) / (legal @ by_age @ factors)
        limits = {name: getattr(run, name) for name in ("open", "close", "bag", "min_size")}
        rules = fishery.rules.replace([Rule(area="all", species=FLUKE, **limits)])
        result = engine.run(rules, in_proportion, {FLUKE: stock.numbers * factors})
        return result.figure("harvest", Focus(FLUKE))

    levels = np.array([harvest(run) for run in runs.itertuples()]) / runs.harvest
    gaps = (levels / levels[297] - 1).abs().drop(297)
    assert len(gaps) == 372
    assert gaps.quantile([0.5, 0.9]).tolist() == pytest.approx([0.07, 0.17], abs=0.01)
    assert levels.median() == pytest.approx(0.66, abs=0.01)  # as docs/checks.md reports
