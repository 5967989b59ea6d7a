"""The headline at every value of the active slider, sent ahead so that it can follow a drag.

The browser's side is assets/ahead.js. The server's own answer replaces it a moment later.
"""

import uuid
from dataclasses import replace
from typing import Any

from rdm.demand.result import Headline
from rdm.demand.steps import headlines_of_nested_seasons
from rdm.ui.explore import moves, sliders
from rdm.ui.explore.sliders import Slider
from rdm.ui.server import jobs
from rdm.ui.session.view_options import FiguresAhead
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.gauges import Gauges
from rdm.ui.views.headline import YearFigures


def for_the_browser(workspace: Workspace) -> dict[str, Any] | None:
    """Return what ahead.js needs. Nothing new is worked out while the server is behind."""
    view, is_busy = workspace.view, jobs.is_busy()
    if is_busy and view.figures_ahead is None:
        return None
    if (slider := sliders.slider_named(workspace, view.active_slider)) is None:
        return None
    first, *_, last = [*slider.by_label.values()] * 2
    scenario = replace(workspace.scenario, rules=slider.moved(first).rules)
    basis = (
        slider.key,
        moves.scope(workspace),
        scenario,
        slider.moved(last).rules,
        [*slider.by_label],
    )
    if view.figures_ahead is None or view.figures_ahead.basis != basis:
        if is_busy:
            view.figures_ahead = None
            return None
        view.figures_ahead = FiguresAhead(
            basis, uuid.uuid4().hex, headline_by_slider_value(workspace, slider)
        )
    ahead = view.figures_ahead
    unsent = None if ahead.id == view.figures_in_browser else ahead.by_slider_value
    return {
        "id": ahead.id,
        "control": slider.key,
        "scope": moves.scope(workspace),
        "by_slider_value": unsent,
    }


def totals_by_slider_value(workspace: Workspace, slider: Slider) -> list[Headline]:
    engine, assumptions = workspace.engine, workspace.assumptions
    every = [slider.moved(value).rules for value in slider.by_label.values()]
    if slider.is_of_dates:
        return headlines_of_nested_seasons(engine, assumptions, every, workspace.unlocked_places)
    return [engine.run(rules, assumptions).headline for rules in every]


def headline_by_slider_value(
    workspace: Workspace, slider: Slider
) -> dict[str, dict[str, dict[str, str]]]:
    """Return the words and the bars at each value of a slider, by their names on the page."""
    year, gauges, found = YearFigures(workspace), Gauges(workspace), {}
    for slider_value, now in zip(
        slider.by_label, totals_by_slider_value(workspace, slider), strict=True
    ):
        bars = [gauge for gauge in gauges.at(now) if gauge.verdict]
        figures = year.in_brief(now) | {gauge.name: gauge.verdict for gauge in bars}
        for card in year.cards(now):
            figures |= {card.measure: card.value, f"{card.measure} change": card.change}
        found[slider_value] = {
            "figures": figures,
            "bars": {gauge.name: gauge.style for gauge in bars},
        }
    return found
