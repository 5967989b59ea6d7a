"""Demand over part of the year in a batch of parameter draws, to be asked about many stocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdm.demand.catch import Catch
from rdm.demand.choice import choose, utility_of
from rdm.demand.discards import discard_mortality
from rdm.demand.opened_days import with_borrowed_trips
from rdm.demand.outcomes import fish_at_length
from rdm.demand.parameter_draws import ParameterDraws
from rdm.demand.plan import make_plan
from rdm.regulations.calendar import MONTH_OF_DAY
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Bools, Floats, shares


@dataclass(frozen=True, eq=False)
class Totals:
    """Every array starts with the axes draw and cell. Species are those that were asked for."""

    trips: Floats
    surplus_usd: Floats  # only its difference between two scenarios has meaning
    spending_usd: Floats
    harvest: Floats  # ..., species, length
    dead_discards: Floats  # the same
    released: Floats  # ..., species
    harvest_lb: Floats
    dead_discards_lb: Floats


class DrawnScenario:
    """One set of rules in a batch of draws."""

    def __init__(
        self,
        draws: ParameterDraws,
        rules: Rules,
        assumptions: Assumptions,
        areas: Sequence[int] | None = None,
    ) -> None:
        """Given some `areas`, it follows only those, and the others' totals mean nothing."""
        fishery, before = draws.anglers.fishery, draws.status_quo
        self.draws, self.plan = draws, make_plan(fishery, rules)
        self.mortality = discard_mortality(fishery, assumptions, rules)
        self.occasions = before.occasions  # draw, cell, day
        if assumptions.opened_days == "borrowed":
            self.occasions = with_borrowed_trips(before.occasions, draws.lendable, self.plan)
        self.by_month = np.stack([self.plan.by_regime(o, MONTH_OF_DAY) for o in self.occasions])
        if areas is not None:
            self.by_month[:, ~np.isin(self.plan.regime_cell // len(fishery.modes), areas)] = 0


class Period:
    def __init__(
        self, scenario: DrawnScenario, months: Bools, species: Bools, others: Catch
    ) -> None:
        """Follow some species over some months.

        Args:
            scenario: The calibrated draws, and the rules.
            months, species: Masks of those to follow.
            others: The catch that the other species keep throughout.
        """
        draws, plan, before = scenario.draws, scenario.plan, scenario.draws.status_quo
        fishery, (copies, cells, _) = draws.anglers.fishery, scenario.occasions.shape
        used = np.asarray(scenario.by_month[:, :, months].any(axis=(0, 2)))
        occasions, cell = scenario.by_month[:, used][:, :, months], plan.regime_cell[used]
        shape = copies, cells, fishery.area_of_domain.size
        self._draws, self._species = draws, np.flatnonzero(species)
        varying = species.copy()
        if species[draws.anglers.pool.pairs].any():  # a product term needs both of its species
            varying[draws.anglers.pool.pairs] = True
        self._regimes = plan.part(used, varying).repeated(*shape)
        self._fixed = None
        if not varying.all():
            rest = plan.part(used, ~varying).repeated(*shape)
            self._fixed = utility_of(draws.anglers, rest, others)
        # draw, cell, regime: multiplying by it sums each cell's occasions
        in_cell = cell == np.arange(cells)[:, None]
        self._occasions = np.where(in_cell, occasions.sum(axis=2)[:, None], 0.0)
        # Borrowed occasions count only for what they gain over the status quo.
        self._borrowed_usd: Floats | float = 0.0
        if scenario.occasions is not before.occasions:
            borrowed = (scenario.occasions - before.occasions) * before.surplus_usd
            self._borrowed_usd = borrowed[..., months[MONTH_OF_DAY]].sum(axis=2)

        def over_the_months(values: Floats) -> Floats:
            """From regime, month, species and length, to draw, regime, species and length."""
            flat = values.reshape(*values.shape[:2], math.prod(values.shape[2:]))
            mean = shares(occasions)[:, :, None] @ flat
            return np.asarray(mean.reshape(copies, cell.size, *values.shape[2:]))

        area = cell // len(fishery.modes)
        weight_lb = fishery.weight_lb[:, months][:, :, species][area]
        dying = scenario.mortality[:, :, species][cell]
        scale = before.weight_scale[:, area][:, :, species, None]
        self._weight_lb = over_the_months(weight_lb) * scale
        if dying.shape[1] == 1:
            self._dying, self._dead_lb = dying[:, 0], self._weight_lb * dying[:, 0]
        else:
            self._dying = over_the_months(dying[:, months])
            self._dead_lb = over_the_months(dying[:, months] * weight_lb) * scale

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
            surplus_usd=summed(choices.surplus_usd) - self._borrowed_usd,
            spending_usd=summed(choices.cost_usd) * draws.status_quo.spending_scale,
            harvest=summed(harvest, species, lengths),
            dead_discards=summed(released * self._dying, species, lengths),
            released=summed(released.sum(axis=-1), species),
            harvest_lb=summed(np.vecdot(harvest, self._weight_lb), species),
            dead_discards_lb=summed(np.vecdot(released, self._dead_lb), species),
        )
