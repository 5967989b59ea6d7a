"""The values at which each slider stops, and their labels."""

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


def stops(fishery: Fishery, species: str, lever: Lever, *also: float) -> list[float]:
    """Sizes cover nearly all of the catch."""
    if lever in ("first", "last"):
        return [float(day) for day in range(DAYS)]
    if lever == "bag":
        return sorted({*map(float, _BAGS), *also})
    step = SIZE_STEP[fishery.about.length_unit]
    caught = fishery.lengths[:, fishery.species.index(species)].sum(axis=0).cumsum()
    low, high = fishery.length_edges[np.searchsorted(caught, caught[-1] * np.array([0.02, 0.998]))]
    sizes = np.arange(max(low // step, 1), high // step + 5) * step
    return sorted({*sizes.tolist(), 0.0 if lever == "min_size" else math.inf, *also})


@lru_cache(maxsize=4096)
def label(lever: Lever, value: float, unit: str) -> str:
    if lever in ("first", "last"):
        return day_name(int(value))
    if lever == "bag":
        return "Closed" if value == 0 else "No limit" if math.isinf(value) else f"{value:g} fish"
    return size(value, unit) if 0 < value < math.inf else "None"


@lru_cache(maxsize=64)
def shift_stops(lever: Lever, unit: str) -> dict[str, float]:
    """By label."""
    reach, step = {"bag": (10, 1.0), "min_size": (8, SIZE_STEP[unit])}.get(lever, (90, 1.0))
    amounts = (index * step for index in range(-reach, reach + 1))
    return {shift_label(lever, amount, unit): amount for amount in amounts}


def shift_label(lever: Lever, amount: float, unit: str) -> str:
    if amount == 0:
        return "Not moved"
    if lever in ("first", "last"):
        return f"{counted(abs(amount), 'day')} {'later' if amount > 0 else 'earlier'}"
    sign = "+" if amount > 0 else MINUS
    return sign + (f"{abs(amount):g} fish" if lever == "bag" else size(abs(amount), unit))
