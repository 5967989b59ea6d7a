"""Find a table in its file: the sheet or delimiter, the headings, and the rows under them."""

import difflib
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from rdm.errors import InputError, unknown
from rdm.files.tables.rows import LONGEST_CELL, MOST_COLUMNS, Rows, Sheet
from rdm.utils.formatting import quoted, some_of
from rdm.utils.spelling import spelling_key

_SEARCH_ROWS = 30
Score = Callable[[list[str]], int]
"""How many of the wanted columns a row would head."""
_ITEM_NUMBER = re.compile(r"# ?\S+")  # such as #1 or #A, where a sentence would be a comment
_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")


class Header(NamedTuple):
    """A row of a sheet that may be a table's headings."""

    found: int  # its score
    sheet: Sheet
    number: int
    headings: list[str]

    @property
    def place(self) -> str:
        """The prefix that locates this row in an error message. A DataFrame's header has none."""
        return f"row {self.number}: " if self.number else ""


def has_names(names: Collection[str]) -> Score:
    """Return a score that counts a row's cells whose spelling keys are among `names`."""
    return lambda row: sum(spelling_key(cell) in names for cell in row)


def candidates(sheets: Sequence[Sheet], score: Score) -> list[Header]:
    """Return the best-scoring row near the top of each sheet that is not empty."""
    headers, problems = [], []
    for sheet in sheets:
        rows = []
        try:
            for number, row in islice(sheet.rows(), _SEARCH_ROWS):
                rows.append(Header(score(row[:MOST_COLUMNS]), sheet, number, row))
        except InputError as error:  # a wrong delimiter may make nonsense of the quotes
            problems.append(error)
        headers += [max(rows, key=lambda header: header.found)] if rows else []
    if not headers:
        raise problems[0] if problems else InputError("the file is empty")
    return headers


def best_header(sheets: Sequence[Sheet], score: Score, title: str = "") -> Header:
    """Find the headings in the sheet called `title`, or else in the best-scoring visible sheet."""
    named = [sheet for sheet in sheets if spelling_key(sheet.title) == spelling_key(title)]
    if title and not named:
        raise unknown("sheet", title, [sheet.title for sheet in sheets if sheet.title] or ["none"])
    headers = candidates(named if title else [each for each in sheets if not each.hidden], score)
    best = max(headers, key=lambda header: header.found)
    rivals = [each.sheet.title for each in headers if each.found == best.found and each.sheet.title]
    if len(rivals) > 1 and best.found:
        raise InputError(
            f"the sheets '{rivals[0]}' and '{rivals[1]}' both look like this table; keep only one, "
            "or in a spec name the sheet"
        )
    return best


def renamed(sheet: Sheet, new_names: Mapping[str, str]) -> Sheet:
    """Return a sheet with new names in its headings, which are any row with all the old ones."""

    def rows() -> Rows:
        for number, row in sheet.rows():
            is_headings = all(old in row for old in new_names)
            yield number, [new_names.get(cell, cell) for cell in row] if is_headings else row

    return sheet._replace(rows=rows)


def positions_of(header: Header, names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Return each column's position. `names` gives the columns that each spelling would head."""
    positions: dict[str, int] = {}
    for at, heading in enumerate(header.headings):
        for name in names.get(spelling_key(heading), ()):
            if positions.setdefault(name, at) != at:
                raise given_twice(header, positions[name], at, name)
    return positions


def given_twice(header: Header, one: int, other: int, what: str) -> InputError:
    """Return the error for two headings, given by position, that both stand for `what`."""
    first, second = (quoted(header.headings[at]) for at in (one, other))
    return InputError(f"{header.place}{first} and {second} both give {what}")


def check_missing(header: Header, used: Collection[int], heading: str, required: bool) -> None:
    """Raise `InputError` if a missing column is required, or an unused heading resembles it."""
    spare = {spelling_key(each): each for at, each in enumerate(header.headings) if at not in used}
    if alike := difflib.get_close_matches(heading, spare, n=1, cutoff=0.8):
        raise InputError(f"{header.place}should '{spare[alike[0]]}' be headed '{heading}'?")
    if required:
        raise InputError(
            f"{header.place}there is no column '{heading}'; the headings are: "
            + ", ".join(filter(None, header.headings))[:300]
        )


class Body:
    """The rows of one sheet's table, with an account of which have been used.

    Attributes:
        rows: Under the headings, by row number. Each is at least as long as the headings.
        above: The titles over the headings, by row number.
        used: The positions of the columns that anyone has read.
        passed_over: The rows that nobody has read, and that are not plainly comments.
    """

    def __init__(self, header: Header, first_is_free_text: bool) -> None:
        """Sort a sheet's rows. If its first column is free text, a row such as #1 is no comment."""
        self.header, self.used = header, set[int]()
        self.rows: dict[int, list[str]] = {}
        self.above: dict[int, list[str]] = {}
        self.passed_over: dict[int, list[str]] = {}
        width = len(header.headings)
        for number, row in header.sheet.rows():
            if number == header.number or row == header.headings:
                continue
            is_a_row = 2 * sum(map(bool, row)) >= max(width, 3)
            is_item = first_is_free_text and is_a_row and _ITEM_NUMBER.fullmatch(row[0])
            if row[0].startswith("#") and not (is_item or _EXCEL_ERROR.fullmatch(row[0])):
                if is_a_row:
                    self.passed_over[number] = row
            elif number < header.number:
                self.above[number] = self.passed_over[number] = row
            else:
                self.rows[number] = row + [""] * (width - len(row))

    def refuse_malformed(self, number: int) -> None:
        row, sheet = self.rows[number], self.header.sheet
        if any(row[len(self.header.headings) :]) and not sheet.title:
            raise InputError(
                f"row {number}: it has more cells than there are headings; put quotes around "
                f"any cell that holds a '{sheet.delimiter}'"
            )
        if sheet.delimiter.isspace() and sheet.delimiter != "\t" and not row[-1]:
            raise InputError(
                f"row {number}: it has fewer cells than there are headings, and spaces cannot show "
                "which is blank; write a dash there"
            )
        if max(map(len, row)) > LONGEST_CELL:
            raise InputError(
                f"row {number}: a cell is over the limit of {LONGEST_CELL:,} characters; look for "
                "a quotation mark that is never closed"
            )

    def heading(self, at: int) -> str:
        """Return a column's heading as the user wrote it, or else "column N"."""
        written = self.header.headings[at] if at < len(self.header.headings) else ""
        return written or f"column {at + 1}"

    def telling_apart(self, rows: Collection[int], used: Collection[int]) -> str:
        """Return the heading of the first unused column in which some rows differ, or ""."""
        if not all(number in self.rows for number in rows):
            return ""
        for at, cells in enumerate(zip(*(self.rows[number] for number in rows), strict=False)):
            if at not in used and len(set(cells)) > 1 and self._repeats(at):
                return self.heading(at)
        return ""

    def _repeats(self, at: int) -> bool:
        """Say whether a column's values recur, as options do and row numbers or remarks do not."""
        cells = [row[at] for row in self.rows.values() if at < len(row)]
        return all(cells) and (len(set(cells)) < len(cells) or len(cells) == 2)

    def _unused_columns(self) -> list[int]:
        """List the positions of the unused columns that are not empty."""
        width = max(map(len, self.rows.values()), default=0)
        spare = (at for at in range(width) if at not in self.used)
        return [at for at in spare if any(any(row[at : at + 1]) for row in self.rows.values())]

    def left_over(self) -> Iterator[str]:
        """Describe the columns and rows that were not used."""
        if unused := [self._column_name(at) for at in self._unused_columns()]:
            several = len(unused) > 1
            which = some_of(unused, most=30)
            yield (
                f"the columns {which} are not used"
                if several
                else f"the column {which} is not used"
            )
        if self.passed_over:
            rows = [
                f"{number} ({quoted(', '.join(filter(None, row)), 90)})"
                for number, row in sorted(self.passed_over.items())
            ]
            which = some_of(rows)
            yield (
                f"rows {which} are taken as titles or notes, and not used"
                if len(rows) > 1
                else f"row {which} is taken as a title or a note, and not used"
            )

    def _column_name(self, at: int) -> str:
        has_heading = at < len(self.header.headings) and self.header.headings[at]
        return quoted(self.heading(at)) if has_heading else f"number {at + 1} (with no heading)"
