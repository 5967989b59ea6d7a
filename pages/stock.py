"""The Stock page: what the rules do to the fish over the years, and how sure we are."""

import streamlit as st

from rdm.scenarios.assumptions import MAX_YEARS
from rdm.ui import navigation
from rdm.ui.markdown import plain
from rdm.ui.views import sentences, stock_views
from rdm.ui.widgets import assumption_controls, pickers, undo
from rdm.ui.widgets.binding import remembered

workspace = navigation.open_page()
if not stock_views.species(workspace):
    st.info("This fishery has no stock data, so it cannot be projected.")
    st.stop()

with st.container(key="toolbar", horizontal=True, gap="xsmall"):
    pickers.rules(workspace)
    pickers.compared_with(workspace)
    undo.buttons(workspace)
species, recruits, horizon, count = st.columns(4)
with species:
    pickers.species(workspace, list(workspace.fishery.species))
with recruits:
    assumption_controls.recruitment(workspace)
years = horizon.slider("Years to look ahead", 1, MAX_YEARS, **remembered(workspace, "years", 10))
replicates = count.selectbox(
    "Futures to try", [40, 100, 200, 500], **remembered(workspace, "replicates", 100)
)
if workspace.focus.species not in stock_views.species(workspace):
    stock_views.not_projected(workspace)
    st.stop()

if in_words := stock_views.recent_survival(workspace):
    choice, meaning = st.columns(2, vertical_alignment="bottom")
    with choice:
        assumption_controls.survival(workspace, horizontal=True)
    meaning.caption(plain(in_words))

sentences.rules_held(workspace)

futures = stock_views.futures_with_progress(workspace, years, replicates)

left, right = st.columns(2, gap="large")
with left:
    st.subheader(plain(f"Spawning stock {stock_views.outlook(workspace, futures)}"), anchor=False)
    stock_views.biomass(workspace, futures)
    st.subheader("Angler trips", anchor=False)
    stock_views.fan(workspace, futures, ("", "trips"), "Trips a year", {}, 250)
with right:
    st.subheader("Anglers’ removals", anchor=False)
    stock_views.removals(workspace, futures)
    st.subheader(plain(f"Angler benefit, against {workspace.compared_label}"), anchor=False)
    stock_views.fan(workspace, futures, ("", "angler_benefit_usd"), "Benefit ($ a year)", {}, 250)

left, right = st.columns(2, gap="large")
with left:
    st.subheader("The chance of trouble", anchor=False)
    stock_views.chances(workspace, futures)
with right:
    st.subheader("Sizes of the fish in the sea", anchor=False)
    stock_views.sizes(workspace, futures)
