"""Targets, and what a search came to, as people read them."""

from collections.abc import Iterator

import numpy as np

from rdm.demand.measures import MEASURES
from rdm.demand.result import YearResult
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.calendar import span
from rdm.regulations.rules import schedules
from rdm.scenarios.scenario import Focus
from rdm.scenarios.targets import TargetSetting
from rdm.search.find import ConditionCost
from rdm.search.free import NEAR
from rdm.search.request import SearchOutcome, SearchRequest
from rdm.search.targets import ResolvedTarget, Target
from rdm.utils.arrays import ratio
from rdm.utils.formatting import MINUS, listed, percent_change, quantity


def target_in_words(fishery: Fishery, target: Target) -> str:
    """Word a target in pounds, such as "scup harvest of at most 9.00 million lb"."""
    what = f"{fishery.label('species', target.species).lower()} {target.measure}"
    pounds = MEASURES[target.measure_lb].rounded(target.pounds)
    if target.chance is None:
        return f"{what} of at most {pounds}"
    return f"a chance of at least {100 * target.chance:.3g}% of {what} under {pounds}"


def targets_in_words(fishery: Fishery, request: SearchRequest) -> str:
    """Word all of a request's targets, as a list within a sentence."""
    return listed([target_in_words(fishery, target) for target in request.targets])


def verdict(
    fishery: Fishery, request: SearchRequest, outcome: SearchOutcome, before: YearResult
) -> str:
    """Explain what a search could not do, or return "" if it did all that was asked."""
    said = [
        _out_of_reach(fishery, request, outcome, before),
        *outcome.notes,
        *_not_kept(fishery, request),
    ]
    return " ".join(filter(None, said))


def _not_kept(fishery: Fishery, request: SearchRequest) -> Iterator[str]:
    """Yield a sentence for each thing that a panel asked to keep and the search may not."""
    for ranges in request.constraints.ranges:
        name = fishery.label("species", ranges.species).lower()
        places = [
            place
            for place in schedules(request.start)
            if place.species == ranges.species and place.area not in request.constraints.fixed_areas
        ]
        tiered = [
            p.area for p in places if any(len(s.tiers) > 1 for s in schedules(request.start)[p])
        ]
        if tiered and request.share != "fair" and (ranges.bags is None) != (ranges.sizes is None):
            yield (
                f"Where an option changes the {name} limits in "
                f"{fishery.names.areas_in_words(tiered)}, "
                "the tiers there become one bag over all their sizes."
            )
        if ranges.keep_open and ranges.season and not request.constraints.open_closed_days:
            days = span(*ranges.keep_open)
            shut = [
                p.area
                for p in places
                if not schedule.is_open(schedules(fishery.rules)[p])[days].all()
            ]
            if shut:
                yield (
                    f"The status quo closes some of the dates to keep open for {name} in "
                    f"{fishery.names.areas_in_words(shut)}. They stay closed unless the search may "
                    "open closed days."
                )


def _out_of_reach(
    fishery: Fishery, request: SearchRequest, outcome: SearchOutcome, before: YearResult
) -> str:
    """Say how far the best rules are from a target that they miss or fall well short of."""

    def pounds(result: YearResult, target: Target) -> float:
        return result.figure(target.measure_lb, Focus(target.species))

    def reached(result: YearResult) -> str:
        return listed(
            [
                f"{fishery.label('species', t.species).lower()} {t.measure} of "
                f"{MEASURES[t.measure_lb].rounded(pounds(result, t))} "
                f"({percent_change(pounds(result, t), pounds(before, t))})"
                for t in request.targets
            ]
        )

    if outcome.nearest is not None:
        if request.share == "fair":
            lead = "No acceptable rules meet this target fairly."
            if all(t.chance is None and pounds(before, t) <= t.pounds for t in request.targets):
                lead = "This target is met with no change, but no fair change was found."
            return f"{lead} The nearest give {reached(outcome.nearest.result)}."
        everywhere = " with the same percent change everywhere" if request.share == "equal" else ""
        return (
            f"No acceptable rules meet this target{everywhere}. The nearest that can be reached "
            f"is {reached(outcome.nearest.result)}. Widen the ranges, or "
            "let more of the rules change."
        )
    best = outcome.options[0].result
    if request.share != "fair" and all(
        t.chance is None and pounds(best, t) < (1 - 2 * NEAR) * t.pounds for t in request.targets
    ):
        return f"The best acceptable rules stop well short of the target, at {reached(best)}."
    return ""


def who_loses_most(
    fishery: Fishery,
    request: SearchRequest,
    outcome: SearchOutcome,
    before: YearResult,
    how_to_ask: str = "ask for fair shares (--share fair)",
) -> str:
    """Name the area that fares worst under free shares. Other searches, or one area, give ""."""
    if request.share != "free" or len(fishery.areas) == 1 or not outcome.options:
        return ""
    option, target = outcome.options[0], request.targets[0]
    now, then = (target.by_stratum(each).sum(axis=1) for each in (option.result, before))
    levels = ratio(now, then, otherwise=np.inf)
    levels[then < 0.01 * then.sum()] = np.inf  # unless none is, a small area is not the story
    area, noun = int(levels.argmin()), fishery.about.area_noun
    return (
        f"Free shares take no account of who bears the change. With the most benefit, "
        f"{fishery.about.areas[area].label} {'loses most' if levels[area] < 1 else 'gains least'}: "
        f"its {target.measure} is {percent_change(now[area], then[area])}, against "
        f"{percent_change(now.sum(), then.sum())} in all. For options that every {noun} could vote "
        f"for, {how_to_ask}."
    )


def cost_in_words(cost: ConditionCost) -> str:
    """Word what a condition costs anglers, such as "$1.20 million a year"."""
    if cost.cost_usd is None:
        if cost.blocks_the_target:
            return "Without it, the target can be met"
        return "Not known: without it, no option meets the target"
    if abs(cost.cost_usd) < 1:
        return "Nothing"
    amount = f"{MEASURES['angler_benefit_usd'].rounded(abs(cost.cost_usd))} a year"
    return amount if cost.cost_usd > 0 else f"Nothing: it adds {amount}"


def target_as_set(fishery: Fishery, setting: TargetSetting) -> str:
    """Word a target as the panel set it, such as "black sea bass harvest +20%"."""
    what = f"{fishery.label('species', setting.species).lower()} {setting.measure}"
    if setting.percent is not None:
        percent = f"{round(setting.percent, 1):+g}%".replace("-", MINUS)
        return f"{what} {percent}" if setting.percent else f"no rise in {what}"
    under = f"{what} under {MEASURES[f'{setting.measure}_lb'].rounded(setting.pounds or 0)}"
    return under if setting.chance is None else f"{100 * setting.chance:.3g}% chance of {under}"


def _spare_in_words(spare_lb: float, before_lb: float) -> str:
    """Word the pounds left under a ceiling, or over it, in points of the catch before."""
    if abs(spare_lb) < 0.5:
        return "just met"
    side = "to spare" if spare_lb > 0 else "over"
    if not before_lb or abs(spare_lb) < 0.0005 * before_lb:
        return f"{quantity(abs(spare_lb), 'lb')} {side}"
    return f"{100 * abs(spare_lb) / before_lb:.1f} points {side}"


def standing_in_words(resolved: ResolvedTarget, result: YearResult) -> str:
    """Word where a year stands against a target, such as "+17.4%, 2.6 points to spare"."""
    return standing_at(resolved, float(resolved.now_lb(result).sum()))


def standing_at(resolved: ResolvedTarget, now: float) -> str:
    """Word where a catch of `now` pounds stands against a target."""
    before, measure = float(resolved.before_lb.sum()), MEASURES[resolved.target.measure_lb]
    where = (
        measure.rounded(now) if resolved.setting.percent is None else percent_change(now, before)
    )
    return f"{where}, {_spare_in_words(resolved.ceiling_lb - now, before)}"
