"""Targets and findings as people read them."""

from rdm.demand import figures
from rdm.demand.result import Result
from rdm.fishery import Fishery
from rdm.management.search import NEAR, Brief, Findings, Target
from rdm.scenario import Focus
from rdm.words import listed, percent_change, quantity


def target_in_words(fishery: Fishery, target: Target) -> str:
    what = f"{fishery.label('species', target.species).lower()} {target.measure}"
    pounds = quantity(target.pounds, "lb")
    if target.chance is None:
        return f"{what} of at most {pounds}"
    return f"at least a {target.chance:.0%} chance of {what} under {pounds}"


def verdict(fishery: Fishery, brief: Brief, findings: Findings, before: Result) -> str:
    """What must be said of a target that is out of reach, on either side. Otherwise nothing."""

    def pounds(result: Result, target: Target) -> float:
        return figures.totals(fishery, result, Focus(target.species))[f"{target.measure}_lb"]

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
