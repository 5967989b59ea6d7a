"""What a year's catch is worth to anglers, consumers and the fleet, by how it is shared."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.fishery.description import Market
from rdm.limits.catch_limits import AllocatedLimits
from rdm.mse.market import market_values
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats
from rdm.utils.cache import cached
from rdm.utils.progress import Progress
from rdm.utils.units import LB_PER_MT, SIZE_STEP

# Every area's own rules move together: by fish in the bag, steps of size, and days at the end.
_BAG_STEPS = (-2, -1, 0, 1, 2)
_SIZE_STEPS = (-2, -1, 0, 2, 4, 8)
_DAYS_CUT = (0, 30, 60, 120)
_SHARES = np.arange(101) / 100


class AnglersCurve(NamedTuple):
    """The corners of the frontier of anglers' benefit against their removals, in rising order."""

    removals_lb: Floats  # from those of a closed season, which are all dead discards
    benefit_usd: Floats


@cached
def anglers_curve(
    engine: Engine, assumptions: Assumptions, species: str, *, progress: Progress | None = None
) -> AnglersCurve:
    """Try a closure and a grid of changes to the rules, and return their efficient frontier."""
    changes, points = [None, *product(_BAG_STEPS, _SIZE_STEPS, _DAYS_CUT)], []
    for change in changes:
        points.append(_removals_and_benefit(engine, assumptions, species, change))
        if progress:
            progress(len(points) / len(changes))
    return AnglersCurve(*np.array(_rising_hull(points)).T)


def _removals_and_benefit(
    engine: Engine, assumptions: Assumptions, species: str, change: tuple[int, int, int] | None
) -> tuple[float, float]:
    """Run a year after a change of bag, steps of size and days cut, or else with a closure."""
    today, step = engine.fishery.rules, SIZE_STEP[engine.fishery.about.length_unit]
    if change is None:
        rules = today.change(species, bag=0)
    else:
        bag, size, days = change
        rules = today.shift(species, bag=bag, min_size=size * step, close=-days)
    result = engine.run(rules, assumptions)
    return result.figure("removals_lb", Focus(species)), result.angler_benefit_usd


def _rising_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the rising part of the upper convex hull, which a mix of two rules could reach."""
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
    market: Market | None,
    year: int,
    shares: Floats = _SHARES,
) -> pd.DataFrame:
    """Tabulate each side's catch and value, by the anglers' share (0 to 1) of the ABC.

    Columns end in `_lb`, `_usd` for the year, and `_usd_per_lb` for one more pound. The anglers'
    dollars are a change from the status quo, and NaN where no rules could remove so little. Their
    value of a pound is also NaN past the loosest rules tried.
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
    if market is None:
        return table
    catch_mt, ssb_mt = table.fleet_lb.to_numpy() / LB_PER_MT, np.array(limits.status.biomass)
    now, more = (
        market_values(market, np.array(float(year)), catch_mt + extra_lb / LB_PER_MT, ssb_mt)
        for extra_lb in (0.0, 1.0)
    )
    has_catch = catch_mt > 0  # a first pound's price is beyond what any data show
    return table.assign(
        consumers_usd=now.consumers,
        consumers_usd_per_lb=np.where(has_catch, more.consumers - now.consumers, np.nan),
        fleet_usd=now.fleet,
        fleet_usd_per_lb=np.where(has_catch, more.fleet - now.fleet, np.nan),
    )
