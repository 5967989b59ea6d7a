"""Numbered rows of text, to which every kind of table is reduced."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from rdm.errors import InputError
from rdm.files.sources import over_the_limit

LONGEST_CELL = 10_000  # characters
MOST_COLUMNS = 2_000
Rows = Iterator[tuple[int, list[str]]]
"""The rows that are not blank, with the numbers that a spreadsheet shows."""


class RowLimit(NamedTuple):
    """The most rows that one kind of table may have. A row takes about 1 kB while it is read."""

    on_own_copy: int
    on_shared_copy: int


BY_YEAR_OR_AGE = RowLimit(10_000, 5_000)
RULES = BY_STRATUM = RowLimit(50_000, 10_000)
SUMMARIES = RowLimit(250_000, 50_000)  # at most, a row for each area, mode and day
RECORDS = RowLimit(2_000_000, 100_000)  # a row for each trip, fish or answer


class _Stacked(str):
    """A cell's text on one line, which remembers the `lines` that it was written on."""

    lines: list[str]


def lines_of(cell: str) -> list[str]:
    """List the lines that a cell of a `Sheet` was written on."""
    return cell.lines if isinstance(cell, _Stacked) else [cell]


class Sheet(NamedTuple):
    title: str  # blank for a text file
    delimiter: str
    rows: Callable[[], Rows]
    hidden: bool = False
    cautions: Callable[[], list[str]] = list  # on hidden or struck-through rows


def tidied(rows: Iterable[Iterable[str]], first: int = 1) -> Rows:
    """Number rows from `first`, collapse the spaces in their cells, and drop the blank rows."""
    for number, row in enumerate(rows, start=first):
        trimmed = list(map(_tidy, row))
        if any(trimmed):
            yield number, trimmed


def _tidy(cell: str) -> str:
    text = " ".join(cell.replace("\u200b", "").split())
    if "\n" not in cell and "\r" not in cell:
        return text
    stacked = _Stacked(text)
    stacked.lines = list(filter(None, map(_tidy, cell.splitlines()))) or [""]
    return stacked


def unambiguous(number: str) -> str:
    """Add a zero to three decimals, so that 1.234 cannot be taken for a thousand and more."""
    return number + "0" if re.search(r"\.\d{3}$", number) else number


def too_many_rows(most: int, on_shared_copy: bool) -> InputError:
    """Return the error for a table of more than `most` rows."""
    limit = over_the_limit(f"{most:,} rows", on_shared_copy)
    return InputError(f"it has too many rows: it is {limit}")
