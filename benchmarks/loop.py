"""Hutniczak's experiment, whose table is printed for docs/limits.md, and the page's quick run."""

import time

import numpy as np
from scipy.stats import sem

from benchmarks.timing import median_seconds
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.files.inputs.limits import BUNDLED, read_approach
from rdm.limits.catch_limits import Policy
from rdm.mse import experiment, performance
from rdm.mse.strategy import Strategy

_ENDS = (0.1, 0.5, 0.9)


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
    print(_beside_table_8(plan, runs))


def _beside_table_8(plan, runs):
    """Medians and 80% ranges. Changes are paired, from yearly assessments with a lag of two."""
    found = [performance.series(runs, n) for n in range(len(plan.strategies))]
    scores = [performance.scores(plan, each, performance.ASSESSMENT_COST_USD) for each in found]
    base, rows = scores[1]["net_and_revenue_usd"], []
    for strategy, own, each in zip(plan.strategies, scores, found, strict=True):
        total = own["net_and_revenue_usd"]
        rows.append(
            [
                strategy.interval,
                strategy.lag,
                "{1:,.0f} ({0:,.0f} to {2:,.0f})".format(*np.quantile(total / 1e6, _ENDS)),
                "{1:+.1%} ({0:+.1%} to {2:+.1%})".format(*np.quantile(total / base - 1, _ENDS)),
                f"{(total / base - 1).mean():+.1%} ± {2 * sem(total / base):.1%}",
                *(f"{own[name].mean():.0%}" for name in ("overfishing", "overfished")),
                f"{each['failed'].sum():.0f} of {each['assessed'].sum():,.0f}",
            ]
        )
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)
