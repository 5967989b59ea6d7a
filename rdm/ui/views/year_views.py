"""Draw one year under the rules: the fish caught, the next steps and the economic impacts."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
import streamlit as st

from rdm.demand import steps
from rdm.demand.cautions import not_valued
from rdm.demand.measures import HEADLINE, MEASURES
from rdm.errors import InputError
from rdm.fishery.fishery import IMPACTS
from rdm.regulations import schedule
from rdm.regulations.rules import schedules
from rdm.reports import charts
from rdm.reports.html import footnotes
from rdm.reports.tables import Table
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.ui.widgets.binding import remembered
from rdm.utils.formatting import NOT_A_FIGURE, listed, percent_change, size


def fates(workspace: Workspace) -> None:
    """Chart the fish that are kept, released alive and released dead, by length."""
    st.subheader("What happens to the fish caught", anchor=False)
    st.caption(plain(f"{_scope(workspace)}. {_legal_sizes_in_words(workspace)}"))
    draw(
        charts.year.fates,
        _fish_by_length(workspace),
        workspace.fishery.about.length_unit,
        alt="Fish kept, released alive and released dead, by length",
    )


def _fish_by_length(workspace: Workspace) -> dict[str, Any]:
    """Return the columns for `charts.year.fates`: bars by fate and length, and legal bands."""
    edges = workspace.fishery.length_edges
    at_length = workspace.run(workspace.rules).by_length(workspace.focus)
    dead = at_length["dead_discards"]
    fish = {"kept": at_length["harvest"], "alive": at_length["released"] - dead, "dead": dead}
    total = sum(fish.values(), np.zeros(edges.size - 1))
    seen = np.flatnonzero(total >= 0.002 * total.max())
    shown = np.arange(seen[0], seen[-1] + 1)
    counts = np.array([fish[fate][shown] for fate in charts.year.FATES])
    bands = np.clip([*_legal_bands(workspace)], edges[shown[0]], edges[shown[-1] + 1]).reshape(
        -1, 2
    )
    starts, ends = np.tile(
        [edges[shown], edges[shown + 1] - 0.12 * edges[1]], len(charts.year.FATES)
    )
    tops = counts.cumsum(axis=0)
    heights = {"fish": counts, "bottom": tops - counts, "top": tops}
    return {
        "kind": [
            *(fate for fate in charts.year.FATES.values() for _ in shown),
            *["legal"] * len(bands),
        ],
        "start": np.append(starts, bands[:, 0]),
        "end": np.append(ends, bands[:, 1]),
        **{name: np.append(each, np.zeros(len(bands))) for name, each in heights.items()},
    }


def _legal_sizes_in_words(workspace: Workspace) -> str:
    """Say which sizes the chart of fates has shaded as legal."""
    unit = workspace.fishery.about.length_unit
    notes = [
        f"{words}: {size(low, unit)} and up."
        if math.isinf(high)
        else f"{words}: {low:g}–{size(high, unit)}."
        for (low, high), words in _legal_bands(workspace).items()
    ]
    return " ".join(notes) or "No size may be kept."


def _legal_bands(workspace: Workspace) -> dict[tuple[float, float], str]:
    """Label the range of sizes that is legal somewhere in focus, and the one legal everywhere."""
    seasons = [season for place in workspace.places for season in schedules(workspace.rules)[place]]
    ranges = {schedule.as_one_tier(season.tiers)[1:] for season in seasons}
    if len(ranges) < 2:
        return dict.fromkeys(ranges, "Legal sizes are shaded")
    lows, highs = zip(*ranges, strict=True)
    bands = {(min(lows), max(highs)): "Shaded, legal somewhere"}
    if max(lows) < min(highs):
        bands[max(lows), min(highs)] = "Shaded twice, legal everywhere"
    return bands


def measure_picker(workspace: Workspace) -> str:
    """Let the visitor choose one of the headline measures, and return its name."""
    names = list(HEADLINE)
    chosen: str | None = st.segmented_control(
        "Measure",
        names,
        format_func=lambda name: MEASURES[name].label,
        required=True,
        label_visibility="collapsed",
        **remembered(workspace, "measure", names[0]),
    )
    return chosen or names[0]


def next_steps(workspace: Workspace) -> None:
    """Tabulate what one more step of the bag, size or season would do in the places in focus."""
    if not workspace.places:
        return
    st.subheader("What one more step would do", anchor=False)
    st.caption(plain(f"{_scope(workspace)}."))
    with suppress(InputError):
        table = _next_steps(workspace)
        as_assumed = workspace.engine.baseline(workspace.assumptions).fishery
        st.html(table.html() + footnotes([not_valued(as_assumed, workspace.places)]))


def _next_steps(workspace: Workspace) -> Table:
    found = steps.next_steps(
        workspace.engine, workspace.rules, workspace.assumptions, workspace.focus
    )
    measures = [MEASURES[name] for name in HEADLINE]
    rows = [
        [
            name,
            *(
                m.rounded(changes[m.name], signed=True) if is_possible else NOT_A_FIGURE
                for m in measures
            ),
        ]
        for name, is_possible, changes in found
    ]
    return Table(["", *(each.label for each in measures)], rows)


def impacts(workspace: Workspace) -> None:
    """Tabulate a year's trip spending, and the sales, income and jobs that it supports."""
    st.subheader("Effect on the economy", anchor=False)
    st.caption(
        plain(
            f"{_scope(workspace, with_species=False)}. A year’s spending on these trips, and what "
            "it supports. Money not spent here may be spent on something else, so do not add "
            "these to angler benefit."
        )
    )
    now, before = (each.figures(workspace.focus) for each in workspace.results())
    rows = [
        [
            MEASURES[name].label,
            MEASURES[name].rounded(now[name]),
            MEASURES[name].rounded(now[name] - before[name], signed=True),
            percent_change(now[name], before[name]),
        ]
        for name in ("spending_usd", *IMPACTS)
        if name in now
    ]
    st.html(Table(["", "These rules", "Change", "In percent"], rows))


def _scope(workspace: Workspace, with_species: bool = True) -> str:
    """Name the species and places in focus, as in "Summer flounder · New Jersey"."""
    fishery, focus = workspace.fishery, workspace.focus
    parts = [
        fishery.label("species", focus.species) if with_species else "",
        fishery.names.areas_in_words(focus.areas) or fishery.about.whole_label,
        listed([fishery.label("mode", mode) for mode in focus.modes]),
    ]
    return " · ".join(filter(None, parts))
