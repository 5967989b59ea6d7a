"""What a search found: the short list, and the frontier."""

from typing import Any

import numpy as np
import streamlit as st
from markupsafe import Markup

from rdm.demand import summaries
from rdm.demand.result import YearResult
from rdm.regulations.in_words import rules_in_words, rules_summary
from rdm.reports import charts
from rdm.reports.charts.point_labels import labelled
from rdm.reports.html import render
from rdm.reports.tables import Table
from rdm.scenarios.scenario import Focus
from rdm.search.find import FoundOption, SearchOutcome, SearchRequest, find
from rdm.search.in_words import targets_in_words
from rdm.ui.server import scheduling
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.ui.widgets import saved_options
from rdm.utils.arrays import ratio
from rdm.utils.formatting import capital, chance, percent_change, quantity

_STANDS_OUT = 0.05  # of a place's harvest, beyond the cut over the whole fishery


def search(workspace: Workspace, request: SearchRequest) -> SearchOutcome:
    """Raises `InputError` if the request cannot be searched."""
    with st.empty(), st.spinner("Searching…"), scheduling.long_job():
        return find(workspace.engine, workspace.assumptions, request)


def _offered(outcome: SearchOutcome) -> list[FoundOption]:
    """Those clear of the model's weaknesses come first."""
    found = [outcome.nearest] if outcome.nearest else outcome.options
    return sorted(found, key=lambda each: bool(each.result.warnings))


def short_list(workspace: Workspace, request: SearchRequest, outcome: SearchOutcome) -> None:
    wanted = targets_in_words(workspace.fishery, request)
    for number, found in enumerate(_offered(outcome), start=1):
        with st.container(border=True, gap="xsmall", key=f"found_{number}"):
            text, buttons = st.columns([7, 2.3], gap="xsmall")
            text.html(_summary(workspace, request, number, found))
            with buttons.container(horizontal=True, gap="xsmall", horizontal_alignment="right"):
                saved_options.open_button(workspace, found.rules, str(number))
                st.button(
                    "Save",
                    key=f"save_{number}",
                    on_click=saved_options.save,
                    args=(workspace, found.objectives[0], found.rules, f"Found for {wanted}."),
                )
            st.html(_details(workspace, request, found))


def _summary(
    workspace: Workspace, request: SearchRequest, number: int, found: FoundOption
) -> Markup:
    gain, lines = found.result.angler_benefit_usd, []
    for target in request.targets:
        focus, label = Focus(target.species), workspace.fishery.label("species", target.species)
        now, then = (
            summaries.totals(workspace.fishery, r, focus)
            for r in (found.result, workspace.run(request.against))
        )
        changes = [
            f"{kind} {percent_change(now[f'{kind}_lb'], then[f'{kind}_lb'])}"
            for kind in ("harvest", "removals")
        ]
        if target.chance is not None:
            under = workspace.draws(found.rules).chance_under(target.as_limit())
            changes.append(f"{chance(under)} chance of staying under")
        rules = rules_summary(found.rules, target.species)
        named = f"{label}: " if len(request.targets) > 1 else ""
        hardest = _hardest_hit(
            workspace, found.result, workspace.run(request.against), target.species
        )
        lines.append(f"{named}{capital(rules)}. {capital(', '.join(changes))}. {hardest}")
    worth = f"anglers {'gain' if gain >= 0 else 'lose'} {quantity(abs(gain), '$')} a year"
    return render(
        "dashboard/found_option",
        number=number,
        objectives=found.objectives,
        worth=worth,
        is_weak=bool(found.result.warnings),
        lines=lines,
    )


def _hardest_hit(workspace: Workspace, now: YearResult, before: YearResult, species: str) -> str:
    """A season can pass for open on days when nobody fishes, but its harvest tells."""
    fishery = workspace.fishery
    new, old = (summaries.by_cell(fishery, each, species)["harvest_lb"] for each in (now, before))
    left = ratio(new, old, otherwise=1.0)
    area, mode = np.unravel_index(left.argmin(), left.shape)
    if left.min() > min(float(ratio(new.sum(), old.sum())), 1.0) - _STANDS_OUT:
        return ""
    where = fishery.names.area_and_mode(fishery.areas[area], fishery.modes[mode])
    return f"Deepest cut in harvest: {where}, {percent_change(left.min(), 1)}."


def _details(workspace: Workspace, request: SearchRequest, found: FoundOption) -> Markup:
    species = [target.species for target in request.targets]
    words = [rules_in_words(found.rules, name) for name in species]
    places = dict.fromkeys(where for each in words for where in each)
    rows = [[where, *(each.get(where, "–") for each in words)] for where in places]
    rules = Table(
        ["", *(workspace.fishery.label("species", name) for name in species)], rows, "words"
    )
    return render("dashboard/found_rules", rules=rules, cautions=found.result.warnings)


def frontier(workspace: Workspace, request: SearchRequest, outcome: SearchOutcome) -> None:
    species = request.targets[0].species
    origin = workspace.run(request.against).angler_benefit_usd

    def point(kind: str, name: str, label: str, result: YearResult, less: float) -> dict[str, Any]:
        removals = summaries.totals(workspace.fishery, result, Focus(species))["removals_lb"]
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
            workspace.run(option.rules),
            origin,
        )
        for index, option in enumerate(workspace.options_to_compare())
    ]
    points += [
        point("Found", ", ".join(f.objectives), str(n), f.result, 0)
        for n, f in enumerate(_offered(outcome), start=1)
    ]
    line = outcome.frontier.set_axis(["x", "y"], axis=1).assign(kind=charts.options.FRONTIER)
    # Far from the options the line is of no use, and would squeeze them together.
    low, high = (end(each["x"] for each in points) for end in (min, max))
    margin = max(0.5 * (high - low), 0.15 * high)
    line = line[line.x.between(low - margin, high + margin)]
    across = f"{workspace.fishery.label('species', species)} removals (lb a year)"
    draw(
        charts.options.trade_off,
        labelled(points, line),
        across,
        "Angler benefit ($ a year)",
        tuple(charts.options.KINDS),
        alt="The most angler benefit at each level of removals, with the options marked",
    )
