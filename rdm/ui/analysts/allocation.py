"""Show what the anglers' share of the catch is worth to anglers and to the commercial fleet."""

import streamlit as st

from rdm.limits.catch_limits import AllocatedLimits, Policy
from rdm.mse.market import usual_market
from rdm.reports.html import caution_boxes, footnotes
from rdm.results.base import Question, blocks_of
from rdm.results.commercial.allocation import SIDES, allocation
from rdm.ui.server import jobs
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw_lines


def both_sides(workspace: Workspace, limits: AllocatedLimits, policy: Policy) -> None:
    """Draw the yearly change in each sector's benefit, in dollars, as the anglers' share varies."""
    species = limits.species
    own = workspace.view.fitted_markets.get(species)
    notes = ["Prices follow the fit that you chose under Your data."] if own else []
    question = Question(
        workspace.engine, workspace.fishery.rules, workspace.assumptions, None, notes
    )
    progress = jobs.page_progress()
    result = allocation(
        question, limits, policy, own or usual_market(workspace.fishery, species), progress
    )
    figures, rests_on = blocks_of(result)
    st.html(figures)
    table = result.table()
    lines = {
        label: (100 * table.anglers_share, table[column])
        for side, label in SIDES.items()
        if (column := f"{side}_change_usd") in table
    }
    share = 100 * result.to_dict()["anglers_share"]
    draw_lines(lines, "Anglers’ share of the catch (%)", "A year’s change ($)", 290, now=share)
    st.html(caution_boxes(result.warnings) + footnotes([str(rests_on)]))
