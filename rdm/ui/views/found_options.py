"""What a search found: the short list, and the frontier."""

from typing import Any

import numpy as np
import streamlit as st

from rdm.demand import summaries
from rdm.demand.result import Result
from rdm.regulations.in_words import gist, group_name, rules_in_words
from rdm.reports import charts, comparison
from rdm.reports.charts.point_labels import labelled
from rdm.reports.tables import table
from rdm.scenarios.scenario import Focus
from rdm.search.find import Brief, Findings, Found
from rdm.search.in_words import targets_in_words
from rdm.ui.markdown import Html, capital, tag
from rdm.ui.session.workspace import Desk
from rdm.ui.views.drawing import draw
from rdm.ui.widgets import saved_options
from rdm.utils.arrays import ratio
from rdm.utils.formatting import chance, percent_change, quantity

_STANDS_OUT = 0.05  # of a place's harvest, beyond the cut over the whole fishery


def _offered(findings: Findings) -> list[Found]:
    """Those clear of the model's weaknesses come first."""
    found = [findings.nearest] if findings.nearest else findings.options
    return sorted(found, key=lambda each: bool(each.result.warnings))


def short_list(desk: Desk, brief: Brief, findings: Findings) -> None:
    wanted = targets_in_words(desk.fishery, brief)
    for number, found in enumerate(_offered(findings), start=1):
        with st.container(border=True, gap="xsmall", key=f"found_{number}"):
            text, buttons = st.columns([7, 2.3], gap="xsmall")
            text.html(_summary(desk, brief, number, found))
            with buttons.container(horizontal=True, gap="xsmall", horizontal_alignment="right"):
                saved_options.open_button(desk, found.rules, str(number))
                st.button(
                    "Save",
                    key=f"save_{number}",
                    on_click=saved_options.save,
                    args=(desk, found.aims[0], found.rules, f"Found for {wanted}."),
                )
            st.html(_details(desk, brief, found))


def _summary(desk: Desk, brief: Brief, number: int, found: Found) -> Html:
    gain, lines = found.result.angler_benefit_usd, []
    for target in brief.targets:
        focus, label = Focus(target.species), desk.fishery.label("species", target.species)
        now, then = (
            summaries.totals(desk.fishery, r, focus)
            for r in (found.result, desk.run(brief.against))
        )
        changes = [
            f"{kind} {percent_change(now[f'{kind}_lb'], then[f'{kind}_lb'])}"
            for kind in ("harvest", "removals")
        ]
        if target.chance is not None:
            under = desk.draws(found.rules).chance_under(target.as_limit())
            changes.append(f"{chance(under)} chance of staying under")
        rules = gist(desk.fishery, found.rules, target.species)
        named = f"{label}: " * (len(brief.targets) > 1)
        hardest = _hardest_hit(desk, found.result, desk.run(brief.against), target.species)
        lines.append(
            tag("div", f"{named}{capital(rules)}. {capital(', '.join(changes))}. {hardest}")
        )
    worth = f"anglers {'gain' if gain >= 0 else 'lose'} {quantity(abs(gain), '$')} a year"
    mark = (
        tag("span", "⚠ The model is weak here", kind="mark-weak") if found.result.warnings else ""
    )
    return tag(
        "div", tag("b", f"{number}. {' · '.join(found.aims)}: {worth} "), mark, *lines, kind="found"
    )


def _hardest_hit(desk: Desk, now: Result, before: Result, species: str) -> str:
    """A season can pass for open on days when nobody fishes, but its harvest tells."""
    fishery = desk.fishery
    new, old = (summaries.by_cell(fishery, each, species)["harvest_lb"] for each in (now, before))
    left = ratio(new, old, otherwise=1.0)
    area, mode = np.unravel_index(left.argmin(), left.shape)
    if left.min() > min(float(ratio(new.sum(), old.sum())), 1.0) - _STANDS_OUT:
        return ""
    where = group_name(fishery, fishery.areas[area], fishery.modes[mode])
    return f"Deepest cut in harvest: {where}, {percent_change(left.min(), 1)}."


def _details(desk: Desk, brief: Brief, found: Found) -> Html:
    species = [target.species for target in brief.targets]
    words = [rules_in_words(desk.fishery, found.rules, name) for name in species]
    places = dict.fromkeys(where for each in words for where in each)
    rows = [[where, *(each.get(where, "–") for each in words)] for where in places]
    rules = table(["", *(desk.fishery.label("species", name) for name in species)], rows, "words")
    cautions = [tag("p", text, kind="caution") for text in found.result.warnings]
    return tag(
        "details",
        tag("summary", "The rules, and why to take care" if cautions else "The rules"),
        rules,
        *cautions,
    )


def frontier(desk: Desk, brief: Brief, findings: Findings) -> None:
    species = brief.targets[0].species
    origin = desk.run(brief.against).angler_benefit_usd

    def point(kind: str, name: str, label: str, result: Result, less: float) -> dict[str, Any]:
        removals = summaries.totals(desk.fishery, result, Focus(species))["removals_lb"]
        return {
            "kind": kind,
            "name": name,
            "label": label,
            "x": removals,
            "y": result.angler_benefit_usd - less,
        }

    points = [
        point(
            "Saved" if index else "Compared with",
            option.name,
            option.name,
            desk.run(option.rules),
            origin,
        )
        for index, option in enumerate(comparison.line_up(desk))
    ]
    points += [
        point("Found", ", ".join(f.aims), str(n), f.result, 0)
        for n, f in enumerate(_offered(findings), start=1)
    ]
    line = findings.frontier.set_axis(["x", "y"], axis=1).assign(kind=charts.options.FRONTIER)
    # Far from the options the line is of no use, and would squeeze them together.
    low, high = (end(each["x"] for each in points) for end in (min, max))
    margin = max(0.5 * (high - low), 0.15 * high)
    line = line[line.x.between(low - margin, high + margin)]
    across = f"{desk.fishery.label('species', species)} removals (lb a year)"
    draw(
        charts.options.trade_off,
        labelled(points, line),
        across,
        "Angler benefit ($ a year)",
        tuple(charts.options.KINDS),
        alt="The most angler benefit at each level of removals, with the options marked",
    )
