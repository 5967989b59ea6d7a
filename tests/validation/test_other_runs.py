import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.validation.other_runs import compare_runs


def test_validation_reports_the_gap_that_noaas_own_files_give(coast, shared):
    """The gap's size has no threshold here, so that nothing is tuned to pass one."""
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

    shown = compare_runs(coast, coast.defaults).query("species == 'black_sea_bass'")
    assert len(shown) >= 76
    assert shown.set_index("run").gap.to_dict() == pytest.approx(
        {run: gaps[run] for run in shown.run}, abs=0.01
    )


def test_haddock_moves_the_same_way_as_in_noaas_runs(gulf):
    runs = compare_runs(gulf, gulf.defaults).query("species == 'haddock' and abs(theirs) > 5")
    assert len(runs) > 3
    assert (np.sign(runs.ours) == np.sign(runs.theirs)).all()
