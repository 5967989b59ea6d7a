import time

from benchmarks.timing import median_seconds
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.search.find import find
from rdm.search.request import Constraints, SearchRequest, default_constraints
from rdm.search.targets import Target


def _search(engine, species, level, share):
    """From nothing: no option's figures are left from an earlier search."""
    engine.cache.clear()
    fishery, rules = engine.fishery, engine.fishery.rules
    pounds = engine.run().catch_table().set_index("species").harvest_lb[species]
    space = Constraints((default_constraints(fishery, rules, species, share == "fair"),))
    target = Target(species, "harvest", level * pounds)
    return find(engine, engine.defaults, SearchRequest((target,), space, rules, rules, share))


def _free():
    engine = Engine(read_fishery("fluke-2019"))

    def search(level):
        return _search(engine, "summer_flounder", level, "free")

    label = f"A free search of {search(1).searched:,} state-level options"
    yield label, median_seconds(search, [0.7, 0.8, 0.9, 1.1, 1.2, 1.3]), 3


def _fair():
    engine, seconds, options = Engine(read_fishery("mid-atlantic-2025")), [], []
    _search(engine, "scup", 0.95, "fair")
    for species in engine.fishery.species:
        for level in (0.7, 0.8, 0.9, 1.1, 1.2, 1.3):
            start = time.perf_counter()
            options.append(_search(engine, species, level, "fair").searched)
            seconds.append(time.perf_counter() - start)
    yield f"The slowest of {len(seconds)} fair searches", max(seconds), 2
    label = f"Their time for a million options ({min(options):,} to {max(options):,} in each)"
    yield label, 1e6 * sum(seconds) / sum(options), 1


def timings():
    yield from _free()
    yield from _fair()
