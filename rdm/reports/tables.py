"""Paragraphs and small tables, as HTML for a page or as plain text for a terminal."""

import io
import shutil
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from rdm.reports.html import render
from rdm.utils.formatting import MINUS


@dataclass(frozen=True)
class Cell:
    """A table's cell with a detail, an emphasis or a shade."""

    text: str
    detail: str = ""  # in smaller type
    strong: bool = False
    quiet: bool = False
    shade: float | None = None  # from -1, deep orange for less, to 1, deep blue for more

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()


@dataclass(frozen=True)
class Table:
    """A small table of text. A row's first cell names it, and a row may end early."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    kind: str = "figures"  # the CSS classes: "figures" align to the right, and "words" to the left

    def html(self) -> Markup:
        """Render the table as HTML, with its text escaped."""
        return render("table", table=self)

    __html__ = _repr_html_ = html  # so that a template, or `st.html`, takes a table as it is


Block = str | Table
"""A paragraph or a table: one part of a result's display."""


_NEVER_WRAPS = 10_000  # columns


def as_text(blocks: Iterable[Block]) -> str:
    """Lay out paragraphs and tables as plain text.

    A minus sign becomes a hyphen, which every console can show and every spreadsheet reads.
    """
    parts = [block if isinstance(block, str) else _aligned(block) for block in blocks]
    return "\n\n".join(parts).replace(MINUS, "-")


def _aligned(table: Table) -> str:
    """Align a table's columns. Words wrap to fit a terminal, but figures are never cut in two."""
    from rich import box  # the dashboard does not need it, and should not wait for it
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    holds_words = "words" in table.kind
    rule_under_headings = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
    drawn = RichTable(box=rule_under_headings, show_edge=False, padding=(0, 1, 0, 0))
    for position, heading in enumerate(table.headings):
        to_the_left = holds_words or position == 0
        drawn.add_column(Text(heading), justify="left" if to_the_left else "right", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(Text(str(cell)) for cell in row))
    wraps = holds_words and sys.stdout is not None and sys.stdout.isatty()
    width, text = shutil.get_terminal_size().columns if wraps else _NEVER_WRAPS, io.StringIO()
    Console(file=text, width=width, color_system=None, force_jupyter=False).print(drawn)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
