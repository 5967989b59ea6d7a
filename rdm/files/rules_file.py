"""Open a rules file, in our format, an agency's or one of NOAA's tools'."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from rdm.files.noaa.regulations import as_noaa_file
from rdm.files.rules.mistakes import likely_mistakes
from rdm.files.rules.printed import PrintedRules
from rdm.files.rules.rows import rows_of_table, rule_columns
from rdm.files.rules.sets import one_set, rival_sets
from rdm.files.sources import TableSource, naming
from rdm.files.tables.reader import OpenTable, clashes_explained
from rdm.files.tables.rows import RULES
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules, apply_rows, unmodelled
from rdm.utils.formatting import quoted
from rdm.utils.spelling import spelling_key


class ReadRules(NamedTuple):
    """The rules in a file, and what its reader should be told."""

    rules: Rules
    cautions: list[str]  # whatever was left out or had to be decided
    unmodelled: frozenset[tuple[str, str]] = frozenset()  # areas and species whose rows do nothing


class RulesFile:
    """A table of rules for a fishery.

    Attributes:
        scenarios: The sets of rules to choose among, if it names any.
        is_plain: Whether it needed no interpreting, and so need not be shown before it is used.
    """

    def __init__(
        self,
        source: TableSource,
        fishery: Fishery,
        unnamed: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """Open a table. `unnamed` gives each "area", and the "species", if the table has none."""
        self._opened, self._fishery = OpenTable(source, RULES), fishery
        self._noaa = as_noaa_file(self._opened)
        self.name, self.is_plain = self._opened.name, True
        if self._noaa:
            self.scenarios = self._noaa.scenarios
        else:
            self._printed = PrintedRules(
                self._opened, fishery.about, rule_columns(fishery.about), unnamed=unnamed
            )
            self.scenarios, self.is_plain = rival_sets(self._printed.table), self._printed.is_plain

    def read(self, start: Rules | None = None, scenario: str | None = None) -> ReadRules:
        """Apply the file's rules to `start`, or to the status quo, replacing whatever they name."""
        start, notes = start or self._fishery.rules, list[str]()
        if self._noaa:
            rules = self._noaa.rules(self._fishery, start, scenario, notes.append)
            return ReadRules(rules, [*notes, *self._opened.notes()])
        printed = self._printed
        with naming(printed.name), clashes_explained(printed.body):
            rows = rows_of_table(self.table(scenario))
            rules = apply_rows(start, rows)
        if not rows:
            notes.append(f"{printed.name}: there are no rows of rules, so nothing is changed.")
        if scenario is None and printed.table["set"].any():
            notes.append(
                f"{printed.name}: the column {quoted(printed.set_heading)} is not used to choose "
                "among the rows, so all of them are applied."
            )
        notes += [f"{printed.name}, {text}" for text in likely_mistakes(rows, self._fishery)]
        absent = unmodelled(rules, (row.rule for row in rows))
        return ReadRules(rules, [*notes, *self._opened.notes()], absent)

    def sources(self) -> list[str]:
        """Return the distinct texts in the file's columns `source` and `note`, as sentences."""
        if self._noaa:
            return []
        body = self._printed.body
        keys = list(map(spelling_key, body.header.headings))
        columns = [keys.index(key) for key in ("source", "note") if key in keys]
        body.used.update(columns)
        texts = (row[at] for at in columns for row in body.rows.values() if row[at])
        return [f"{text.rstrip('.')}." for text in dict.fromkeys(texts)]

    def table(self, scenario: str | None = None) -> pd.DataFrame:
        """Return the rules as read, indexed by the file's row. NOAA's files have no such table."""
        return one_set(self._printed, scenario)
