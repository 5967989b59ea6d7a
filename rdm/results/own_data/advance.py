"""The result of `Model.advance` and `rdm advance`."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rdm.demand.measures import MEASURES
from rdm.errors import OptionError
from rdm.files.fisheries import folders
from rdm.files.fisheries.layout import DESCRIPTION_FILE
from rdm.files.safe_writing import holds, write_folder
from rdm.fishery.fishery import Fishery
from rdm.fishery.plausibility import plausibility_warnings
from rdm.fit.advance.steps import Advanced
from rdm.reports import charts
from rdm.reports.tables import Block, Table
from rdm.results.base import Answer
from rdm.utils.formatting import MINUS, percent_change, short_percent_change

if TYPE_CHECKING:
    import altair as alt

_HARVEST = MEASURES["harvest_lb"]


class AdvanceResult(Answer):
    """A new year's fishery, and the bridge from the old status quo. Get one from `Model.advance`.

    Attributes:
        done: A sentence for each thing that was done.
        out: The new fishery's folder, which `rdm.load` takes, or None if it was not written.
        backup: The folder that keeps the files which it replaced, or None.
    """

    def __init__(self, advanced: Advanced, notes: list[str]) -> None:
        fishery = advanced.engine.fishery
        self._notes = list(dict.fromkeys([*notes, *plausibility_warnings(fishery)]))
        self._about, self._bridge, self.done = fishery.about, advanced.bridge, advanced.done
        self.out: Path | None = None
        self.backup: Path | None = None

    def __repr__(self) -> str:
        return f"<AdvanceResult: {self._about.name}>"

    def __fspath__(self) -> str:
        """Return the fishery's folder, so that `rdm.load` accepts this result as a path."""
        if self.out is None:
            raise OptionError("this fishery was not written; give `out` to `advance`")
        return str(self.out)

    @property
    def warnings(self) -> list[str]:
        """Notes on the inputs, and on whatever the new year still lacks."""
        return list(self._notes)

    def table(self) -> pd.DataFrame:
        """Tabulate the bridge: by species, the pounds harvested after each step, and the change."""
        return self._bridge.copy()

    def chart(self) -> "alt.FacetChart":
        """Return the bridge as an Altair chart, with a panel for each species."""
        bars = {each.label: bridge_bars(self, each.name) for each in self._about.species}
        table = pd.concat(rows.assign(species=label) for label, rows in bars.items())
        return charts.year.bridges(table)

    def to_dict(self) -> dict[str, Any]:
        """Return the bridge and what was done, as `rdm advance --format json` prints them."""
        by_species = self._bridge.set_index("species").groupby("species", sort=False)
        return {
            "fishery": self._about.name,
            "year": self._about.status_quo_year,
            "out": None if self.out is None else str(self.out),
            "backup": None if self.backup is None else str(self.backup),
            "bridge": {name: rows.to_dict("records") for name, rows in by_species},
            "done": list(self.done),
            "warnings": self.warnings,
        }

    def _blocks(self) -> list[Block]:
        tables = [bridge_table(self, each.name) for each in self._about.species]
        return [self._about.title, *tables, *self.done]


def bridge_bars(result: AdvanceResult, species: str) -> pd.DataFrame:
    """Lay out one species' bridge for `charts.year.bridge`: a status quo's bar starts at zero."""
    rows = result._bridge[result._bridge.species == species].reset_index(drop=True)
    is_total = rows.index.isin([0, len(rows) - 1])
    moved = [
        short_percent_change(rows.harvest_lb[0] + each, rows.harvest_lb[0])
        for each in rows.change_lb
    ]
    return pd.DataFrame(
        {
            "step": rows.step,
            "start": (rows.harvest_lb - rows.change_lb).mask(is_total, 0.0),
            "end": rows.harvest_lb,
            "kind": rows.change_lb.ge(0).map({True: "rise", False: "fall"}).mask(is_total, "total"),
            "text": pd.Series(moved).mask(is_total, rows.harvest_lb.map(_HARVEST.rounded)),
        }
    )


def bridge_table(result: AdvanceResult, species: str) -> Table:
    """Tabulate one species' bridge for people. Each percent is of the old status quo."""
    first, *moves, last = result._bridge[result._bridge.species == species].itertuples()

    def cells(change_lb: float) -> list[str]:
        pounds = f"{round(change_lb):+,}".replace("-", MINUS) if round(change_lb) else "0"
        return [pounds, percent_change(first.harvest_lb + change_lb, first.harvest_lb)]

    rows = [
        [first.step, _HARVEST.in_full(first.harvest_lb), "", ""],
        *([f"  {m.step}", _HARVEST.in_full(m.harvest_lb), *cells(m.change_lb)] for m in moves),
        [last.step, _HARVEST.in_full(last.harvest_lb), *cells(last.harvest_lb - first.harvest_lb)],
    ]
    label = next(each.label for each in result._about.species if each.name == species)
    return Table([label, _HARVEST.heading, "Change (lb)", "Change"], rows)


def write(old: Fishery, new: Fishery, out: Path, inputs: Collection[Path]) -> Path | None:
    """Write a new year's fishery to a folder, and return the backup of whatever it replaced.

    `inputs` are the files that it was made from, which must not be overwritten.
    """
    if holds(out, {DESCRIPTION_FILE: old.files[DESCRIPTION_FILE]}):
        raise OptionError(f"{out} holds {old.about.name} itself; choose another folder for `out`")
    folders.refuse_to_overwrite(new.about, out, [path.resolve() for path in inputs])
    files = folders.sharing_tables(new, old) if folders.is_bundled(out) else new.files
    written = folders.names_written(new.about)
    return write_folder(files, out, [*written, *(n.replace(".csv", ".xlsx") for n in written)])
