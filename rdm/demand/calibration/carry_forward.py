"""Carry the survey year's catch rates forward to a later survey's totals.

Each total moves calibration's two unknowns, the log of mean catch and the log-odds that a fish is
of legal size, by the same amounts wherever it holds. So places keep their differences, and
everything else stays as in the survey year.
"""

from typing import NamedTuple

import numpy as np

from rdm.demand.calibration.survey_year import (
    Evaluation,
    Solution,
    SurveyYear,
    fish_by_domain,
    newton_step,
    solve,
)
from rdm.demand.trips.choice import Anglers, choose
from rdm.demand.trips.plan import RulePlan
from rdm.fishery.survey import LaterTotals
from rdm.utils.arrays import Floats

_FARTHEST = 3.0  # in either unknown


class CarriedForward(NamedTuple):
    """The shifts in catch that give a later survey's totals."""

    plan: RulePlan  # the later year's rules
    solution: Solution
    at_solution: Evaluation  # its fish are by total


def carry_forward(
    anglers: Anglers,
    survey_year: SurveyYear,
    later: LaterTotals,
    plan: RulePlan,
    start: Solution | None,
) -> CarriedForward:
    """Find the catch that gives the later totals under `plan`, on the survey year's occasions."""
    areas = anglers.fishery.area_of_domain
    total_of, counted = later.total_of[areas], later.counted[areas]
    occasions = plan.by_regime(survey_year.occasions)

    def evaluate(x: Floats) -> Evaluation:
        moved = survey_year.solution.x + np.where(total_of >= 0, x[:, total_of], 0.0)
        choices = choose(anglers, plan, survey_year.model.catch(moved))
        by_total = [
            np.bincount(total_of[counted], fish[counted], x.shape[1])
            for fish in fish_by_domain(choices, occasions)
        ]
        return Evaluation(choices, np.array(by_total))

    def step(x: Floats, gap: Floats, jacobian: tuple[Floats, ...], with_sizes: bool) -> Floats:
        room = (-_FARTHEST - x, _FARTHEST - x)
        return newton_step(gap, jacobian, later.harvest > 0, room, with_sizes)

    targets = np.stack([later.harvest, later.released])
    start = start or Solution(np.zeros(targets.shape), ())
    return CarriedForward(plan, *solve(evaluate, step, targets, start))
