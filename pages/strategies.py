"""The Management strategies page: simulate 25 years of late and imperfect assessments."""

from dataclasses import replace

import streamlit as st

from rdm.mse.performance import ASSESSMENT_COST_USD, DISCOUNT_RATE
from rdm.ui import navigation
from rdm.ui.limits import catch_limit_controls, strategy_views
from rdm.ui.markdown import plain
from rdm.ui.views import stock_views
from rdm.ui.widgets import pickers
from rdm.utils.formatting import quantity

workspace = navigation.open_page()
if not stock_views.species(workspace):
    st.info("This fishery has no stock data, so it cannot be projected.")
    st.stop()

left, right = st.columns([30, 70], gap="large")
with left.container(key="controls"):
    pickers.species(workspace, stock_views.species(workspace))
    strategy = catch_limit_controls.strategy(workspace)
    with st.container(horizontal=True):
        quick, full = st.button("Quick run", type="primary"), st.button("Full run")
    st.caption(
        f"A quick run tries {strategy_views.QUICK} futures and imitates the assessment’s errors. A "
        f"full run tries {strategy_views.FULL} and fits every assessment."
    )
    if quick or full:
        strategy_views.run(workspace, replace(strategy, fitted=full))
with right.container(key="answer"):
    if not strategy_views.runs_so_far(workspace):
        st.subheader("Try a way of managing, for 25 years", anchor=False)
        st.write(
            "Every few years scientists assess the stock from data that are late and imperfect. "
            "A rule turns that into a catch, anglers’ rules are set to meet their share, and the "
            "fish respond. Press Quick run, then change something and run again to compare."
        )
        st.stop()
    strategy_views.scorecard(workspace)
    st.caption(
        plain(
            "Means, with the range of 80% of futures. Dollars are 25-year totals, discounted at "
            f"{DISCOUNT_RATE:.0%}, against having none of these fish; an assessment costs "
            f"{quantity(ASSESSMENT_COST_USD, '$')}. The method is that of Hutniczak and others "
            "(2019), but our angler model stands in for their site-choice model, whose data we "
            "lack."
        )
    )

left, right = st.columns(2, gap="large")
with left:
    strategy_views.fan(workspace, "ssb_mt", "Spawning stock (mt)")
with right:
    strategy_views.fan(workspace, "yield_mt", "Catch of both fleets (mt)")
