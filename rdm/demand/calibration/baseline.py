"""The status quo: today's rules and catch rates, on the occasions of the survey year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.calibration.carry_forward import CarriedForward, carry_forward
from rdm.demand.calibration.opened_days import trips_to_lend
from rdm.demand.calibration.survey_year import SurveyYear, calibrate
from rdm.demand.outcomes import StatusQuo
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import Anglers, choose
from rdm.demand.trips.plan import RulePlan, make_plan
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.utils.arrays import Floats

MISS = 0.01  # a larger relative gap from the survey is reported


@dataclass(frozen=True, eq=False)
class Baseline:
    """A calibrated fishery: everything that a scenario holds fixed or is measured against."""

    anglers: Anglers
    survey_year: SurveyYear
    carried: CarriedForward | None
    plan: RulePlan  # the status quo's
    catch: Catch
    status_quo: StatusQuo
    lendable: Floats  # see `trips_to_lend`

    @property
    def fishery(self) -> Fishery:
        return self.anglers.fishery


def make_baseline(anglers: Anglers, warm_start: Baseline | None = None) -> Baseline:
    """Calibrate to the survey year, carry forward to any later totals, and run the status quo.

    Args:
        anglers: The fishery and its occasions.
        warm_start: That of a fishery which differs only in its totals and its preferences.
    """
    fishery, carried = anglers.fishery, None
    then = calibrate(anglers, warm_start.survey_year if warm_start else None)

    def plan_of(rules: Rules) -> RulePlan:
        return then.plan if rules == fishery.survey_rules else make_plan(fishery, rules)

    plan = warm_start.plan if warm_start else plan_of(fishery.rules)
    catch, choices, chosen_under = then.catch, then.choices, then.plan
    if later := fishery.later:
        if warm_start and warm_start.carried:
            chosen_under, start, _ = warm_start.carried
        else:
            chosen_under = plan if later.rules == fishery.rules else plan_of(later.rules)
            start = None
        carried = carry_forward(anglers, then, later, chosen_under, start)
        catch, choices, _ = carried.at_solution
    if chosen_under is not plan:
        choices = choose(anglers, plan, catch)
    status_quo = StatusQuo(
        occasions=then.occasions,
        surplus_usd=choices.surplus_usd[plan.regime_of_day],
        spending_scale=then.spending_scale,
        weight_scale=then.weight_scale,
    )
    if warm_start:
        lendable = warm_start.lendable
    else:
        lendable = trips_to_lend(fishery, then.plan, plan, then.occasions)
    return Baseline(anglers, then, carried, plan, catch, status_quo, lendable)


def compare_with_survey(baseline: Baseline) -> pd.DataFrame:
    """The survey year's totals: the survey's, and the model's.

    Harvest and releases are in fish, by species and area, and by mode if the survey's are. Where
    the survey gives pounds, the measure "harvest_lb" follows for the whole area.
    """
    fishery, survey, model = baseline.fishery, baseline.fishery.survey, baseline.survey_year
    targets, rows = np.stack([survey.harvest, survey.released]), []
    pounds = survey.kept_weight_lb * survey.by_area(survey.harvest)
    modes = fishery.modes if fishery.catch_is_by_mode else (ALL,)
    for s, a in np.argwhere(fishery.modelled.T):
        area, species = fishery.areas[a], fishery.species[s]
        for domain, mode in enumerate(modes, start=a * len(modes)):
            for m, measure in enumerate(("harvest", "released")):
                at = m, domain, s
                rows.append((area, mode, species, measure, targets[at], model.fish[at]))
        if pounds[a, s]:
            rows.append((area, ALL, species, "harvest_lb", pounds[a, s], model.harvest_lb[a, s]))
    table = _marked(rows, ["area", "mode", "species", "measure"])
    return table if fishery.catch_is_by_mode else table.drop(columns="mode")


def compare_with_later_survey(baseline: Baseline) -> pd.DataFrame:
    """The same for the totals that were carried forward to, which are by area or for "all"."""
    fishery, rows = baseline.fishery, []
    if (later := fishery.later) and baseline.carried:
        for total, targets in enumerate(zip(later.harvest, later.released, strict=True)):
            areas, species = np.nonzero((later.total_of == total) & later.counted)
            area = fishery.areas[areas[0]] if areas.size == 1 else ALL
            for m, measure in enumerate(("harvest", "released")):
                found = baseline.carried.at_solution.fish[m, total]
                rows.append((area, fishery.species[species[0]], measure, targets[m], found))
    return _marked(rows, ["area", "species", "measure"])


def calibration_misses(baseline: Baseline) -> list[dict[str, Any]]:
    """The rows of `compare_with_survey` that calibration could not reach."""
    table = compare_with_survey(baseline)
    misses: list[dict[str, Any]] = table[~table.reached].drop(columns="reached").to_dict("records")
    return misses


def _marked(rows: list[Any], keys: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*keys, "survey", "model"])
    table["reached"] = (table.model - table.survey).abs() <= np.maximum(MISS * table.survey, 1.0)
    return table
