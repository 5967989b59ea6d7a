"""A table as rows of text: each way of reading a CSV, each sheet of a workbook, or a DataFrame."""

import csv
import datetime as dt
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.sources import ZIP_MARK, TableSource, archive, decoded, read_bytes

MAX_ROWS = 2_000_000
MAX_WORKBOOK_BYTES = 40_000_000  # unpacked: some 150,000 rows, which take a minute to open
Rows = Iterator[tuple[int, list[str]]]
"""The rows that are not blank, with the numbers that a spreadsheet shows."""


class Sheet(NamedTuple):
    title: str  # blank for a CSV file
    delimiter: str
    rows: Callable[[], Rows]


def sheets_of(source: TableSource) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [Sheet("", ",", partial(_frame_rows, source))]
    raw = read_bytes(source)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a locked Excel file; save it as .xlsx or as CSV")
    if raw.startswith(ZIP_MARK):
        return _workbook(raw)
    text = decoded(raw)
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"it has over the limit of {MAX_ROWS:,} rows")
    return [Sheet("", delimiter, partial(_csv_rows, text, delimiter)) for delimiter in ",;\t|"]


def _tidied(rows: Iterable[Iterable[str]], first: int = 1) -> Rows:
    for number, row in enumerate(rows, start=first):
        trimmed = [" ".join(cell.replace("\u200b", "").split()) for cell in row]
        if any(trimmed):
            yield number, trimmed


def _csv_rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from _tidied(reader)
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: cannot be read as CSV ({error})") from None


def _frame_rows(frame: pd.DataFrame) -> Rows:
    """The headings are row 0, so the frame's own rows count from 1."""

    def text(value: object) -> str:
        if isinstance(value, float | np.floating) and not np.isnan(value):
            return _unambiguous(str(value).removesuffix(".0"))
        if pd.isna(value) is True or (isinstance(value, np.floating) and np.isnan(value)):
            return ""
        return value.strftime("%Y-%m-%d") if isinstance(value, dt.date) else str(value)

    named_levels = [name for name in frame.index.names if name and name not in frame.columns]
    frame = frame.reset_index(named_levels) if named_levels else frame
    rows = (map(text, row) for row in frame.itertuples(index=False))
    return _tidied(chain([map(str, frame.columns)], rows), first=0)


def _unambiguous(number: str) -> str:
    """1.234 could pass for a thousand, and 1.2340 cannot."""
    return number + "0" if re.search(r"\.\d{3}$", number) else number


def _workbook(raw: bytes) -> list[Sheet]:
    from openpyxl import load_workbook  # slow to import

    with archive(raw) as opened:
        if "xl/workbook.xml" not in opened.namelist():
            raise InputError("this is an archive, not a table; save the table as .xlsx or as CSV")
        if (
            sum(m.file_size for m in opened.infolist() if m.filename.endswith(".xml"))
            > MAX_WORKBOOK_BYTES
        ):
            raise InputError("it is over the limit for a workbook; save the sheet as CSV")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that we pass over
            values, formulas = (load_workbook(io.BytesIO(raw), data_only=x) for x in (True, False))
    except Exception:  # openpyxl raises whatever its XML parser does
        raise InputError(
            "this workbook is damaged; save it again, or save the sheet as CSV"
        ) from None
    return [
        Sheet(sheet.title, ",", partial(_sheet_rows, sheet, formulas[sheet.title]))
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    ]


def _sheet_rows(sheet: Any, formulas: Any) -> Rows:
    # The cells themselves, since a stray one far away would make the rectangle enormous.
    texts = {at: _text(cell) for at, cell in sheet._cells.items() if cell.value is not None}
    for at, cell in formulas._cells.items():
        if cell.data_type == "f" and at not in texts and sheet._cells[at].data_type == "n":
            texts[at] = "(a formula that was never calculated)"
    for merged in sheet.merged_cells.ranges:  # down a column, a merged cell stands for each row
        top = texts.get((merged.min_row, merged.min_col), "")
        texts.update(
            {(row, merged.min_col): top for row in range(merged.min_row, merged.max_row + 1)}
        )
    rows: dict[int, dict[int, str]] = {}
    for (row, column), text in texts.items():
        rows.setdefault(row, {})[column] = text
    by_number = (rows.get(number, {}) for number in range(1, max(rows, default=0) + 1))
    return _tidied([row.get(n, "") for n in range(1, max(row, default=0) + 1)] for row in by_number)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, dt.date):
        # Excel may take a typed "May 24" for May 2024, and then shows it as "May-24".
        shown = re.sub(r"\[.*?\]", "", cell.number_format.lower())
        month_and_year = "d" not in shown and "yyyy" not in shown and value.day == 1
        return value.strftime("%m-%y" if month_and_year else "%Y-%m-%d")
    if isinstance(value, float):
        return _unambiguous(f"{value:.15g}")
    return str(value)
