"""The one routine that turns choice occasions into totals (Carr-Harris 2022, section 8).

A year's totals, those of parameter draws, those of a wave and those of the search's options all
come from `add_up`. They differ only in the stretches of days that they pass to it.
"""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from rdm.demand.trips.bag import KEEPS_ANY
from rdm.demand.trips.choice import Choices, fish_at_length
from rdm.demand.trips.plan import RulePlan
from rdm.fishery.fishery import IMPACTS, Fishery
from rdm.regulations.calendar import DAYS, MONTH_OF_DAY
from rdm.utils.arrays import Floats, Ints, quick_kernel, summing_kernel

Totals = Floats
"""Sums over occasions: by quantity, then species, then whatever else they were added up by.

Every quantity can be summed along any later axis. Those that do not count fish are the same for
every species. `measures.py` says how each figure that people see follows from these.
"""

# The quantities, in the order of the first axis. The four impacts of spending follow `SPENDING`.
TRIPS, BENEFIT, TRIPS_KEEPING, SPENDING, SALES, INCOME, GDP, JOBS = range(8)
HARVEST, RELEASED, DEAD_DISCARDS, HARVEST_LB, RELEASED_LB, DEAD_DISCARDS_LB = range(8, 14)
_QUANTITIES = 14
OF_FISH = slice(HARVEST, None)

WHOLE_YEAR = slice(0, DAYS)


class Stretches(NamedTuple):
    """Runs of days of one stratum and month that have one regime. Each array is by stretch."""

    regime: Ints
    month: Ints  # from 0
    occasions: Floats
    surplus_before_usd: Floats  # of one occasion in the status quo, which benefit is measured from
    row: Ints  # where it is added into the totals, as a flat index into `shape`
    shape: tuple[int, ...]  # the totals' axes after the species


class Scales(NamedTuple):
    """The calibrated factors that make spending and the harvest's weight match the survey's."""

    spending: Floats  # stratum
    weight: Floats  # area, species


def stretches_of(
    fishery: Fishery,
    plan: RulePlan,
    occasions: Floats,
    surplus_before_usd: Floats,
    by: Sequence[str],
    days: slice = WHOLE_YEAR,
) -> Stretches:
    """Divide some days of a plan into stretches, leaving out those with no occasions.

    Args:
        fishery, plan: The rules, in whole areas. Each draw has a copy of the plan's regimes, as in
            `Regimes.repeated`.
        occasions, surplus_before_usd: By draw, the plan's strata and day of the year.
        by: The axes to add up by: any of "area", "mode", "month", "day" and "draw".
        days: The days of the year to count, from 0.
    """
    areas, modes = plan.strata.size // len(fishery.modes), len(fishery.modes)
    sizes = {"area": areas, "mode": modes, "month": 12, "day": DAYS, "draw": len(occasions)}
    shape = tuple(sizes[name] for name in by)
    steps = tuple(prod(shape[by.index(name) + 1 :]) if name in by else 0 for name in sizes)
    indexes, amounts = _find_stretches(
        plan.regime_of_day, occasions, surplus_before_usd, days.start, days.stop, modes, steps
    )
    regime, month, row, draw = indexes
    return Stretches(
        regime + draw * plan.regime_stratum.size, month, amounts[0], amounts[1], row, shape
    )


@quick_kernel
def _find_stretches(
    regime_of_day: Ints,
    occasions: Floats,
    before_usd: Floats,
    first_day: int,
    end_day: int,
    modes: int,
    steps: tuple[int, ...],
) -> tuple[Ints, Floats]:
    """Return each stretch's regime, month, row and draw; and its occasions and surplus before.

    `steps` are the rows between neighbours along the axes of area, mode, month, day and draw.
    """
    indexes, amounts = np.empty((4, occasions.size), np.int64), np.empty((2, occasions.size))
    count = 0
    for draw, stratum in np.ndindex(occasions.shape[:2]):
        first_row = stratum // modes * steps[0] + stratum % modes * steps[1] + draw * steps[4]
        last = (-1, -1, -1, 0.0)
        for day in range(first_day, end_day):
            if occasions[draw, stratum, day] == 0:
                continue
            regime, month = regime_of_day[stratum, day], MONTH_OF_DAY[day]
            row, before = (
                first_row + month * steps[2] + day * steps[3],
                before_usd[draw, stratum, day],
            )
            # A stretch ends where the status quo's surplus does, so that no change gains exactly 0.
            if (regime, month, row, before) != last:
                last = regime, month, row, before
                for at, index in enumerate((regime, month, row, draw)):
                    indexes[at, count] = index
                amounts[0, count], amounts[1, count] = 0.0, before
                count += 1
            amounts[0, count - 1] += occasions[draw, stratum, day]
    return indexes[:, :count].copy(), amounts[:, :count].copy()


def add_up(
    fishery: Fishery,
    choices: Choices,
    stretches: Stretches,
    scales: Scales,
    mortality: Floats,
    by_length: bool = False,
) -> Totals:
    """Add up what anglers choose over the occasions of some stretches of days.

    Angler benefit is equation 13's compensating variation, positive for a gain. The totals have
    only the species that `choices` counted.

    Args:
        fishery: It gives the weights at length and the multipliers of spending.
        choices: What one occasion gives under each regime.
        stretches: How many occasions each regime has in each month, and where they are added.
        scales: With one draw's strata and areas after another's, if the regimes have several.
        mortality: The share of released fish that die, by stratum, month, species and length. Any
            axis but the species' may have a size of one.
        by_length: Add a last axis of length. What does not count fish goes in its first bin.
    """
    kept, released = fish_at_length(choices)
    impacts = fishery.multipliers
    if impacts is None:
        impacts = np.zeros((len(fishery.areas), len(IMPACTS)))
    lengths = kept.shape[2] if by_length else 1
    sums = np.zeros((prod(stretches.shape), choices.counted.size, _QUANTITIES, lengths))
    per_occasion = _PerOccasion(
        choices.regimes.regime_stratum,
        choices.counted,
        choices.trips,
        choices.surplus_usd,
        choices.cost_usd,
        choices.fish,
        kept,
        released,
    )
    by_stretch = stretches._replace(shape=())  # or numba would compile anew for each shape
    _add_up(sums, by_stretch, per_occasion, scales, mortality, fishery.weight_lb, impacts)
    shape = (_QUANTITIES, choices.counted.size, *stretches.shape, *([lengths] if by_length else []))
    return sums.transpose(2, 1, 0, 3).reshape(shape)


class _PerOccasion(NamedTuple):
    """The arrays of `Choices` that the kernel needs, with the fish at length."""

    stratum: Ints
    counted: Ints
    trips: Floats
    surplus_usd: Floats
    cost_usd: Floats
    fish: Floats
    kept: Floats
    released: Floats


@summing_kernel
def _add_up(
    sums: Floats,
    stretches: Stretches,
    each: _PerOccasion,
    scales: Scales,
    mortality: Floats,
    weight_lb: Floats,
    impacts: Floats,
) -> None:
    """Add into `sums`, which is by row, counted species, quantity and length."""
    modes, lengths = len(scales.spending) // len(scales.weight), each.kept.shape[2]
    dying = np.empty(lengths)
    for stretch, regime in enumerate(stretches.regime):
        count, month = stretches.occasions[stretch], stretches.month[stretch]
        stratum = each.stratum[regime]
        area = stratum // modes % len(weight_lb)
        gain_usd = each.surplus_usd[regime] - stretches.surplus_before_usd[stretch]
        spent_usd = count * each.cost_usd[regime] * scales.spending[stratum]
        for column, species in enumerate(each.counted):
            own = sums[stretches.row[stretch], column]
            own[TRIPS, 0] += count * each.trips[regime]
            own[BENEFIT, 0] += count * gain_usd
            own[TRIPS_KEEPING, 0] += count * each.fish[regime, species, KEEPS_ANY]
            own[SPENDING, 0] += spent_usd
            for impact in range(impacts.shape[1]):
                own[SALES + impact, 0] += spent_usd * impacts[area, impact]

            given = mortality[stratum % len(mortality), month % mortality.shape[1], species]
            if given.size == 1:
                dying[:] = given[0]
            _add_fish(
                own,
                count,
                each.kept[regime, column],
                each.released[regime, column],
                dying if given.size == 1 else given,
                weight_lb[area, month, species],
                count * scales.weight[stratum // modes, species],
            )


@summing_kernel
def _add_fish(
    sums: Floats,
    count: float,
    kept: Floats,
    released: Floats,
    dying: Floats,
    weight_lb: Floats,
    count_for_weight: float,
) -> None:
    """Add one species' fish and pounds into `sums`, whose last axis has every length, or one."""
    if sums.shape[1] > 1:
        for at in range(kept.size):
            sums[HARVEST, at] += count * kept[at]
            sums[RELEASED, at] += count * released[at]
            sums[DEAD_DISCARDS, at] += count * released[at] * dying[at]
        for at in range(kept.size):
            pounds = count_for_weight * weight_lb[at]
            sums[HARVEST_LB, at] += pounds * kept[at]
            sums[RELEASED_LB, at] += pounds * released[at]
            sums[DEAD_DISCARDS_LB, at] += pounds * released[at] * dying[at]
        return
    harvest = let_go = dead = harvest_lb = let_go_lb = dead_lb = 0.0
    for at in range(kept.size):
        harvest += kept[at]
        let_go += released[at]
        dead += released[at] * dying[at]
        harvest_lb += kept[at] * weight_lb[at]
        let_go_lb += released[at] * weight_lb[at]
        dead_lb += released[at] * dying[at] * weight_lb[at]
    sums[HARVEST, 0] += count * harvest
    sums[RELEASED, 0] += count * let_go
    sums[DEAD_DISCARDS, 0] += count * dead
    sums[HARVEST_LB, 0] += count_for_weight * harvest_lb
    sums[RELEASED_LB, 0] += count_for_weight * let_go_lb
    sums[DEAD_DISCARDS_LB, 0] += count_for_weight * dead_lb
