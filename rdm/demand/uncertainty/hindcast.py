"""Predict other years from their rules (Carr-Harris 2022, section 8.3).

A fishery is tested as it is used, and the year that is predicted is always left out.

- One with anchors takes its level from all the other years.
- One that is carried to a single later total takes its level from a year at least two away, since
  managers set rules from a survey about that old.
- Any other keeps its survey year's level, and is given each year's stock where that is known.
"""

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.fishing_year import FishingYear
from rdm.demand.measures import MEASURES
from rdm.demand.totals import HARVEST, RELEASED, Totals
from rdm.demand.trips.availability import catch_from
from rdm.demand.uncertainty.levels import Level, area_levels, whole_level
from rdm.demand.uncertainty.parameter_draws import log_sd
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.utils.arrays import Bools, Floats, ratio
from rdm.utils.cache import cached

_LEAST_GAP_YEARS = 2
_COLUMNS = ["year", "area", "species", "measure", "survey", "survey_se", "model"]
# The measures that tell of a level of harvest or of releases, the better first. Pounds are what
# limits are set in.
_EVIDENCE = {"harvest": ("harvest_lb", "harvest"), "released": ("released", "caught")}


@cached
def predictions(engine: Engine, assumptions: Assumptions, past_only: bool) -> pd.DataFrame:
    """Tabulate each of the survey's past totals beside the model's, in fish or pounds.

    `model` has that year's rules, and `same_rules` today's. `from_year` is the year that a manager
    would have had. With `past_only`, a level comes from earlier years alone, and a year with none
    is left out.
    """
    fishery, table = engine.fishery, _at_the_survey_years_level(engine, assumptions)
    starts = {year: _starting_year(fishery, table, year) for year in table.year.unique()}
    table = table.assign(from_year=table.year.map(starts))
    if assumptions.carry_forward == "no":
        return table[table.measure != "caught"]
    factor = pd.Series(np.nan, table.index)
    is_anchored = fishery.anchors is not None and assumptions.carry_forward == "yes"
    for (species, kind), ratios in _ratios(engine, table).groupby(["species", "kind"]):
        weights = _weights(engine, fishery.survey_rules, ratios)
        own = table[(table.species == species) & table.measure.isin(_EVIDENCE[kind])]
        for year, rows in own.groupby("year"):
            used = ratios.year != year if is_anchored else ratios.year == starts[year]
            known = ratios[used & ((ratios.year < year) | (not past_only))]
            if past_only and known.empty:
                continue
            levels = {ALL: whole_level(known, year)}
            levels |= area_levels(known, year, weights) if is_anchored else {}
            factor[rows.index] = [np.exp(levels.get(a, levels[ALL]).log_ratio) for a in rows.area]
    table = table.assign(model=table.model * factor, same_rules=table.same_rules * factor)
    return table[(table.measure != "caught") & factor.notna()]


def anchored_totals(engine: Engine, rules: Rules) -> pd.DataFrame:
    """Tabulate what each area would catch under some rules, at the level of all the years known.

    The columns are area, species, measure ("harvest" or "released"), fish, its standard error `se`,
    and the `years` of the area's own figures. Each species is at its latest year's level.
    """
    fishery, rows = engine.fishery, []
    assumptions = assume(fishery, {"carry_forward": "no"})
    totals = engine.run(rules, assumptions).totals.sum(axis=(3, 4))
    ratios = _ratios(engine, _at_the_survey_years_level(engine, assumptions))
    for (species, kind), own in ratios.groupby(["species", "kind"], sort=False):
        fish = MEASURES[kind].formula(totals)[fishery.species.index(species)]
        levels: dict[str, Level] = area_levels(own, own.year.max(), _weights(engine, rules, own))
        for (area, level), amount in zip(levels.items(), fish, strict=True):
            amount *= np.exp(level.log_ratio)
            se = amount * np.sqrt(np.expm1(level.variance))
            rows.append((area, species, kind, amount, se, level.years))
    return pd.DataFrame(rows, columns=["area", "species", "measure", "fish", "se", "years"])


def areas_in(fishery: Fishery, area: str) -> Bools:
    """Return a mask of the areas in a total. "all" leaves out those that the later survey does."""
    if area == ALL:
        return ~np.isin(fishery.areas, fishery.about.later_survey.left_out)
    return np.asarray(np.equal(fishery.areas, area))


def survey_log_sd(fishery: Fishery, measure: str = "harvest") -> Floats:
    """Return the standard deviation of the log of a survey year's total, by area and species."""
    survey = fishery.survey
    se = np.sqrt(survey.by_area(getattr(survey, f"{measure}_se") ** 2))
    return log_sd(ratio(se, survey.by_area(getattr(survey, measure))))


def _at_the_survey_years_level(engine: Engine, assumptions: Assumptions) -> pd.DataFrame:
    """Tabulate each past total beside the model's, with the survey year's catch per trip."""
    fishery, baseline, rows = engine.fishery, engine.baseline(assumptions), []
    for year in sorted({total.year for total in fishery.hindcast.totals}):
        stocks = {} if fishery.later else fishery.hindcast.stocks.get(year, {})
        numbers = {
            name: (now, fishery.survey_stock.get(name, fishery.stocks[name].numbers))
            for name, now in stocks.items()
        }
        catch = catch_from(fishery, baseline.survey_year.choices.catch, assumptions, numbers)
        found = [
            FishingYear(baseline, rules, assumptions).totals(catch, ["area"])
            for rules in (fishery.presets[str(year)], fishery.rules)
        ]
        for total in (each for each in fishery.hindcast.totals if each.year == year):
            at = fishery.species.index(total.species), areas_in(fishery, total.area)
            for name, surveyed in total.survey.items():
                figures = (float(_figure(name, each)[at].sum()) for each in found)
                rows.append((year, total.area, total.species, name, *surveyed, *figures))
    return pd.DataFrame(rows, columns=[*_COLUMNS, "same_rules"])


def _figure(measure: str, totals: Totals) -> Floats:
    if measure == "caught":
        return np.asarray(totals[HARVEST] + totals[RELEASED])
    return MEASURES[measure].formula(totals)


def _ratios(engine: Engine, table: pd.DataFrame) -> pd.DataFrame:
    """Pick the rows that tell of each `kind` of level, and add the survey year's own."""
    fishery, parts = engine.fishery, []
    table = pd.concat([table, _pounds_of_the_whole(fishery, table)])
    year, survey = fishery.about.calibration_year, fishery.survey
    for kind, measures in _EVIDENCE.items():
        fish, se = (
            survey.by_area(getattr(survey, kind + end) ** n) for end, n in (("", 1), ("_se", 2))
        )
        own = [
            (year, area, name, kind, total, np.sqrt(se[areas_in(fishery, area), s].sum()), total)
            for s, name in enumerate(fishery.species)
            for area in (ALL, *fishery.areas)
            if (total := fish[areas_in(fishery, area), s].sum())
        ]
        rows = [pd.DataFrame(own, columns=_COLUMNS), *(table[table.measure == m] for m in measures)]
        parts.append(pd.concat(rows).assign(kind=kind))
    ratios = pd.concat(parts, ignore_index=True).infer_objects().query("model > 1")
    ratios = ratios.drop_duplicates(["year", "area", "species", "kind"])
    # A total that came with no error is taken to be as sure as the survey year's.
    variance = np.log1p((ratios.survey_se / ratios.survey) ** 2).where(ratios.survey_se > 0)
    usual = variance.groupby([ratios.area, ratios.species, ratios.kind]).transform("first")
    return ratios.assign(variance=variance.fillna(usual).fillna(0.0))


def _pounds_of_the_whole(fishery: Fishery, table: pd.DataFrame) -> pd.DataFrame:
    """Add up the areas' pounds of harvest, for each year and species that has them all."""
    counted = np.array(fishery.areas)[areas_in(fishery, ALL)]
    rows = table[(table.measure == "harvest_lb") & table.area.isin(counted)]
    groups = rows.assign(survey_se=rows.survey_se**2).groupby(["year", "species", "measure"])
    sums = groups[["survey", "survey_se", "model"]].sum()[groups.size() == counted.size]
    return sums.assign(survey_se=sums.survey_se**0.5, area=ALL).reset_index()


def _weights(engine: Engine, rules: Rules, ratios: pd.DataFrame) -> pd.Series:
    """Return the `weights` of `area_levels`, in the unit of the latest total in some `ratios`."""
    fishery, latest = engine.fishery, ratios[ratios.area == ALL].sort_values("year").iloc[-1]
    result = engine.run(rules, assume(fishery, {"carry_forward": "no"}))
    caught = _figure(latest.measure, result.totals.sum(axis=(3, 4)))
    own = caught[fishery.species.index(latest.species)]
    return pd.Series(own * areas_in(fishery, ALL), fishery.areas)


def _starting_year(fishery: Fishery, table: pd.DataFrame, year: int) -> int:
    """Return the year to predict from: the nearest that is far enough, and of two the earlier."""
    if fishery.later is None:
        return fishery.about.calibration_year
    whole = table[(table.area == ALL) & table.measure.isin([*_EVIDENCE])].groupby("year").size()
    complete = whole.index[whole == len(_EVIDENCE) * len(fishery.species)]
    known = [*complete, fishery.about.calibration_year]
    far = [each for each in sorted(known) if abs(each - year) >= _LEAST_GAP_YEARS]
    return int(min(far or known[-1:], key=lambda each: abs(each - year)))
