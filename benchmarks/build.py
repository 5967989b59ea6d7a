import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import median_seconds, peak_mb
from rdm.fit.build import build
from rdm.fit.spec import read_spec
from rdm.utils.paths import DATA


def measure(folder, trips):
    """Seconds and peak megabytes for the template's fishery with this many made-up trips."""
    rng = np.random.default_rng(0)
    shared_rate = rng.gamma(1, 1, trips)
    catch = {"perch": rng.poisson(3 * shared_rate), "pike": rng.poisson(0.5 * shared_rate)}
    table = {
        "lake": rng.choice(["north", "south"], trips),
        "survey_weight": rng.gamma(2, 50, trips),
    }
    pd.DataFrame(catch | table).round(3).to_csv(folder / "catch_per_trip.csv", index=False)

    def work(_):
        build(read_spec(folder, "spec.toml"))

    return median_seconds(work, range(4)), peak_mb(lambda: work(None))


def timings():
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(DATA / "template", Path(scratch, "tables"))
        (few, few_mb), (many, many_mb) = (measure(folder, trips) for trips in (30_000, 300_000))
    yield f"A build from 30,000 trips ({few_mb:.0f} MB)", few, None
    label = f"  from 300,000 ({many_mb:.0f} MB: {many_mb / few_mb:.1f} times the memory)"
    yield label, many, round(10 * few, 1)
