"""The stock file: `species,age,fish`, on 1 January."""

import numpy as np

from rdm.errors import InputError
from rdm.files.sources import TableSource, naming
from rdm.files.tables import cells, columns
from rdm.files.tables.cells import Mark
from rdm.files.tables.reader import Column, read_table, refuse_repeats
from rdm.fishery.description import Description
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats


def _age(cell: str, mark: Mark) -> int:
    return int(cells.within(0, 200, whole=True)(cell.removesuffix("+"), mark))


AGE = Column(_age)


def stock_columns(about: Description) -> dict[str, Column]:
    return {"species": columns.species(about), "age": AGE, "fish": Column(cells.within(0, 1e15))}


def read_stock(source: TableSource, fishery: Fishery) -> dict[str, Floats]:
    """Numbers at age for each species in the file, which must give every one of its ages."""
    table = read_table(source, stock_columns(fishery.about))
    with naming(source):
        if table.empty:
            raise InputError("there are no rows under the headings")
        refuse_repeats(table, ["species", "age"])
        for number, species, age, _ in table.itertuples():
            if species not in fishery.stocks:
                raise InputError(f"row {number}: {fishery.about.name} has no stock of {species}")
            if age not in (ages := fishery.stocks[species].ages):
                raise InputError(
                    f"row {number}: {species} has ages {ages[0]} to {ages[-1]}, not {age}; "
                    f"count older fish as age {ages[-1]}"
                )
        stock = {}
        for species, rows in table.groupby("species"):
            if missing := sorted(set(fishery.stocks[species].ages) - set(rows.age)):
                raise InputError(f"{species} has no row for age {missing[0]}")
            stock[species] = rows.sort_values("age").fish.to_numpy(np.float64)
    return stock
