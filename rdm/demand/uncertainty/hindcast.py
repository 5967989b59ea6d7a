"""Predict other years from their rules and stocks (Carr-Harris 2022, section 8.3).

A fishery that is carried forward is tested as it is used. Its catch rates are carried to the totals
of a year at least two away, since managers set rules from a survey about that old.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rdm.demand.calibration.baseline import Baseline
from rdm.demand.calibration.carry_forward import carry_forward
from rdm.demand.engine import Engine
from rdm.demand.fishing_year import FishingYear
from rdm.demand.measures import MEASURES
from rdm.demand.trips.availability import catch_from
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.plan import make_plan
from rdm.fishery.fishery import Fishery
from rdm.fishery.survey import LaterTotals
from rdm.regulations.rows import ALL
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Bools, Floats
from rdm.utils.cache import cached

_LEAST_GAP_YEARS = 2

_COLUMNS = ["year", "from_year", "area", "species", "measure", "survey", "survey_se"]


@cached
def predictions(engine: Engine, assumptions: Assumptions) -> pd.DataFrame:
    """Tabulate each of the survey's past totals beside the model's, in fish or pounds.

    `model` has that year's rules and stock. `same_rules` has that year's stock and today's rules.
    """
    fishery, baseline, rows = engine.fishery, engine.baseline(assumptions), []
    years = sorted({total.year for total in fishery.hindcast.totals})
    starts = {year: _starting_year(baseline.fishery, year, years) for year in years}
    catches = {start: _catch_in(baseline, start) for start in set(starts.values())}
    for year, start in starts.items():
        now, then = _stocks_in(fishery, year), _stocks_in(fishery, start)
        numbers = {name: (now[name], then[name]) for name in now if name in then}
        catch = catch_from(fishery, catches[start], assumptions, numbers)
        found = [
            FishingYear(baseline, rules, assumptions).totals(catch, ["area"])
            for rules in (fishery.presets[str(year)], fishery.rules)
        ]
        for total in (each for each in fishery.hindcast.totals if each.year == year):
            at = fishery.species.index(total.species), areas_in(fishery, total.area)
            for name, surveyed in total.survey.items():
                figures = (float(MEASURES[name].formula(each)[at].sum()) for each in found)
                rows.append((year, start, total.area, total.species, name, *surveyed, *figures))
    return pd.DataFrame(rows, columns=[*_COLUMNS, "model", "same_rules"])


def areas_in(fishery: Fishery, area: str) -> Bools:
    """Return a mask of the areas in a total. "all" leaves out those that the later survey does."""
    if area == ALL:
        return ~np.isin(fishery.areas, fishery.about.later_survey.left_out)
    return np.asarray(np.equal(fishery.areas, area))


def _stocks_in(fishery: Fishery, year: int) -> Mapping[str, Floats]:
    if year == fishery.about.year:
        return {name: stock.numbers for name, stock in fishery.stocks.items()}
    return fishery.hindcast.stocks.get(year, {})


def _starting_year(fishery: Fishery, year: int, years: list[int]) -> int:
    """Return the year to predict from: the nearest that is far enough, and of two the earlier."""
    if fishery.later is None:
        return fishery.about.calibration_year
    known = [*(each for each in years if _totals_in(fishery, each)), fishery.about.calibration_year]
    far = [each for each in sorted(known) if abs(each - year) >= _LEAST_GAP_YEARS]
    return min(far or known[-1:], key=lambda each: abs(each - year))


def _totals_in(fishery: Fishery, year: int) -> LaterTotals | None:
    """Return a year's whole-fishery harvest and releases, or None if a species lacks them."""
    found = {
        total.species: [total.survey[name].amount for name in ("harvest", "released")]
        for total in fishery.hindcast.totals
        if (total.year, total.area) == (year, ALL)
        and {"harvest", "released"} <= total.survey.keys()
    }
    if len(found) < len(fishery.species):
        return None
    harvest, released = np.array([found[name] for name in fishery.species]).T
    total_of = np.broadcast_to(np.arange(len(found)), fishery.modelled.shape)
    counted, none = fishery.modelled & areas_in(fishery, ALL)[:, None], np.zeros(len(found))
    return LaterTotals(harvest, none, released, none, total_of, counted, fishery.presets[str(year)])


def _catch_in(baseline: Baseline, year: int) -> Catch:
    fishery, survey_year = baseline.fishery, baseline.survey_year
    if year == fishery.about.calibration_year or (totals := _totals_in(fishery, year)) is None:
        return survey_year.choices.catch
    plan = make_plan(fishery, totals.rules)
    carried = carry_forward(baseline.anglers, survey_year, totals, plan, None)
    return carried.at_solution.choices.catch
