"""The settings that a user may change without changing the rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rdm.arrays import Floats
from rdm.errors import InputError, unknown
from rdm.fishery import Fishery

Settings = Mapping[str, float | str]
"""Settings by name, as `--set` takes them: `NAME` for every species, or `NAME.SPECIES`."""


class Range(NamedTuple):
    low: float
    high: float


RANGES = {
    "discard_mortality": Range(0, 1),
    "noncompliance": Range(0, 1),
    "voluntary_release": Range(0, 0.95),
    "catch_elasticity": Range(0, 2),
}


@dataclass(frozen=True)
class Assumptions:
    """Every setting, with one value for each species."""

    discard_mortality: tuple[float, ...]
    noncompliance: tuple[float, ...]
    voluntary_release: tuple[float, ...]
    catch_elasticity: tuple[float, ...]

    def array(self, name: str) -> Floats:
        return np.array(getattr(self, name), dtype=np.float64)


def assume(fishery: Fishery, settings: Settings | None = None) -> Assumptions:
    """The fishery's defaults with these settings applied. One for a species beats one for all."""
    values = {name: [getattr(s, name) for s in fishery.about.species] for name in RANGES}
    for key, given in sorted((settings or {}).items(), key=lambda item: "." in item[0]):
        name, _, species = key.partition(".")
        if name not in RANGES:
            raise unknown("setting", name, RANGES)
        if species and species not in fishery.species:
            raise unknown("species", species, fishery.species)
        value = _number(key, given, RANGES[name])
        for index, each in enumerate(fishery.species):
            if species in ("", each):
                values[name][index] = value
    return Assumptions(**{name: tuple(by_species) for name, by_species in values.items()})


def _number(key: str, given: float | str, allowed: Range) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError):
        value = math.nan
    if not allowed.low <= value <= allowed.high:
        raise InputError(
            f"{key} must be a number from {allowed.low:g} to {allowed.high:g}, not '{given}'"
        )
    return value
