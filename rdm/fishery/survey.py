"""The recreational survey's totals: the targets of calibration, and other years to test on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rdm.regulations.rows import Rule
from rdm.regulations.rules import Rules
from rdm.utils.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Survey:
    """The survey year's totals, in trips and in fish, and their standard errors.

    Catch is by *domain*: an area or, where the survey gives catch by mode, an area and mode.
    """

    trips: Floats  # area, mode
    trips_se: Floats
    harvest: Floats  # domain, species
    harvest_se: Floats
    released: Floats
    released_se: Floats
    kept_weight_lb: Floats  # area, species: of the average fish kept; zero where it is not known

    def by_domain(self, by_area_and_mode: Floats) -> Floats:
        """Reshape an array from (area, mode) to (domain, mode within the domain)."""
        return by_area_and_mode.reshape(len(self.harvest), -1)

    def by_area(self, by_domain: Floats) -> Floats:
        """Sum an array whose first axis is the domain into one whose first axis is the area."""
        return np.asarray(by_domain.reshape(len(self.trips), -1, *by_domain.shape[1:]).sum(axis=1))


@dataclass(frozen=True, eq=False)
class LaterTotals:
    """A later year's totals in fish, each of one species, to carry catch rates forward to."""

    harvest: Floats  # one value for each total
    harvest_se: Floats
    released: Floats
    released_se: Floats
    total_of: Ints  # area, species: the total whose trend it follows, or -1
    counted: Bools  # area, species: whether its own catch is in that total
    rules: Rules  # under which they were caught


class Anchors(NamedTuple):
    """Each area's catch at the level of several survey years. It stands in for the later totals."""

    totals: LaterTotals  # one for each area and species
    years: Mapping[tuple[str, str], tuple[int, ...]]  # by area and species: of its own figures


class SurveyTotal(NamedTuple):
    """An estimate and its standard error, both in fish or both in pounds."""

    amount: float
    standard_error: float


class PastTotal(NamedTuple):
    """One species' catch in another year, in one area or in "all".

    Totals are by measure: "harvest", "released" and their sum "caught" in fish, and "harvest_lb".
    """

    year: int
    area: str
    species: str
    survey: Mapping[str, SurveyTotal]
    other_model: Mapping[str, SurveyTotal]  # NOAA's, where it made a prediction


class Hindcast(NamedTuple):
    """Data of other years, to test the model on. A year's rules are the preset named for it."""

    totals: tuple[PastTotal, ...]
    stocks: Mapping[int, Mapping[str, Floats]]  # by year and species: numbers at age
    assessed_ssb_mt: Mapping[str, Mapping[int, float]]  # by species and year, as later found


class OtherChange(NamedTuple):
    """A percent change from the status quo that another model predicted."""

    area: str  # or "all"
    species: str
    measure: str  # "harvest" or "removals", by weight
    percent: float


class OtherRun(NamedTuple):
    """A set of rules that another model was run on, and the changes that the model predicted."""

    name: str
    days_changed: tuple[Rule, ...]  # each replaces the status quo on its own days only
    changes: tuple[OtherChange, ...]
