"""What a year's catch is worth to anglers, consumers and the fleet, by how it is shared."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine, cached_per_engine
from rdm.demand.overall import overall
from rdm.fishery.description import Market
from rdm.limits.catch_limits import AllocatedLimits
from rdm.mse import market
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Floats
from rdm.utils.interruption import pause
from rdm.utils.units import LB_PER_MT, SIZE_STEP

# Every area's own rules move together: by fish in the bag, steps of size, and days at the end.
_BAG_STEPS = (-2, -1, 0, 1, 2)
_SIZE_STEPS = (-2, -1, 0, 2, 4, 8)
_DAYS_CUT = (0, 30, 60, 120)
_SHARES = np.arange(101) / 100


class AnglersCurve(NamedTuple):
    """The corners of the most benefit that rules can give for each weight of removals."""

    removals_lb: Floats  # from those of a closed season, which are all dead discards
    benefit_usd: Floats


@cached_per_engine(8)
def anglers_curve(engine: Engine, assumptions: Assumptions, species: str) -> AnglersCurve:
    today, step = engine.fishery.rules, SIZE_STEP[engine.fishery.about.length_unit]
    every = [today.change(species, bag=0)] + [
        today.shift(species, bag=bag, min_size=size * step, close=-days)
        for bag, size, days in product(_BAG_STEPS, _SIZE_STEPS, _DAYS_CUT)
    ]
    points = []
    for rules in every:
        pause()
        found = overall(engine.run(rules, assumptions))
        points.append((found.removals_lb[species], found.angler_benefit_usd))
    return AnglersCurve(*np.array(_rising_hull(points)).T)


def _rising_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Between two corners, some places or days would take each one's rules."""
    hull: list[tuple[float, float]] = []
    for x, y in sorted(points, key=lambda point: (point[0], -point[1])):
        if hull and y <= hull[-1][1]:
            continue
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def values_by_share(
    curve: AnglersCurve,
    limits: AllocatedLimits,
    prices: Market | None,
    year: int,
    shares: Floats = _SHARES,
) -> pd.DataFrame:
    """For each of these shares of the acceptable catch that anglers might get.

    Each side has its `_lb`, its `_usd` in the year, and the `_usd_per_lb` of one more pound. The
    anglers' dollars are against the status quo, and missing where no rules could keep to so few.
    Their value of a pound is also missing past the loosest rules that were tried.
    """
    anglers_lb = shares * limits.abc * LB_PER_MT
    slopes = np.append(np.diff(curve.benefit_usd) / np.diff(curve.removals_lb), np.nan)
    corner = np.searchsorted(curve.removals_lb, anglers_lb, side="right") - 1
    table = pd.DataFrame(
        {
            "anglers_lb": anglers_lb,
            "anglers_usd": np.interp(anglers_lb, *curve, left=np.nan),
            "anglers_usd_per_lb": np.where(corner < 0, np.nan, slopes[corner]),
            "fleet_lb": limits.abc * LB_PER_MT - anglers_lb,
        },
        index=pd.Index(shares, name="anglers_share"),
    )
    if prices is None:
        return table
    catch_mt, ssb_mt = table.fleet_lb.to_numpy() / LB_PER_MT, np.array(limits.status.biomass)
    now, more = (
        market.values(prices, np.array(float(year)), catch_mt + extra_lb / LB_PER_MT, ssb_mt)
        for extra_lb in (0.0, 1.0)
    )
    has_catch = catch_mt > 0  # a first pound's price is beyond what any data show
    return table.assign(
        consumers_usd=now.consumers,
        consumers_usd_per_lb=np.where(has_catch, more.consumers - now.consumers, np.nan),
        fleet_usd=now.fleet,
        fleet_usd_per_lb=np.where(has_catch, more.fleet - now.fleet, np.nan),
    )
