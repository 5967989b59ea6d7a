"""Find a table in its file: the sheet or delimiter, the row of headings, and each column."""

import difflib
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from rdm.errors import InputError, unknown
from rdm.files.tables.rows import MOST_COLUMNS, Sheet
from rdm.utils.formatting import quoted
from rdm.utils.spelling import spelling_key

_SEARCH_ROWS = 30
Score = Callable[[list[str]], int]
"""How many of the wanted columns a row would head."""


class Header(NamedTuple):
    found: int  # its score
    sheet: Sheet
    number: int
    headings: list[str]

    @property
    def place(self) -> str:
        """For an error. A DataFrame's headings are in no row."""
        return f"row {self.number}: " if self.number else ""


def has_names(names: Collection[str]) -> Score:
    return lambda row: sum(spelling_key(cell) in names for cell in row)


def candidates(sheets: Sequence[Sheet], score: Score) -> list[Header]:
    """For each sheet that is not empty, the row near its top that scores most."""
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
    """In the sheet of this title, or else in whichever visible one scores most."""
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


def positions_of(header: Header, names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Where each column is. `names` gives the columns that each spelling would head."""
    positions: dict[str, int] = {}
    for at, heading in enumerate(header.headings):
        for name in names.get(spelling_key(heading), ()):
            if positions.setdefault(name, at) != at:
                raise given_twice(header, positions[name], at, name)
    return positions


def given_twice(header: Header, one: int, other: int, what: str) -> InputError:
    first, second = (quoted(header.headings[at]) for at in (one, other))
    return InputError(f"{header.place}{first} and {second} both give {what}")


def check_missing(header: Header, used: Collection[int], heading: str, required: bool) -> None:
    """Of a column that was not found. A heading that looks like it is never passed over."""
    spare = {spelling_key(each): each for at, each in enumerate(header.headings) if at not in used}
    if alike := difflib.get_close_matches(heading, spare, n=1, cutoff=0.8):
        raise InputError(f"{header.place}should '{spare[alike[0]]}' be headed '{heading}'?")
    if required:
        raise InputError(
            f"{header.place}there is no column '{heading}'; the headings are: "
            + ", ".join(filter(None, header.headings))[:300]
        )
