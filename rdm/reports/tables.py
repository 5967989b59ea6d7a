"""A small table of text, for a page, a document, a notebook or a terminal."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from rdm.reports.html import render


@dataclass(frozen=True)
class Cell:
    """A cell that is more than plain text."""

    text: str
    detail: str = ""  # in smaller type
    strong: bool = False
    quiet: bool = False
    shade: float | None = None  # from -1, deep orange for less, to 1, deep blue for more

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()


@dataclass(frozen=True)
class Table:
    """The first cell of each row names it. A row may be shorter than the headings."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    kind: str = "figures"  # the CSS classes: "figures" align to the right, and "words" to the left

    def html(self) -> Markup:
        return render("table", table=self)

    __html__ = _repr_html_ = html  # so that a template, or `st.html`, takes a table as it is


Block = str | Table
"""A paragraph or a table: one part of a result's display."""
