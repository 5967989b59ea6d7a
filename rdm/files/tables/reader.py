"""Read any table, however a spreadsheet saved it, into typed columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rdm.errors import InputError, Note, RowsClashError
from rdm.files.sources import TableSource, Upload, name_of, naming
from rdm.files.tables import cells, headers
from rdm.files.tables.cells import Mark, Parser
from rdm.files.tables.headers import Body, Header, Score
from rdm.files.tables.rows import RECORDS, RowLimit
from rdm.files.tables.sheets import sheets_of
from rdm.utils.formatting import in_rows, quoted, some_of
from rdm.utils.spelling import spelling_key

_REQUIRED = object()
_TOTAL = re.compile(r"\b(?:sub-?)?totals?\b|^sum$", re.IGNORECASE)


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
    blank_is: str = (
        ""  # the default in words, where a blank may be a mistake and so draws a caution
    )
    blank_matters: Callable[[pd.DataFrame], pd.Series] | None = None  # in which rows, if not all
    is_not_ours: Callable[[str], bool] | None = None  # whether a cell's row is another fishery's
    is_to_fill_in: bool = False  # in a template: a row with all such cells blank is passed over

    @property
    def required(self) -> bool:
        """Whether a file must have this column's heading."""
        needed = self.default is _REQUIRED and not self.may_be_left_out
        return needed or self.needs_heading or bool(self.heading)


def in_format(
    columns: Mapping[str, Column], version: int
) -> tuple[dict[str, Column], dict[str, Any]]:
    """Return the columns that a file of one format may have, and the newer columns' defaults."""
    newer = {name: each.default for name, each in columns.items() if each.since_format > version}
    return {name: each for name, each in columns.items() if name not in newer}, newer


class OpenTable:
    """A file of tables, opened once, with an account of what has been read from it."""

    def __init__(self, source: TableSource, limit: RowLimit = RECORDS) -> None:
        self.name = name_of(source)
        with naming(self.name):
            self._sheets = sheets_of(source, limit)
        self._bodies: dict[tuple[str, int], Body] = {}
        self._notes: list[str] = []
        self._last_read: Body | None = None
        if isinstance(source, Upload) and source.renamed:
            self._sheets = [headers.renamed(each, dict(source.renamed)) for each in self._sheets]

    def headings(self, *marks: Sequence[str]) -> list[str] | None:
        """Return the first row of headings that has every name in one set of `marks`, or None."""
        visible = [sheet for sheet in self._sheets if not sheet.hidden]
        with naming(self.name):
            for wanted in marks:
                for header in headers.candidates(visible, headers.has_names(wanted)):
                    if header.found >= len(wanted):
                        return header.headings
        return None

    def header(self, score: Score, sheet: str = "") -> Header:
        """Find the row of headings that scores most, in a named sheet or in any visible one."""
        with naming(self.name):
            return headers.best_header(self._sheets, score, sheet)

    def body(self, header: Header, first_is_free_text: bool) -> Body:
        """Return the rows under a header. Every reader of the header shares one `Body`."""
        key = header.sheet.title, header.number
        if key not in self._bodies:
            with naming(self.name_of_sheet(header)):
                self._bodies[key] = Body(header, first_is_free_text)
        return self._bodies[key]

    def name_of_sheet(self, header: Header) -> str:
        """Name the file, and the header's sheet if it is in a workbook, for a message."""
        return f"{self.name}, sheet '{header.sheet.title}'" if header.sheet.title else self.name

    def read(
        self,
        columns: Mapping[str, Column],
        where: Mapping[str, Sequence[str]] | None = None,
        sheet: str = "",
        keys: Sequence[str] = (),
    ) -> pd.DataFrame:
        """Parse some columns into a table, indexed by the row number that a spreadsheet shows.

        Args:
            columns: By our name for each.
            where: Keeps only the rows whose cell under a heading is among the given ones.
            sheet: Its title. By default whichever has most of the columns.
            keys: Columns in which no two rows may agree.
        """
        wanted, allowed = dict(columns), {}
        for heading, values in (where or {}).items():
            wanted[f"where {heading}"] = Column(cells.text, heading=heading)
            allowed[f"where {heading}"] = {spelling_key(value) for value in values}
        body, positions = self._find(wanted, sheet)
        self._last_read, name = body, self.name_of_sheet(body.header)
        labels = {ours: body.heading(at) for ours, at in positions.items()}
        with naming(name), clashes_explained(body):
            records = {
                number: record
                for number, record in _records(body, positions)
                if all(spelling_key(record[ours]) in kept for ours, kept in allowed.items())
            }
            written = {cell for record in records.values() for cell in record.values()}
            mark = cells.decimal_mark(written, body.header.sheet.delimiter)
            for text, numbers in _rows_to_leave_out(body, records, columns, written).items():
                self.note(f"{name}, {in_rows(numbers)}: {text}.")
                for number in numbers:
                    del records[number]
            table = parse_records(records, columns, mark, labels)
            if keys:
                refuse_repeats(table, keys)
        for ours, column in columns.items():
            if column.blank_is and ours in positions:
                matters = (
                    table.index[column.blank_matters(table)] if column.blank_matters else records
                )
                blank = [number for number in matters if cells.is_blank(records[number][ours])]
                if blank:
                    where_blank = f"{name}, {in_rows(blank)}: {quoted(labels[ours])}"
                    self.note(f"{where_blank} is blank, so it is taken as {column.blank_is}.")
        return table

    def text_under(self, heading: str) -> pd.Series:
        """Return a column of the table last read as text by row number, or an empty series."""
        body = self._last_read
        if body is None or heading not in (keys := list(map(spelling_key, body.header.headings))):
            return pd.Series(dtype=str)
        body.used.add(at := keys.index(heading))
        return pd.Series({n: row[at].removesuffix(".0") for n, row in body.rows.items()}, dtype=str)

    def note(self, text: str) -> None:
        """Record a caution for `notes` to give."""
        self._notes.append(text)

    def notes(self) -> list[str]:
        """List cautions on what had to be decided, and on each unread sheet, column and row."""
        notes = list(self._notes)
        for body in self._bodies.values():
            notes += [f"{self.name_of_sheet(body.header)}: {text}." for text in body.left_over()]
            notes += [
                f"{self.name_of_sheet(body.header)}, {text}."
                for text in body.header.sheet.cautions()
            ]
        read = {title for title, _ in self._bodies}
        with naming(self.name):
            others = [
                quoted(sheet.title) + (" (hidden)" if sheet.hidden else "")
                for sheet in self._sheets
                if sheet.title and sheet.title not in read and any(sheet.rows())
            ]
        if others:
            which = f"sheets {some_of(others)} are" if len(others) > 1 else f"sheet {others[0]} is"
            notes.append(f"{self.name}: the {which} not used.")
        return list(dict.fromkeys(notes))

    def _find(self, columns: Mapping[str, Column], sheet: str) -> tuple[Body, dict[str, int]]:
        names: dict[str, list[str]] = {}
        for name, column in columns.items():
            for spelling in (column.heading,) if column.heading else (name, *column.aliases):
                names.setdefault(spelling_key(spelling), []).append(name)
        header = self.header(headers.has_names(names), sheet)
        with naming(self.name):
            positions = headers.positions_of(header, names)
            for name in (name for name in columns if name not in positions):
                column = columns[name]
                used = set(positions.values())
                headers.check_missing(header, used, column.heading or name, column.required)
        first = [columns[name].parse for name, at in positions.items() if at == 0]
        body = self.body(header, first_is_free_text=all(each is cells.text for each in first))
        body.used.update(positions.values())
        return body, positions


def read_table(
    source: TableSource,
    limit: RowLimit,
    columns: Mapping[str, Column],
    note: Note,
    keys: Sequence[str] = (),
) -> pd.DataFrame:
    """Open a table, read it as `OpenTable.read` does, and pass each caution to `note`."""
    opened = OpenTable(source, limit)
    table = opened.read(columns, keys=keys)
    for text in opened.notes():
        note(text)
    return table


@contextmanager
def clashes_explained(body: Body) -> Iterator[None]:
    """Add to a `RowsClashError` the unused column, such as a year, that tells the rows apart."""
    try:
        yield
    except RowsClashError as error:
        if heading := body.telling_apart(error.rows, body.used):
            raise InputError(
                f"{error}. They differ in the column {quoted(heading)}, which is not used: if it "
                "holds several years or options, keep the rows of one"
            ) from None
        raise


def _records(body: Body, positions: Mapping[str, int]) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row's number, and its text by column."""
    for number, row in body.rows.items():
        body.refuse_malformed(number)
        yield number, {name: row[at] for name, at in positions.items()}


def _rows_to_leave_out(
    body: Body,
    records: Mapping[int, Mapping[str, str]],
    columns: Mapping[str, Column],
    written: set[str],
) -> dict[str, list[int]]:
    """Find rows of totals, of other fisheries or not filled in, by reason, unless all are such."""
    reasons: dict[tuple[str, str], str] = {}  # by column and cell
    is_total = "a row of totals is passed over"
    for name, column in columns.items():
        for cell in filter(_TOTAL.search, written):
            if not can_parse(cell, column):
                reasons[name, cell] = is_total
        if column.is_not_ours:
            for cell in filter(column.is_not_ours, {row.get(name, "") for row in records.values()}):
                reasons[name, cell] = left_out(cell)
    found: dict[str, list[int]] = defaultdict(list)
    to_fill_in = [name for name, column in columns.items() if column.is_to_fill_in]
    for number, record in records.items():
        first = next(filter(None, body.rows[number]))
        if reasons and (own := [reasons[each] for each in record.items() if each in reasons]):
            found[own[0]].append(number)
        elif (
            is_a_total(first)  # in a column of free text, or one that is not read
            and any(record.get(name) == "" and columns[name].required for name in columns)
        ):
            found[is_total].append(number)
        elif to_fill_in and all(cells.is_blank(record.get(name, "")) for name in to_fill_in):
            found["a row with no figure is passed over"].append(number)
    return found if sum(map(len, found.values())) < len(records) else {}


def is_a_total(cell: str) -> bool:
    """Say whether a cell only labels its row as a total."""
    return cell.casefold().rstrip(":s") in ("total", "subtotal", "grand total", "sum")


def left_out(name: str) -> str:
    """Word the caution that a species is left out, because it is not the fishery's."""
    return f"this fishery has no {quoted(name)}, so it is left out"


def can_parse(cell: str, column: Column) -> bool:
    """Say whether a column would take a cell."""
    try:
        parse_cell(cell, column, ".", "")
    except InputError:
        return False
    return True


def parse_records(
    records: Mapping[int, Mapping[str, str]],
    columns: Mapping[str, Column],
    mark: Mark = ".",
    labels: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Parse rows of text, keyed by row number. `labels` are the user's headings, for errors."""
    parsed: dict[str, list[Any]] = {name: [] for name in columns}
    seen: dict[tuple[str, str], Any] = {}
    for number, record in records.items():
        for name, column in columns.items():
            cell = record.get(name, column.if_left_out)
            if (name, cell) not in seen:
                place = f"row {number}, {(labels or {}).get(name, name)}"
                seen[name, cell] = parse_cell(cell, column, mark, place)
            parsed[name].append(seen[name, cell])
    return pd.DataFrame(parsed, index=pd.Index(list(records), name="row"))


def parse_cell(cell: str, column: Column, mark: Mark, place: str) -> Any:
    """Parse one cell, or give its column's default. An error's message starts with `place`."""
    if column.default is not _REQUIRED and cells.is_blank(cell):
        return column.default
    try:
        if not cell:
            raise InputError("the cell is blank")
        return column.parse(cell, mark)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def refuse_repeats(table: pd.DataFrame, keys: Sequence[str]) -> None:
    """Raise `RowsClashError` if two rows agree in all of the `keys` columns."""
    first: dict[tuple[Any, ...], int] = {}
    for number, *values in table[list(keys)].itertuples():
        if (earlier := first.setdefault(tuple(values), number)) != number:
            same = ", ".join(f"{key} {value}" for key, value in zip(keys, values, strict=True))
            message = f"row {number}: it repeats row {earlier} ({same})"
            raise RowsClashError(message, (earlier, number))
