"""Project a stock from each past year, and compare it with what its assessment later found."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.demand.uncertainty.parameter_draws import errors_at_age
from rdm.fishery.fishery import Fishery
from rdm.fishery.stock import Biology
from rdm.scenarios.assumptions import choices
from rdm.stock import coupled, mortality
from rdm.stock.reconstruction import assessed_years, biology_in, fished_year, reconstruct
from rdm.stock.recruitment import RECENT_YEARS, Recruitment
from rdm.stock.survival import survival_factors
from rdm.utils.arrays import Floats

YEARS_ON = 4
_REPLICATES = 500
_COLUMNS = ["species", "survival", "start", "at_start", "found", *QUANTILES]


def starting_years(biology: Biology) -> list[int]:
    """List the years with ten of history behind them, and an estimate `YEARS_ON` later."""
    return assessed_years(biology)[RECENT_YEARS:-YEARS_ON]


def backtest(fishery: Fishery, starting_error: bool = False) -> pd.DataFrame:
    """Tabulate spawning biomass in mt, `YEARS_ON` after each start: projected, and as `found`.

    Each projection is given the real catch. It keeps its first year's biology, and draws recruits
    and survival from the years up to then. A stock whose survival varies has rows for each choice
    of the setting `survival`; for other stocks that column is "". With `starting_error`, the first
    year's numbers are drawn with the baseline stock's error, as in a real projection.
    """
    rows = []
    for species, biology in coupled.projected(fishery.stocks).items():
        if not (starts := starting_years(biology)):
            continue
        numbers, stock = reconstruct(biology, {}).numbers, fishery.stocks[species]
        normals = np.random.default_rng(0).standard_normal((_REPLICATES, 1 + len(stock.ages)))
        errors = errors_at_age(stock, starting_error * normals)
        ssb_mt = dict(zip(biology.recruit_years, biology.ssb_mt, strict=True))
        for kind in choices(fishery)["survival"] if biology.survival else ("",):
            for start in starts:
                fish = numbers[start] * errors
                drawn = spawners_ahead(biology_in(biology, start), fish, start, fishery, kind)
                ends = np.quantile(drawn, [*QUANTILES.values()])
                rows.append((species, kind, start, ssb_mt[start], ssb_mt[start + YEARS_ON], *ends))
    return pd.DataFrame(rows, columns=_COLUMNS)


def spawners_ahead(
    biology: Biology, fish: Floats, start: int, fishery: Fishery, survival: str
) -> Floats:
    """Return spawners in mt by replicate, `YEARS_ON` after these `fish` by replicate and age."""
    known = biology.recruit_years <= start
    series = ("recruit_years", "recruits", "ssb_mt", "catch_mt")
    then = replace(biology, **{name: getattr(biology, name)[known] for name in series})
    normals = np.random.default_rng(start).standard_normal((2, len(fish), YEARS_ON + 2))
    kind, hinge_mt = fishery.about.recruitment, biology.settings.hinge_mt
    recruitment = Recruitment(then, start, kind, hinge_mt, normals[0])
    deviations = {year: each for year, each in biology.survival.items() if year <= start}
    factors = survival_factors(deviations, start, survival, normals[1])
    catches_mt = biology.catch_mt[biology.recruit_years >= start][: YEARS_ON + 1]
    for next_year, catch_mt in enumerate(catches_mt, start=1):
        ssb_mt, left = fished_year(biology, fish, catch_mt)
        recruits = recruitment.recruits(next_year, ssb_mt)
        fish = mortality.grow_older(left * factors[:, next_year, None], recruits)
    return ssb_mt


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Summarise a `backtest` by species and survival.

    `miss` is the median absolute error as a share of what was found, and `naive_miss` that of
    guessing no change. `held` counts the `starts` whose 80% range held.
    """
    scored = table.assign(
        miss=(table["median"] / table.found - 1).abs(),
        naive_miss=(table.at_start / table.found - 1).abs(),
        held=table.found.between(table.low, table.high),
    )
    return scored.groupby(["species", "survival"], sort=False, as_index=False).agg(
        first=("start", "min"),
        last=("start", "max"),
        starts=("start", "size"),
        miss=("miss", "median"),
        naive_miss=("naive_miss", "median"),
        held=("held", "sum"),
    )
