"""The tables of a saved web page, as rows of text."""

import re
from html.parser import HTMLParser

from rdm.errors import InputError
from rdm.files.tables.rows import MOST_COLUMNS

MAX_PAGE_CHARACTERS = 2_000_000
_BREAKS = ("br", "p", "li", "div")
_TITLES = ("caption", "h1", "h2", "h3", "h4")


def is_web_page(text: str) -> bool:
    return text[:1000].lstrip().startswith("<") and bool(re.search("<table", text, re.IGNORECASE))


def web_page_rows(text: str) -> list[list[str]]:
    """Return every table's rows, each after its title. A cell fills every row that it spans."""
    if len(text) > MAX_PAGE_CHARACTERS:
        raise InputError("it is over the limit of 2 MB for a web page; copy only its table")
    tables = _Tables()
    try:
        tables.feed(text)
    except AssertionError:  # how the parser refuses a malformed declaration
        raise InputError("this web page is damaged; copy only its table") from None
    return tables.rows


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._in_cell = False
        self._at = self._next = 0  # the columns of the cell being read, and of the next
        self._from_above: dict[int, tuple[list[str], int]] = {}  # column: its row, and rows left

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._from_above = {}
        elif tag in _TITLES:
            self.rows.append([""])
            self._in_cell, self._at = True, 0
        elif tag == "tr":
            self._start_row()
        elif tag in ("td", "th") and self.rows:
            self._start_cell(dict(attrs))
        elif tag in _BREAKS:
            self.handle_data(" ")
        elif tag == "sup":
            self.handle_data("[")  # a footnote's number must not join the number before it

    def handle_endtag(self, tag: str) -> None:
        if tag == "sup":
            self.handle_data("]")
        elif tag in ("td", "th", "tr", "table", *_TITLES):
            self._in_cell = False

    def handle_data(self, data: str) -> None:
        if self._in_cell:
            self.rows[-1][self._at] += data

    def _start_row(self) -> None:
        self._in_cell, self._next = False, 0
        spans = {at: (row, left - 1) for at, (row, left) in self._from_above.items() if left > 1}
        self._from_above = spans
        width = max(spans, default=-1) + 1
        self.rows.append([spans[at][0][at] if at in spans else "" for at in range(width)])

    def _start_cell(self, attributes: dict[str, str | None]) -> None:
        def span(name: str) -> int:
            given = re.fullmatch(r"[1-9]\d?", attributes.get(name) or "")
            return int(given[0]) if given else 1

        row, self._at = self.rows[-1], self._next
        while self._at in self._from_above:
            self._at += 1
        self._in_cell, self._next = True, self._at + span("colspan")
        if self._next > MOST_COLUMNS // 20:
            raise InputError("this web page's table is too wide; copy only the rules")
        row += [""] * (self._next - len(row))
        if span("rowspan") > 1:
            self._from_above[self._at] = row, span("rowspan")
