"""Check the arguments of `Model.find` and `rdm find`, and turn them into a search's request."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

import numpy as np

from rdm.errors import (
    OptionError,
    OptionWarning,
    number_between,
    unknown,
    warn_if_given,
    warning_and_keeping,
    whole_number,
)
from rdm.files.inputs.limits import read_approach
from rdm.files.sources import TableSource
from rdm.files.tables import cells
from rdm.fishery.description import Limit
from rdm.regulations.calendar import DAYS
from rdm.results.base import Question
from rdm.scenarios.scenario import Focus
from rdm.search import percent_change
from rdm.search.request import (
    SHARES,
    SHORTEST_DAYS,
    Cap,
    Constraints,
    SearchRequest,
    SpeciesConstraints,
    default_constraints,
)
from rdm.search.targets import Target

TARGET_MEASURES = ("harvest", "removals")
KEEPABLE = ("bag", "size", "season")
_RANGES = ("bags", "sizes")


@dataclass(frozen=True)
class SpeciesOptions:
    """The arguments of `Model.find` that may differ between species."""

    change: Any
    pounds: Any
    chance: Any
    biomass_ratio: Any
    bags: Any
    sizes: Any


@dataclass(frozen=True)
class SharedOptions:
    """The arguments of `Model.find` that hold for every species searched."""

    measure: str | None
    approach: bool
    approach_table: TableSource | None
    by: str
    share: str
    cap: Mapping[str, float]
    trades: bool
    no_lower_minimum: bool
    slots: bool
    shortest: int | None
    keep_open: str | Sequence[str] | None
    keep: Sequence[str]
    keep_area: Sequence[str]
    open_closed_days: bool

    @property
    def uses_approach(self) -> bool:
        return self.approach or self.approach_table is not None


def search_request(
    question: Question, species: Sequence[str], given: SpeciesOptions, shared: SharedOptions
) -> tuple[SearchRequest, list[str]]:
    """Build a request, with the reasons for any target that the Percent Change Approach set."""
    names = question.fishery.names
    species = [names.resolve("species", each) for each in species]
    _check(given, shared)
    targets, ranges, reasons = [], [], list[str]()
    for name, own in zip(species, _for_each(question, species, given), strict=True):
        ranges.append(_constraints(question, name, own, shared))
        targets.append(_target(question, name, own, shared, reasons))
    constraints = Constraints(
        tuple(ranges),
        "area" if shared.by == "state" else shared.by,
        tuple(names.resolve("area", area) for area in shared.keep_area),
        shared.open_closed_days,
    )
    caps = tuple(
        Cap(names.resolve("area", area), number_between("cap", percent, 0, 100))
        for area, percent in shared.cap.items()
    )
    if locked := sorted({cap.area for cap in caps} & set(constraints.fixed_areas)):
        raise OptionError(f"{locked[0]} is in `keep_area`, so it cannot have a `cap` too")
    request = SearchRequest(
        tuple(targets),
        constraints,
        question.rules,
        question.compared_rules,
        shared.share,
        caps,
        shared.trades,
    )
    return request, reasons


def chosen_share(share: str | None, equal: bool, menu: str | None) -> str:
    """Return the one of `SHARES` that the arguments ask for. A menu is always fair."""
    if menu is not None and (equal or share not in (None, "fair")):
        raise OptionError("a `menu` is always fair, so leave out `share` and `equal`")
    if equal and share not in (None, "equal"):
        raise OptionError("give `equal` or `share`, not both")
    return share or ("equal" if equal else "free" if menu is None else "fair")


def _check(given: SpeciesOptions, shared: SharedOptions) -> None:
    if shared.measure not in (None, *TARGET_MEASURES):
        raise unknown("measure", shared.measure, TARGET_MEASURES)
    if shared.share not in SHARES:
        raise unknown("way to share", shared.share, SHARES)
    if shared.share != "fair":
        warn_if_given("without `share=fair`", trades=shared.trades or None)
    idle_if_kept: dict[str, dict[str, object]] = {
        "bag": {"bags": given.bags},
        "size": {"sizes": given.sizes},
        "season": {"shortest": shared.shortest, "keep_open": shared.keep_open},
    }
    for kept in shared.keep:
        if kept not in KEEPABLE:
            raise unknown("thing to keep", kept, KEEPABLE)
        warn_if_given(f"with `keep={kept}`", **idle_if_kept[kept])
    if not shared.uses_approach:
        warn_if_given("without `approach`", biomass_ratio=given.biomass_ratio)


def _for_each(
    question: Question, species: list[str], given: SpeciesOptions
) -> list[SpeciesOptions]:
    """Split the arguments by species. Each is one value for all, a list in order, or a dict."""

    def values(option: str) -> list[Any]:
        value = getattr(given, option)
        if isinstance(value, Mapping):
            named = {question.fishery.names.resolve("species", k): v for k, v in value.items()}
            if named.keys() - set(species):
                raise OptionError(f"`{option}` names a species that is not searched")
            return [named.get(name) for name in species]
        is_list = isinstance(value, list | tuple | np.ndarray)
        if not is_list or (option in _RANGES and _is_one_pair(value)):
            value = [value]
        if len(value) not in (1, len(species)):
            raise OptionError(f"give `{option}` once, or once for each `species`")
        return [value[index % len(value)] for index in range(len(species))]

    columns = [values(option.name) for option in fields(SpeciesOptions)]
    return [SpeciesOptions(*own) for own in zip(*columns, strict=True)]


def _is_one_pair(values: Sequence[object]) -> bool:
    """Return whether values are one range's two ends, and not a range for each of two species."""
    ranges = (isinstance(each, list | tuple) or ":" in str(each) for each in values)
    return len(values) == 2 and not any(ranges)


def _target(
    question: Question, species: str, own: SpeciesOptions, shared: SharedOptions, reasons: list[str]
) -> Target:
    kinds = [own.change is not None, shared.uses_approach, own.chance is not None]
    if kinds.count(True) > 1 or (own.change is not None and own.pounds is not None):
        raise OptionError(
            "give one kind of target: `change`, `approach`, or a limit with or without `chance`"
        )
    if own.change is not None:
        return _changed_by(question, species, shared.measure or "harvest", own.change)
    limit = _limit(question, species, own.pounds, shared.measure)
    if shared.uses_approach:
        advice = _advice(question, limit, own.biomass_ratio, shared.approach_table)
        reasons += advice.reasons
        return _changed_by(question, species, limit.measure, advice.percent)
    if own.chance is None:
        return Target(species, limit.measure, limit.pounds)
    if 0 < (chance := number_between("chance", own.chance, 0, 100)) < 1:
        text = f"`chance` is in percent, so {chance:g} is under one in a hundred."
        warnings.warn(text, OptionWarning, stacklevel=2)
    return Target(species, limit.measure, limit.pounds, chance / 100)


def _limit(question: Question, species: str, pounds: float | None, measure: str | None) -> Limit:
    if pounds is not None:
        return Target(species, measure or "harvest", number_between("pounds", pounds, 0)).as_limit()
    limit = next((each for each in question.fishery.about.limits if each.species == species), None)
    if limit is None or measure not in (None, limit.measure):
        raise OptionError(
            f"{species} has no limit on {measure or 'harvest'}; give `change` or `pounds`"
        )
    question.notes.extend(question.fishery.expiry_cautions([limit]))
    return limit


def _advice(
    question: Question, limit: Limit, biomass_ratio: float | None, table: TableSource | None
) -> percent_change.Advice:
    engine, assumptions = question.engine, question.assumptions
    if biomass_ratio is None:
        biomass_ratio = percent_change.biomass_ratio(engine, assumptions, limit.species)
    approach = read_approach(table, warning_and_keeping(question.notes))
    year = question.fishery.about.status_quo_year
    question.notes.extend(approach.cautions(year))
    return percent_change.advise(
        approach,
        limit,
        percent_change.expected_catch(engine, assumptions, question.compared_rules, limit),
        number_between("biomass_ratio", biomass_ratio, 0),
        year,
    )


def _changed_by(question: Question, species: str, measure: str, percent: object) -> Target:
    if not (isinstance(percent, Real) and -100 <= float(percent) < math.inf):
        raise OptionError(f"`change` must be a percent from -100 up, not {percent!r}")
    before = question.engine.run(question.compared_rules, question.assumptions)
    pounds = before.figure(f"{measure}_lb", Focus(species))
    if not pounds:
        raise OptionError(f"{species} has no {measure} to change by a percent; give `pounds`")
    return Target(species, measure, pounds * (1 + float(percent) / 100))


def _constraints(
    question: Question, species: str, own: SpeciesOptions, shared: SharedOptions
) -> SpeciesConstraints:
    default = default_constraints(question.fishery, question.rules, species, shared.share == "fair")
    length = cells.length(question.fishery.about.length_unit, math.inf)
    bags = _ends("bags", own.bags, cells.bag) or default.bags
    sizes = _ends("sizes", own.sizes, length) or default.sizes
    shortest = SHORTEST_DAYS if shared.shortest is None else shared.shortest
    return replace(
        default,
        bags=None if "bag" in shared.keep else bags,
        sizes=None if "size" in shared.keep else sizes,
        lower_minimums=not shared.no_lower_minimum,
        slots=shared.slots,
        season="season" not in shared.keep,
        shortest_days=whole_number("shortest", shortest, 0, DAYS),
        keep_open=_ends("keep_open", shared.keep_open, cells.date),
    )


def _ends(option: str, given: Any, parse: cells.Parser) -> tuple[Any, Any] | None:
    """Parse the two ends of a range, from a pair or from text such as "17:19"."""
    if given is None:
        return None
    ends = given.split(":") if isinstance(given, str) else given
    if not isinstance(ends, list | tuple | np.ndarray) or len(ends) != 2:
        form = "with a colon between them" if isinstance(given, str) else "as a pair"
        raise OptionError(f"`{option}` takes two ends {form}, not {given!r}")
    low, high = (parse(str(end).strip(), ".") for end in ends)
    return low, high
