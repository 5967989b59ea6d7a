"""The Management strategies page: simulate 25 years of late and imperfect assessments."""

from dataclasses import replace

import streamlit as st

from rdm.ui import navigation
from rdm.ui.limits import catch_limit_controls, strategy_views
from rdm.ui.limits.kept_runs import kept_runs
from rdm.ui.views import stock_views
from rdm.ui.widgets import pickers

workspace = navigation.open_page()
if not stock_views.species(workspace):
    st.info("This fishery has no stock data, so it cannot be projected.")
    st.stop()

kept = kept_runs()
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
        strategy_views.run(workspace, replace(strategy, fitted=full), kept)
with left:
    kept.exchange_with_browser()
with right.container(key="answer"):
    if not (runs := kept.of(workspace.focus.species)):
        st.subheader("Try a way of managing, for 25 years", anchor=False)
        st.write(
            "Every few years scientists assess the stock from data that are late and imperfect. "
            "A rule turns that into a catch, anglers’ rules are set to meet their share, and the "
            "fish respond. Press Quick run, then change something and run again to compare."
        )
        st.stop()
    strategy_views.scorecard(workspace, strategy, runs)
with left:
    strategy_views.buttons(workspace, runs, kept)
strategy_views.fans(runs)
