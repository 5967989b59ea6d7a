"""A fishery's data. Array axes follow the order of the description's lists.

A *stratum* is one area and mode, numbered area by area. A *domain* is the unit by which the survey
gives catch: an area or, where catch is given by mode, a stratum.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rdm.fishery.description import Description, Limit
from rdm.fishery.evidence import Evidence
from rdm.fishery.stock import Stock
from rdm.fishery.survey import Anchors, Hindcast, LaterTotals, OtherRun, Survey
from rdm.regulations.names import Names
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, names_in, schedules
from rdm.utils.arrays import Bools, Floats, Ints
from rdm.utils.formatting import listed
from rdm.utils.units import CM_PER_UNIT, LB_PER_KG

CATCH_TERMS = ("kept", "released", "caught", "sqrt_kept", "sqrt_released", "sqrt_caught")
PRODUCT_TERMS = tuple(f"{term}_product" for term in CATCH_TERMS)
ATTRIBUTE_POWERS = {"attribute": 1, "attribute_squared": 2}
IMPACTS = ("sales_usd", "income_usd", "gdp_usd", "jobs")
TRIP = "trip"


class Term(NamedTuple):
    """One normally distributed coefficient of the utility function.

    `kind` is `cost`, `constant` (of an alternative), a catch term (of a species), a product term
    (of two species, as "cod*haddock") or an attribute term (of a trip attribute).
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
    correlation: Floats  # species, species
    degrees_of_freedom: float


@dataclass(frozen=True, eq=False)
class Fishery:
    """Everything that the model knows of a fishery. The comments give each array's axes."""

    about: Description
    survey: Survey
    effort: Floats  # area, mode, day: share of the year's trips
    evidence: Evidence
    cost_usd: Floats  # area, mode: the mean cost of a trip
    cost_sd_usd: Floats
    modelled: Bools  # area, species
    # By domain, period and species. There is one period, or one for each wave.
    relative_catch: Floats  # catch per trip, over its mean for the year
    dispersion: Floats  # the negative binomial size
    given_catch: Mapping[tuple[int, int], Floats]  # (area, species): share of trips by fish caught
    copulas: Mapping[int, Copula]  # by area
    lengths: Floats  # area, species, length: share of the catch, before calibration
    weight_lb: Floats  # area, month, species, length
    # By month, species and length: the share of released fish that die. An axis along which it
    # never varies has a size of one.
    discard_mortality: Floats
    preferences: Mapping[str, tuple[Term, ...]]  # by the name in `Area.preferences`
    borrowed_terms: Mapping[str, tuple[Term, ...]]  # the same; see `with_borrowed_values`
    attributes: Mapping[tuple[int, str], Attribute]  # (mode, name)
    multipliers: Floats | None  # area, impact: per dollar spent
    rules: Rules  # the status quo
    survey_rules: Rules  # the rules under which the survey's totals were caught
    later: LaterTotals | None
    anchors: Anchors | None
    presets: Mapping[str, Rules]
    assessments: Mapping[str, Mapping[str, Stock]]  # by name, then species
    # By species, where it is not today's stock: the fish at age that the latest totals came from.
    survey_stock: Mapping[str, Floats]
    hindcast: Hindcast
    other_runs: tuple[OtherRun, ...]
    shift: Floats  # area, species: the yearly change in its share of the stock, over that share
    notes: tuple[str, ...] = ()  # on how its files were read
    checksum: str = ""  # of its files; blank if it is bundled, and so part of the release
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # as read, by name

    @property
    def first_rules(self) -> Rules:
        """The status quo when the fishery was built, before it was advanced to any later year."""
        return self.presets.get(self.about.first_rules, self.rules)

    @property
    def stocks(self) -> Mapping[str, Stock]:
        """The stocks of the default (first) assessment, by species."""
        return next(iter(self.assessments.values()))

    @cached_property
    def areas(self) -> tuple[str, ...]:
        """The areas' names, in the order of every area axis."""
        return tuple(area.name for area in self.about.areas)

    @cached_property
    def modes(self) -> tuple[str, ...]:
        """The modes' names, in the order of every mode axis."""
        return tuple(mode.name for mode in self.about.modes)

    @cached_property
    def species(self) -> tuple[str, ...]:
        """The species' names, in the order of every species axis."""
        return tuple(species.name for species in self.about.species)

    @cached_property
    def length_edges(self) -> Floats:
        """The edges of the length bins, in the fishery's length unit."""
        return length_edges(self.about)

    @property
    def catch_is_by_mode(self) -> bool:
        """Whether the survey gives catch by stratum, rather than by area."""
        return len(self.survey.harvest) > len(self.areas)

    @property
    def catch_is_by_wave(self) -> bool:
        """Whether catch per trip differs between the survey's two-month waves."""
        return bool(self.relative_catch.shape[1] > 1)

    @cached_property
    def area_of_domain(self) -> Ints:
        """The index of each domain's area."""
        return np.repeat(np.arange(len(self.areas)), len(self.survey.harvest) // len(self.areas))

    @cached_property
    def domain_of_stratum(self) -> Ints:
        """The index of each stratum's domain."""
        strata = np.arange(self.survey.trips.size)
        return strata if self.catch_is_by_mode else strata // len(self.modes)

    @cached_property
    def places(self) -> tuple[tuple[Place, ...], ...]:
        """Every `Place`, by stratum and species, whether or not the species is modelled there."""
        return tuple(
            tuple(Place(area, species, mode) for species in self.species)
            for area in self.areas
            for mode in self.modes
        )

    def stratum_of(self, place: Place) -> int:
        """Return the index of the stratum for a place's area and mode."""
        return self.areas.index(place.area) * len(self.modes) + self.modes.index(place.mode)

    @cached_property
    def customary_minimum(self) -> Floats:
        """The survey year's smallest legal size, by stratum and species, in the length unit.

        Where that year had no open season, the status quo's is used; with neither, infinity.
        """
        then, now = schedules(self.survey_rules), schedules(self.rules)

        def smallest(place: Place) -> float:
            seasons = then.get(place) or now.get(place, ())
            return min((season.tiers[0].min_size for season in seasons), default=np.inf)

        return np.array([[smallest(place) for place in stratum] for stratum in self.places])

    @property
    def notice(self) -> str:
        """The statement of years and caveats that is shown with every result."""
        about, said = self.about, []
        if about.rules_year:
            said.append(f"The status quo is the {about.rules_year} rules.")
        if about.limits and all(limit.has_expired for limit in about.limits):
            said.append(f"There are no limits for {about.status_quo_year}, only expired ones.")
        if self.anchors:
            years = [about.year, *(year for each in self.anchors.years.values() for year in each)]
            said.append(
                f"Catch rates are from the {about.calibration_year} survey, set to the level of "
                f"the surveys from {min(years)} to {max(years)}."
            )
        elif self.later:
            said.append(
                f"Catch rates are from the {about.calibration_year} survey, carried forward to the "
                f"{about.year} totals."
            )
        if scale := about.later_survey.scale:
            said.append(
                f"Those totals are on the survey’s {scale} scale, and its trips are on the "
                f"{about.survey_scale} scale."
            )
        return " ".join(filter(None, [*said, self.stock_notice, about.notice]))

    @property
    def stock_notice(self) -> str:
        """The statement that an earlier year's stocks start the projections, or "" if none do."""
        start, by_year = self.about.first_projected_year, dict[int, list[str]]()
        for name in self.stocks:
            if (year := self.about.stock_year(name)) < start:
                by_year.setdefault(year, []).append(self.label("species", name).lower())
        if not by_year:
            return ""
        known = listed([f"{year} ({listed(names)})" for year, names in sorted(by_year.items())])
        if [*map(len, by_year.values())] == [len(self.stocks)]:
            known = str(*by_year)
        return f"For want of a later estimate, the stock in {start} is taken to be that of {known}."

    def expiry_cautions(self, limits: Iterable[Limit]) -> list[str]:
        """Return a caution that names the years of any expired limits among these, or nothing."""
        years = sorted({str(limit.year) for limit in limits if limit.has_expired and limit.year})
        now = self.about.status_quo_year
        if not years:
            return []
        which = f"last year’s ({now - 1})" if years == [str(now - 1)] else f"of {listed(years)}"
        return [f"A limit used here is {which}, and has expired. It does not hold in {now}."]

    def with_borrowed_values(self) -> "Fishery":
        """Return the fishery with another survey's catch terms in place of those species' own."""
        preferences = dict(self.preferences)
        for model, borrowed in self.borrowed_terms.items():
            species = {term.of for term in borrowed}
            own = (
                t for t in preferences[model] if t.kind not in CATCH_TERMS or t.of not in species
            )
            preferences[model] = (*own, *borrowed)
        return replace(self, preferences=preferences)

    def values_keeping(self, area: int, species: int) -> bool:
        """Return whether an area's anglers value kept and released fish of a species apart."""
        return any(
            self.species[species] in term.of.split("*")
            and ("kept" in term.kind or "released" in term.kind)
            for term in self.preferences[self.about.areas[area].preferences]
        )

    @property
    def names(self) -> Names:
        """The names, labels and other spellings of the areas, modes and species."""
        return names_in(self.rules)

    def label(self, kind: str, name: str) -> str:
        """Return the label for a name, where `kind` is "area", "mode" or "species"."""
        return self.names.label(kind, name)


def length_edges(about: Description) -> Floats:
    """Return the edges of the length bins, in the fishery's length unit."""
    return np.arange(about.length_bins + 1, dtype=np.float64) * about.length_step


def pounds_at_length(about: Description, a: float, b: float) -> Floats:
    """Return a fish's weight in pounds at the middle of each length bin, from kg = a x cm^b."""
    edges = length_edges(about)
    cm = (edges[:-1] + edges[1:]) / 2 * CM_PER_UNIT[about.length_unit]
    return np.asarray(a * cm**b * LB_PER_KG)
