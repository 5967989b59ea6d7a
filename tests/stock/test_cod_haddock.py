"""Cod and haddock against Lee, Steinback and Wallmo (2017)."""

import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.scenarios.assumptions import assume
from rdm.stock.projection import project
from rdm.utils.units import LB_PER_MT

TABLE_2 = {
    "harvest": [301_697, 135_194],
    "released": [479_308, 495_663],
    "harvest_lb": [1_226_862, 529_011],
    "released_lb": [750_836, 910_297],
}


@pytest.fixture(scope="module")
def policies(groundfish):
    """Medians by year, with policy A as the point of comparison."""
    presets = groundfish.fishery.presets
    as_in_the_paper = assume(groundfish.fishery, {"model_error": "no"})
    futures = {
        n: project(groundfish, r, as_in_the_paper, presets["A"], 3, 60) for n, r in presets.items()
    }
    return {n: {k: np.median(v, axis=0) for k, v in f.now.items()} for n, f in futures.items()}


def test_the_status_quo_gives_table_2(groundfish):
    result = groundfish.run()
    assert result.trips == pytest.approx(212_578, rel=0.005)
    for measure, actual in TABLE_2.items():
        within = 0.15 if measure.endswith("_lb") else 0.03
        assert list(result.catch_table()[measure]) == pytest.approx(actual, rel=within)


def test_the_stocks_start_at_the_papers_biomass(groundfish):
    for name, pounds in (("cod", 36e6), ("haddock", 5.7e6)):
        stock = groundfish.fishery.stocks[name]
        kg = stock.numbers @ stock.biology.spawning_weight_kg  # the weights of 1 January
        assert kg / 1000 * LB_PER_MT == pytest.approx(pounds, rel=0.002)


def test_the_presets_are_the_reconstructed_policies(groundfish, shared):
    given = pd.read_csv(shared / "cod_haddock_2013/policies_a_to_h.csv").replace("unlimited", "inf")
    labels = {preset.name: preset.label for preset in groundfish.fishery.about.presets}
    for row in given.to_dict("records"):
        ours = groundfish.fishery.presets[row["policy"]].rows()
        assert {(rule.species, rule.bag, rule.min_size) for rule in ours} == {
            (name, float(row[f"{name}_bag"]), row[f"{name}_min_in"]) for name in ("cod", "haddock")
        }
        assert ("reconstructed" in labels[row["policy"]]) == (row["status"] != "stated")


def test_every_policy_loses_against_a_and_h_loses_most(policies):
    benefit = {name: medians["", "angler_benefit_usd"][0] for name, medians in policies.items()}
    assert benefit.pop("A") == 0 > max(benefit.values())
    assert min(benefit, key=benefit.get) == "H"


def test_from_a_to_h_trips_and_removals_fall_as_in_the_paper(policies):
    a, h = policies["A"], policies["H"]
    assert h["", "trips"][0] / a["", "trips"][0] == pytest.approx(0.68, abs=0.03)
    assert [p["cod", "removals_lb"][0] for p in (a, h)] == pytest.approx([1.34e6, 0.874e6], rel=0.1)
    assert a["haddock", "removals_lb"][0] == pytest.approx(948e3, rel=0.1)
    assert h["haddock", "removals_lb"][0] < 0.3 * a["haddock", "removals_lb"][0]
    assert h["cod", "ssb_mt"][3] / a["cod", "ssb_mt"][3] < 1.1


def test_at_50_percent_haddock_discard_mortality_no_policy_meets_either_limit(groundfish):
    assumptions = assume(groundfish.fishery, {"discard_mortality.haddock": 0.5})
    for rules in groundfish.fishery.presets.values():
        assert groundfish.run(rules, assumptions).catch_table().removals_lb[1] > 381_000


def test_any_preset_can_be_the_point_of_comparison(groundfish):
    model = rdm.Model(groundfish)
    a, h = model.presets["A"], model.presets["H"]
    expected = model.run(h).angler_benefit_usd - model.run(a).angler_benefit_usd
    assert model.run(h, against=a).angler_benefit_usd == pytest.approx(expected)
    benefit = model.intervals(h, against=a).query("measure == 'angler_benefit_usd'").iloc[0]
    assert benefit.low < expected < benefit.high
    assert model.run(a).angler_benefit_usd > 0


def test_what_anglers_do_on_a_closed_day_moves_the_cost_of_policy_h_fourfold(groundfish):
    model = rdm.Model(groundfish)
    released, empty, no_trip = (
        -model.run(
            model.presets["H"], against=model.presets["A"], assume={"closed_day": choice}
        ).angler_benefit_usd
        for choice in ("catch_and_release", "empty_trip", "no_trip")
    )
    assert 0 < released < empty < no_trip / 3
    assert empty == pytest.approx(11.3e6, rel=0.05)  # a trial's; footnote 11 has $15.7 million
