"""The table of the Percent Change Approach. Its format is in docs/files.md."""

from rdm.errors import InputError, Note, warn
from rdm.files.sources import TableSource, name_of, naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, read_table
from rdm.search.percent_change import POSITIONS, Approach, Step
from rdm.utils.paths import DATA

BUNDLED = DATA / "percent-change-approach.csv"
_LARGEST_RATIO = 10
_COLUMNS = {
    "years": Column(cells.text),
    "limit_is": Column(cells.one_of("position", POSITIONS)),
    "biomass_from": Column(cells.amount),
    "change": Column(cells.one_of("change", ("fixed", "gap"))),
    "percent": Column(cells.in_percent(cells.within(-100, 1000))),
}


def read_approach(source: TableSource | None = None, note: Note = warn) -> Approach:
    """By default the bundled table."""
    source = BUNDLED if source is None else source
    table = read_table(source, _COLUMNS, note, keys=["limit_is", "biomass_from"])
    with naming(source):
        for position in POSITIONS:
            if not ((table.limit_is == position) & (table.biomass_from == 0)).any():
                raise InputError(
                    f"it needs a row where limit_is is {position} and biomass_from is 0"
                )
        for number in table.index[table.years != table.years.iloc[0]]:
            raise InputError(f"row {number}: every row must be for the same years")
    if 0 < table.percent.abs().max() < 1:
        note(f"{name_of(source)}: every change is under one percent. Write a cut of 5% as -5.")
    if table.biomass_from.max() > _LARGEST_RATIO:
        note(f"{name_of(source)}: biomass_from is a ratio to the target. Write 150% as 1.5.")
    rows = table.itertuples()
    steps = (Step(row.limit_is, row.biomass_from, row.change == "gap", row.percent) for row in rows)
    return Approach(table.years.iloc[0], tuple(steps))
