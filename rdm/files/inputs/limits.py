"""Read a stock's catch series, and the Percent Change Approach's table. See docs/files.md."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from rdm.errors import InputError, Note, warn
from rdm.files.sources import TableSource, name_of, naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, read_table
from rdm.files.tables.rows import BY_YEAR_OR_AGE
from rdm.search.percent_change import POSITIONS, Approach, Step
from rdm.utils.formatting import in_rows
from rdm.utils.paths import DATA

EXAMPLE = DATA / "flathead-sole.csv"
BUNDLED = DATA / "percent-change-approach.csv"
_LARGEST_RATIO = 10
_APPROACH_COLUMNS = {
    "years": Column(cells.text),
    "limit_is": Column(cells.one_of("position", POSITIONS)),
    "biomass_from": Column(cells.amount),
    "change": Column(cells.one_of("change", ("fixed", "gap"))),
    "percent": Column(cells.in_percent(cells.within(-100, 1000))),
}


def _cv(cell: str, mark: cells.Mark) -> float:
    if (cv := cells.positive(cell, mark)) > 2:
        raise InputError(f"'{cell}' is over 2; write a CV of 20% as 0.2")
    return cv


def series_columns(surveyed: bool) -> dict[str, Column]:
    """Return the columns of a catch series, with a survey's if `surveyed`."""
    columns = {"year": Column(cells.count), "catch_mt": Column(cells.total, aliases=("catch",))}
    if surveyed:
        optional = Column(cells.not_a_percent(cells.positive), math.nan, needs_heading=True)
        columns |= {"survey_mt": optional, "survey_cv": replace(optional, parse=_cv)}
    return columns


def read_series(source: TableSource, surveyed: bool, note: Note) -> pd.DataFrame:
    """Read catch, and a survey if `surveyed`, in metric tons and in order of year.

    With a survey, only the years that have one are kept. Without one, no year may be missing.
    """
    columns = series_columns(surveyed)
    table = read_table(source, BY_YEAR_OR_AGE, columns, note, keys=["year"]).sort_values("year")
    with naming(source):
        if table.empty:
            raise InputError("there are no rows under the headings")
        if len(table) > 500:
            raise InputError("it has over the limit of 500 years")
        if surveyed:
            for number in table.index[table.survey_mt.notna() & table.survey_cv.isna()]:
                raise InputError(f"row {number}, survey_cv: the cell is blank")
            if (table.catch_mt / table.survey_mt).median() > 1:
                note(
                    f"{name_of(source)}: the catch is more than the survey found of the whole "
                    "stock. Check that both are in metric tons."
                )
            if (unsurveyed := table.index[table.survey_mt.isna()]).size:
                note(
                    f"{name_of(source)}, {in_rows(unsurveyed)}: a year with no survey is not used."
                )
            return table.dropna()
        for number in table.index[1:][np.diff(table.year) > 1]:
            raise InputError(f"row {number}: the year before it has no row")
    return table


def read_approach(source: TableSource | None = None, note: Note = warn) -> Approach:
    """Read a table of the Percent Change Approach, by default the bundled one."""
    source = BUNDLED if source is None else source
    table = read_table(
        source, BY_YEAR_OR_AGE, _APPROACH_COLUMNS, note, keys=["limit_is", "biomass_from"]
    )
    with naming(source):
        for position in POSITIONS:
            if not ((table.limit_is == position) & (table.biomass_from == 0)).any():
                raise InputError(
                    f"it needs a row where limit_is is {position} and biomass_from is 0"
                )
        for number in table.index[table.years != table.years.iloc[0]]:
            raise InputError(f"row {number}: every row must be for the same years")
    if 0 < table.percent.abs().max() < 1:
        note(f"{name_of(source)}: every change is under one percent. Write a cut of 5% as -5.")
    if table.biomass_from.max() > _LARGEST_RATIO:
        note(f"{name_of(source)}: biomass_from is a ratio to the target. Write 150% as 1.5.")
    rows = table.itertuples()
    steps = (Step(row.limit_is, row.biomass_from, row.change == "gap", row.percent) for row in rows)
    return Approach(table.years.iloc[0], tuple(steps))
