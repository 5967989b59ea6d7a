"""Read a stock file: `species,age,fish`, on 1 January."""

import numpy as np

from rdm.errors import InputError, Note
from rdm.files.sources import TableSource, name_of, naming
from rdm.files.tables import cells, columns
from rdm.files.tables.cells import Mark
from rdm.files.tables.reader import Column, read_table
from rdm.files.tables.rows import BY_YEAR_OR_AGE
from rdm.fishery.description import Description
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats
from rdm.utils.formatting import quantity

_IMPLAUSIBLE_RATIO = 100


def _age(cell: str, mark: Mark) -> int:
    return int(cells.within(0, 200, whole=True)(cell.removesuffix("+"), mark))


AGE = Column(_age)


def stock_columns(about: Description) -> dict[str, Column]:
    """Return the columns of a stock file, which counts single fish."""
    return {
        "species": columns.species(about),
        "age": AGE,
        "fish": Column(cells.not_a_percent(cells.within(0, 1e15))),
    }


def read_stock(source: TableSource, fishery: Fishery, note: Note) -> dict[str, Floats]:
    """Read numbers at age, youngest first, by species. A species given must have every age."""
    table = read_table(
        source, BY_YEAR_OR_AGE, stock_columns(fishery.about), note, keys=["species", "age"]
    )
    with naming(source):
        if table.empty:
            raise InputError("there are no rows under the headings")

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
    for species, fish in stock.items():
        label = fishery.label("species", species).lower()
        if not fish.any():
            note(f"{name_of(source)}: {no_fish(label)}")
        elif doubt := _doubt_about_unit(fish.sum(), fishery.stocks[species].numbers.sum()):
            note(f"{name_of(source)}: it has {quantity(fish.sum(), label)}, {doubt}")
    return stock


def no_fish(species_label: str) -> str:
    """Word the caution about a stock whose numbers at age are all zero."""
    return f"every number for {species_label} is zero, so there are none to catch."


def _doubt_about_unit(fish: float, usual: float) -> str:
    against = f"against {quantity(usual)} in the fishery's own stock."
    if fish < usual / _IMPLAUSIBLE_RATIO:
        unit = "thousands" if fish > usual / 30_000 else "millions"
        return f"{against} The numbers look to be in {unit}; give them in single fish."
    if fish > usual * _IMPLAUSIBLE_RATIO:
        return f"{against} Check that the numbers are in single fish."
    return ""
