"""Find the options that meet a target and hurt least, and what each condition costs anglers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import span
from rdm.regulations.in_words import dates_in_words
from rdm.regulations.rules import schedules, select, with_schedule
from rdm.scenarios.assumptions import Assumptions
from rdm.search.fair.coast import FairSearch
from rdm.search.free import FreeSearch
from rdm.search.request import (
    SHORTEST_DAYS,
    FoundOption,
    SearchOutcome,
    SearchRequest,
    default_constraints,
)
from rdm.utils.cache import cached
from rdm.utils.progress import Progress


@cached
def find(
    engine: Engine,
    assumptions: Assumptions,
    request: SearchRequest,
    *,
    progress: Progress | None = None,
) -> SearchOutcome:
    """Search for the options that meet the request's targets, the best one for each objective.

    `progress` is called as each group of places is evaluated, which is most of the work.
    """
    return _search(engine, assumptions, request, progress).outcome()


@cached
def most_benefit(
    engine: Engine, assumptions: Assumptions, request: SearchRequest
) -> FoundOption | None:
    """Find only the option with the most angler benefit, or None if the targets cannot be met."""
    return _search(engine, assumptions, request).most_benefit()


def _search(
    engine: Engine,
    assumptions: Assumptions,
    request: SearchRequest,
    progress: Progress | None = None,
) -> FairSearch | FreeSearch:
    species = [target.species for target in request.targets]
    if not species or len(set(species)) < len(species):
        raise InputError("a search takes one species or two, or more if it is fair, each only once")
    if request.share == "fair":
        return FairSearch(engine, assumptions, request, progress)
    if len(species) > 2:
        raise InputError("only a fair search takes more than two species")
    if request.caps and (request.share == "equal" or request.constraints.by in ("coast", "region")):
        noun = engine.fishery.about.area_noun
        raise InputError(f"a cap needs fair shares, or free ones with a rule for each {noun}")
    return FreeSearch(engine, assumptions, request, progress)


class ConditionCost(NamedTuple):
    """The angler benefit that is given up to keep one of a panel's conditions."""

    condition: str
    cost_usd: float | None  # a year; None where the target cannot be met with it, or without it
    blocks_the_target: bool  # it can be met without this condition, but not with it


def condition_costs(
    engine: Engine,
    assumptions: Assumptions,
    request: SearchRequest,
    progress: Progress | None = None,
) -> list[ConditionCost]:
    """Price each condition of a request: the most benefit without it, less the most with it.

    Each is dropped in turn while the others hold, so the costs do not add up.
    """
    costs, conditions = [], list(_without_each(engine.fishery, request))
    for condition, relaxed in conditions:
        kept, dropped = (most_benefit(engine, assumptions, each) for each in (request, relaxed))
        cost = None
        if kept and dropped:
            cost = dropped.result.angler_benefit_usd - kept.result.angler_benefit_usd
        costs.append(ConditionCost(condition, cost, bool(dropped and not kept)))
        if progress:
            progress(len(costs) / len(conditions))
    return costs


def _without_each(fishery: Fishery, request: SearchRequest) -> Iterator[tuple[str, SearchRequest]]:
    """Yield each condition in words, with the request as it would be without that condition."""
    constraints, noun = request.constraints, fishery.about.area_noun

    def constrained(**changes: Any) -> SearchRequest:
        return replace(request, constraints=replace(constraints, **changes))

    for area in constraints.fixed_areas:
        start, rest = request.start, tuple(each for each in constraints.fixed_areas if each != area)
        for place in (p for t in request.targets for p in select(start, t.species, area)):
            start = with_schedule(start, place, schedules(request.against)[place])
        unlocked = replace(constrained(fixed_areas=rest), start=start)
        yield f"{fishery.label('area', area)} is locked", unlocked
    for cap in request.caps:
        uncapped = replace(request, caps=tuple(each for each in request.caps if each != cap))
        yield f"{fishery.label('area', cap.area)} is cut by at most {cap.percent:g}%", uncapped
    if constraints.by in ("coast", "region") and len(fishery.areas) > 1:
        who = f"Every {noun} moves" if constraints.by == "coast" else f"Each region’s {noun}s move"
        yield f"{who} together", constrained(by="area")
    for index, ranges in enumerate(constraints.ranges):
        name = fishery.label("species", ranges.species)
        for condition, change in _of_one_species(fishery, request, index):
            relaxed = list(constraints.ranges)
            relaxed[index] = replace(ranges, **change)
            yield f"{name}: {condition}", constrained(ranges=tuple(relaxed))
    if request.share == "equal":
        yield "Exactly equal shares", replace(request, share="free")
    if request.share == "fair" and len(fishery.areas) > 1:
        fair = f"Each {noun} ends within {100 * request.band:g} points of the target"
        yield fair, replace(request, band=math.inf)


def _of_one_species(
    fishery: Fishery, request: SearchRequest, index: int
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each condition on one species in words, with the fields that would lift it."""
    ranges = request.constraints.ranges[index]
    usual = default_constraints(fishery, request.start, ranges.species, request.share == "fair")
    if ranges.bags != usual.bags:
        yield "the range of bags" if ranges.bags else "the bags stay", {"bags": usual.bags}
    if ranges.sizes != usual.sizes:
        yield "the range of sizes" if ranges.sizes else "the sizes stay", {"sizes": usual.sizes}
    if ranges.sizes and not ranges.lower_minimums:
        yield "no lower minimum", {"lower_minimums": True}
    if not ranges.season:
        yield "the seasons stay", {"season": True}
        return
    if ranges.keep_open and (days := span(*ranges.keep_open)):
        yield f"{dates_in_words(days[0], days[-1])} stays open", {"keep_open": None}
    if ranges.shortest_days > SHORTEST_DAYS:
        yield f"a season of at least {ranges.shortest_days} days", {"shortest_days": SHORTEST_DAYS}
