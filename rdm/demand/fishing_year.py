"""One set of rules laid over a year's choice occasions, ready to meet any catch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdm.demand.calibration.baseline import StatusQuo
from rdm.demand.calibration.opened_days import occasions_under
from rdm.demand.totals import WHOLE_YEAR, Stretches, Totals, add_up, stretches_of
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import choose, utility_of
from rdm.demand.trips.plan import Regimes, make_plan
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules, own_discard_mortality
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Bools, Floats, Ints, ratio


class FishingYear:
    """The regimes and the daily occasions that a set of rules gives.

    Args:
        status_quo: The calibration: the central estimate, or a batch of parameter draws.
        rules, assumptions: The scenario.
        areas: The positions of the areas to cover. By default all.
    """

    def __init__(
        self,
        status_quo: StatusQuo,
        rules: Rules,
        assumptions: Assumptions,
        areas: Sequence[int] | None = None,
    ) -> None:
        fishery, self._status_quo = status_quo.fishery, status_quo
        modes = len(fishery.modes)
        strata = areas and [area * modes + mode for area in areas for mode in range(modes)]
        self._plan = plan = make_plan(fishery, rules, strata)
        self._regimes = plan.repeated(fishery, status_quo.draws)
        self._mortality = discard_mortality(fishery, assumptions, rules)
        self._occasions, self._before_usd, borrowable = (
            daily.reshape(status_quo.draws, -1, *daily.shape[1:]).take(plan.strata, axis=1)
            for daily in (status_quo.occasions, status_quo.surplus_usd, status_quo.borrowable)
        )
        if assumptions.opened_days == "borrowed":
            usual_trip = status_quo.usual_trip
            self._occasions = occasions_under(plan, self._occasions, borrowable, usual_trip)

    def totals(self, catch: Catch, by: Sequence[str], by_length: bool = False) -> Totals:
        """Add up the whole year, by any of "area", "mode", "month", "day" and "draw"."""
        stretches, used = self._stretches(by, WHOLE_YEAR)
        regimes = replace(self._regimes, has_trips=self._regimes.has_trips & used)
        return Period(self._status_quo, regimes, stretches, self._mortality).totals(
            catch, by_length
        )

    def period(self, days: slice, species: Bools, others: Catch) -> "Period":
        """Set up some days of the year, to be added up by draw for many catches in turn.

        Args:
            days: Days of the year, from 0.
            species: A mask of the only species whose catch will vary, and is to be counted.
            others: The catch that the other species keep throughout.
        """
        anglers, (stretches, used) = self._status_quo.anglers, self._stretches(["draw"], days)
        stretches = stretches._replace(regime=used.cumsum()[stretches.regime] - 1)
        varying, fixed = species.copy(), None
        if species[anglers.pool.pairs].any():  # a product term needs both of its species
            varying[anglers.pool.pairs] = True
        if not varying.all():
            fixed = utility_of(anglers, self._regimes.part(used, ~varying), others)
        regimes, counted = self._regimes.part(used, varying), np.flatnonzero(species)
        return Period(self._status_quo, regimes, stretches, self._mortality, counted, fixed)

    def _stretches(self, by: Sequence[str], days: slice) -> tuple[Stretches, Bools]:
        """Return the stretches of some days, and a mask of the regimes that have any."""
        fishery, regimes = self._status_quo.fishery, self._regimes.regime_stratum.size
        found = stretches_of(fishery, self._plan, self._occasions, self._before_usd, by, days)
        return found, np.bincount(found.regime, minlength=regimes) > 0


@dataclass(frozen=True, eq=False)
class Period:
    """Some days of a `FishingYear`, with all the work done that does not depend on the catch."""

    status_quo: StatusQuo
    regimes: Regimes
    stretches: Stretches
    mortality: Floats
    counted: Ints | None = None  # as in `choose`
    fixed_utility: Floats | None = None

    def totals(self, catch: Catch, by_length: bool = False) -> Totals:
        """Add up what anglers do in these days if they meet this catch."""
        anglers, scales = self.status_quo.anglers, self.status_quo.scales
        choices = choose(anglers, self.regimes, catch, self.fixed_utility, self.counted)
        return add_up(anglers.fishery, choices, self.stretches, scales, self.mortality, by_length)


def discard_mortality(fishery: Fishery, assumptions: Assumptions, rules: Rules) -> Floats:
    """Return the share of released fish that die, by stratum, month, species and length.

    The month's and the length's axis may have a size of one. The rules' own figure holds where
    they have one, and elsewhere the assumed one. Where the share differs by size or month, all of
    its values move toward 0 or toward 1 together, so that their mean moves as that figure does.
    """
    level = assumptions.array("discard_mortality")[None].repeat(len(fishery.places), axis=0)
    if own := own_discard_mortality(rules):
        for stratum, places in enumerate(fishery.places):
            level[stratum] = [own.get(*pair) for pair in zip(places, level[stratum], strict=True)]
    level, pattern = level[:, None, :, None], fishery.discard_mortality
    if pattern.size == len(fishery.species):
        return level
    usual = np.array([species.discard_mortality for species in fishery.about.species])[:, None]
    lower = pattern * ratio(level, usual, otherwise=1.0)
    return np.where(level <= usual, lower, 1 - (1 - pattern) * ratio(1 - level, 1 - usual))
