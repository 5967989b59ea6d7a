"""The columns of a rules file, and its rows to and from `Rules`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields, replace
from typing import Any

import pandas as pd

from rdm.errors import InputError
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column, parse_records
from rdm.fishery.description import Description
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import NumberedRule, Rule
from rdm.regulations.rules import Rules, apply_rows

FIELDS = tuple(field.name for field in fields(Rule))


def _share(cell: str, mark: cells.Mark) -> float:
    """Parse a share from 0 to 1, such as 0.05 or 5%."""
    if not 0 <= (share := cells.number(cell, mark)) <= 1:
        raise InputError(f"{cell} is not a share from 0 to 1; write 5% as 0.05, or with its sign")
    return share


def rule_columns(about: Description) -> dict[str, Column]:
    """Return the columns of a rules file, with sizes in the fishery's length unit."""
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
        return Column(cells.length(unit, no_limit), no_limit, aliases)

    return {
        "area": columns.area(about, or_all=True),
        "species": columns.species(about),
        "mode": columns.mode(about, or_all=True),
        "open": Column(cells.date, aliases=("opens", "start")),
        "close": Column(cells.date, aliases=("closes", "end")),
        "bag": Column(cells.bag, aliases=("bag_limit",)),
        "min_size": replace(
            size("min", "minimum", 0.0),
            needs_heading=True,
            blank_is="no minimum size (write 0 or none if that is meant)",
            blank_matters=lambda table: table.bag > 0,
        ),
        "max_size": size("max", "maximum", math.inf),
        "discard_mortality": Column(_share, default=math.nan, since_format=2),
    }


def rules_from_records(
    records: Mapping[int, Mapping[str, Any]], fishery: Fishery, start: Rules
) -> Rules:
    """Apply unparsed rows, keyed by row number, to `start`, replacing whatever they name."""
    text = {
        number: {name: "" if value is None else str(value) for name, value in record.items()}
        for number, record in records.items()
    }
    return rules_from_table(parse_records(text, rule_columns(fishery.about)), start)


def rules_from_table(table: pd.DataFrame, base: Rules) -> Rules:
    """Apply a parsed table, indexed by row number, to `base`."""
    return apply_rows(base, rows_of_table(table))


def own_or_preset(own: pd.DataFrame, presets: pd.DataFrame, preset: str) -> pd.DataFrame:
    """Return a table's own rows, or the rows of the preset that the fishery names in its place."""
    if not preset:
        return own
    if not own.empty:
        raise InputError(f"the fishery names the preset '{preset}' in its place; keep only one")
    if not (presets.preset == preset).any():
        raise InputError(f"the preset '{preset}' stands in its place, but has no rows")
    return presets[presets.preset == preset].drop(columns="preset")


def rows_of_table(table: pd.DataFrame) -> list[NumberedRule]:
    """Turn a parsed table, indexed by row number, into checked rules."""
    names, rows = [name for name in FIELDS if name in table], []
    for number, *values in zip(table.index, *(table[name].tolist() for name in names), strict=True):
        record = dict(zip(names, values, strict=True))
        if pd.isna(record.get("discard_mortality")):
            record["discard_mortality"] = None
        try:
            rows.append(NumberedRule(number, Rule(**record)))
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    return rows


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Write the numbers in a table of rules as a rules file holds them."""

    def written(no_limit: str, values: pd.Series) -> list[str]:
        return [no_limit if math.isinf(v) else repr(float(v)).removesuffix(".0") for v in values]

    if "discard_mortality" in table:
        shares = table.discard_mortality.astype(float).fillna(math.inf)
        table = table.assign(discard_mortality=written("", shares))
    return table.assign(
        bag=written("unlimited", table.bag),
        min_size=written("", table.min_size),
        max_size=written("", table.max_size),
    )


def rules_csv(rules: Rules) -> str:
    """Write every rule as the text of a rules file."""
    return str(as_text(rules.table()).to_csv(index=False, lineterminator="\n"))


def rule_records(rows: Iterable[Rule]) -> list[dict[str, Any]]:
    """Turn rules into records for JSON, with no infinity, and discard mortality only if set."""
    return [
        {name: value for name, value in asdict(row).items() if value is not None}
        | {
            "bag": "unlimited" if math.isinf(row.bag) else int(row.bag),
            "max_size": None if math.isinf(row.max_size) else row.max_size,
        }
        for row in rows
    ]
