"""Today's fisheries give fish and trips that an angler would believe, in every state and mode."""

import numpy as np
import pandas as pd
import pytest

from rdm.files.fisheries.folders import bundled, read_description
from rdm.ui.server import engines
from rdm.utils.paths import DATA

TODAYS = [name for name in bundled() if not read_description(DATA / name).historical]
BASS = "black_sea_bass"
# The bounds are wide ones of our own: the mean inches of a fish caught, and pounds of one kept.
BELIEVABLE = {
    "summer_flounder": ((11, 19), (1.3, 4.5)),
    BASS: ((8, 15), (0.8, 3)),
    "scup": ((8, 12), (0.6, 2)),
    "cod": ((14, 26), (3, 12)),
    "haddock": ((14, 24), (1.5, 5)),
}


def mean_inches(table, fish, keys, step):
    groups = [table[key] for key in keys]
    return ((table.length + step / 2) * fish).groupby(groups).sum() / fish.groupby(groups).sum()


@pytest.mark.parametrize("name", TODAYS)
def test_fish_have_believable_sizes_in_every_state_and_mode(name):
    engine, keys = engines.engine(name), ["species", "area", "mode"]
    table = engine.run().catch_table("area", "mode", "length")
    caught = table.harvest + table.released
    inches = mean_inches(table, caught, keys, engine.fishery.about.length_step).dropna()
    kept = table.groupby(keys)[["harvest_lb", "harvest"]].sum().query("harvest > 0")
    for species in engine.fishery.species:
        lengths, weights = BELIEVABLE[species]
        assert inches[species].between(*lengths).all(), inches[species]
        assert (kept.harvest_lb / kept.harvest)[species].between(*weights).all(), species


@pytest.mark.parametrize("name", TODAYS)
def test_opening_the_whole_year_at_a_size_that_no_fish_reaches_gains_no_trips(name):
    engine = engines.engine(name)
    rules, today = engine.fishery.rules, engine.run().by_stratum("trips", engine.fishery.species[0])
    for species in engine.fishery.species:
        rules = rules.change(species, min_size=59, bag=5, open="01-01", close="12-31")
    assert (engine.run(rules).by_stratum("trips", species) <= today * 1.001).all()


def test_an_opened_day_gains_more_trips_the_better_its_limits(coast):
    def trips(min_size):
        rules = coast.fishery.rules.change(BASS, area="NY", min_size=min_size)
        return coast.run(rules.shift(BASS, area="NY", open=-45)).trips - coast.run(rules).trips

    gains = [trips(inches) for inches in (16.5, 19, 22, 35)]
    assert gains == sorted(gains, reverse=True)
    assert gains[-1] < 0.01 * gains[0]


def test_released_fish_are_near_the_lengths_measured_on_headboats(coast, shared):
    """Nothing was fitted to these. They are fork lengths, which for scup are 10% short."""
    measured = pd.read_csv(shared / "mrip_waves/headboat_release_lengths.csv").query("year == 2022")
    measured["length"] = measured.length_cm / 2.54
    theirs = mean_inches(measured, measured.weighted, ["species", "region"], 1 / 2.54)
    table = coast.run(coast.fishery.presets["2022"]).catch_table("area", "mode", "length")
    table = table[table["mode"] == "for_hire"]
    table["region"] = table.area.map({each.name: each.region for each in coast.fishery.about.areas})
    gaps = (mean_inches(table, table.released, ["species", "region"], 0.5) - theirs).dropna()
    assert len(gaps.drop("scup")) == 6
    assert gaps.drop("scup").abs().mean() < 1.5  # the misses are listed in docs/checks.md


def test_each_modes_kept_sea_bass_weigh_about_what_the_survey_found(coast, shared):
    """Only the states' pounds were fitted to, and not the modes'."""
    survey = pd.read_csv(shared / "mrip_years/sea_bass_by_state_mode.csv").query("year >= 2016")
    years = [coast.run(coast.fishery.presets[str(year)]) for year in survey.year.unique()]
    table = pd.concat(year.catch_table("area", "mode") for year in years)
    ours = (
        table.query("species == @BASS").groupby(["area", "mode"])[["harvest_lb", "harvest"]].sum()
    )
    theirs = survey.groupby(["state", "mode"])[["harvest_lb", "harvest"]].sum()
    ours, theirs = (each.query("harvest > 20_000") for each in (ours, theirs))
    ratios = (
        ours.harvest_lb
        / ours.harvest
        / (theirs.harvest_lb / theirs.harvest).rename_axis(ours.index.names)
    )
    assert ratios.count() >= 14
    assert np.abs(np.log(ratios)).max() < np.log(1.5)
