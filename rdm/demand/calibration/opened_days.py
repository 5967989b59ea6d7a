"""Trips for a newly opened day, borrowed from the open days near it.

A day borrows in full only if its limits are as good as those of the nearest day that is open now.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from rdm.demand.trips.bag import SQRT_KEPT, Habits, bag_tables
from rdm.demand.trips.catch import Catch, catch_per_trip
from rdm.demand.trips.choice import Anglers, size_chances
from rdm.demand.trips.plan import Regimes, RulePlan
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS
from rdm.utils.arrays import Floats, Ints, ratio, shares

_OPEN_DAYS_AVERAGED = 7
_REACH_DAYS = 60  # borrowing tapers to nothing, as fish and weather are less alike farther off
_QUIET = 0.25  # of what a day would borrow; one with more trips than this keeps its own


def borrowable_occasions(
    fishery: Fishery, survey_year: RulePlan, status_quo: RulePlan, occasions: Floats
) -> Floats:
    """Return the occasions that a day would have if it were opened for a species, and worth it.

    They are by stratum, day and species, and are zero unless the species is targeted, was closed on
    that day in the survey year, and still is. `occasions` are by stratum and day.
    """
    was_open = survey_year.open_days()
    targeted = np.array([species.targeted for species in fishery.about.species])
    closed = ~was_open & ~status_quo.open_days() & targeted
    found = np.zeros(was_open.shape)
    for stratum, species in np.argwhere(closed.any(axis=1) & was_open.any(axis=1)):
        new, old = (np.flatnonzero(days[stratum, :, species]) for days in (closed, was_open))
        apart, daily = _days_apart(new, old), occasions[stratum]
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :_OPEN_DAYS_AVERAGED]
        taper = np.maximum(1 - (apart.min(axis=1) - 1) / _REACH_DAYS, 0.0)
        nearby = daily[old[nearest]].mean(axis=1) * taper
        found[stratum, new, species] = np.where(daily[new] < _QUIET * nearby, nearby, 0.0)
    return found


def _days_apart(days: Ints, others: Ints) -> Ints:
    apart = np.abs(days[:, None] - others)
    return np.asarray(np.minimum(apart, DAYS - apart))


@dataclass(frozen=True, eq=False)
class UsualTrip:
    """The year's average trip, by an angler who obeys the rules. It tells what limits are worth."""

    catch: Catch
    habits: Habits
    met: Floats  # domain, species, number of fish: the share of trips that meet so many
    nearest_value: Floats  # stratum, day, species: the `values` of the nearest open day's limits

    @classmethod
    def of(cls, anglers: Anglers, catch: Catch, occasions: Floats, *plans: RulePlan) -> "UsualTrip":
        """Work it out for a catch. The open days are those of the first plan that has any."""
        plan, habits = plans[0], anglers.habits
        by_regime = catch_per_trip(
            anglers.fishery, catch, plan.regime_domain, plan.regime_period, habits.most
        )
        met = np.zeros((len(catch.mean), *by_regime.shape[1:]))
        np.add.at(met, plan.regime_domain, by_regime * plan.by_regime(occasions)[:, None, None])
        never, nearest_value = np.zeros_like(habits.keeps), np.zeros(plan.open_days().shape)
        obeying = habits._replace(ignores_sizes=never, ignores_bag=never)
        trip = cls(catch, obeying, shares(met), nearest_value)
        for plan in reversed(plans):
            is_open, daily = plan.open_days(), trip.values(plan, plan.limits_by_day())
            for stratum, species in np.argwhere(is_open.any(axis=1)):
                days = np.flatnonzero(is_open[stratum, :, species])
                nearest = days[_days_apart(np.arange(DAYS), days).argmin(axis=1)]
                nearest_value[stratum, :, species] = daily[stratum, nearest, species]
        return trip

    def values(self, regimes: Regimes, limits: Ints) -> Floats:
        """Return the mean square root of the fish kept under some limits, or 0 for a limit of -1.

        That is the measure of a trip's keepers that anglers' utility has.
        """
        found = np.zeros(regimes.species.size + 1)
        used = np.flatnonzero(np.bincount(limits[limits >= 0]))
        species, chances = regimes.species[used], size_chances(regimes, self.catch)[used]
        roots = bag_tables(species, chances, regimes.bags[used], self.habits)[:, SQRT_KEPT]
        found[used] = (roots * self.met[regimes.domain[used], species]).sum(axis=1)
        return np.asarray(found[limits])


def occasions_when_open(
    occasions: Floats, borrowable: Floats, value: Floats, nearest_value: Floats
) -> Floats:
    """Return the choice occasions of some days, with any that newly opened days borrow.

    Args:
        occasions: The status quo's.
        borrowable: From `borrowable_occasions`. It and the rest have a last axis of species.
        value, nearest_value: The `UsualTrip.values` of each day's limits, and of the nearest open
            day's.
    """
    loans = borrowable * np.minimum(ratio(value, nearest_value), 1.0)
    most = reduce(np.maximum, loans.T).T  # `max` is slow on a short last axis
    return np.asarray(np.maximum(occasions, most))


def occasions_under(
    plan: RulePlan, occasions: Floats, borrowable: Floats, usual_trip: UsualTrip
) -> Floats:
    """Return `occasions_when_open` for a plan's strata and days. Draws may be on a first axis."""
    could_borrow = borrowable.reshape(-1, *borrowable.shape[-3:])[0] > 0
    if not (opened := could_borrow & plan.open_days()).any():
        return occasions
    value = usual_trip.values(plan, np.where(opened, plan.limits_by_day(), -1))
    return occasions_when_open(occasions, borrowable, value, usual_trip.nearest_value[plan.strata])
