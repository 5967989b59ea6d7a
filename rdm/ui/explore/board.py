"""Draw the board: the table of every area's rules, beside the sliders for the rules in focus."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from rdm.demand.engine import Engine
from rdm.demand.measures import MEASURES
from rdm.regulations import edits, schedule
from rdm.regulations.calendar import MONTH_NAMES, MONTH_OF_DAY
from rdm.regulations.in_words import dates_in_words, rule_lines, tier_in_words
from rdm.regulations.rules import schedules
from rdm.reports.html import render
from rdm.ui.explore import ahead, fit, moves, sliders, table
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import live_html, slider_values
from rdm.utils.cache import cached
from rdm.utils.formatting import percent_change, quantity


class _Choice(NamedTuple):
    value: str
    label: str
    is_chosen: bool = False


class _Month(NamedTuple):
    name: str
    pressed: str  # for ARIA: "true" if every day is open, "false" if none is, or else "mixed"
    hint: str


class _Limit(NamedTuple):
    lever: str
    name: str
    labels: list[str]


def show(workspace: Workspace) -> None:
    """Draw the board, and send the browser the active slider's figures ahead of any move."""
    figures = ahead.for_the_browser(workspace)
    live_html.show(workspace, "board", board_html(workspace), moves.make, figures)


def board_html(workspace: Workspace) -> Markup:
    """Render the table of rules and the panel of sliders."""
    panel = SimpleNamespace(**_panel(workspace))  # Jinja reads attributes much faster than keys
    return render("dashboard/board", **table_values(workspace), panel=panel)


def table_values(workspace: Workspace) -> dict[str, Any]:
    """Return the values that the table's template needs, on Explore and on the projector."""
    fishery, rows = workspace.fishery, table.area_rows(workspace)
    return {
        "about": fishery.about,
        "species": fishery.label("species", workspace.focus.species),
        "rows": rows,
        "catch_name": MEASURES[workspace.catch_at_issue].label,
        "row_html": table.row_html,
        "is_whole": not workspace.focus.areas,
        "has_modes": any(line.who for row in rows for line in row.lines),
        "has_target": workspace.target_in_focus is not None,
        "has_closure": any(not line.is_ever_open for row in rows for line in row.lines),
        "compared_with": workspace.compared_label,
    }


def _panel(workspace: Workspace) -> dict[str, Any]:
    places, focus = workspace.unlocked_places, workspace.focus
    locked = [area for area in workspace.scenario.locked if area in (focus.areas or [area])]
    goal, _ = fit.chosen_goal(workspace)
    return {
        "scope": moves.scope(workspace),
        "title": moves.focus_in_words(workspace),
        "effect": _effect(workspace),
        "has_places": bool(places),
        "can_lock": bool(focus.areas) and len(workspace.fishery.areas) > 1,
        "locked": workspace.fishery.names.areas_in_words(locked),
        "is_several": len({place.area for place in places}) > 1,
        "modes": _modes(workspace),
        "rows": _rows(workspace),
        "is_one_rule": sliders.chosen_row(workspace) is not None,
        "sliders": sliders.rule_sliders(workspace),
        "discards": sliders.discard_slider(workspace),
        "goals": [
            _Choice(key, each.name, key == goal) for key, each in fit.goals(workspace).items()
        ],
        "notice": workspace.view.notice,
        "months": _months(workspace),
        "sources": _sources(workspace),
        "limits": _same_limit_forms(workspace.engine, focus.species),
    }


def _effect(workspace: Workspace) -> str:
    """Word the change for the modes in focus, which the table does not show apart."""
    if not workspace.focus.modes:
        return ""
    now, before = (r.figures(workspace.focus) for r in workspace.results())
    gain = quantity(now["angler_benefit_usd"] - before["angler_benefit_usd"], "$", signed=True)
    catch = MEASURES[workspace.catch_at_issue]
    change = percent_change(now[catch.name], before[catch.name])
    return f"These anglers: {catch.label.lower()} {change}, benefit {gain}."


def _months(workspace: Workspace) -> list[_Month]:
    distinct = {schedules(workspace.rules)[place] for place in workspace.unlocked_places}
    is_open = np.array([schedule.is_open(seasons) for seasons in distinct or [()]])
    months = []
    for number, name in enumerate(MONTH_NAMES):
        days = is_open[:, number == MONTH_OF_DAY]
        if days.all():
            months.append(_Month(name, "true", f"Close {name}"))
        elif days.any():
            months.append(_Month(name, "mixed", f"{name} is partly open. Close all of it"))
        else:
            months.append(_Month(name, "false", f"Open {name}"))
    return months


def _modes(workspace: Workspace) -> list[_Choice]:
    fishery, chosen = workspace.fishery, workspace.focus.modes
    if len(fishery.modes) == 1:
        return []
    each = [
        _Choice(str(at), fishery.label("mode", mode), mode in chosen)
        for at, mode in enumerate(fishery.modes)
    ]
    return [_Choice("all", "All", not chosen), *each]


def _rows(workspace: Workspace) -> list[_Choice]:
    """List a choice for each season and size tier in focus, if there are several."""
    draft, chosen = workspace.editor.draft(workspace.unlocked_places), sliders.chosen_row(workspace)
    if draft is None or len(rows := edits.rows(draft.seasons)) < (2 if chosen else 1):
        return []
    choices = []
    for number, row in enumerate(rows):
        first, last, tiers = draft.seasons[row.season]
        limits = tier_in_words(tiers[row.tier], workspace.fishery.about.length_unit)
        label = f"{dates_in_words(first, last)}: {limits if tiers[row.tier].bag else 'closed'}"
        choices.append(_Choice(str(number), label, chosen is not None and chosen[1] == row))
    return [*choices, _Choice("all", "All of these together", chosen is None)]


def _sources(workspace: Workspace) -> list[_Choice]:
    """List the rules that can be copied: each area's, and each line's where its modes differ."""
    fishery, sources = workspace.fishery, dict[str, str]()
    for line in rule_lines(workspace.focus.species, workspace.rules):
        if len(fishery.areas) > 1:
            sources[moves.focus_value(workspace, line.area)] = fishery.label("area", line.area)
        if line.modes:
            sources[moves.focus_value(workspace, line.area, line.modes[:1])] = line.label
    return [_Choice(*source) for source in sources.items()]


@cached
def _same_limit_forms(engine: Engine, species: str) -> Markup:
    fishery, unit = engine.fishery, engine.fishery.about.length_unit
    limits = [
        _Limit(
            lever,
            slider_values.NAMES[lever],
            [
                slider_values.label(lever, value, unit)
                for value in slider_values.for_lever(fishery, species, lever)
            ],
        )
        for lever in moves.LIMITS
    ]
    return render("dashboard/board_limits", limits=limits)
