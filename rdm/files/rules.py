"""The rules file, and the one place where rules are parsed. Its format is in docs/files.md."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from rdm.errors import InputError
from rdm.files.noaa.regulations import as_noaa_file
from rdm.files.sources import TableSource, naming
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column, OpenTable, parse_records
from rdm.fishery.description import Description
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rule, Rules, apply_rows, with_notes

FIELDS = tuple(field.name for field in fields(Rule))


def _share(cell: str, mark: cells.Mark) -> float:
    """Such as 0.05 or 5%."""
    if cell.endswith("%"):
        return float(cells.within(0, 100)(cell[:-1].strip(), mark) / 100)
    if not 0 <= (share := cells.number(cell, mark)) <= 1:
        raise InputError(f"{cell} is not a share from 0 to 1; write 5% as 0.05, or with its sign")
    return share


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
        "discard_mortality": Column(_share, default=math.nan, since_format=2),
    }


class RulesFile:
    """A table of rules, in our format or one of NOAA's."""

    def __init__(self, source: TableSource) -> None:
        self._opened = OpenTable(source)
        self._noaa = as_noaa_file(self._opened)

    @property
    def scenarios(self) -> list[str]:
        """Only NOAA's formats name any."""
        return self._noaa.scenarios if self._noaa else []

    def rules(
        self, fishery: Fishery, start: Rules | None = None, scenario: str | None = None
    ) -> Rules:
        """The status quo or `start`, with the file's rules in place of whatever they name.

        Anything that had to be decided about the file goes with them: see `notes_on`.
        """
        start, name, about = start or fishery.rules, self._opened.name, fishery.about
        notes: list[str] = []
        if self._noaa:
            return with_notes(self._noaa.rules(fishery, start, scenario, notes.append), notes)
        if scenario is not None:
            raise InputError(f"{name}: only NOAA's formats hold several scenarios")
        table = self._opened.read(rule_columns(about))
        out_of_reach = table.index[(table.min_size >= about.max_length) & (table.bag > 0)]
        if out_of_reach.size:
            notes.append(
                f"{name}, row {out_of_reach[0]}: no fish reaches that minimum size. Sizes here are "
                f"in {'inches' if about.length_unit == 'in' else about.length_unit}."
            )
        with naming(name):
            return with_notes(rules_from_table(table, start), notes)


def rules_from_records(
    records: Mapping[int, Mapping[str, Any]], fishery: Fishery, start: Rules
) -> Rules:
    """`start`, with these rows in place of whatever they name. They are keyed by row number."""
    text = {
        number: {name: "" if value is None else str(value) for name, value in record.items()}
        for number, record in records.items()
    }
    return rules_from_table(parse_records(text, rule_columns(fishery.about)), start)


def rules_from_table(table: pd.DataFrame, base: Rules) -> Rules:
    """Apply a parsed table, indexed by row number."""
    return apply_rows(base, rows_of_table(table))


def own_or_preset(own: pd.DataFrame, presets: pd.DataFrame, preset: str) -> pd.DataFrame:
    """A table's own rows, or those of the preset that the fishery names in its place."""
    if not preset:
        return own
    if not own.empty:
        raise InputError(f"the fishery names the preset '{preset}' in its place; keep only one")
    if not (presets.preset == preset).any():
        raise InputError(f"the preset '{preset}' stands in its place, but has no rows")
    return presets[presets.preset == preset].drop(columns="preset")


def rows_of_table(table: pd.DataFrame) -> dict[int, Rule]:
    rows = {}
    for number, record in table.filter(FIELDS).to_dict("index").items():
        if pd.isna(record.get("discard_mortality")):
            record["discard_mortality"] = None
        try:
            rows[number] = Rule(**record)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    return rows


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """A table of rules with its numbers written as a rules file holds them."""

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
    return str(as_text(rules.table()).to_csv(index=False, lineterminator="\n"))


def rule_records(rows: Iterable[Rule]) -> list[dict[str, Any]]:
    """Rows for JSON, which has no infinity. Discard mortality is there only where it is set."""
    return [
        {name: value for name, value in asdict(row).items() if value is not None}
        | {
            "bag": "unlimited" if math.isinf(row.bag) else int(row.bag),
            "max_size": None if math.isinf(row.max_size) else row.max_size,
        }
        for row in rows
    ]
