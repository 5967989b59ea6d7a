"""Turn a text file, a web page, a workbook or a DataFrame into sheets of text."""

import csv
import datetime as dt
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.sources import (
    MAX_SHARED_BYTES,
    ZIP_MARK,
    TableSource,
    decoded,
    is_on_shared_copy,
    over_the_limit,
    read_bytes,
    refuse_other_kinds,
)
from rdm.files.tables.rows import RECORDS, RowLimit, Rows, Sheet, tidied, too_many_rows, unambiguous
from rdm.files.tables.web_pages import is_web_page, web_page_sheet
from rdm.files.tables.workbooks import workbook_sheets

MAX_ROWS = RECORDS.on_own_copy  # counting blank ones
_LONGEST_LINE = 200_000  # characters
_LINE = re.compile(rf"[^\r\n]{{0,{_LONGEST_LINE}}}(\r\n?|\n|\Z)?")
_FILLED_LINE = re.compile(rb"\w[^\r\n]*")
_SPACES = "  "
_MOST_LINED_UP = 30  # columns
_SPACED_CELL = re.compile(r"\S+(?: \S+)*")


def sheets_of(source: TableSource, limit: RowLimit = RECORDS) -> list[Sheet]:
    """Return a workbook's sheets, or a sheet for each delimiter that a text file might use.

    A file that is over its limit is refused before any row is parsed.
    """
    is_shared = is_on_shared_copy(source)
    most_rows = limit.on_shared_copy if is_shared else limit.on_own_copy
    if isinstance(source, pd.DataFrame):
        if len(source) > most_rows:
            raise too_many_rows(most_rows, is_shared)
        return [Sheet("", ",", partial(_frame_rows, source))]
    raw = read_bytes(source)
    refuse_other_kinds(raw)
    if is_shared and len(raw) > MAX_SHARED_BYTES:
        raise InputError(f"it is {over_the_limit(f'{MAX_SHARED_BYTES // 1_000_000} MB', True)}")
    if raw.startswith(ZIP_MARK):
        return workbook_sheets(raw, most_rows, is_shared)
    if (lines := max(raw.count(b"\n"), raw.count(b"\r"))) > MAX_ROWS or (
        lines > most_rows and any(islice(_FILLED_LINE.finditer(raw), most_rows, None))
    ):
        raise too_many_rows(most_rows, is_shared)
    text = decoded(raw)
    if is_web_page(text):
        return [web_page_sheet(text)]
    divided = [Sheet("", delimiter, partial(_csv_rows, text, delimiter)) for delimiter in ",;\t|"]
    return [*divided, Sheet("", _SPACES, partial(_spaced_rows, text))]


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(_LINE.finditer(text), start=1):
        if line[1] is None:
            raise InputError(f"row {number}: it is over the limit of {_LONGEST_LINE:,} characters")
        yield "\n" if _is_ruled(line[0]) else line[0]


def _is_ruled(line: str) -> bool:
    """Say whether a line is only a rule, or a code fence, as in or around a Markdown table."""
    if line.startswith("```") and re.fullmatch(r"```\w*\s*", line):
        return True
    return not line.strip("|:+=- \t\r\n") and ("---" in line or "===" in line)


def _csv_rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from tidied(reader)
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: cannot be read as CSV ({error})") from None


def _spaced_rows(text: str) -> Rows:
    """Split columns that were lined up with spaces, as in text copied from a page or a PDF."""
    return tidied(_spaced_cells(text))


def _spaced_cells(text: str) -> Iterator[list[str]]:
    """Split each line. A short one gets blanks where it skips columns of the full line above."""
    full: list[re.Match[str]] = []
    for line in _lines(text):
        found = list(_SPACED_CELL.finditer(line))
        under = {
            at: cell[0]
            for cell in (found if len(found) < len(full) <= _MOST_LINED_UP else ())
            for at, above in enumerate(full)
            if cell.start() == above.start() or (cell.end() == above.end() and cell.start())
        }
        if under and list(under.values()) == [cell[0] for cell in found]:
            yield [under.get(at, "") for at in range(len(full))]
        else:
            full = found if len(found) >= len(full) else full
            yield re.split(r" {2,}", line.rstrip())


def _frame_rows(frame: pd.DataFrame) -> Rows:
    """Turn a DataFrame into text. The headings are row 0, so its own rows count from 1."""

    def text(value: object) -> str:
        if isinstance(value, float | np.floating) and not np.isnan(value):
            return unambiguous(str(value).removesuffix(".0"))
        if pd.isna(value) is True or (isinstance(value, np.floating) and np.isnan(value)):
            return ""
        return value.strftime("%Y-%m-%d") if isinstance(value, dt.date) else str(value)

    named_levels = [name for name in frame.index.names if name and name not in frame.columns]
    frame = frame.reset_index(named_levels) if named_levels else frame
    rows = (map(text, row) for row in frame.itertuples(index=False))
    return tidied(chain([map(str, frame.columns)], rows), first=0)
