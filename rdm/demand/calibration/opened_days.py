"""A day that had no trips because it was closed borrows those of the open days near it."""

import numpy as np

from rdm.demand.trips.plan import RulePlan
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Floats, Ints, quick_kernel, shares

_OPEN_DAYS_AVERAGED = 7
_REACH_DAYS = 60  # the loan tapers to nothing, as fish and weather are less alike farther off
_QUIET = 0.25  # of the loan; a day with more trips than this keeps its own


def trips_to_lend(
    fishery: Fishery, survey_year: RulePlan, status_quo: RulePlan, occasions: Floats
) -> Floats:
    """By stratum, day and species: the share of the stratum's occasions that opening it would bring.

    It is zero unless the species is targeted, was closed then in the survey year, and still is.
    """
    was_open, daily = survey_year.open_days(), shares(occasions)
    targeted = np.array([species.targeted for species in fishery.about.species])
    closed, lent = ~was_open & ~status_quo.open_days() & targeted, np.zeros(was_open.shape)
    for stratum, species in np.argwhere(closed.any(axis=1) & was_open.any(axis=1)):
        new, old = (np.flatnonzero(days[stratum, :, species]) for days in (closed, was_open))
        apart = np.abs(new[:, None] - old)
        apart = np.minimum(apart, DAYS - apart)
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :_OPEN_DAYS_AVERAGED]
        taper = np.maximum(1 - (apart.min(axis=1) - 1) / _REACH_DAYS, 0.0)
        loan = daily[stratum, old[nearest]].mean(axis=1) * taper
        lent[stratum, new, species] = np.where(daily[stratum, new] < _QUIET * loan, loan, 0.0)
    return lent


def occasions_under(
    assumptions: Assumptions, occasions: Floats, lendable: Floats, plan: RulePlan
) -> Floats:
    """The status quo's `occasions` with any that are borrowed, or else the very same array.

    They end with the axes of the plan's strata and of days. `lendable` is from `trips_to_lend`.
    """
    if assumptions.opened_days != "borrowed":
        return occasions
    borrowed = _borrowed(lendable, plan.regime_of_day, plan.regime_limits, plan.bags)
    if not borrowed.any():
        return occasions
    return np.asarray(np.maximum(occasions, borrowed * occasions.sum(axis=-1, keepdims=True)))


@quick_kernel
def _borrowed(lendable: Floats, regime_of_day: Ints, limits: Ints, bags: Floats) -> Floats:
    out = np.zeros(regime_of_day.shape)
    for stratum, day, species in np.ndindex(lendable.shape):
        if lendable[stratum, day, species] > out[stratum, day]:
            limit = limits[regime_of_day[stratum, day], species]
            if limit >= 0 and bags[limit, 0] > 0:
                out[stratum, day] = lendable[stratum, day, species]
    return out
