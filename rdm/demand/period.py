"""Demand over part of the year in a batch of parameter draws, to be asked about many stocks."""

import math
from dataclasses import dataclass

import numpy as np

from rdm.demand.catch import Catch
from rdm.demand.choice import choose, utility_of
from rdm.demand.outcomes import fish_at_length
from rdm.demand.parameter_draws import ParameterDraws
from rdm.demand.plan import RulePlan
from rdm.regulations.calendar import MONTH_OF_DAY
from rdm.utils.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Totals:
    """Every array starts with the axes draw and cell. Species are those that were asked for."""

    trips: Floats
    surplus_usd: Floats  # only its difference between two scenarios has meaning
    spending_usd: Floats
    harvest: Floats  # ..., species, length
    released: Floats
    harvest_lb: Floats  # ..., species
    released_lb: Floats


class Period:
    def __init__(
        self, draws: ParameterDraws, plan: RulePlan, months: Bools, species: Bools, others: Catch
    ) -> None:
        """Follow some species over some months.

        Args:
            draws, plan: The calibrated draws, and the rules.
            months, species: Masks of those to follow.
            others: The catch that the other species keep throughout.
        """
        fishery, (copies, cells, _) = draws.anglers.fishery, draws.occasions.shape
        daily = np.where(months[MONTH_OF_DAY], draws.occasions, 0.0)
        occasions = np.stack([plan.by_regime(each, MONTH_OF_DAY) for each in daily])
        used = np.asarray(occasions.any(axis=(0, 2)))
        occasions, cell = occasions[:, used], plan.regime_cell[used]
        shape = copies, cells, len(fishery.areas)
        self._draws, self._species = draws, np.flatnonzero(species)
        self._regimes = plan.part(used, species).repeated(*shape)
        self._fixed = None
        if not species.all():
            rest = plan.part(used, ~species).repeated(*shape)
            self._fixed = utility_of(draws.anglers, rest, others)
        # draw, cell, regime: multiplying by it sums each cell's occasions
        in_cell = cell == np.arange(cells)[:, None]
        self._occasions = np.where(in_cell, occasions.sum(axis=2)[:, None], 0.0)
        weight_lb = fishery.weight_lb[:, :, self._species][cell // len(fishery.modes)]
        axes = weight_lb.shape[2:]
        share = occasions / np.maximum(occasions.sum(axis=2, keepdims=True), 1e-300)
        self._weight_lb = (
            share[:, :, None] @ weight_lb.reshape(cell.size, 12, math.prod(axes))
        ).reshape(copies, cell.size, *axes)

    def totals(self, catch: Catch) -> Totals:
        draws, leading = self._draws, self._weight_lb.shape[:2]
        choices = choose(draws.anglers, self._regimes, catch, self._fixed)
        harvest, released = (
            fish.reshape(self._weight_lb.shape)
            for fish in fish_at_length(self._regimes, catch, choices, self._species)
        )

        def summed(values: Floats, *axes: int) -> Floats:
            flat: Floats = self._occasions @ values.reshape(*leading, math.prod(axes))
            return flat.reshape(*flat.shape[:2], *axes)

        species, lengths = self._weight_lb.shape[2:]
        return Totals(
            trips=summed(choices.trips),
            surplus_usd=summed(choices.surplus_usd),
            spending_usd=summed(choices.cost_usd) * draws.spending_scale,
            harvest=summed(harvest, species, lengths),
            released=summed(released, species, lengths),
            harvest_lb=summed(np.vecdot(harvest, self._weight_lb), species),
            released_lb=summed(np.vecdot(released, self._weight_lb), species),
        )
