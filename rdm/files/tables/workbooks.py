"""The sheets of an Excel workbook, as rows of text."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from rdm.errors import InputError
from rdm.files.sources import archive, zipped
from rdm.files.tables.other_kinds import not_a_workbook
from rdm.files.tables.rows import MOST_COLUMNS, Rows, Sheet, tidied, too_many_rows, unambiguous
from rdm.utils.formatting import in_rows

MAX_WORKBOOK_BYTES = 40_000_000  # unpacked: some 150,000 rows
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z$\d]+:[A-Z$\d]+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN_ROW = re.compile(rb'<row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"')
_RUN_OF_TEXT = re.compile(rb"(<r>\s*<rPr>(?:\s*<[^<>]*/>)*\s*</rPr>\s*<t[^<>]*>)([^<]*)")
_LAST_ROW = 1_048_576


def workbook_sheets(raw: bytes, most_rows: int) -> list[Sheet]:
    with archive(raw) as opened:
        if "xl/workbook.xml" not in opened.namelist():
            raise not_a_workbook(opened.namelist())
        if sum(m.file_size for m in opened.infolist() if ".xml" in m.filename) > MAX_WORKBOOK_BYTES:
            raise InputError("it is over the limit for a workbook; save the sheet as CSV")
        parts = {
            name: opened.read(name)
            for name in opened.namelist()
            if ".xml" in name or ".rels" in name
        }
    for xml in parts.values():
        if xml.count(b"</row>") > most_rows and _filled_rows(xml) > most_rows:
            raise too_many_rows(most_rows)
    marked = {name: _RUN_OF_TEXT.sub(_marked_run, xml) for name, xml in parts.items()}
    raw = raw if marked == parts else zipped(marked)
    with _reading():
        values, formulas = (_load(raw, data_only) for data_only in (True, False))
        sheets = []
        for sheet in values.worksheets:
            own = _Worksheet(sheet, formulas[sheet.title], parts[sheet._worksheet_path])
            hidden = sheet.sheet_state != "visible"
            sheets.append(Sheet(sheet.title, ",", own.rows, hidden, own.doubts))
        return sheets


def _filled_rows(xml: bytes) -> int:
    return sum(b"</v>" in row or b"</is>" in row for row in xml.split(b"</row>"))


def _marked_run(run: re.Match[bytes]) -> bytes:
    """Part of a cell in a font of its own. A raised footnote must not join the number before it."""
    font, text = run.groups()
    if re.search(rb'<strike(?![^>]*"(?:0|false)")', font):
        return b"%s(struck through: %s)" % (font, text)
    return b"%s[%s]" % (font, text) if b"superscript" in font else run[0]


def _load(raw: bytes, data_only: bool) -> Any:
    """Read-only, or openpyxl would make every cell of a merged column."""
    from openpyxl import load_workbook  # slow to import

    return load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only, keep_links=False)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that we pass over
            yield
    except Exception:  # openpyxl raises whatever its XML parser does
        raise InputError(
            "this workbook is damaged; save it again, or save the sheet as CSV"
        ) from None


class _Worksheet:
    def __init__(self, values: Any, formulas: Any, xml: bytes) -> None:
        self._values, self._formulas, self._xml = values, formulas, xml
        self._struck: set[int] = set()

    def doubts(self) -> list[str]:
        hidden = {int(number) for number in _HIDDEN_ROW.findall(self._xml)} & self._texts.keys()
        return [
            f"{in_rows(rows)}: what is {how} is read like the rest; delete it if it does not hold"
            for how, rows in (("hidden", hidden), ("struck through", self._struck))
            if rows
        ]

    def rows(self) -> Rows:
        for number, row in sorted(self._texts.items()):
            cells = (row.get(column, "") for column in range(1, max(row) + 1))
            yield from tidied([cells], first=number)

    @cached_property
    def _texts(self) -> dict[int, dict[int, str]]:
        """By row and column."""
        texts: dict[int, dict[int, str]] = {}
        with _reading():
            has_a_value = set()
            for cell in _cells(self._values):
                if cell.value is not None:
                    texts.setdefault(cell.row, {})[cell.column] = _text(cell)
                    if cell.font.strike:
                        self._struck.add(cell.row)
                if cell.value is not None or cell.data_type != "n":
                    has_a_value.add((cell.row, cell.column))
            for cell in _cells(self._formulas) if _FORMULA.search(self._xml) else ():
                if cell.data_type == "f" and (cell.row, cell.column) not in has_a_value:
                    never = "(a formula that was never calculated)"
                    texts.setdefault(cell.row, {})[cell.column] = never
            self._fill_merged(texts)
        if sum(map(max, texts.values())) > 1000 * MOST_COLUMNS + 50 * len(texts):
            raise InputError("its cells are too far apart; save only the table as CSV")
        return texts

    def _fill_merged(self, texts: dict[int, dict[int, str]]) -> None:
        """Down a column, a merged cell stands for each row that has anything else in it."""
        from openpyxl.utils import range_boundaries

        last_filled = max(texts, default=0)
        for reference in _MERGED.findall(self._xml):
            column, first, _, last = range_boundaries(reference.decode())
            column, first = column or 1, first or 1
            if top := texts.get(first, {}).get(column):
                for row in range(first + 1, min(last or _LAST_ROW, last_filled) + 1):
                    if row in texts:
                        texts[row].setdefault(column, top)


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # a stray cell far away would make the stated rectangle enormous
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if number > _LAST_ROW:
            raise ValueError("no sheet has so many rows")
        yield from (cell for cell in row if hasattr(cell, "row"))


def _text(cell: Any) -> str:
    value = cell.value

    if isinstance(value, dt.date):
        # Excel may take a typed "May 24" for May 2024, and then shows it as "May-24".
        shown = re.sub(r"\[.*?\]", "", cell.number_format.lower())
        month_and_year = "d" not in shown and "yyyy" not in shown and value.day == 1
        return value.strftime("%m-%y" if month_and_year else "%Y-%m-%d")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in re.sub(r'".*?"|[\\_*].', "", cell.number_format or ""):  # Excel holds 5% as 0.05
        return unambiguous(f"{100 * value:.13g}") + "%"
    return unambiguous(f"{value:.15g}") if isinstance(value, float) else str(value)
