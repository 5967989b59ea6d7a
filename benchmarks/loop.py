"""Hutniczak's experiment, whose table is printed for docs/limits.md, and the page's quick run."""

import time

from benchmarks.timing import median_seconds
from rdm.demand.engine import Engine
from rdm.files.approach import BUNDLED, read_approach
from rdm.files.fisheries import read_fishery
from rdm.management import experiment, performance
from rdm.management.limits import Policy
from rdm.management.loop import Strategy


def timings():
    engine = Engine(read_fishery("fluke-2019"))
    given = engine.defaults, "summer_flounder", engine.fishery.rules, read_approach(BUNDLED)

    def quick(anglers):
        plan = experiment.Experiment(engine.fishery, *given, (Strategy(1, 2, anglers, False),), 20)
        return experiment.run(engine, plan, workers=1)

    yield (
        "A quick run, 20 replicates, with its search",
        median_seconds(quick, ["search"], False),
        10,
    )

    policy = Policy("pstar-2012", recreational_share=0.4)
    strategies = tuple(Strategy(i, lag, policy=policy) for i in (1, 2, 3, 5) for lag in (1, 2))
    plan, start = (
        experiment.Experiment(engine.fishery, *given, strategies, 100),
        time.perf_counter(),
    )
    runs = experiment.run(engine, plan)
    yield "8 strategies x 100 replicates x 25 years, fitted", time.perf_counter() - start, 900
    table = performance.table(plan, runs, performance.ASSESSMENT_COST_USD)
    print(
        table[table.measure.isin(["net_usd", "overfishing", "overfished", "yield_mt"])].to_string()
    )
