"""Read the sheets of an Excel workbook as rows of text.

openpyxl reads the cells in its read-only mode, because its full mode makes every cell of a merged
column. What that mode leaves out is parsed from the sheet's XML: see `_Markup`.
"""

import datetime as dt
import io
import posixpath
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

from rdm.errors import InputError
from rdm.files.sources import archive, not_a_workbook
from rdm.files.tables.rows import MOST_COLUMNS, Rows, Sheet, tidied, too_many_rows, unambiguous
from rdm.utils.formatting import in_rows

MAX_WORKBOOK_BYTES = 40_000_000  # unpacked: some 150,000 rows
_LAST_ROW = 1_048_576
_ROW, _MERGED, _FORMULA, _VALUE, _INLINE_TEXT, _TEXT_RUN = (
    "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}" + tag
    for tag in ("row", "mergeCell", "f", "v", "is", "r")
)
_PART_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def workbook_sheets(raw: bytes, most_rows: int, on_shared_copy: bool) -> list[Sheet]:
    """Open each worksheet, unless the workbook is too large or a sheet has over `most_rows`."""
    from openpyxl import load_workbook  # slow to import

    with archive(raw, on_shared_copy) as opened:
        names = opened.namelist()
        if "xl/workbook.xml" not in names:
            raise not_a_workbook(names)
        if sum(m.file_size for m in opened.infolist() if ".xml" in m.filename) > MAX_WORKBOOK_BYTES:
            raise InputError("it is over the limit for a workbook; save the sheet as CSV")
        parts = {name: opened.read(name) for name in names if ".xml" in name}
    with _reading():
        paths = _sheet_paths(parts)
        markup = {
            path: _Markup(parts[path], most_rows, on_shared_copy)
            for path in parts.keys() & paths.values()
        }
        book = load_workbook(
            io.BytesIO(raw), read_only=True, data_only=True, keep_links=False, rich_text=True
        )
        sheets = []
        for sheet in book.worksheets:
            own = _Worksheet(sheet, markup[paths[sheet.title]])
            hidden = sheet.sheet_state != "visible"
            sheets.append(Sheet(sheet.title, ",", own.rows, hidden, own.cautions))
        return sheets


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that we pass over
            yield
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its XML parser does
        raise InputError(
            "this workbook is damaged; save it again, or save the sheet as CSV"
        ) from None


def _sheet_paths(parts: Mapping[str, bytes]) -> dict[str, str]:
    """Return the path of each sheet's XML in the workbook's zip, by the sheet's title."""
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    }
    sheets = ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind("{*}sheets/{*}sheet")
    return {sheet.attrib["name"]: paths.get(sheet.get(_PART_ID), "") for sheet in sheets}


class _Markup:
    """The parts of a sheet that openpyxl's read-only mode does not give.

    Attributes:
        merged: Ranges of merged cells, such as "A2:A5".
        hidden_rows: Row numbers.
        texts: By row and column, the text of each formula that has no saved value, and of each
            cell that holds its own text in several fonts.
    """

    def __init__(self, xml: bytes, most_rows: int, on_shared_copy: bool) -> None:
        self.merged: list[str] = []
        self.hidden_rows: set[int] = set()
        self.texts: dict[tuple[int, int], str] = {}
        number = filled = 0
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if element.tag == _MERGED:
                self.merged.append(element.attrib["ref"])
            elif element.tag == _ROW:
                number = int(float(element.get("r", number + 1)))
                tags = {each.tag for each in element.iter() if each.text or each.tag != _VALUE}
                filled += _VALUE in tags or _INLINE_TEXT in tags
                if filled > most_rows:
                    raise too_many_rows(most_rows, on_shared_copy)
                if element.get("hidden") in ("1", "true"):
                    self.hidden_rows.add(number)
                if _FORMULA in tags or _TEXT_RUN in tags:
                    self._add_texts(element, number)
                element.clear()

    def _add_texts(self, row: ElementTree.Element, number: int) -> None:
        from openpyxl.cell.rich_text import CellRichText
        from openpyxl.utils import coordinate_to_tuple

        column = 0
        for cell in row:
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            is_blank = cell.get("t", "n") == "n" and not cell.findtext(_VALUE)
            if is_blank and cell.find(_FORMULA) is not None:
                self.texts[number, column] = "(a formula that was never calculated)"
            elif (text := cell.find(_INLINE_TEXT)) is not None:
                self.texts[number, column] = "".join(map(_run_text, CellRichText.from_tree(text)))


class _Worksheet:
    def __init__(self, sheet: Any, markup: _Markup) -> None:
        self._sheet, self._markup = sheet, markup
        self._struck_rows: set[int] = set()

    def cautions(self) -> list[str]:
        hidden = self._markup.hidden_rows & self._texts.keys()
        return [
            f"{in_rows(rows)}: what is {how} is read like the rest; delete it if it does not hold"
            for how, rows in (("hidden", hidden), ("struck through", self._struck_rows))
            if rows
        ]

    def rows(self) -> Rows:
        for number, row in sorted(self._texts.items()):
            cells = (row.get(column, "") for column in range(1, max(row) + 1))
            yield from tidied([cells], first=number)

    @cached_property
    def _texts(self) -> dict[int, dict[int, str]]:
        """The text of each filled cell, by row and column."""
        texts: dict[int, dict[int, str]] = {}
        with _reading():
            for cell in _cells(self._sheet):
                if cell.value is not None:
                    texts.setdefault(cell.row, {})[cell.column] = _text(cell)
                    if cell.font.strike:
                        self._struck_rows.add(cell.row)
            for (row, column), text in self._markup.texts.items():
                texts.setdefault(row, {})[column] = text
            self._fill_merged(texts)
        if sum(map(max, texts.values())) > 1000 * MOST_COLUMNS + 50 * len(texts):
            raise InputError("its cells are too far apart; save only the table as CSV")
        return texts

    def _fill_merged(self, texts: dict[int, dict[int, str]]) -> None:
        """Copy each merged cell down its column, to the rows that have anything else in them."""
        from openpyxl.utils import range_boundaries

        last_filled = max(texts, default=0)
        for reference in self._markup.merged:
            column, first, _, last = range_boundaries(reference)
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


def _run_text(run: Any) -> str:
    """Mark a part of a cell that is struck through or raised, so that it joins no number."""
    if isinstance(run, str):
        return run
    if run.font.strike:
        return f"(struck through: {run.text})"
    return f"[{run.text}]" if run.font.vertAlign == "superscript" else str(run.text)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, list):  # text in several fonts
        return "".join(map(_run_text, value))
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
