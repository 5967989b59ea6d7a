"""The result of `rdm.estimate` and `rdm estimate`."""

from typing import Any

import pandas as pd

from rdm.fit.preferences import Fitted
from rdm.reports.preferences import estimates_table, summary
from rdm.reports.tables import Block
from rdm.results.base import Answer


class Preferences(Answer):
    """What anglers value, from a choice experiment. Get one from `rdm.estimate`."""

    def __init__(self, fitted: Fitted, notes: list[str]) -> None:
        self._fitted, self._notes = fitted, notes

    def __repr__(self) -> str:
        return f"<Preferences: {len(self._fitted.table)} terms, {self._fitted.anglers:,} anglers>"

    @property
    def warnings(self) -> list[str]:
        """Anything in the answers that may have been misread."""
        return list(self._notes)

    def table(self) -> pd.DataFrame:
        """A fishery's table of preferences, with each term's willingness to pay in dollars."""
        return self._fitted.table.copy()

    def to_dict(self) -> dict[str, Any]:
        """The terms and the fit, as `rdm estimate --format json` prints them."""
        table = self._fitted.table
        return {
            "preferences": table.astype(object).where(table.notna(), None).to_dict("records"),
            "anglers": self._fitted.anglers,
            "questions": self._fitted.questions,
            "log_likelihood": float(self._fitted.log_likelihood),
            "warnings": self.warnings,
        }

    def _blocks(self) -> list[Block]:
        return [summary(self._fitted), estimates_table(self._fitted)]
