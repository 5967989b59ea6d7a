"""Turn a table's names, days and lengths into array positions."""

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.fishery.description import Description
from rdm.regulations import calendar
from rdm.regulations.names import Names
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules
from rdm.utils.arrays import Bools, Floats, Ints


class Axes:
    """A fishery's array axes: "area", "mode", "species", "day" and "length"."""

    def __init__(self, about: Description) -> None:
        self.about = about
        self.names = {
            "area": [area.name for area in about.areas],
            "mode": [mode.name for mode in about.modes],
            "species": [species.name for species in about.species],
        }
        sizes = {axis: len(names) for axis, names in self.names.items()}
        self.sizes = {**sizes, "day": calendar.DAYS, "length": about.length_bins}

    def positions(self, table: pd.DataFrame, axis: str) -> Ints:
        if axis == "length":
            bins = table.length.to_numpy(float) / self.about.length_step
            return np.array(bins + 1e-6, dtype=np.int64)
        codes, distinct = pd.factorize(table[axis])
        position = calendar.last_day if axis == "day" else self.names[axis].index
        positions: Ints = np.array([position(each) for each in distinct], np.int64).take(codes)
        return positions

    def grid(self, table: pd.DataFrame, column: str, *axes: str) -> Floats:
        """Sum a column into an array with the named axes, which are also columns of the table."""
        out = np.zeros([self.sizes[axis] for axis in axes])
        at = tuple(self.positions(table, axis) for axis in axes)
        np.add.at(out, at, table[column].to_numpy(float))
        return out

    def refuse_gaps(self, missing: Bools | np.bool_, what: str, *axes: str) -> None:
        """Raise `InputError` that names the first true element of `missing`, along `axes`."""
        for at in np.argwhere(missing):
            names = [f"{axis} {self.names[axis][i]}" for axis, i in zip(axes, at, strict=False)]
            raise InputError(f"{what} for {', '.join(names)}")

    def all_closed(self, modelled: Bools) -> Rules:
        """Return rules that close every place all year. `modelled` is by area and species."""
        (areas, modes, species), about = self.names.values(), self.about
        by_kind = {"area": about.areas, "mode": about.modes, "species": about.species}
        pairs = np.argwhere(modelled.T)
        places = [Place(areas[a], species[s], mode) for s, a in pairs for mode in modes]
        return Rules(dict.fromkeys(places, ()), Names(by_kind, about.area_noun, about.length_unit))
