"""What every kind of table comes down to: numbered rows of text."""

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
    cautions: Callable[[], list[str]] = (
        list  # what is read, although a reader of it might not see it
    )


def tidied(rows: Iterable[Iterable[str]], first: int = 1) -> Rows:
    for number, row in enumerate(rows, start=first):
        trimmed = [" ".join(cell.replace("\u200b", "").split()) for cell in row]
        if any(trimmed):
            yield number, trimmed


def unambiguous(number: str) -> str:
    """1.234 could pass for a thousand, and 1.2340 cannot."""
    return number + "0" if re.search(r"\.\d{3}$", number) else number


def too_many_rows(most: int) -> InputError:
    return InputError(f"it has too many rows: it is over the limit of {most:,} rows")
