"""Ten times the areas, as copies of the nine states, and ten times the occasions."""

import warnings

import numpy as np
import pandas as pd

from benchmarks.demand import scenarios
from benchmarks.timing import median_seconds, peak_mb
from rdm.demand.engine import Engine
from rdm.demand.trips.occasions import OCCASIONS
from rdm.files.fisheries.folders import fishery_files, fishery_in, read_fishery
from rdm.regulations.rows import ALL
from rdm.utils.paths import DATA

TIMES, MOST, ROUNDS = 10, 12, 5


def with_more_areas(name):
    about = read_fishery(name).about
    areas = [
        area.model_copy(update={"name": f"{area.name}{n}", "label": f"{area.label} {n}"})
        for n in range(TIMES)
        for area in about.areas
    ]
    files = fishery_files(about.model_copy(update={"areas": tuple(areas)}), {})
    for path in (DATA / name).glob("*.csv"):
        table = pd.read_csv(path, dtype=str)
        if "area" in table:
            shared, own = table[table.area == ALL], table[table.area != ALL]
            table = pd.concat([shared, *(own.assign(area=own.area + str(n)) for n in range(TIMES))])
        files[path.name] = table.to_csv(index=False).encode()
    return fishery_in(files)


def measure(fishery, occasions):
    """Seconds to set up, seconds for a scenario, and the peak megabytes of both."""

    def set_up(_):
        engine = Engine(fishery, occasions)
        engine.run()
        return engine

    cases, setting_up = scenarios(fishery, 40), median_seconds(set_up, range(2))
    peak = peak_mb(lambda: set_up(None).run(cases.pop()))
    return setting_up, median_seconds(set_up(None).run, cases), peak


def timings():
    warnings.filterwarnings("ignore", "The balance properties of Sobol")  # ten is no power of 2
    fishery = read_fishery("fluke-2019")
    cases = {
        "areas": (with_more_areas("fluke-2019"), OCCASIONS),
        "occasions": (fishery, TIMES * OCCASIONS),
    }
    for name, case in cases.items():
        # The two take turns, so that a change in the machine's speed falls on both.
        rounds = [(measure(fishery, OCCASIONS), measure(*case)) for _ in range(ROUNDS)]
        (*usual, usual_mb), (*larger, mb) = np.median(rounds, axis=0)
        verdict = "met" if mb <= MOST * usual_mb else "MISSED"
        print(f"Ten times the {name}: {mb:.0f} MB, {mb / usual_mb:.1f} x the memory: {verdict}")
        for work, before, after in zip(("calibrating", "a scenario"), usual, larger, strict=True):
            yield f"  {work}: {after / before:.1f} x the time", after, round(MOST * before, 4)
