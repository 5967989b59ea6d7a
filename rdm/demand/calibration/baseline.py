"""The status quo: today's rules and catch rates, on the occasions of the survey year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.calibration.carry_forward import CarriedForward, carry_forward
from rdm.demand.calibration.opened_days import UsualTrip, borrowable_occasions, occasions_under
from rdm.demand.calibration.survey_year import SurveyYear, calibrate
from rdm.demand.totals import Scales
from rdm.demand.trips.availability import catch_today
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import Anglers, choose
from rdm.demand.trips.plan import RulePlan, make_plan
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.utils.arrays import Floats, ratio

_MISS = 0.01  # a larger relative gap from the survey is reported


@dataclass(frozen=True, eq=False)
class StatusQuo:
    """What calibration fixes: all that a scenario holds constant or is measured against.

    In a batch of parameter draws, each array holds one draw's strata, areas or domains after
    another's, so that the model treats the batch as one fishery with many strata.
    """

    anglers: Anglers
    catch: Catch
    occasions: Floats  # stratum, day
    surplus_usd: Floats  # stratum, day: of one occasion
    scales: Scales
    borrowable: Floats  # stratum, day, species: see `borrowable_occasions`
    usual_trip: UsualTrip  # of the central estimate

    @property
    def fishery(self) -> Fishery:
        """The fishery, with the behaviour that is assumed written into its description."""
        return self.anglers.fishery

    @property
    def draws(self) -> int:
        """How many parameter draws it holds. The central estimate counts as one."""
        return len(self.occasions) // len(self.fishery.places)


@dataclass(frozen=True, eq=False)
class Baseline(StatusQuo):
    """One calibrated status quo, with the steps that led to it."""

    survey_year: SurveyYear
    carried: CarriedForward | None
    plan: RulePlan  # of the status quo's rules


def make_baseline(anglers: Anglers, warm_start: Baseline | None = None) -> Baseline:
    """Calibrate to the survey year, carry forward to any later totals, and run the status quo.

    A `warm_start` must be of a fishery with the same rules.
    """
    fishery, carried = anglers.fishery, None
    then = calibrate(anglers, warm_start.survey_year if warm_start else None)

    def plan_of(rules: Rules) -> RulePlan:
        return then.plan if rules == fishery.survey_rules else make_plan(fishery, rules)

    plan = warm_start.plan if warm_start else plan_of(fishery.rules)
    choices, chosen_under = then.choices, then.plan
    if later := fishery.later:
        if warm_start and warm_start.carried:
            chosen_under, start, _ = warm_start.carried
        else:
            chosen_under = plan if later.rules == fishery.rules else plan_of(later.rules)
            start = None
        carried = carry_forward(anglers, then, later, chosen_under, start)
        choices = carried.at_solution.choices
    if chosen_under is not plan or fishery.survey_stock:
        choices = choose(anglers, plan, catch_today(fishery, choices.catch))
    if warm_start:
        occasions, borrowable = _borrowing_in_step(warm_start, then)
        usual_trip = warm_start.usual_trip
    else:
        earlier = carried.plan if carried else plan
        if not carried and fishery.first_rules != fishery.rules:
            earlier = plan_of(fishery.first_rules)
        occasions = _with_opened_days(anglers, choices.catch, then, earlier, plan)
        borrowable = borrowable_occasions(fishery, then.plan, plan, occasions)
        usual_trip = UsualTrip.of(anglers, choices.catch, then.occasions, plan, then.plan)
    return Baseline(
        anglers=anglers,
        catch=choices.catch,
        occasions=occasions,
        surplus_usd=choices.surplus_usd[plan.regime_of_day],
        scales=then.scales,
        borrowable=borrowable,
        usual_trip=usual_trip,
        survey_year=then,
        carried=carried,
        plan=plan,
    )


def _with_opened_days(
    anglers: Anglers, catch: Catch, then: SurveyYear, earlier: RulePlan, status_quo: RulePlan
) -> Floats:
    """Return the survey year's occasions, with those borrowed by days opened since `earlier`."""
    fishery = anglers.fishery
    if earlier is status_quo or fishery.about.opened_days != "borrowed":
        return then.occasions
    borrowable = borrowable_occasions(fishery, then.plan, earlier, then.occasions)
    usual_trip = UsualTrip.of(anglers, catch, then.occasions, earlier, then.plan)
    return occasions_under(status_quo, then.occasions, borrowable, usual_trip)


def _borrowing_in_step(centre: Baseline, then: SurveyYear) -> tuple[Floats, Floats]:
    """Return a draw's occasions and borrowable occasions, with the centre's loans scaled to it."""
    growth = ratio(then.occasions.sum(axis=1), centre.survey_year.occasions.sum(axis=1))
    borrowed = centre.occasions - centre.survey_year.occasions
    return then.occasions + borrowed * growth[:, None], centre.borrowable * growth[:, None, None]


def compare_with_survey(baseline: Baseline) -> pd.DataFrame:
    """Tabulate the survey year's totals: the `survey`'s, the `model`'s, and whether `reached`.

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
    """Tabulate the later survey's harvest and releases beside the model's, by area or for "all"."""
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
    """List the rows of `compare_with_survey` that calibration could not reach."""
    table = compare_with_survey(baseline)
    misses: list[dict[str, Any]] = table[~table.reached].drop(columns="reached").to_dict("records")
    return misses


def _marked(rows: list[Any], keys: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*keys, "survey", "model"])
    table["reached"] = (table.model - table.survey).abs() <= np.maximum(_MISS * table.survey, 1.0)
    return table
