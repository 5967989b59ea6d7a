"""Where the limit comes from."""

import streamlit as st

from rdm.errors import InputError
from rdm.limits import catch_limits, in_words
from rdm.limits.control_rules import RULES
from rdm.reports import tables
from rdm.ui import navigation
from rdm.ui.markdown import caution_boxes, plain, sentence
from rdm.ui.views import catch_history, headline, limit_views, stock_views
from rdm.ui.widgets import pickers

desk = navigation.open_page()
year = desk.fishery.about.year
st.subheader("Where the limit comes from", anchor=False)
assessed, other = st.tabs(
    ["This fishery", "A stock with no age assessment"], key="kind_of_stock", on_change="rerun"
)
try:
    if other.open:
        with other:
            catch_history.without_ages(desk)
    elif not stock_views.species(desk):
        assessed.info("This fishery has no stock data. The other tab needs only a catch history.")
    else:
        left, right = assessed.columns([30, 70], gap="large")
        with left.container(key="controls"):
            pickers.species(desk, stock_views.species(desk))
            policy = limit_views.policy(desk)
            st.write(plain(RULES[policy.rule].method))
        found = catch_limits.work_out(desk.engine, desk.assumptions, desk.focus.species, policy)
        with left:
            limit_views.use_button(desk, found, policy)
            st.caption(
                f"Worked out from the {year} stock by our own model. It is not the official limit."
            )
        with right.container(key="answer"):
            st.html(
                tables.table(["Step", "Amount", ""], in_words.steps(found, policy), "words")
                + caution_boxes(found.warnings)
                + headline.footing(desk)
            )
            limit_views.rule_curve(found, policy.rule)
        assessed.subheader("Reference points", anchor=False)
        left, right = assessed.columns(2, gap="large")
        left.html(tables.table(["", "Value"], in_words.reference_rows(found, year)))
        with right:
            limit_views.per_recruit(found)
except InputError as error:
    st.warning(sentence(error))
