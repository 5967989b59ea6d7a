"""What a search is asked, with the constraints that a panel sets, and what it answers."""

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import pandas as pd

from rdm.demand.result import YearResult
from rdm.errors import InputError, unknown
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules
from rdm.search.targets import Target
from rdm.utils.units import SIZE_STEP

SHARES = ("equal", "fair", "free")
FAIR_BAND = 0.10  # of its own catch: how far a state may end from the coast's percent change
GROUPINGS = ("coast", "region", "area", "mode")
SHORTEST_DAYS = 60
Span = tuple[float, float]  # the lowest and the highest


@dataclass(frozen=True)
class SpeciesConstraints:
    """What a search may change in one species' rules.

    Bags are in fish and sizes in the fishery's length unit. With None, they stay as they are.
    """

    species: str
    bags: Span | None
    sizes: Span | None
    slots: bool = False
    lower_minimums: bool = True  # whether a minimum size may go under the status quo's
    season: bool = True  # whether the season may change
    shortest_days: int = SHORTEST_DAYS
    keep_open: tuple[str, str] | None = None  # the first and last date that must stay open


@dataclass(frozen=True)
class Constraints:
    """What a search may change, and which places must share a rule."""

    ranges: tuple[SpeciesConstraints, ...]  # by species, in the order of the targets
    by: str = "area"  # who shares a rule: one of `GROUPINGS`
    fixed_areas: tuple[str, ...] = ()  # the areas whose rules stay as they are
    open_closed_days: bool = False  # whether to open days that the status quo has closed


def default_constraints(
    fishery: Fishery, rules: Rules, species: str, fair: bool = False
) -> SpeciesConstraints:
    """Return ranges that hold every bag and size now in use, with some room on each side.

    A fair search only ever moves a rule some steps, so its ranges are unbounded.
    """
    if species not in fishery.species:
        raise unknown("species", species, fishery.species)
    if fair:
        return SpeciesConstraints(species, (1.0, math.inf), (0.0, math.inf))
    rows = [
        r for each in (rules, fishery.rules) for r in each.rows() if r.species == species and r.bag
    ]
    bags, sizes = [row.bag for row in rows] or [5], [row.min_size for row in rows] or [0]
    step = SIZE_STEP[fishery.about.length_unit]
    low = max(min(sizes) - (6 if len(set(sizes)) == 1 else 0) * step, 0)
    return SpeciesConstraints(species, (1.0, max(bags) + 2), (low, max(sizes) + 6 * step))


def groups_of(fishery: Fishery, constraints: Constraints) -> list[list[tuple[str, str]]]:
    """List the groups of strata (area and mode) that share a rule, leaving out fixed areas."""
    if constraints.by not in GROUPINGS:
        raise unknown("grouping", constraints.by, GROUPINGS)
    for name in set(constraints.fixed_areas) - set(fishery.areas):
        raise unknown("area", name, fishery.areas)
    found: dict[object, list[tuple[str, str]]] = {}
    for area, mode in product(fishery.about.areas, fishery.modes):
        keys = {"region": area.region or area.name, "area": area.name, "mode": (area.name, mode)}
        if area.name not in constraints.fixed_areas:
            found.setdefault(keys.get(constraints.by), []).append((area.name, mode))
    if not found:
        raise InputError(
            f"every {fishery.about.area_noun} stays as it is, so there is nothing to search"
        )
    return list(found.values())


def checked_range(name: str, given: Span, least: float) -> Span:
    """Return a range of "bags" or "sizes" as floats, or raise `InputError` if it is not valid."""
    low, high = given
    whole = name != "bags" or all(end == math.inf or float(end).is_integer() for end in given)
    if not (least <= low <= high and whole and (name == "bags" or math.isfinite(low))):
        kind = "whole numbers" if name == "bags" else "numbers"
        raise InputError(
            f"the {name} must be {kind} from {least} up, the lower first, not {low:g} to {high:g}"
        )
    return float(low), float(high)


class Cap(NamedTuple):
    """The deepest cut in its catch that one area may take."""

    area: str
    percent: float  # from 0 to 100


@dataclass(frozen=True)
class SearchRequest:
    """The targets that a search must meet, and the terms on which it may change the rules."""

    targets: tuple[Target, ...]
    constraints: Constraints
    start: Rules  # whatever is not searched stays as it is here
    against: Rules  # what percents and angler benefit are measured from
    share: str = "free"  # one of `SHARES`
    caps: tuple[Cap, ...] = ()
    trades: bool = False  # in a fair search, whether a cut may loosen a rule, or a rise tighten one
    band: float = FAIR_BAND  # used in a fair search only


@dataclass(frozen=True, eq=False)
class FoundOption:
    """A set of rules that a search found, with the engine's own figures for them."""

    objectives: tuple[str, ...]  # the names of those that it is best at
    rules: Rules
    result: YearResult  # its angler benefit is against the request's `against`

    @property
    def is_weak(self) -> bool:
        """Whether the rules lean on a weakness of the model that another option could avoid."""
        unavoidable = ("not_valued", "not_targeted", "borrowed_value", "thin_evidence")
        return any(each.kind not in unavoidable for each in self.result.cautions)


@dataclass(frozen=True, eq=False)
class SearchOutcome:
    """The options that a search found, with the frontier of angler benefit against removals."""

    options: list[FoundOption]  # none if the target cannot be met
    nearest: FoundOption | None  # only if it cannot
    frontier: pd.DataFrame  # the first species' removals_lb, and the most angler_benefit_usd
    searched: int  # options, summed over the groups of places
    grid: str  # how finely the rules were varied, in words
    notes: tuple[str, ...] = ()  # on what a fair search had to give up


def with_option(options: list[FoundOption], new: FoundOption) -> list[FoundOption]:
    """Add an option to a list or, if its rules are already there, add its objectives to theirs."""
    if all(each.rules != new.rules for each in options):
        return [*options, new]
    return [
        FoundOption((*each.objectives, *new.objectives), each.rules, each.result)
        if each.rules == new.rules
        else each
        for each in options
    ]
