"""The one reader for every table, however a spreadsheet saved it."""

import difflib
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from rdm.errors import InputError, unknown
from rdm.files.sources import TableSource, name_of, naming
from rdm.files.tables import cells
from rdm.files.tables.cells import Mark, Parser
from rdm.files.tables.sheets import Sheet, sheets_of
from rdm.utils.spelling import spelling_key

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
    since_format: int = 1  # a file of an earlier format may have used the heading for other things

    @property
    def required(self) -> bool:
        needed = self.default is _REQUIRED and not self.may_be_left_out
        return needed or self.needs_heading or bool(self.heading)


def in_format(
    columns: Mapping[str, Column], version: int
) -> tuple[dict[str, Column], dict[str, Any]]:
    """The columns that a file of this format may have, and the defaults of the rest."""
    newer = {name: each.default for name, each in columns.items() if each.since_format > version}
    return {name: each for name, each in columns.items() if name not in newer}, newer


class _Header(NamedTuple):
    found: int  # how many of the wanted columns it has
    sheet: Sheet
    number: int
    headings: list[str]


class OpenTable:
    """A file that is read once, so that its headings can decide how to parse it."""

    def __init__(self, source: TableSource) -> None:
        self.name = name_of(source)
        with naming(self.name):
            self._sheets = sheets_of(source)

    def headings(self, *marks: Sequence[str]) -> list[str] | None:
        """All the headings, if there is a row with all of any one set of `marks`."""
        with naming(self.name):
            for wanted in marks:
                for header in _headers(self._sheets, set(wanted)):
                    if header.found >= len(wanted):
                        return header.headings
        return None

    def read(
        self,
        columns: Mapping[str, Column],
        where: Mapping[str, Sequence[str]] | None = None,
        sheet: str = "",
    ) -> pd.DataFrame:
        """These columns, parsed, indexed by the row number that a spreadsheet shows.

        `where` keeps only the rows whose cell under a heading is among the given ones. Other
        columns are passed over, unless one looks like a misspelling of a column that is missing.
        """
        wanted, allowed = dict(columns), {}
        for heading, values in (where or {}).items():
            wanted[f"where {heading}"] = Column(cells.text, heading=heading)
            allowed[f"where {heading}"] = {spelling_key(value) for value in values}
        with naming(self.name):
            header, positions = _find_header(self._sheets, wanted, sheet)
        title = header.sheet.title
        with naming(f"{self.name}, sheet '{title}'" if title else self.name):
            records = {
                number: record
                for number, record in _records(header, positions)
                if all(spelling_key(record[name]) in keys for name, keys in allowed.items())
            }
            written = {cell for record in records.values() for cell in record.values()}
            mark = cells.decimal_mark(written, header.sheet.delimiter)
            return parse_records(records, columns, mark)


def read_table(
    source: TableSource,
    columns: Mapping[str, Column],
    where: Mapping[str, Sequence[str]] | None = None,
    sheet: str = "",
) -> pd.DataFrame:
    """Open a table and read it: see `OpenTable.read`."""
    return OpenTable(source).read(columns, where, sheet)


def _records(header: _Header, positions: Mapping[str, int]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row under the headings: its number, and its text by column."""
    for number, row in header.sheet.rows():
        if number <= header.number or row == header.headings or row[0].startswith("#"):
            continue
        if any(row[len(header.headings) :]) and not header.sheet.title:
            raise InputError(
                f"row {number}: it has more cells than there are headings; put quotes around "
                f"any cell that holds a '{header.sheet.delimiter}'"
            )
        yield number, {name: row[at] if at < len(row) else "" for name, at in positions.items()}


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
                rows.append(_Header(sum(spelling_key(c) in names for c in row), sheet, number, row))
        headers += [max(rows, key=lambda header: header.found)] if rows else []
    if not headers:
        raise InputError("the file is empty")
    return headers


def _find_header(
    sheets: list[Sheet], columns: Mapping[str, Column], title: str
) -> tuple[_Header, dict[str, int]]:
    """The sheet or delimiter, and the row, under which the most of these columns are found."""
    names: dict[str, list[str]] = {}
    for name, column in columns.items():
        for spelling in (column.heading,) if column.heading else (name, *column.aliases):
            names.setdefault(spelling_key(spelling), []).append(name)
    if title and not (named := [s for s in sheets if spelling_key(s.title) == spelling_key(title)]):
        raise unknown("sheet", title, [sheet.title for sheet in sheets if sheet.title] or ["none"])
    headers = _headers(named if title else sheets, names)
    best = max(headers, key=lambda header: header.found)
    rivals = [each.sheet.title for each in headers if each.found == best.found and each.sheet.title]
    if len(rivals) > 1 and best.found:
        raise InputError(
            f"the sheets '{rivals[0]}' and '{rivals[1]}' both look like this table; keep only one, "
            "or in a spec name the sheet"
        )
    header = best.headings
    place = f"row {best.number}: " if best.number else ""  # a DataFrame's headings are in no row

    positions: dict[str, int] = {}
    for at, heading in enumerate(header):
        for name in names.get(spelling_key(heading), []):
            if positions.setdefault(name, at) != at:
                raise InputError(
                    f"{place}'{header[positions[name]]}' and '{heading}' both give {name}"
                )
    spare = {
        spelling_key(heading): heading for heading in header if spelling_key(heading) not in names
    }
    for name, column in columns.items():
        if name in positions:
            continue
        heading = column.heading or name
        if alike := difflib.get_close_matches(heading, spare, n=1, cutoff=0.8):
            raise InputError(f"{place}should '{spare[alike[0]]}' be headed '{heading}'?")
        if column.required:
            raise InputError(
                f"{place}there is no column '{heading}'; the headings are: "
                + ", ".join(filter(None, header))[:300]
            )
    return best, positions
