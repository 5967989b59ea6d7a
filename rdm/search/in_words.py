"""Targets, and what a search came to, as people read them."""

from collections.abc import Iterator

from rdm.demand import summaries
from rdm.demand.result import YearResult
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import span
from rdm.regulations.rules import schedules
from rdm.scenarios.scenario import Focus
from rdm.search.constraints import open_days
from rdm.search.find import NEAR, SearchOutcome, SearchRequest
from rdm.search.targets import Target
from rdm.utils.formatting import listed, percent_change, quantity


def target_in_words(fishery: Fishery, target: Target) -> str:
    what = f"{fishery.label('species', target.species).lower()} {target.measure}"
    pounds = quantity(target.pounds, "lb")
    if target.chance is None:
        return f"{what} of at most {pounds}"
    return f"a chance of at least {100 * target.chance:.3g}% of {what} under {pounds}"


def targets_in_words(fishery: Fishery, request: SearchRequest) -> str:
    return listed([target_in_words(fishery, target) for target in request.targets])


def verdict(
    fishery: Fishery, request: SearchRequest, outcome: SearchOutcome, before: YearResult
) -> str:
    """What must be said of a search that could not do all it was asked. Otherwise nothing."""
    said = [_out_of_reach(fishery, request, outcome, before), *_not_kept(fishery, request)]
    return " ".join(filter(None, said))


def _not_kept(fishery: Fishery, request: SearchRequest) -> Iterator[str]:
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
        if tiered and (ranges.bags is None) != (ranges.sizes is None):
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
                if not open_days([schedules(fishery.rules)[p]])[0, days].all()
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
    def pounds(result: YearResult, target: Target) -> float:
        return summaries.totals(fishery, result, Focus(target.species))[f"{target.measure}_lb"]

    def reached(result: YearResult) -> str:
        return listed(
            [
                f"{fishery.label('species', t.species).lower()} {t.measure} of "
                f"{quantity(pounds(result, t), 'lb')} "
                f"({percent_change(pounds(result, t), pounds(before, t))})"
                for t in request.targets
            ]
        )

    if outcome.nearest is not None:
        everywhere = " with the same percent change everywhere" if request.equal_shares else ""
        return (
            f"No acceptable rules meet this target{everywhere}. The nearest that can be reached "
            f"is {reached(outcome.nearest.result)}. Widen the ranges, or "
            "let more of the rules change."
        )
    best = outcome.options[0].result
    if all(
        t.chance is None and pounds(best, t) < (1 - 2 * NEAR) * t.pounds for t in request.targets
    ):
        return f"The best acceptable rules stop well short of the target, at {reached(best)}."
    return ""
