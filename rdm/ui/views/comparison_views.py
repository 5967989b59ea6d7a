"""Draw the scorecard and the charts of the Compare page."""

import streamlit as st

from rdm.reports import charts
from rdm.reports.comparison import chart_data, scorecard
from rdm.search.comparison import Comparison, compare
from rdm.ui.server import jobs
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.ui.widgets.binding import remembered


def show_scorecard(workspace: Workspace) -> Comparison:
    """Work out the comparison, with a progress bar in the scorecard's place until it is ready."""
    slot, options = st.empty(), workspace.options_to_compare(with_current=True)
    with jobs.shown_in(slot, "Working out the options…") as report:
        compared = compare(
            workspace.engine,
            workspace.assumptions,
            options,
            workspace.chosen_limits,
            report,
            workspace.targets,
            workspace.base_label,
        )
    slot.html(scorecard.scorecard(compared))
    return compared


def trade_off(workspace: Workspace, compared: Comparison) -> None:
    """Plot the options on two measures, which the visitor chooses."""
    measures = {measure.name: measure for measure in compared.measures}
    names, (axes, plot) = list(measures), st.columns([1, 2.6], gap="large")
    benefit = compared.measure("angler_benefit_usd").name
    removals = compared.measure("removals_lb", compared.species[0]).name
    across, up = (
        measures[axes.selectbox(label, names, **remembered(workspace, label.lower(), first, names))]
        for label, first in (("Across", removals), ("Up", benefit))
    )
    with plot:
        draw(
            charts.options.trade_off,
            chart_data.trade_off(compared, across, up),
            chart_data.axis_title(across),
            chart_data.axis_title(up),
            ("Compared with", "Saved"),
            alt="Each option on the two chosen measures",
        )


def spreads(compared: Comparison, measure: str, species: str) -> None:
    """Plot the spread of each option's draws for one measure of one species."""
    draw(
        charts.options.violins,
        chart_data.violins(compared, measure, species),
        chart_data.violin_title(measure),
        len(compared.names),
        alt="Each option over the draws",
    )
    st.caption(
        "Each shape is the spread of 100 versions of the survey figures. Its bar holds 80% of "
        "them, and the dot is the middle one."
    )
