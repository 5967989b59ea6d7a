"""The result of `rdm.estimate` and `rdm estimate`."""

from typing import Any

import pandas as pd

from rdm.fit.estimators.preferences import Fitted
from rdm.reports.preferences import estimates_table, nest_cautions, nests_table, summary
from rdm.reports.tables import Block
from rdm.results.base import Answer, with_nulls


class Preferences(Answer):
    """Anglers' preferences, estimated from a choice experiment. Get one from `rdm.estimate`."""

    def __init__(self, fitted: Fitted, notes: list[str]) -> None:
        self._fitted, self._notes = fitted, notes

    def __repr__(self) -> str:
        return f"<Preferences: {len(self._fitted.table)} terms, {self._fitted.anglers:,} anglers>"

    @property
    def warnings(self) -> list[str]:
        """Warnings of answers that may have been misread, and of doubtful nests."""
        return [*self._notes, *nest_cautions(self._fitted.nests)]

    def table(self) -> pd.DataFrame:
        """Return the table of preferences, with each term's willingness to pay in dollars."""
        return self._fitted.table.copy()

    def to_dict(self) -> dict[str, Any]:
        """Return the terms and the fit, as `rdm estimate --format json` prints them."""
        nested = {}
        if (nests := self._fitted.nests) is not None:
            by_name = with_nulls(nests).to_dict("index")
            nested = {"nests": by_name, "consistent": bool((nests.theta <= 1).all())}
        return {
            "preferences": with_nulls(self._fitted.table).to_dict("records"),
            **nested,
            "anglers": self._fitted.anglers,
            "questions": self._fitted.questions,
            "log_likelihood": float(self._fitted.log_likelihood),
            "warnings": self.warnings,
        }

    def _blocks(self) -> list[Block]:
        nests = [] if self._fitted.nests is None else [nests_table(self._fitted.nests)]
        return [summary(self._fitted), estimates_table(self._fitted), *nests]
