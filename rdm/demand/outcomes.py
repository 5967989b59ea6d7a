"""From choices per occasion to a year's totals (Carr-Harris 2022, section 8)."""

from dataclasses import dataclass

import numpy as np

from rdm.demand.bag import CAUGHT, KEEPS_ANY, KEPT_IN_TIER, KEPT_OF_ANY_SIZE
from rdm.demand.calibration import Baseline
from rdm.demand.catch import Catch
from rdm.demand.choice import Choices
from rdm.demand.plan import Regimes, RulePlan
from rdm.regulations.calendar import MONTH_OF_DAY
from rdm.utils.arrays import Floats, Ints, kernel

_EVERY = slice(None)
_DAY_IN_MONTH = np.eye(12)[MONTH_OF_DAY]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Totals. Every array starts with the axes area, mode and month."""

    trips: Floats
    angler_benefit_usd: Floats
    spending_usd: Floats
    trips_keeping: Floats  # ..., species
    harvest: Floats  # ..., species, length
    released: Floats  # ..., species, length


def tally(
    baseline: Baseline, plan: RulePlan, catch: Catch, choices: Choices, occasions: Floats
) -> Outcomes:
    """Sum the choices over a year's occasions.

    Angler benefit is equation 13's compensating variation against the baseline, positive for a
    gain. It is taken day by day, so a day whose rules and fish are the baseline's adds exactly 0.

    Args:
        baseline: What angler benefit is measured from.
        plan, catch, choices: The scenario, and what `choose` gave for it.
        occasions: By cell and day, the number of choice occasions.
    """
    fishery, regime = baseline.fishery, plan.regime_of_day
    shape = (len(fishery.areas), len(fishery.modes), 12)

    def monthly(per_occasion: Floats) -> Floats:
        return np.asarray(((occasions * per_occasion) @ _DAY_IN_MONTH).reshape(shape))

    harvest, released = fish_at_length(plan, catch, choices)
    weights, cells = plan.by_regime(occasions, MONTH_OF_DAY), regime.shape[0]

    def summed(per_occasion: Floats) -> Floats:
        flat = np.ascontiguousarray(per_occasion).reshape(len(per_occasion), -1)
        totals = _sum_by_cell(weights, flat, plan.regime_cell, cells)
        return totals.reshape(shape + per_occasion.shape[1:])

    return Outcomes(
        trips=monthly(choices.trips[regime]),
        angler_benefit_usd=monthly(choices.surplus_usd[regime] - baseline.surplus_usd),
        spending_usd=monthly(choices.cost_usd[regime] * baseline.spending_scale[:, None]),
        trips_keeping=summed(choices.fish[..., KEEPS_ANY]),
        harvest=summed(harvest),
        released=summed(released),
    )


def fish_at_length(
    plan: Regimes, catch: Catch, choices: Choices, species: Ints | slice = _EVERY
) -> tuple[Floats, Floats]:
    """Fish kept and released per occasion, by regime, species and length.

    A fish's length does not depend on when in the trip it is caught, so the catch at length is
    the total catch times the length distribution even when anglers stop at a full bag.
    """
    return _split_by_length(
        np.ascontiguousarray(choices.fish[:, species]),
        np.ascontiguousarray(plan.regime_limits[:, species]),
        catch.lengths[plan.area, plan.species],
        plan.legal,
        choices.tier_chances,
    )


@kernel
def _split_by_length(
    fish: Floats, limits: Ints, lengths: Floats, legal: Floats, tier_chances: Floats
) -> tuple[Floats, Floats]:
    kept = np.zeros((limits.shape[0], limits.shape[1], legal.shape[2]))
    released = np.zeros_like(kept)
    for regime, species in np.argwhere(limits >= 0):
        limit, row, keeps = limits[regime, species], fish[regime, species], kept[regime, species]
        for tier in range(legal.shape[1]):
            if tier_chances[limit, tier] > 0:
                per_legal_fish = row[KEPT_IN_TIER + tier] / tier_chances[limit, tier]
                for at in range(keeps.size):
                    keeps[at] += per_legal_fish * legal[limit, tier, at]
        for at in range(keeps.size):
            rate = keeps[at] + row[KEPT_OF_ANY_SIZE]
            keeps[at] = rate * lengths[limit, at]
            released[regime, species, at] = max(row[CAUGHT] - rate, 0.0) * lengths[limit, at]
    return kept, released


@kernel
def _sum_by_cell(weights: Floats, values: Floats, cell: Ints, cells: int) -> Floats:
    out = np.zeros((cells, weights.shape[1], values.shape[1]))
    for regime in range(weights.shape[0]):
        for month in np.flatnonzero(weights[regime]):
            total, weight = out[cell[regime], month], weights[regime, month]
            for index in range(values.shape[1]):
                total[index] += weight * values[regime, index]
    return out
