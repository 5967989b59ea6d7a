from benchmarks.timing import median_seconds
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.search import grid
from rdm.search.constraints import Constraints, default_constraints
from rdm.search.find import find
from rdm.search.request import SearchRequest
from rdm.search.targets import Target

FLUKE = "summer_flounder"


def timings():
    engine = Engine(read_fishery("fluke-2019"))
    rules = engine.fishery.rules
    space = Constraints((default_constraints(engine.fishery, rules, FLUKE),))
    pounds = engine.run().catch_table().harvest_lb[0]

    def search(share):
        grid.evaluate.cache_clear()
        target = Target(FLUKE, "harvest", share * pounds)
        return find(engine, engine.defaults, SearchRequest((target,), space, rules, rules))

    searched = search(1).searched
    assert searched >= 100_000
    label = f"{searched:,} state-level options and their coastwide combination"
    yield label, median_seconds(search, [0.7, 0.8, 0.9, 1.1, 1.2, 1.3]), 3
