"""Read what is new in a year: the survey's totals, limits and an assessment."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

import pandas as pd

from rdm.errors import InputError, Note
from rdm.files.fisheries.layout import layout
from rdm.files.sources import TableSource, name_of, naming
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column, read_table
from rdm.files.tables.rows import BY_STRATUM
from rdm.files.tables.writing import as_csv
from rdm.fishery.description import Description, Limit, SurveyScale
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.utils.formatting import in_rows

TOTALS = ("harvest", "harvest_se", "released", "released_se")
FINDINGS = ("ssb_mt", "ssb_msy_mt", "f", "f_msy", "commercial_quota_mt")
_YEAR = cells.within(1900, 2200, whole=True)


class NewTotals(NamedTuple):
    """One year's totals from the survey, in fish."""

    name: str  # of their file
    table: pd.DataFrame  # area, species and `TOTALS`, indexed by the file's row
    year: int
    scale: str  # "" if the file does not say


def read_totals(source: TableSource, about: Description, new_year: int, note: Note) -> NewTotals:
    """Read the latest year's totals in a file. By default they are of the year before the new."""
    later = layout(about)["later_catch"].columns
    form = {name: later[name] for name in ("area", "species", *TOTALS)} | {
        "year": Column(_YEAR, new_year - 1, blank_is=str(new_year - 1)),
        "scale": Column(cells.one_of("scale", get_args(SurveyScale)[1:]), ""),
    }
    table = _read(source, form, note, ["year", "area", "species"], TOTALS)
    year = int(table.year.max())
    if (earlier := table.index[table.year < year]).size:
        note(f"{name_of(source)}, {in_rows(earlier)}: only the latest year, {year}, is used.")
    table = table.drop(earlier)
    with naming(source):
        if year > new_year:
            raise InputError(f"row {table.index[0]}: {year} is after the new year, {new_year}")
        for number in table.index[table.scale != table.scale.iloc[0]]:
            raise InputError(
                f"row {number}: its scale is not that of row {table.index[0]}, and totals on "
                "different scales cannot be used together"
            )
    used = table[["area", "species", *TOTALS]]
    return NewTotals(name_of(source), used, year, table.scale.iloc[0])


def read_limits(
    source: TableSource, about: Description, new_year: int, note: Note
) -> dict[int, Limit]:
    """Read limits in pounds, by row. By default each is on harvest, and for the new year."""
    form = {
        "species": columns.species(about),
        "measure": Column(cells.one_of("measure", ("harvest", "removals")), "harvest"),
        "pounds": Column(cells.not_a_percent(cells.positive)),
        "year": Column(_YEAR, new_year),
        "label": Column(cells.text, ""),
        "source": Column(cells.text, "Not stated"),
    }
    table = _read(source, form, note, ["species", "measure", "year", "label"], ["pounds"])
    kind = table.measure.map({"harvest": " harvest limit", "removals": " catch limit"})
    table["label"] = table.label.where(table.label != "", table.year.astype(str) + kind)
    with naming(source):
        for number in table.index[table.duplicated(["species", "label"])]:
            raise InputError(f"row {number}: an earlier limit on that species has the same label")
    return {number: Limit(**row) for number, row in table.to_dict("index").items()}


def read_assessment(
    source: TableSource, about: Description, new_year: int, note: Note
) -> pd.DataFrame:
    """Read each species' `FINDINGS`, NaN where blank, with their `year` and `source`."""
    positive = Column(cells.not_a_percent(cells.positive), math.nan)
    form = {
        "species": columns.species(about),
        "year": Column(_YEAR, 0),
        "ssb_mt": positive,
        "ssb_msy_mt": positive,
        "f": Column(cells.within(0, 10), math.nan),
        "f_msy": Column(cells.within(0.001, 10), math.nan),
        "commercial_quota_mt": replace(positive, parse=cells.total),
        "source": Column(cells.text, "a source that was not stated"),
    }
    table = _read(source, form, note, ["species"], FINDINGS)
    if table[list(FINDINGS)].isna().all(axis=None):
        raise InputError(f"{name_of(source)}: it gives none of {', '.join(FINDINGS)}")
    with naming(source):
        for number in table.index[table.ssb_mt.notna() & ~table.year.between(1, new_year)]:
            raise InputError(f"row {number}: ssb_mt needs its year, {new_year} or earlier")
        for number in table.index[table.f.notna() & table.ssb_mt.isna()]:
            raise InputError(f"row {number}: f needs the ssb_mt of the same year")
    return table


def _read(
    source: TableSource,
    form: Mapping[str, Column],
    note: Note,
    keys: Sequence[str],
    figures: Sequence[str],
) -> pd.DataFrame:
    """Read a filled-in template, passing over each row that has none of the `figures`."""
    form = {name: replace(each, is_to_fill_in=name in figures) for name, each in form.items()}
    if (table := read_table(source, BY_STRATUM, form, note, keys)).empty:
        raise InputError(f"{name_of(source)}: there are no rows under the headings")
    return table


def templates(fishery: Fishery, new_year: int) -> dict[str, str]:
    """Return a CSV to fill in for each of "totals", "limits", "assessment" and "stock"."""
    species, scale = pd.DataFrame({"species": fishery.species}), fishery.about.survey_scale
    blank_totals, blank_findings = dict.fromkeys(TOTALS, ""), dict.fromkeys(FINDINGS, "")
    at_age = [
        (name, age, round(fish))
        for name, stock in fishery.stocks.items()
        for age, fish in zip(stock.ages, stock.numbers, strict=True)
    ]
    tables = {
        "totals": species.assign(area=ALL, **blank_totals, year=new_year - 1, scale=scale),
        "limits": species.assign(measure="harvest", pounds="", year=new_year, source=""),
        "assessment": species.assign(year=new_year - 1, **blank_findings, source=""),
        "stock": pd.DataFrame(at_age, columns=["species", "age", "fish"]),
    }
    return {name: as_csv(table) + "\n" for name, table in tables.items()}
