"""One year under the rules, drawn."""

from contextlib import suppress

import streamlit as st

from rdm.demand import steps
from rdm.demand.cautions import not_valued
from rdm.demand.measures import HEADLINE, MEASURES
from rdm.errors import InputError
from rdm.fishery.fishery import IMPACTS
from rdm.reports import charts
from rdm.reports.html import footnotes
from rdm.reports.tables import Table
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import year_chart_data
from rdm.ui.views.drawing import draw
from rdm.ui.widgets.binding import remembered
from rdm.utils.formatting import NOT_A_FIGURE, listed, percent_change


def fates(workspace: Workspace) -> None:
    st.subheader("What happens to the fish caught", anchor=False)
    st.caption(plain(f"{_scope(workspace)}. {year_chart_data.legal_sizes(workspace)}"))
    draw(
        charts.year.fates,
        year_chart_data.fates(workspace),
        workspace.fishery.about.length_unit,
        alt="Fish kept, released alive and released dead, by length",
    )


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
    if not workspace.places:
        return
    st.subheader("What one more step would do", anchor=False)
    st.caption(plain(f"{_scope(workspace)}."))
    with suppress(InputError):
        table = _next_steps(workspace)
        st.html(table.html() + footnotes([not_valued(workspace.fishery, workspace.places)]))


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
    """Such as "Summer flounder · New Jersey"."""
    fishery, focus = workspace.fishery, workspace.focus
    parts = [
        fishery.label("species", focus.species) if with_species else "",
        fishery.names.areas_in_words(focus.areas) or fishery.about.whole_label,
        listed([fishery.label("mode", mode) for mode in focus.modes]),
    ]
    return " · ".join(filter(None, parts))
