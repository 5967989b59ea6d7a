"""The one reader for every table, however a spreadsheet saved it."""

import codecs
import csv
import difflib
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rdm.errors import InputError
from rdm.files import cells
from rdm.files.cells import Mark, Parser

MAX_BYTES = 100_000_000
_HEADER_SEARCH_ROWS = 30
_BLANKS = ("", "na", "n/a", "nan", "null", "-")
_REQUIRED = object()


class Upload(NamedTuple):
    """A file that is in memory."""

    name: str
    content: bytes


Source = Path | Upload


@dataclass(frozen=True)
class Column:
    """How to read a column. With a `default` its cells may be blank, and it may be left out."""

    parse: Parser
    default: Any = _REQUIRED
    aliases: tuple[str, ...] = ()
    needs_heading: bool = False
    if_left_out: str = ""  # what every cell is taken to hold when the file has no such column
    heading: str = ""  # the one heading to look for, in place of the name and aliases

    @property
    def required(self) -> bool:
        return self.default is _REQUIRED or self.needs_heading or bool(self.heading)


@contextmanager
def naming(source: Source | str) -> Iterator[None]:
    """Put the file's name in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        name = source.name if isinstance(source, Upload) else str(source)
        joint = ", " if str(error).startswith("row ") else ": "
        raise InputError(f"{name}{joint}{error}") from None


def read_text(source: Source) -> str:
    """Decode UTF-8, UTF-16 or, failing those, Windows-1252."""
    try:
        size = len(source.content) if isinstance(source, Upload) else source.stat().st_size
        if size > MAX_BYTES:
            raise InputError(f"the file is over the limit of {MAX_BYTES // 1_000_000} MB")
        raw = source.content if isinstance(source, Upload) else source.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the sheet as CSV")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:4]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.rstrip("\x1a")
    raise InputError("this is not a text file; save it as CSV in UTF-8")


def read_table(
    source: Source,
    columns: Mapping[str, Column],
    where: Mapping[str, Sequence[str]] | None = None,
) -> pd.DataFrame:
    """These columns, parsed, indexed by the row number that a spreadsheet shows.

    `where` keeps only the rows whose cell under a heading is among the given ones. Other columns
    are passed over, unless one looks like a misspelling of a column that is missing.
    """
    filters = {f"where {heading}": heading for heading in where or {}}
    wanted = {**columns, **{name: Column(cells.text, heading=h) for name, h in filters.items()}}
    keep = {name: {cells.key(v) for v in (where or {})[h]} for name, h in filters.items()}
    with naming(source):
        text = read_text(source)
        delimiter, header_row, positions = _find_header(text, wanted)
        rows = list(_rows(text, delimiter))
        header = dict(rows)[header_row]
        records = {}
        for number, row in rows:
            if number <= header_row or row == header or row[0].startswith("#"):
                continue
            if any(row[len(header) :]):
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


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, with their numbers."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, row in enumerate(reader, start=1):
            trimmed = [" ".join(cell.replace("\u200b", "").split()) for cell in row]
            if any(trimmed):
                yield number, trimmed
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: cannot be read as CSV ({error})") from None


def _find_header(text: str, columns: Mapping[str, Column]) -> tuple[str, int, dict[str, int]]:
    """The delimiter and the row under which the most of these columns are found."""
    names: dict[str, list[str]] = {}
    for name, column in columns.items():
        for spelling in (column.heading,) if column.heading else (name, *column.aliases):
            names.setdefault(cells.key(spelling), []).append(name)
    candidates = [
        (sum(cells.key(cell) in names for cell in row), delimiter, number, row)
        for delimiter in ",;\t|"
        for _, (number, row) in zip(
            range(_HEADER_SEARCH_ROWS), _rows(text[:50_000], delimiter), strict=False
        )
    ]
    if not candidates:
        raise InputError("the file is empty")
    _, delimiter, number, header = max(candidates, key=lambda candidate: candidate[0])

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
    return delimiter, number, positions
