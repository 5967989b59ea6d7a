"""A simulated year as an assessment would describe it: numbers, fishing rates and catch at age."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rdm.fishery.stock import Biology
from rdm.stock.coupled import Year
from rdm.utils.arrays import Floats, ratio


class TrueState(NamedTuple):
    """One year."""

    numbers: Floats  # age, on 1 January
    fishing: Floats  # age: the rate
    caught: Floats  # age


def state_from_cohorts(start: Floats, end: Floats, natural: Floats) -> TrueState:
    """From each cohort at the year's start and end."""
    total = -np.log(np.maximum(end, 1e-9 * start + 1e-300) / (start + 1e-300))
    fishing = np.maximum(total - natural, 0.0)
    return TrueState(start, fishing, (start - end) * fishing / (fishing + natural))


def state_in(year: Year, species: str) -> TrueState:
    start, *_, end = year.by_wave[species]
    return state_from_cohorts(start[0], end[0], year.biology[species].natural_mortality)


def weighed(year: Year, species: str) -> Biology:
    """With weights at age scaled so that the fish caught weigh what both fleets removed."""
    biology, caught = year.biology[species], state_in(year, species).caught
    weights = biology.commercial_weight_kg
    scale = ratio(1000 * year.yield_mt(species), caught @ weights, otherwise=1.0)
    return replace(biology, commercial_weight_kg=weights * scale)
