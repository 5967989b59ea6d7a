"""Build the data that the model is validated on: other years, and another model's runs."""

from collections.abc import Container, Mapping

import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries.assemble_stocks import numbers_at_age
from rdm.files.rules.rows import rows_of_table
from rdm.fishery.stock import Stock
from rdm.fishery.survey import OtherChange, OtherRun, PastTotal, SurveyTotal
from rdm.regulations.rows import Rule
from rdm.utils.arrays import Floats

_MEASURES = ("harvest", "released", "caught", "harvest_lb")


def past_totals(table: pd.DataFrame, presets: Container[str]) -> tuple[PastTotal, ...]:
    """Read the survey's and NOAA's totals in past years. A total of zero is taken as unknown."""
    found = []
    for number, given in table.to_dict("index").items():
        year = given["year"]
        if str(year) not in presets:
            raise InputError(f"row {number}: its rules must be given as a preset named {year}")
        survey, other = (
            {
                measure: SurveyTotal(given[prefix + measure], given[f"{prefix}{measure}_se"])
                for measure in _MEASURES
                if given.get(prefix + measure)
            }
            for prefix in ("", "noaa_")
        )
        found.append(PastTotal(year, given["area"], given["species"], survey, other))
    return tuple(found)


def past_stocks(table: pd.DataFrame, stocks: Mapping[str, Stock]) -> dict[int, dict[str, Floats]]:
    return {int(year): numbers_at_age(rows, stocks) for year, rows in table.groupby("year")}


def assessed_biomass(table: pd.DataFrame) -> dict[str, dict[int, float]]:
    by_species = table.sort_values("year").groupby("species")
    return {name: rows.set_index("year").ssb_mt.to_dict() for name, rows in by_species}


def other_runs(results: pd.DataFrame, changes: pd.DataFrame) -> tuple[OtherRun, ...]:
    """Pair another model's results with the rule changes of each run. Errors cite `changes`."""
    days: dict[str, list[Rule]] = {name: [] for name in results.run}
    for name, (number, row) in zip(changes.run, rows_of_table(changes), strict=True):
        if name not in days:
            raise InputError(f"row {number}: the run '{name}' has no result in other_runs")
        days[name].append(row)
    found: dict[str, list[OtherChange]] = {name: [] for name in days}
    for row in results.itertuples():
        found[row.run].append(OtherChange(row.area, row.species, row.measure, row.change_percent))
    return tuple(OtherRun(name, tuple(days[name]), tuple(found[name])) for name in days)
