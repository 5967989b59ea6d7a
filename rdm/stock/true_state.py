"""A simulated year as an assessment would describe it: numbers, fishing rates and catch at age."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rdm.fishery.stock import Biology
from rdm.stock.coupled import Year
from rdm.utils.arrays import Floats, ratio


class TrueState(NamedTuple):
    """One year of a stock, as an assessment that made no error would report it."""

    numbers: Floats  # age, on 1 January
    fishing: Floats  # age: the rate
    caught: Floats  # age


def state_from_cohorts(start: Floats, end: Floats, natural: Floats) -> TrueState:
    """Infer a year's fishing from fish at age at its start and end, and natural mortality a year."""
    total = -np.log(np.maximum(end, 1e-9 * start + 1e-300) / (start + 1e-300))
    fishing = np.maximum(total - natural, 0.0)
    return TrueState(start, fishing, (start - end) * fishing / (fishing + natural))


def state_in(year: Year, species: str) -> TrueState:
    """Return a stock's true state in a simulated year's first draw."""
    start, *_, end = year.by_wave[species]
    return state_from_cohorts(start[0], end[0], year.biology[species].natural_mortality)


def weighed(year: Year, species: str) -> Biology:
    """Return a stock's biology, with weights scaled so that a year's catch weighs its yield."""
    biology, caught = year.biology[species], state_in(year, species).caught
    weights = biology.commercial_weight_kg
    scale = ratio(1000 * year.yield_mt(species), caught @ weights, otherwise=1.0)
    return replace(biology, commercial_weight_kg=weights * scale)
