"""A fishery's description and tables while they are being changed for a new year."""

from dataclasses import dataclass, field
from itertools import count
from typing import Any

import pandas as pd

from rdm.files.fisheries.folders import fishery_files, fishery_in, tables_in
from rdm.fishery.description import Basis, Description, Preset, Source
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules


@dataclass
class Draft:
    """The next fishery so far.

    Attributes:
        about, tables: What will be written.
        presets: The rules that each preset stands for, whatever becomes of the status quo.
        done: A sentence for each thing that was done, for whoever asked.
    """

    about: Description
    tables: dict[str, pd.DataFrame]
    presets: dict[str, Rules]
    done: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, fishery: Fishery) -> "Draft":
        """Start from the files that a fishery was read from, including any that it shares."""
        draft = cls(fishery.about, tables_in(fishery.files).tables, dict(fishery.presets))
        draft.describe(tables_from="")
        return draft

    def files(self) -> dict[str, bytes]:
        """Return the files of a folder that stands alone, by name."""
        return fishery_files(self.about, self.tables)

    def fishery(self) -> Fishery:
        """Return the fishery as it would be read back from its files."""
        return fishery_in(self.files())

    def describe(self, **changes: Any) -> None:
        """Change some keys of the description."""
        self.about = self.about.model_copy(update=changes)

    def cite(self, what: str, basis: Basis, done: str, more: str = "") -> None:
        """Record what was done, for whoever asked and, with any `more`, in the sources."""
        self.done.append(done)
        source = Source(what=what, basis=basis, detail=f"{done} {more}".strip())
        self.describe(sources=(*self.about.sources, source))

    def drop_rows(self, table: str, **where: object) -> None:
        """Remove the rows of a table that have all of these values."""
        rows = self.tables[table]
        self.tables[table] = rows[~rows[list(where)].eq(list(where.values())).all(axis=1)]

    def add_rows(self, table: str, rows: pd.DataFrame) -> None:
        """Add rows to the end of a table."""
        parts = [each for each in (self.tables[table], rows) if len(each)]
        if parts:
            self.tables[table] = pd.concat(parts, ignore_index=True)

    def preset_for(self, year: int, rules: Rules) -> str:
        """Return the name of a preset of a year's rules, adding one if need be.

        It is the year itself, unless a preset of other rules has that name.
        """
        names = (f"{year}-{number}" if number > 1 else str(year) for number in count(1))
        name = next(each for each in names if self.presets.get(each, rules) == rules)
        if name in self.presets:
            return name
        twins = (p.name for p in self.about.presets if self.presets[p.name] == rules)
        same_as = self.about.rows_of_preset(next(twins, ""))
        label = f"{year} rules" if name == str(year) else f"{year} rules, as used here ({name})"
        preset = Preset(name=name, label=label, same_as=same_as)
        self.describe(presets=(*self.about.presets, preset))
        self.presets[name] = rules
        if not same_as:
            self.add_rows("presets", rules.table().assign(preset=name))
        return name
