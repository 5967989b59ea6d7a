"""Numbered rows of text, to which every kind of table is reduced."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from rdm.errors import InputError

LONGEST_CELL = 10_000  # characters
MOST_COLUMNS = 2_000
Rows = Iterator[tuple[int, list[str]]]
"""The rows that are not blank, with the numbers that a spreadsheet shows."""


class Sheet(NamedTuple):
    title: str  # blank for a text file
    delimiter: str
    rows: Callable[[], Rows]
    hidden: bool = False
    cautions: Callable[[], list[str]] = list  # on hidden or struck-through rows


def tidied(rows: Iterable[Iterable[str]], first: int = 1) -> Rows:
    """Number rows from `first`, collapse the spaces in their cells, and drop the blank rows."""
    for number, row in enumerate(rows, start=first):
        trimmed = [" ".join(cell.replace("\u200b", "").split()) for cell in row]
        if any(trimmed):
            yield number, trimmed


def unambiguous(number: str) -> str:
    """Add a zero to three decimals, so that 1.234 cannot be taken for a thousand and more."""
    return number + "0" if re.search(r"\.\d{3}$", number) else number


def too_many_rows(most: int) -> InputError:
    return InputError(f"it has too many rows: it is over the limit of {most:,} rows")
