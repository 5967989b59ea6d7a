import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.validation.other_runs import compare_runs


def test_our_changes_are_near_noaas_for_the_options_of_2026(coast, shared):
    """From NOAA's own files, through the public interface."""
    model, gaps = rdm.Model(coast), {}
    rules = pd.read_csv(shared / "noaa_runs_2026/rules.csv")
    results = pd.read_csv(shared / "noaa_runs_2026/results.csv").query("run != 'status_quo'")
    before = model.run().catch_table("area").query("species == 'black_sea_bass'")
    for row in results.query("species == 'black_sea_bass'").itertuples():
        if row.run.startswith("COAST") and row.area != "all":
            continue
        now = model.run(rules[rules.run == row.run].drop(columns="run")).catch_table("area")
        here = before.index[(before.area == row.area) | (row.area == "all")]
        ours = 100 * (now.harvest_lb[here].sum() / before.harvest_lb[here].sum() - 1)
        gaps[row.run] = abs(ours - row.harvest_change_percent)
    assert len(gaps) >= 76
    assert np.median([*gaps.values()]) <= 3
    assert np.mean([*gaps.values()]) <= 7

    shown = compare_runs(coast, coast.defaults).query("species == 'black_sea_bass'")
    assert shown.set_index("run").gap.to_dict() == pytest.approx(
        {run: gaps[run] for run in shown.run}, abs=0.01
    )


def test_haddock_moves_the_same_way_as_in_noaas_runs(gulf):
    runs = compare_runs(gulf, gulf.defaults).query("species == 'haddock' and abs(theirs) > 5")
    assert len(runs) > 3
    assert (np.sign(runs.ours) == np.sign(runs.theirs)).all()
