"""Targets and findings as people read them."""

from collections.abc import Iterator

from rdm.demand import summaries
from rdm.demand.result import Result
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import span
from rdm.regulations.in_words import areas_in_words
from rdm.regulations.rules import schedules
from rdm.scenarios.scenario import Focus
from rdm.search.constraints import open_days
from rdm.search.find import NEAR, Brief, Findings, Target
from rdm.utils.formatting import listed, percent_change, quantity


def target_in_words(fishery: Fishery, target: Target) -> str:
    what = f"{fishery.label('species', target.species).lower()} {target.measure}"
    pounds = quantity(target.pounds, "lb")
    if target.chance is None:
        return f"{what} of at most {pounds}"
    return f"a chance of at least {100 * target.chance:.3g}% of {what} under {pounds}"


def targets_in_words(fishery: Fishery, brief: Brief) -> str:
    return listed([target_in_words(fishery, target) for target in brief.targets])


def verdict(fishery: Fishery, brief: Brief, findings: Findings, before: Result) -> str:
    """What must be said of a search that could not do all it was asked. Otherwise nothing."""
    said = [_out_of_reach(fishery, brief, findings, before), *_not_kept(fishery, brief)]
    return " ".join(filter(None, said))


def _not_kept(fishery: Fishery, brief: Brief) -> Iterator[str]:
    for ranges in brief.space.ranges:
        name = fishery.label("species", ranges.species).lower()
        places = [
            place
            for place in schedules(brief.start)
            if place.species == ranges.species and place.area not in brief.space.fixed_areas
        ]
        tiered = [
            p.area for p in places if any(len(s.tiers) > 1 for s in schedules(brief.start)[p])
        ]
        if tiered and (ranges.bags is None) != (ranges.sizes is None):
            yield (
                f"Where an option changes the {name} limits in {areas_in_words(fishery, tiered)}, "
                "the tiers there become one bag over all their sizes."
            )
        if ranges.keep_open and ranges.season and not brief.space.open_closed_days:
            days = span(*ranges.keep_open)
            shut = [
                p.area
                for p in places
                if not open_days([schedules(fishery.rules)[p]])[0, days].all()
            ]
            if shut:
                yield (
                    f"Some of the dates to keep open were closed for {name} in "
                    f"{fishery.about.year} in "
                    f"{areas_in_words(fishery, shut)}. They stay closed unless the search may "
                    "open closed days."
                )


def _out_of_reach(fishery: Fishery, brief: Brief, findings: Findings, before: Result) -> str:
    def pounds(result: Result, target: Target) -> float:
        return summaries.totals(fishery, result, Focus(target.species))[f"{target.measure}_lb"]

    def reached(result: Result) -> str:
        return listed(
            [
                f"{fishery.label('species', t.species).lower()} {t.measure} of "
                f"{quantity(pounds(result, t), 'lb')} "
                f"({percent_change(pounds(result, t), pounds(before, t))})"
                for t in brief.targets
            ]
        )

    if findings.nearest is not None:
        everywhere = " with the same percent change everywhere" * brief.equal_shares
        return (
            f"No acceptable rules meet this target{everywhere}. The nearest that can be reached "
            f"is {reached(findings.nearest.result)}. Widen the ranges, or "
            "let more of the rules change."
        )
    best = findings.options[0].result
    if all(t.chance is None and pounds(best, t) < (1 - 2 * NEAR) * t.pounds for t in brief.targets):
        return f"The best acceptable rules stop well short of the target, at {reached(best)}."
    return ""
