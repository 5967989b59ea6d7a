"""A projection beside what later assessments found."""

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.scenarios.assumptions import MAX_YEARS
from rdm.stock import coupled
from rdm.stock.projection import project
from rdm.utils.progress import Progress


def projected_and_found(engine: Engine, progress: Progress | None = None) -> pd.DataFrame:
    """Tabulate projected spawning biomass and what was later `found`, in mt by species and year."""
    fishery, start = engine.fishery, engine.fishery.about.year
    found = [
        (species, year, ssb_mt)
        for species, by_year in fishery.hindcast.assessed_ssb_mt.items()
        for year, ssb_mt in by_year.items()
        if 0 <= year - start <= MAX_YEARS and species in coupled.projected(fishery.stocks)
    ]
    rows = []
    if found:
        years, rules = max(year for _, year, _ in found) - start, fishery.rules
        future = project(engine, rules, engine.defaults, rules, years, progress=progress)
        for species, year, ssb_mt in found:
            ends = np.quantile(
                future.now[species, "ssb_mt"][:, year - start], [*QUANTILES.values()]
            )
            rows.append((species, year, ssb_mt, *ends))
    return pd.DataFrame(rows, columns=["species", "year", "found", *QUANTILES])
