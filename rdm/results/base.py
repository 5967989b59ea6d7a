"""What every result offers, and the question that most of them answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rdm.demand.engine import Engine
from rdm.fishery.fishery import Fishery
from rdm.fishery.plausibility import unmodelled_cautions
from rdm.regulations.rules import Rules, schedules
from rdm.reports.html import render
from rdm.reports.tables import Block, as_text
from rdm.results.user_rules import unmodelled_in
from rdm.scenarios.assumptions import Assumptions


@dataclass(frozen=True, eq=False)
class Question:
    """A checked fishery, rules and assumptions, with any other rules to compare `against`."""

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
        """The engine's fishery."""
        return self.engine.fishery

    @property
    def compared_rules(self) -> Rules:
        """The rules that changes are measured from: by default the status quo."""
        return self.against or self.fishery.rules

    @property
    def compared_label(self) -> str:
        """A heading for the rules that changes are measured from."""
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
        """Return the table that the result's command prints with `--format csv`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the figures that the result's command prints with `--format json`."""

    @abstractmethod
    def _blocks(self) -> list[Block]:
        """Return the paragraphs and tables of the result's display."""

    def _warnings_of_parts(self) -> list[str]:
        """List the cautions on single parts, such as options, that `warnings` leaves out."""
        return []

    def __str__(self) -> str:
        return as_text([*self._blocks(), *(f"Caution: {each}" for each in self.warnings)])

    def _repr_html_(self) -> str:
        return str(render("notebook", blocks=self._blocks(), cautions=self.warnings))

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """Show the result in IPython in a terminal."""
        printer.text(str(self))


def blocks_of(answer: Answer) -> list[Block]:
    """Return a result's paragraphs and tables, for a page to draw."""
    return answer._blocks()


def every_caution(answer: Answer) -> list[str]:
    """Return a result's cautions and those on its parts, for a table that has no room for them."""
    return answer.warnings + answer._warnings_of_parts()


def with_nulls(table: pd.DataFrame) -> pd.DataFrame:
    """Replace each NaN in a table with None, since JSON has no NaN."""
    return table.astype(object).where(table.notna(), None)
