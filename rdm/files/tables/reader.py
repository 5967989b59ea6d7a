"""The one reader for every table, however a spreadsheet saved it."""

import difflib
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from rdm.errors import InputError, unknown
from rdm.files.sources import Source, name_of, naming
from rdm.files.tables import cells
from rdm.files.tables.cells import Mark, Parser
from rdm.files.tables.sheets import Sheet, sheets_of

_HEADER_SEARCH_ROWS = 30
_BLANKS = ("", "na", "n/a", "nan", "null", "-")
_REQUIRED = object()


@dataclass(frozen=True)
class Column:
    """How to read a column. With a `default` its cells may be blank, and it may be left out."""

    parse: Parser
    default: Any = _REQUIRED
    aliases: tuple[str, ...] = ()
    needs_heading: bool = False
    may_be_left_out: bool = False  # although its cells may not be blank
    if_left_out: str = ""  # what every cell is taken to hold when the file has no such column
    heading: str = ""  # the one heading to look for, in place of the name and aliases

    @property
    def required(self) -> bool:
        needed = self.default is _REQUIRED and not self.may_be_left_out
        return needed or self.needs_heading or bool(self.heading)


class _Header(NamedTuple):
    found: int  # how many of the wanted columns it has
    sheet: Sheet
    number: int
    headings: list[str]


def headings_of(source: Source, *marks: Sequence[str]) -> list[str] | None:
    """All the headings of the file's table, if it has one with all of any set of marks."""
    with naming(source):
        sheets = sheets_of(source)
        found = (h for each in marks for h in _headers(sheets, set(each)) if h.found >= len(each))
        return next((header.headings for header in found), None)


def read_table(
    source: Source,
    columns: Mapping[str, Column],
    where: Mapping[str, Sequence[str]] | None = None,
    sheet: str = "",
) -> pd.DataFrame:
    """These columns, parsed, indexed by the row number that a spreadsheet shows.

    `where` keeps only the rows whose cell under a heading is among the given ones. Other columns
    are passed over, unless one looks like a misspelling of a column that is missing.
    """
    filters = {f"where {heading}": heading for heading in where or {}}
    wanted = {**columns, **{name: Column(cells.text, heading=h) for name, h in filters.items()}}
    keep = {name: {cells.key(v) for v in (where or {})[h]} for name, h in filters.items()}
    with naming(source):
        (_, found, header_row, header), positions = _find_header(source, wanted, sheet)
    with naming(f"{name_of(source)}, sheet '{found.title}'" if found.title else source):
        records, delimiter = {}, found.delimiter
        for number, row in found.rows():
            if number <= header_row or row == header or row[0].startswith("#"):
                continue
            if any(row[len(header) :]) and not found.title:
                raise InputError(
                    f"row {number}: it has more cells than there are headings; put quotes around "
                    f"any cell that holds a '{delimiter}'"
                )
            record = {name: row[at] if at < len(row) else "" for name, at in positions.items()}
            if all(cells.key(record[name]) in allowed for name, allowed in keep.items()):
                records[number] = record
        written = {cell for record in records.values() for cell in record.values()}
        return parse_records(records, columns, cells.decimal_mark(written, delimiter))


def parse_records(
    records: Mapping[int, Mapping[str, str]], columns: Mapping[str, Column], mark: Mark = "."
) -> pd.DataFrame:
    """Parse rows of text, keyed by row number."""
    parsed: dict[str, list[Any]] = {name: [] for name in columns}
    seen: dict[tuple[str, str], Any] = {}
    for number, record in records.items():
        for name, column in columns.items():
            cell = record.get(name, column.if_left_out)
            if (name, cell) not in seen:
                seen[name, cell] = parse_cell(cell, column, mark, f"row {number}, {name}")
            parsed[name].append(seen[name, cell])
    return pd.DataFrame(parsed, index=pd.Index(list(records), name="row"))


def parse_cell(cell: str, column: Column, mark: Mark, place: str) -> Any:
    if column.default is not _REQUIRED and cell.casefold() in _BLANKS:
        return column.default
    try:
        if not cell:
            raise InputError("the cell is blank")
        return column.parse(cell, mark)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def refuse_repeats(table: pd.DataFrame, keys: Sequence[str]) -> None:
    first: dict[tuple[Any, ...], int] = {}
    for number, *values in table[list(keys)].itertuples():
        if first.setdefault(tuple(values), number) != number:
            same = ", ".join(f"{key} {value}" for key, value in zip(keys, values, strict=True))
            raise InputError(f"row {number}: it repeats row {first[tuple(values)]} ({same})")


def _headers(sheets: list[Sheet], names: Container[str]) -> list[_Header]:
    """For each sheet that is not empty, the row near its top that has the most of these names."""
    headers = []
    for sheet in sheets:
        rows = []
        with suppress(InputError):  # a wrong delimiter may make nonsense of the quotes
            for number, row in islice(sheet.rows(), _HEADER_SEARCH_ROWS):
                rows.append(_Header(sum(cells.key(c) in names for c in row), sheet, number, row))
        headers += [max(rows, key=lambda header: header.found)] if rows else []
    if not headers:
        raise InputError("the file is empty")
    return headers


def _find_header(
    source: Source, columns: Mapping[str, Column], title: str
) -> tuple[_Header, dict[str, int]]:
    """The sheet or delimiter, and the row, under which the most of these columns are found."""
    names: dict[str, list[str]] = {}
    for name, column in columns.items():
        for spelling in (column.heading,) if column.heading else (name, *column.aliases):
            names.setdefault(cells.key(spelling), []).append(name)
    sheets = sheets_of(source)
    if title and not (named := [s for s in sheets if cells.key(s.title) == cells.key(title)]):
        raise unknown("sheet", title, [sheet.title for sheet in sheets if sheet.title] or ["none"])
    headers = _headers(named if title else sheets, names)
    best = max(headers, key=lambda header: header.found)
    rivals = [each.sheet.title for each in headers if each.found == best.found and each.sheet.title]
    if len(rivals) > 1 and best.found:
        raise InputError(
            f"the sheets '{rivals[0]}' and '{rivals[1]}' both look like this table; keep only one, "
            "or in a spec name the sheet"
        )
    _, _, number, header = best

    positions: dict[str, int] = {}
    for at, heading in enumerate(header):
        for name in names.get(cells.key(heading), []):
            if positions.setdefault(name, at) != at:
                raise InputError(
                    f"row {number}: '{header[positions[name]]}' and '{heading}' both give {name}"
                )
    spare = {cells.key(heading): heading for heading in header if cells.key(heading) not in names}
    for name, column in columns.items():
        if name in positions:
            continue
        heading = column.heading or name
        if alike := difflib.get_close_matches(heading, spare, n=1, cutoff=0.8):
            raise InputError(f"row {number}: should '{spare[alike[0]]}' be headed '{heading}'?")
        if column.required:
            raise InputError(
                f"row {number}: there is no column '{heading}'; the headings are: "
                + ", ".join(filter(None, header))[:300]
            )
    return best, positions
