"""Show what a search found: the short list, the frontier, and what each condition costs."""

from typing import Any

import streamlit as st
from markupsafe import Markup

from rdm.demand.result import YearResult
from rdm.regulations.in_words import place_in_words, rule_lines, rules_summary
from rdm.reports import charts
from rdm.reports.charts.point_labels import labelled
from rdm.reports.html import render
from rdm.reports.tables import Cell, Table
from rdm.scenarios.scenario import Focus
from rdm.search.fair.menu import menu
from rdm.search.find import condition_costs, find
from rdm.search.in_words import (
    cost_in_words,
    target_in_words,
    targets_in_words,
    verdict,
    who_loses_most,
)
from rdm.search.request import FoundOption, SearchOutcome, SearchRequest
from rdm.search.targets import Target
from rdm.ui.find.search_controls import Asked
from rdm.ui.markdown import plain
from rdm.ui.server import jobs
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import gauges, sentences
from rdm.ui.views.drawing import draw
from rdm.ui.widgets import saved_options
from rdm.utils.formatting import capital, chance, counted, listed, percent_change, quantity


def heading(workspace: Workspace, asked: Asked) -> None:
    """Draw the sentence that states the search's targets."""
    searched = [target.species for target in asked.request.targets]
    resolved = [each for each in workspace.targets if each.target.species in searched]
    words = [
        f"{gauges.target_title(workspace, each)} ({quantity(each.ceiling_lb, 'lb')})"
        if each.setting.percent is not None
        else gauges.target_title(workspace, each)
        for each in resolved
    ]
    reasons = [reason for each in resolved for reason in each.setting.reasons]
    text = f"{listed(words)}. Changes are from {workspace.base_label}."
    sentences.show(workspace, text, "Target:", reasons)


def search(workspace: Workspace, asked: Asked) -> SearchOutcome:
    """Run the search, or list one area's menu. Raises `InputError` for an impossible request."""
    with st.empty(), st.spinner("Searching…"):
        if asked.menu_area:
            return menu(workspace.engine, workspace.assumptions, asked.request, asked.menu_area)
        progress = jobs.page_progress()
        return find(workspace.engine, workspace.assumptions, asked.request, progress=progress)


def verdicts(workspace: Workspace, asked: Asked, outcome: SearchOutcome) -> None:
    """Warn if the targets cannot be met, or if one area bears much more than the others."""
    found = workspace.fishery, asked.request, outcome, workspace.run(asked.request.against)
    said = [verdict(*found), who_loses_most(*found, "choose Fair under Sharing")]
    for text in filter(None, outcome.notes if asked.menu_area else said):
        st.warning(plain(text))


def _offered(outcome: SearchOutcome) -> list[FoundOption]:
    """Return the options to show, with any that lean on a weakness of the model last."""
    found = [outcome.nearest] if outcome.nearest else outcome.options
    return sorted(found, key=lambda each: each.is_weak)


def short_list(workspace: Workspace, asked: Asked, outcome: SearchOutcome) -> None:
    """Draw a card for each option found, with its rules and buttons to open and save it."""
    note = f"Found for {targets_in_words(workspace.fishery, asked.request)}."
    for number, found in enumerate(_offered(outcome), start=1):
        name = found.objectives[0]
        with st.container(border=True, gap="xsmall", key=f"found_{number}"):
            text, buttons = st.columns([7, 2.5], gap="xsmall")
            summary, by_area = _summary(workspace, asked, number, found)
            text.html(summary)
            with buttons.container(horizontal=True, gap="xsmall", horizontal_alignment="right"):
                saved_options.open_button(workspace, name, found.rules, str(number))
                st.button(
                    "Save",
                    key=f"save_{number}",
                    on_click=saved_options.save,
                    args=(workspace, name, found.rules, note),
                )
            tables = [_rules(workspace, asked, found, each) for each in asked.request.targets]
            st.html(
                render(
                    "dashboard/found_details",
                    lines=by_area,
                    tables=tables,
                    cautions=found.result.warnings,
                )
            )


def _summary(
    workspace: Workspace, asked: Asked, number: int, found: FoundOption
) -> tuple[Markup, list[str]]:
    """Return an option's heading, and for each target a line on each area's change."""
    fishery, gain = workspace.fishery, found.result.angler_benefit_usd
    lines, details = list[str](), list[str]()
    for target in asked.request.targets:
        now, before = (
            target.by_stratum(each).sum(axis=1)
            for each in (found.result, workspace.run(asked.request.against))
        )
        what = f"{fishery.label('species', target.species)} {target.measure}"
        if asked.menu_area:
            at, where = fishery.areas.index(asked.menu_area), fishery.label("area", asked.menu_area)
            lines.append(f"{what} in {where}: {percent_change(now[at], before[at])}.")
            details += [
                f"{line.label}: {place_in_words(found.rules, line.place)}."
                for line in rule_lines(target.species, found.rules)
                if line.area == asked.menu_area
            ]
            continue
        said = f"{what}: {percent_change(now.sum(), before.sum())}"
        if target.chance is not None:
            under = workspace.draws(found.rules).chance_under(target.as_limit())
            said += f", with a chance of {chance(under)} of staying under"
        by_area = [
            f"{area}\N{NO-BREAK SPACE}{percent_change(new, old)}"
            for area, new, old in zip(fishery.areas, now, before, strict=True)
            if old or new
        ]
        detail = (
            " · ".join(by_area) if len(by_area) > 1 else rules_summary(found.rules, target.species)
        )
        lines.append(f"{said}.")
        details.append(f"{what}: {detail}" if len(asked.request.targets) > 1 else capital(detail))
    heading = render(
        "dashboard/found_option",
        number=number,
        objectives=found.objectives,
        worth=f"anglers {'gain' if gain >= 0 else 'lose'} {quantity(abs(gain), '$')} a year",
        is_weak=found.is_weak,
        lines=lines,
    )
    return heading, details


def _rules(workspace: Workspace, asked: Asked, found: FoundOption, target: Target) -> Table:
    """Tabulate an option's rules for one target's species, beside the base rules."""
    base, rows = asked.request.against, list[list[str | Cell]]()
    for line in rule_lines(target.species, base, found.rules):
        if asked.menu_area in ("", line.area):
            old, new = (place_in_words(rules, line.place) for rules in (base, found.rules))
            rows.append([line.label, old, Cell("No change", quiet=True) if new == old else new])
    species = workspace.fishery.label("species", target.species)
    return Table(
        [species, capital(workspace.base_label.removeprefix("the ")), "This option"], rows, "words"
    )


def costs(workspace: Workspace, request: SearchRequest) -> None:
    """Tabulate the angler benefit that each condition gives up, in dollars a year."""
    with jobs.shown_in(slot := st.empty(), "Working out what each condition costs…") as report:
        found = condition_costs(workspace.engine, workspace.assumptions, request, report)
    if not found:
        slot.empty()
        return
    with slot.container():
        st.subheader("What each condition costs", anchor=False)
        rows = [[cost.condition, cost_in_words(cost)] for cost in found]
        st.html(Table(["Condition", "Angler benefit given up"], rows, "words"))
        st.caption(
            "The most benefit without the condition, less the most with it. Each is dropped in "
            "turn, so they do not add up."
        )


def frontier(workspace: Workspace, request: SearchRequest, outcome: SearchOutcome) -> None:
    """Chart the most angler benefit at each level of removals, with the options marked."""
    if outcome.frontier.empty:
        return
    st.subheader("The most benefit that each level of removals allows", anchor=False)
    others = "".join(
        f", with {target_in_words(workspace.fishery, each)}" for each in request.targets[1:]
    )
    st.caption(
        plain(
            f"The line is the best of {counted(outcome.searched, 'option')}, with {outcome.grid}, "
            f"and of their combinations{others}."
        )
    )
    species = request.targets[0].species
    origin = workspace.run(request.against).angler_benefit_usd

    def point(kind: str, name: str, label: str, result: YearResult, less: float) -> dict[str, Any]:
        removals = result.figure("removals_lb", Focus(species))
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
    x_title = f"{workspace.fishery.label('species', species)} removals (lb a year)"
    draw(
        charts.options.trade_off,
        labelled(points, line),
        x_title,
        "Angler benefit ($ a year)",
        tuple(charts.options.KINDS),
        alt="The most angler benefit at each level of removals, with the options marked",
    )
