"""Demand over part of the year, set up once to be asked about many stocks.

It is for a *batch* of copies of the fishery: either parameter draws under one set of rules, or the
central estimate under several. A batch costs little more Python than one copy does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rdm.demand.calibration.opened_days import occasions_under
from rdm.demand.outcomes import fish_at_length
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import choose, utility_of
from rdm.demand.trips.discards import discard_mortality
from rdm.demand.trips.plan import make_plan, one_after_another
from rdm.demand.uncertainty.parameter_draws import ParameterDraws
from rdm.regulations.calendar import MONTH_OF_DAY
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Bools, Floats, Ints, summing_kernel

_FIRST_DAYS = np.searchsorted(MONTH_OF_DAY, np.arange(12))


class Totals(NamedTuple):
    """Every array starts with the axis of copies. Species are those that were asked for."""

    trips: Floats
    surplus_usd: Floats  # only its difference between two scenarios has meaning
    removals: Floats  # ..., species, length
    harvest_lb: Floats  # ..., species
    removals_lb: Floats


class Batch:
    def __init__(
        self, draws: ParameterDraws, rules: Sequence[Rules], assumptions: Assumptions
    ) -> None:
        """`rules` has each copy's."""
        fishery, before = draws.anglers.fishery, draws.status_quo
        plans = {each: make_plan(fishery, each) for each in dict.fromkeys(rules)}
        dying = {each: discard_mortality(fishery, assumptions, each) for each in plans}
        self.draws = draws
        self.regimes = one_after_another(fishery, [plans[each] for each in rules])
        self.mortality = np.concatenate([dying[each] for each in rules])
        self.borrowed_usd, by_month = np.zeros((len(rules), 12)), []
        for copy, each in enumerate(rules):
            own = before.occasions[copy]
            occasions = occasions_under(assumptions, own, draws.lendable, plans[each])
            by_month.append(plans[each].by_regime(occasions, MONTH_OF_DAY))
            if occasions is not own:  # these count only for what they gain over the status quo
                by_day = ((occasions - own) * before.surplus_usd[copy]).sum(axis=0)
                self.borrowed_usd[copy] = np.add.reduceat(by_day, _FIRST_DAYS)
        self.occasions = np.concatenate(by_month)  # regime, month


class Period:
    def __init__(self, batch: Batch, months: Bools, species: Bools, others: Catch) -> None:
        """Follow some species over some months.

        Args:
            batch: The calibrated copies, and their rules.
            months, species: Masks of those to follow.
            others: The catch that the other species keep throughout.
        """
        self._batch, self._species, anglers = batch, np.flatnonzero(species), batch.draws.anglers
        used = batch.occasions @ months > 0
        self._occasions = batch.occasions[used] * months
        self._borrowed_usd = batch.borrowed_usd @ months
        self._weight_scale = np.array(batch.draws.status_quo.weight_scale, order="C")
        varying = species.copy()
        if species[anglers.pool.pairs].any():  # a product term needs both of its species
            varying[anglers.pool.pairs] = True
        self._regimes, self._fixed = batch.regimes.part(used, varying), None
        if not varying.all():
            self._fixed = utility_of(anglers, batch.regimes.part(used, ~varying), others)

    def totals(self, catch: Catch) -> Totals:
        anglers = self._batch.draws.anglers
        choices = choose(anglers, self._regimes, catch, self._fixed, self._species)
        trips, surplus_usd, *fish = _sum_by_copy(
            self._regimes.regime_stratum,
            self._occasions,
            choices.trips,
            choices.surplus_usd,
            self._species,
            *fish_at_length(self._regimes, catch, choices, self._species),
            self._batch.mortality,
            anglers.fishery.weight_lb,
            self._weight_scale,
        )
        return Totals(trips, surplus_usd - self._borrowed_usd, *fish)


@summing_kernel
def _sum_by_copy(
    regime_stratum: Ints,
    occasions: Floats,
    trip_chance: Floats,
    surplus_usd: Floats,
    wanted: Ints,
    kept: Floats,
    released: Floats,
    mortality: Floats,
    weight_lb: Floats,
    weight_scale: Floats,
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The arrays of `Totals`, from what one occasion gives under each regime."""
    (copies, areas, _), lengths = weight_scale.shape, kept.shape[2]
    modes, removals = len(mortality) // (copies * areas), np.zeros((copies, wanted.size, lengths))
    trips, surplus = np.zeros(copies), np.zeros(copies)
    harvest_lb, removals_lb = np.zeros((copies, wanted.size)), np.zeros((copies, wanted.size))
    dying = np.empty(lengths)
    for regime, month in np.ndindex(occasions.shape):
        stratum, count = regime_stratum[regime], occasions[regime, month]
        if count == 0:
            continue
        copy, area = divmod(stratum // modes, areas)
        trips[copy] += count * trip_chance[regime]
        surplus[copy] += count * surplus_usd[regime]
        for column, species in enumerate(wanted):
            given = mortality[stratum, min(month, mortality.shape[1] - 1), species]
            if given.size == 1:
                dying[:] = given[0]
            kept_lb, removed_lb, dead = 0.0, 0.0, dying if given.size == 1 else given
            for at in range(lengths):
                removed = kept[regime, column, at] + released[regime, column, at] * dead[at]
                removals[copy, column, at] += count * removed
                kept_lb += kept[regime, column, at] * weight_lb[area, month, species, at]
                removed_lb += removed * weight_lb[area, month, species, at]
            harvest_lb[copy, column] += count * kept_lb * weight_scale[copy, area, species]
            removals_lb[copy, column] += count * removed_lb * weight_scale[copy, area, species]
    return trips, surplus, removals, harvest_lb, removals_lb
