"""The rules file. Its format is in docs/files.md."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from rdm.errors import InputError
from rdm.files.noaa.regulations import Note, read_noaa
from rdm.files.sources import Source, name_of, naming
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column, parse_records, read_table
from rdm.fishery.description import Description
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rule, Rules, apply_rows

FIELDS = tuple(field.name for field in fields(Rule))


def rule_columns(about: Description) -> dict[str, Column]:
    unit = about.length_unit

    def size(end: str, word: str, no_limit: float) -> Column:
        aliases = (
            end,
            word,
            f"{word}_size",
            f"{end}_length",
            f"{end}_{unit}",
            f"{end}_size_{unit}",
        )
        return Column(cells.length(unit, no_limit), no_limit, aliases, needs_heading=end == "min")

    return {
        "area": columns.area(about, or_all=True),
        "species": columns.species(about),
        "mode": columns.mode(about, or_all=True),
        "open": Column(cells.date, aliases=("opens", "start")),
        "close": Column(cells.date, aliases=("closes", "end")),
        "bag": Column(cells.bag, aliases=("bag_limit",)),
        "min_size": size("min", "minimum", 0.0),
        "max_size": size("max", "maximum", math.inf),
    }


def read_rules(
    source: Source,
    fishery: Fishery,
    start: Rules | None = None,
    scenario: str | None = None,
    note: Note = lambda _: None,
) -> Rules:
    """The status quo or `start`, with the file's rules in place of whatever they name.

    The file may be one of NOAA's. `note` is told of anything that had to be decided about it.
    """
    if (rules := read_noaa(source, fishery, start or fishery.rules, scenario, note)) is not None:
        return rules
    if scenario is not None:
        raise InputError(f"{name_of(source)}: only NOAA's formats hold several scenarios")
    table = read_table(source, rule_columns(fishery.about))
    about = fishery.about
    if (huge := table.index[(table.min_size >= about.max_length) & (table.bag > 0)]).size:
        note(
            f"{name_of(source)}, row {huge[0]}: no fish reaches that minimum size. Sizes here are "
            f"in {'inches' if about.length_unit == 'in' else about.length_unit}."
        )
    with naming(source):
        return rules_from_table(table, start or fishery.rules)


def rules_from_table(table: pd.DataFrame, base: Rules) -> Rules:
    """Apply a parsed table, indexed by row number."""
    rows = {}
    for number, record in table[list(FIELDS)].to_dict("index").items():
        try:
            rows[number] = Rule(**record)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    return apply_rows(base, rows)


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """A table of rules with its numbers written as a rules file holds them."""

    def written(no_limit: str, values: pd.Series) -> list[str]:
        return [no_limit if math.isinf(v) else repr(float(v)).removesuffix(".0") for v in values]

    return table.assign(
        bag=written("unlimited", table.bag),
        min_size=written("", table.min_size),
        max_size=written("", table.max_size),
    )


def rules_csv(rules: Rules) -> str:
    return str(as_text(rules.table()).to_csv(index=False, lineterminator="\n"))


def rule_records(rows: Iterable[Rule]) -> list[dict[str, Any]]:
    """Rows for JSON, which has no infinity."""
    return [
        asdict(row)
        | {
            "bag": "unlimited" if math.isinf(row.bag) else int(row.bag),
            "max_size": None if math.isinf(row.max_size) else row.max_size,
        }
        for row in rows
    ]


def rules_from_records(records: Iterable[Mapping[str, Any]], fishery: Fishery) -> Rules:
    """The status quo, with these rows in place of whatever they name."""
    text = {
        number: {name: "" if value is None else str(value) for name, value in record.items()}
        for number, record in enumerate(records, start=1)
    }
    return rules_from_table(parse_records(text, rule_columns(fishery.about)), fishery.rules)
