"""A fishery as a value. Array axes follow the order of the description's lists."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rdm.fishery.description import Description
from rdm.fishery.stock import Stock
from rdm.regulations.names import Names
from rdm.regulations.rules import Rules, names_in
from rdm.utils.arrays import Bools, Floats
from rdm.utils.units import CM_PER_UNIT, LB_PER_KG

CATCH_TERMS = ("kept", "released", "caught", "sqrt_kept", "sqrt_released", "sqrt_caught")
ATTRIBUTE_POWERS = {"attribute": 1, "attribute_squared": 2}
IMPACTS = ("sales_usd", "income_usd", "gdp_usd", "jobs")
TRIP = "trip"


class Term(NamedTuple):
    """One normally distributed coefficient of the utility function.

    `kind` is `cost`, `constant` (of an alternative), a catch term (of a species) or an attribute
    term (of a trip attribute).
    """

    kind: str
    of: str
    mean: float
    sd: float
    mean_se: float
    sd_se: float


class Attribute(NamedTuple):
    """A feature of a trip, such as its hours, and the share of trips with each value."""

    values: Floats
    shares: Floats


class Copula(NamedTuple):
    """A t copula over some of an area's species. The others are caught independently."""

    species: tuple[int, ...]
    correlation: Floats
    degrees_of_freedom: float


class SurveyTotal(NamedTuple):
    fish: float
    standard_error: float


class PastYear(NamedTuple):
    """Another year, to test the model on. Totals are by measure: "harvest" or "released"."""

    year: int
    species: str
    stock: Mapping[str, Floats]  # by species: numbers at age
    survey: Mapping[str, SurveyTotal]
    other_model: Mapping[str, SurveyTotal]  # NOAA's, where it made a prediction


@dataclass(frozen=True, eq=False)
class Survey:
    """Baseline-year totals and their standard errors: the targets of calibration."""

    trips: Floats  # area, mode
    trips_se: Floats
    harvest: Floats  # area, species
    harvest_se: Floats
    released: Floats
    released_se: Floats


@dataclass(frozen=True, eq=False)
class Fishery:
    """Everything that the model knows of a fishery. The comments give each array's axes."""

    about: Description
    survey: Survey
    effort: Floats  # area, mode, day: share of the year's trips
    cost_usd: Floats  # area, mode
    cost_sd_usd: Floats
    modelled: Bools  # area, species
    dispersion: Floats  # area, species: the negative binomial size
    given_catch: Mapping[tuple[int, int], Floats]  # (area, species): share of trips by fish caught
    copulas: Mapping[int, Copula]  # by area
    lengths: Floats  # area, species, length: share of the catch, before calibration
    weight_lb: Floats  # area, month, species, length
    preferences: Mapping[str, tuple[Term, ...]]
    attributes: Mapping[tuple[int, str], Attribute]  # (mode, name)
    multipliers: Floats | None  # area, impact: per dollar spent
    rules: Rules
    presets: Mapping[str, Rules]
    assessments: Mapping[str, Mapping[str, Stock]]  # by name, then species
    hindcast: tuple[PastYear, ...]

    shift: Floats  # area, species: the yearly change in its share of the stock, over that share

    checksum: str = ""  # of its files; blank if it is bundled, and so part of the release

    @property
    def stocks(self) -> Mapping[str, Stock]:
        """The stocks of the first assessment, which is the default."""
        return next(iter(self.assessments.values()))

    @cached_property
    def areas(self) -> tuple[str, ...]:
        return tuple(area.name for area in self.about.areas)

    @cached_property
    def modes(self) -> tuple[str, ...]:
        return tuple(mode.name for mode in self.about.modes)

    @cached_property
    def species(self) -> tuple[str, ...]:
        return tuple(species.name for species in self.about.species)

    @cached_property
    def length_edges(self) -> Floats:
        return length_edges(self.about)

    @property
    def names(self) -> Names:
        return names_in(self.rules)

    def label(self, kind: str, name: str) -> str:
        """The label of an `area`, `mode` or `species`."""
        return self.names.label(kind, name)


def length_edges(about: Description) -> Floats:
    """The edges of the length bins, in the fishery's unit. Lengths are even within a bin."""
    return np.arange(about.length_bins + 1, dtype=np.float64) * about.length_step


def pounds_at_length(about: Description, a: float, b: float) -> Floats:
    """The weight of a fish at the middle of each bin, from kg = a x cm^b."""
    edges = length_edges(about)
    cm = (edges[:-1] + edges[1:]) / 2 * CM_PER_UNIT[about.length_unit]
    return np.asarray(a * cm**b * LB_PER_KG)
