"""The table of the Percent Change Approach. Its format is in docs/files.md."""

from rdm.errors import InputError
from rdm.files.sources import TableSource, naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, read_table, refuse_repeats
from rdm.search.percent_change import POSITIONS, Approach, Step
from rdm.utils.paths import DATA

BUNDLED = DATA / "percent-change-approach.csv"
_COLUMNS = {
    "years": Column(cells.text),
    "limit_is": Column(cells.one_of("position", POSITIONS)),
    "biomass_from": Column(cells.amount),
    "change": Column(cells.one_of("change", ("fixed", "gap"))),
    "percent": Column(lambda cell, mark: cells.within(-100, 1000)(cell.rstrip("% "), mark)),
}


def read_approach(source: TableSource = BUNDLED) -> Approach:
    table = read_table(source, _COLUMNS)
    with naming(source):
        refuse_repeats(table, ["limit_is", "biomass_from"])
        for position in POSITIONS:
            if not ((table.limit_is == position) & (table.biomass_from == 0)).any():
                raise InputError(
                    f"it needs a row where limit_is is {position} and biomass_from is 0"
                )
        for number in table.index[table.years != table.years.iloc[0]]:
            raise InputError(f"row {number}: every row must be for the same years")
    rows = table.itertuples()
    steps = (Step(row.limit_is, row.biomass_from, row.change == "gap", row.percent) for row in rows)
    return Approach(table.years.iloc[0], tuple(steps))
