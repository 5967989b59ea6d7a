"""The tables of a saved web page, as rows of text."""

import re
from functools import partial
from html.parser import HTMLParser

from rdm.errors import InputError
from rdm.files.tables.rows import MOST_COLUMNS, Sheet, tidied
from rdm.utils.formatting import in_rows, quoted, some_of

MAX_PAGE_CHARACTERS = 2_000_000
_BREAKS = ("br", "p", "li", "div")
_TITLES = ("caption", "h1", "h2", "h3", "h4")
_NEVER_CLOSED = ("br", "hr", "img", "input", "wbr", "col", "link", "meta")
_MOST_NESTED = 100  # tags
_STRUCK = ("s", "strike", "del")
_HIDDEN = re.compile(r"display: *none|visibility: *hidden")


def is_web_page(text: str) -> bool:
    return text[:1000].lstrip().startswith("<") and bool(re.search("<table", text, re.IGNORECASE))


def web_page_sheet(text: str) -> Sheet:
    """Return every table's rows, each after its title. A cell fills every row that it spans."""
    if len(text) > MAX_PAGE_CHARACTERS:
        raise InputError("it is over the limit of 2 MB for a web page; copy only its table")
    tables = _Tables()
    try:
        tables.feed(text)
    except AssertionError:  # how the parser refuses a malformed declaration
        raise InputError("this web page is damaged; copy only its table") from None
    return Sheet("", ",", partial(tidied, tables.rows), cautions=tables.cautions)


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._in_cell = False
        self._at = self._next = 0  # the columns of the cell being read, and of the next
        self._from_above: dict[int, tuple[list[str], int]] = {}  # column: its row, and rows left
        self._code = ""  # "style" or "script", while inside one
        self._struck_classes: set[str] = set()
        self._skipping: list[str] = []  # the open tags, from a struck-out or hidden one inwards
        self._skips_one_cell = False  # so that a tag which is never closed ends with its cell
        self._skipped: dict[int, str] = {}  # text, by row number

    def cautions(self) -> list[str]:
        texts = {row: " ".join(text.split()) for row, text in self._skipped.items() if text.strip()}
        which = some_of([quoted(text) for text in texts.values()])
        caution = f"text that is struck out or hidden is not read ({which})"
        return [f"{in_rows(texts)}: {caution}"] if texts else []

    def _follow_skipping(self, tag: str, attributes: dict[str, str | None]) -> None:
        """Start to skip text at a tag that strikes it out or hides it."""
        ends_cell = tag in ("td", "th", "tr") and self._skips_one_cell
        if ends_cell or self._skipping[:1] == [tag] == ["tr"]:
            self._skipping = []
        style = (attributes.get("style") or "").casefold()
        is_struck = tag in _STRUCK or "line-through" in style
        is_struck |= not self._struck_classes.isdisjoint((attributes.get("class") or "").split())
        in_cell = (self._in_cell and tag != "tr") or tag in ("td", "th")
        is_hidden = (in_cell or tag == "tr") and ("hidden" in attributes or _HIDDEN.search(style))
        if tag not in _NEVER_CLOSED and (self._skipping or is_struck or is_hidden):
            self._skips_one_cell = self._skips_one_cell if self._skipping else in_cell
            self._skipping.append(tag)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._follow_skipping(tag, dict(attrs))
        if tag in ("style", "script"):
            self._code = tag
        elif tag == "table":
            self._from_above = {}
        elif tag in _TITLES:
            self.rows.append([""])
            self._in_cell, self._at = True, 0
        elif tag == "tr":
            self._start_row()
        elif tag in ("td", "th") and self.rows:
            self._start_cell(dict(attrs))
        elif tag in _BREAKS:
            self._add("\n")
        elif tag == "sup":
            self._add("[")  # a footnote's number must not join the number before it

    def handle_endtag(self, tag: str) -> None:
        if tag == self._code:
            self._code = ""
        elif tag == "sup":
            self._add("]")
        elif tag in _BREAKS:
            self._add("\n")
        elif tag in ("td", "th", "tr", "table", *_TITLES):
            self._in_cell = False
        if tag in self._skipping[-_MOST_NESTED:]:
            while self._skipping.pop() != tag:
                pass

    def handle_data(self, data: str) -> None:
        if self._code == "style":
            for selectors, _, declared in (rule.rpartition("{") for rule in data.split("}")):
                if "line-through" in declared:
                    self._struck_classes.update(re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors))
        elif not self._code:
            self._add(re.sub(r"\s+", " ", data))

    def _add(self, text: str) -> None:
        if self._in_cell and self._skipping:
            self._skipped[len(self.rows)] = self._skipped.get(len(self.rows), "") + f" {text}"
        elif self._in_cell:
            self.rows[-1][self._at] += text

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
