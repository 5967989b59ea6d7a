"""The values that each rule's slider can take, and their labels."""

import math
from functools import lru_cache

import numpy as np

from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS, day_name
from rdm.regulations.edits import Lever
from rdm.utils.formatting import MINUS, counted, size
from rdm.utils.units import SIZE_STEP

NAMES: dict[Lever, str] = {
    "bag": "Bag limit",
    "min_size": "Minimum size",
    "max_size": "Maximum size",
    "first": "Opening day",
    "last": "Closing day",
}
_BAGS = (*range(51), math.inf)


def for_lever(fishery: Fishery, species: str, lever: Lever, *also: float) -> list[float]:
    """List a lever's values, in fish, length or days from 0, with any in `also`.

    The sizes cover nearly all of the species' catch.
    """
    if lever in ("first", "last"):
        return [float(day) for day in range(DAYS)]
    if lever == "bag":
        return sorted({*map(float, _BAGS), *also})
    step = SIZE_STEP[fishery.about.length_unit]
    caught = fishery.lengths[:, fishery.species.index(species)].sum(axis=0).cumsum()
    low, high = fishery.length_edges[np.searchsorted(caught, caught[-1] * np.array([0.02, 0.998]))]
    sizes = np.arange(max(low // step, 1), high // step + 5) * step
    return sorted({*sizes.tolist(), 0.0 if lever == "min_size" else math.inf, *also})


def label(lever: Lever, value: float, unit: str) -> str:
    """Word a lever's value, such as "3 fish", "17.5 in" or "May 4". `unit` is that of lengths."""
    if lever in ("first", "last"):
        return day_name(int(value))
    if lever == "bag":
        return "Closed" if value == 0 else "No limit" if math.isinf(value) else f"{value:g} fish"
    return size(value, unit) if 0 < value < math.inf else "None"


@lru_cache(maxsize=64)
def for_shift(lever: Lever, unit: str) -> dict[str, float]:
    """Return the amounts by which a slider can shift every rule, by label, from left to right."""
    reach, step = {"bag": (10, 1.0), "min_size": (8, SIZE_STEP[unit])}.get(lever, (90, 1.0))
    amounts = (index * step for index in range(-reach, reach + 1))
    return {shift_label(lever, amount, unit): amount for amount in amounts}


def shift_label(lever: Lever, amount: float, unit: str) -> str:
    """Word a shift in fish, length or days, such as "+1 fish" or "3 days later"."""
    if amount == 0:
        return "Not moved"
    if lever in ("first", "last"):
        return f"{counted(abs(amount), 'day')} {'later' if amount > 0 else 'earlier'}"
    sign = "+" if amount > 0 else MINUS
    return sign + (f"{abs(amount):g} fish" if lever == "bag" else size(abs(amount), unit))
