"""One area's own menu: different ways to meet its share of a target."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.totals import BENEFIT
from rdm.errors import InputError
from rdm.regulations.in_words import changes_in_words, dates_in_words, place_in_words
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules
from rdm.scenarios.assumptions import Assumptions
from rdm.search.fair.choices import Choices, choices_of
from rdm.search.fair.coast import GRID
from rdm.search.fair.moves import Direction
from rdm.search.fair.one_species import FARTHEST_UNDER
from rdm.search.request import FAIR_BAND, FoundOption, SearchOutcome, SearchRequest
from rdm.search.targets import ROUNDING, ceiling_lb
from rdm.utils.arrays import Floats, Ints, ratio
from rdm.utils.cache import cached
from rdm.utils.formatting import capital, counted, percent_change

WAYS = 10


@cached
def menu(
    engine: Engine, assumptions: Assumptions, request: SearchRequest, area: str
) -> SearchOutcome:
    """List different ways for one area to take the same percent change as the first target's.

    No other area's rules change, and angler benefit is the area's own. Options that lean on a
    weakness of the model come last.
    """
    fishery, target, start = engine.fishery, request.targets[0], request.start
    at, label = fishery.areas.index(area), fishery.label("area", area)
    every = (Place(area, target.species, mode) for mode in fishery.modes)
    if not (places := tuple(place for place in every if schedules(start).get(place))):
        name = fishery.label("species", target.species).lower()
        raise InputError(f"{label} has no open season for {name}, so it has no rules to move")
    before, now = (engine.run(rules, assumptions) for rules in (request.against, start))
    before_lb, now_lb = target.by_stratum(before), target.by_stratum(now)[at]
    level = float(ratio(ceiling_lb(engine, assumptions, start, target), before_lb.sum(), 1.0))
    share = level * before_lb[at].sum()

    direction = Direction.LOOSER if now_lb.sum() * ROUNDING < share else Direction.TIGHTER
    ranges, opens = request.constraints.ranges[0], request.constraints.open_closed_days
    direction = Direction.EITHER if request.trades else direction
    choices = choices_of(engine, assumptions, start, places, ranges, direction, opens)
    closed_lb = now_lb[[mode not in {p.mode for p in places} for mode in fishery.modes]].sum()
    pounds = getattr(choices.whole, target.measure_lb)[0] + closed_lb
    spare = ratio(share * ROUNDING - pounds, before_lb[at].sum())
    # A share is a ceiling. If no rules come near it, the menu is of those that come closest.
    least_spare = spare[spare >= 0].min(initial=np.inf)
    is_out_of_reach = FAIR_BAND < least_spare < np.inf
    if is_out_of_reach:
        spare = spare - least_spare

    def found(option: int) -> FoundOption:
        rules = choices.whole.applied(start, option)
        result = engine.run(rules, assumptions).measured_against(before)
        totals = result.totals.copy()
        totals[BENEFIT, :, np.arange(len(fishery.areas)) != at] = 0.0
        result = replace(result, totals=totals)
        name = changes_in_words(start, rules, target.species) or "no change"
        return FoundOption((capital(name),), rules, result)

    options = _named_apart([found(option) for option in _different_ways(choices, spare)], places)
    options.sort(key=lambda each: (each.is_weak, -round(each.result.angler_benefit_usd)))
    nearest, notes = None if options else found(int(np.abs(spare).argmin())), []
    if is_out_of_reach:
        notes = [
            f"These options keep {label} under its share ({percent_change(level, 1)}), but no "
            f"acceptable rules come within {100 * FAIR_BAND:g} points of it."
        ]
    elif len(options) < WAYS:
        notes = [
            f"{label} has {counted(len(options), 'acceptable way')} to come within "
            f"{100 * FAIR_BAND:g} points of its share ({percent_change(level, 1)})."
        ]
    empty = pd.DataFrame({"removals_lb": [], "angler_benefit_usd": []})
    return SearchOutcome(options, nearest, empty, pounds.size, GRID, tuple(notes))


def _named_apart(options: list[FoundOption], places: tuple[Place, ...]) -> list[FoundOption]:
    """Add to each name that several options share the dates, or else the rules, that differ."""

    def dates(rules: Rules, place: Place) -> list[str]:
        return [dates_in_words(each.first, each.last) for each in schedules(rules)[place]]

    def limits(rules: Rules, place: Place) -> list[str]:
        return place_in_words(rules, place, "\n").splitlines()

    for parts in (dates, limits):
        named = []
        for option in options:
            namesakes = [each.rules for each in options if each.objectives == option.objectives]
            own = dict.fromkeys(
                part
                for place in places
                for part in parts(option.rules, place)
                if any(part not in parts(rules, place) for rules in namesakes)
            )
            name = option.objectives[0] + (f" ({'; '.join(own)})" if own else "")
            named.append(replace(option, objectives=(name,)))
        options = named
    return options


def _different_ways(choices: Choices, spare: Floats) -> list[int]:
    """Pick the best option of each kind of move, then of finer kinds, then further under the share.

    `spare` is by option: the part of its share that the area leaves, over its catch before.
    """
    count, benefit = len(choices.limits), choices.scorer.benefit()
    # Where rules cost nothing, what is left of the share decides, at a dollar a point.
    score = benefit - 100 * spare

    def kind(option: int) -> Hashable:
        return choices.limits[option % count].kind, choices.season_kinds[option // count]

    def finer_kind(option: int) -> Hashable:
        return option % count, choices.season_kinds[option // count]

    def best_of_each(options: Ints, key: Callable[[int], Hashable]) -> list[int]:
        best = {key(option): option for option in chosen}
        for option in options[np.lexsort((-score[options], choices.is_weak[options]))].tolist():
            best.setdefault(key(option), option)
        return [option for option in best.values() if option not in chosen]

    chosen: list[int] = []
    for farthest in (FARTHEST_UNDER, FAIR_BAND):
        for key in (kind, finer_kind):
            if len(chosen) < WAYS:
                chosen += best_of_each(np.flatnonzero((spare >= 0) & (spare <= farthest)), key)
    return chosen[:WAYS]
