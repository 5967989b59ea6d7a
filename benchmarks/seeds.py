"""How far other seeds for the pool of occasions move a scenario. It times nothing."""

import numpy as np

from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import bundled, read_fishery

SEEDS = 100


def scenarios(fishery):
    rules, species = fishery.rules, fishery.species[0]
    return {
        "minimum an inch higher": rules.shift(species, min_size=1),
        "minimum an inch lower": rules.shift(species, min_size=-1),
        "August closed": rules.close(species, "08-01", "08-31"),
        "2 fish fewer": rules.shift(species, bag=-2),
        "1 fish more": rules.shift(species, bag=1),
    }


def timings():
    for name in bundled():
        fishery = read_fishery(name)
        engines = [Engine(fishery, seed=seed) for seed in range(SEEDS + 1)]
        for change, rules in scenarios(fishery).items():
            results = [engine.run(rules) for engine in engines]
            ours, *others = np.array(
                [(each.catch_table().harvest[0], each.angler_benefit_usd) for each in results]
            )
            harvest, benefit = np.abs(others / ours - 1).T
            misses = ((harvest >= 0.005) | (benefit >= 0.02)).sum()
            verdict = f"MISSED with {misses} seeds of {SEEDS}" if misses else "met"
            print(
                f"{name}, {change}: harvest moves by at most {harvest.max():.2%}, and a benefit of "
                f"${ours[1]:,.0f} by {np.median(benefit):.1%} or at most {benefit.max():.1%}: "
                + verdict
            )
    return []
