"""The result of any of the analysts' smaller models."""

from copy import deepcopy
from typing import Any

import pandas as pd

from rdm.reports.tables import Block
from rdm.results.base import Answer


class Analysis(Answer):
    """A smaller model's figures, table and cautions, as the function that returns it describes."""

    def __init__(
        self,
        title: str,
        figures: dict[str, Any],
        table: pd.DataFrame,
        blocks: list[Block],
        warnings: list[str],
    ) -> None:
        self._title, self._figures, self._table = title, figures, table
        self._display, self._warnings = blocks, warnings

    def __repr__(self) -> str:
        return f"<Analysis: {self._title}>"

    @property
    def warnings(self) -> list[str]:
        """Notes on the input, and what the figures rest on."""
        return list(self._warnings)

    def table(self) -> pd.DataFrame:
        """Return the table that the model's command prints with `--format csv`."""
        return self._table.copy()

    def to_dict(self) -> dict[str, Any]:
        """Return the figures that the model's command prints with `--format json`."""
        return deepcopy(self._figures) | {"warnings": self.warnings}

    def _blocks(self) -> list[Block]:
        return self._display
