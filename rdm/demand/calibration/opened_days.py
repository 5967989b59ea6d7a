"""Trips for a newly opened day, borrowed from the open days near it."""

from functools import reduce

import numpy as np

from rdm.demand.trips.plan import RulePlan
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Bools, Floats, shares

_OPEN_DAYS_AVERAGED = 7
_REACH_DAYS = 60  # borrowing tapers to nothing, as fish and weather are less alike farther off
_QUIET = 0.25  # of what a day would borrow; one with more trips than this keeps its own


def borrowable_shares(
    fishery: Fishery, survey_year: RulePlan, status_quo: RulePlan, occasions: Floats
) -> Floats:
    """Return the share of a stratum's occasions that opening a day for a species would bring.

    It is by stratum, day and species, and is zero unless the species is targeted, was closed on
    that day in the survey year, and still is. `occasions` are by stratum and day.
    """
    was_open, daily = survey_year.open_days(), shares(occasions)
    targeted = np.array([species.targeted for species in fishery.about.species])
    closed = ~was_open & ~status_quo.open_days() & targeted
    found = np.zeros(was_open.shape)
    for stratum, species in np.argwhere(closed.any(axis=1) & was_open.any(axis=1)):
        new, old = (np.flatnonzero(days[stratum, :, species]) for days in (closed, was_open))
        apart = np.abs(new[:, None] - old)
        apart = np.minimum(apart, DAYS - apart)
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :_OPEN_DAYS_AVERAGED]
        taper = np.maximum(1 - (apart.min(axis=1) - 1) / _REACH_DAYS, 0.0)
        nearby = daily[stratum, old[nearest]].mean(axis=1) * taper
        found[stratum, new, species] = np.where(daily[stratum, new] < _QUIET * nearby, nearby, 0.0)
    return found


def occasions_when_open(
    assumptions: Assumptions, occasions: Floats, borrowable: Floats, is_open: Bools
) -> Floats:
    """Return the choice occasions of each day, with any that newly opened days borrow.

    Args:
        assumptions: They say whether opened days borrow at all.
        occasions: The status quo's, with the days of the year on the last axis.
        borrowable: From `borrowable_shares`, for the same strata. It ends with days and species.
        is_open: Whether a fish may be kept, with the same axes as `borrowable`.
    """
    if assumptions.opened_days != "borrowed":
        return occasions
    borrowed = reduce(np.maximum, (borrowable * is_open).T).T  # `max` is slow on a short last axis
    return np.asarray(np.maximum(occasions, borrowed * occasions.sum(axis=-1, keepdims=True)))
