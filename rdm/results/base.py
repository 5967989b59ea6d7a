"""What every result offers, and the question that most of them answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rdm.demand.engine import Engine
from rdm.fishery.fishery import Fishery
from rdm.fishery.plausibility import unmodelled_cautions
from rdm.regulations.rules import Rules, schedules
from rdm.reports import terminal
from rdm.reports.html import render
from rdm.reports.tables import Block
from rdm.results.user_rules import unmodelled_in
from rdm.scenarios.assumptions import Assumptions


@dataclass(frozen=True, eq=False)
class Question:
    """A fishery, rules and assumptions, all checked."""

    engine: Engine
    rules: Rules
    assumptions: Assumptions
    against: Rules | None
    notes: list[str]  # on the fishery's tables, and on how the rules were read
    as_given: Rules | None = None  # the user's own rules: see `UserRules`

    @property
    def unmodelled(self) -> list[str]:
        """The cautions about rules that were given for a species where it is not modelled."""
        return unmodelled_cautions(self.fishery, unmodelled_in(self.as_given))

    @property
    def fishery(self) -> Fishery:
        return self.engine.fishery

    @property
    def compared_rules(self) -> Rules:
        return self.against or self.fishery.rules

    @property
    def compared_label(self) -> str:
        if self.against is None:
            return "Status quo"
        for preset in self.fishery.about.presets:
            rules = self.fishery.presets[preset.name]
            if schedules(rules) is schedules(self.against) and rules == self.against:
                return preset.label
        return "Compared with"


class Answer(ABC):
    """A result: a table for pandas, a dictionary for JSON, and a display for people."""

    @property
    @abstractmethod
    def warnings(self) -> list[str]:
        """A sentence for each reason to take care with these figures."""

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """What its command prints with `--format csv`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What its command prints with `--format json`."""

    @abstractmethod
    def _blocks(self) -> list[Block]:
        """The paragraphs and tables of its display."""

    def __str__(self) -> str:
        return terminal.as_text([*self._blocks(), *(f"Caution: {each}" for each in self.warnings)])

    def _repr_html_(self) -> str:
        return str(render("notebook", blocks=self._blocks(), cautions=self.warnings))

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """For IPython in a terminal."""
        printer.text(str(self))


def text_without_cautions(answer: Answer) -> str:
    """For the command line, which sends cautions to standard error."""
    return terminal.as_text(answer._blocks())


def blocks_of(answer: Answer) -> list[Block]:
    """For a page, which draws them itself."""
    return answer._blocks()


def with_nulls(table: pd.DataFrame) -> pd.DataFrame:
    """For JSON, which has no NaN."""
    return table.astype(object).where(table.notna(), None)
