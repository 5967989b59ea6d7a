"""A search's findings as text, and as JSON or CSV for programs."""

from typing import Any

from rdm.demand import summaries
from rdm.demand.result import Result
from rdm.files.rules import rule_records
from rdm.fishery.fishery import Fishery
from rdm.regulations.in_words import rules_in_words
from rdm.regulations.rules import differing_rows
from rdm.scenarios.scenario import Focus
from rdm.search.find import Brief, Findings, Found
from rdm.search.in_words import targets_in_words
from rdm.utils.formatting import counted, percent_change, quantity

_MEASURES = ("harvest_lb", "removals_lb", "dead_discards")


def as_dict(fishery: Fishery, brief: Brief, findings: Findings, before: Result) -> dict[str, Any]:
    names = [target.species for target in brief.targets]

    def of_species(found: Found, name: str) -> dict[str, float | None]:
        now, then = (
            summaries.totals(fishery, each, Focus(name)) for each in (found.result, before)
        )
        changes = {
            f"{kind}_change_percent": 100 * (now[key] / then[key] - 1) if then[key] else None
            for kind, key in (("harvest", "harvest_lb"), ("removals", "removals_lb"))
        }
        return {**{key: now[key] for key in _MEASURES}, **changes}

    def option(found: Found) -> dict[str, Any]:
        return {
            "name": ", ".join(found.aims),
            "angler_benefit_usd": found.result.angler_benefit_usd,
            "harvest_change_percent": of_species(found, names[0])["harvest_change_percent"],
            "trips": found.result.trips,
            "species": {name: of_species(found, name) for name in names},
            "warnings": found.result.warnings,
            "rules": rule_records(differing_rows(found.rules, fishery.rules, names)),
        }

    return {
        "options": [option(found) for found in findings.options],
        "nearest": findings.nearest and option(findings.nearest),
        "targets": [vars(target) for target in brief.targets],
        "searched": findings.searched,
        "frontier": findings.frontier.to_dict("records"),
    }


def flat_rows(content: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each rule of each option, or of the nearest if there is none."""
    keys = ("angler_benefit_usd", "harvest_change_percent")
    return [
        {"option": option["name"], **{key: option[key] for key in keys}, **rule}
        for option in content["options"] or [content["nearest"]]
        for rule in option["rules"]
    ]


def summary(fishery: Fishery, brief: Brief, findings: Findings, before: Result) -> str:
    wanted = targets_in_words(fishery, brief)
    parts = [
        f"Target: {wanted}.\nSearched {counted(findings.searched, 'option')}, with {findings.grid}."
    ]
    for found in findings.options or filter(None, [findings.nearest]):
        lines = [", ".join(found.aims)]
        lines.append(
            f"  Angler benefit {quantity(found.result.angler_benefit_usd, '$', True)} a year"
        )
        for target in brief.targets:
            now, then = (
                summaries.totals(fishery, r, Focus(target.species)) for r in (found.result, before)
            )
            changes = [
                f"{kind} {quantity(now[key], 'lb')} ({percent_change(now[key], then[key])})"
                for kind, key in (("harvest", "harvest_lb"), ("removals", "removals_lb"))
            ]
            lines.append(f"  {fishery.label('species', target.species)}: {', '.join(changes)}")
            rules = rules_in_words(fishery, found.rules, target.species)
            lines += [f"    {where}: {rule}" for where, rule in rules.items()]
        parts.append("\n".join(lines + [f"  Caution: {text}" for text in found.result.warnings]))
    return "\n\n".join(parts)
