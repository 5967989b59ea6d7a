"""The Catch limits page: how a control rule sets the limit, and how it is shared."""

import streamlit as st

from rdm.errors import InputError
from rdm.limits import catch_limits, in_words
from rdm.limits.control_rules import RULES
from rdm.reports.html import caution_boxes, footnotes
from rdm.reports.tables import Table
from rdm.ui import navigation
from rdm.ui.analysts.allocation import both_sides
from rdm.ui.limits import catch_history, catch_limit_controls, limit_views
from rdm.ui.markdown import plain, sentence
from rdm.ui.views import stock_views
from rdm.ui.views.sentences import basis_notes
from rdm.ui.widgets import pickers

workspace = navigation.open_page()
year = workspace.fishery.about.year
st.subheader("Where the limit comes from, and how it is shared", anchor=False)
assessed, other = st.tabs(
    ["This fishery", "A stock with no age assessment"], key="kind_of_stock", on_change="rerun"
)
try:
    if other.open:
        with other:
            catch_history.without_ages(workspace)
    elif not stock_views.species(workspace):
        assessed.info("This fishery has no stock data. The other tab needs only a catch history.")
    else:
        left, right = assessed.columns([30, 70], gap="large")
        with left.container(key="controls"):
            pickers.species(workspace, stock_views.species(workspace))
            policy = catch_limit_controls.policy(workspace)
            st.write(plain(RULES[policy.rule].method))
        found = catch_limits.calculate_limits(
            workspace.engine, workspace.assumptions, workspace.focus.species, policy
        )
        with left:
            catch_limit_controls.use_button(workspace, found, policy)
            assessed_in = workspace.fishery.about.stock_year(workspace.focus.species)
            st.caption(
                f"Worked out from the {assessed_in} stock by our own model. It is not the "
                "official limit."
            )
        with right.container(key="answer"):
            both_sides(workspace, found, policy)
        assessed.subheader("From the stock to the anglers’ limit", anchor=False)
        left, right = assessed.columns([55, 45], gap="large")
        steps = Table(["Step", "Amount", ""], in_words.steps(found, policy), "words")
        left.html(steps.html() + caution_boxes(found.warnings) + footnotes(basis_notes(workspace)))
        with right:
            limit_views.rule_curve(found, policy.rule)
        assessed.subheader("Reference points", anchor=False)
        left, right = assessed.columns(2, gap="large")
        left.html(Table(["", "Value"], in_words.reference_rows(found, year)))
        with right:
            limit_views.per_recruit(found)
except InputError as error:
    st.warning(sentence(error))
