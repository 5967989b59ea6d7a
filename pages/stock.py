"""What the rules do to the fish over the years, and how sure we are."""

import streamlit as st

from rdm.scenarios.assumptions import MAX_YEARS
from rdm.ui import navigation
from rdm.ui.markdown import plain
from rdm.ui.server import scheduling
from rdm.ui.session.state import remembered
from rdm.ui.views import headline, stock_views
from rdm.ui.widgets import assumption_controls, pickers

desk = navigation.open_page()
if not stock_views.species(desk):
    st.info("This fishery has no stock data, so it cannot be projected.")
    st.stop()

rules, species, recruits, horizon, count = st.columns([4.6, 2, 2.5, 1.9, 1.5], gap="small")
with rules:
    pickers.starting_point(desk)
with species:
    pickers.species(desk, stock_views.species(desk))
with recruits:
    assumption_controls.recruitment(desk)
years = horizon.slider("Years to look ahead", 1, MAX_YEARS, **remembered(desk, "years", 10))
replicates = count.selectbox(
    "Futures to try", [40, 100, 200, 500], **remembered(desk, "replicates", 100)
)
st.html(headline.rules_in_use(desk))

bar = st.progress(0.0, "Working through the futures…")
with scheduling.shown_in(bar, "Working through the futures…") as report:
    futures = stock_views.futures(desk, years, replicates, report)
bar.html(stock_views.cautions(desk, futures))

left, right = st.columns(2, gap="large")
with left:
    st.subheader(plain(f"Spawning stock {stock_views.outlook(desk, futures)}"), anchor=False)
    stock_views.biomass(desk, futures)
    st.subheader("Angler trips", anchor=False)
    stock_views.fan(desk, futures, ("", "trips"), "Trips a year", {}, 230)
with right:
    st.subheader("Anglers’ removals", anchor=False)
    stock_views.removals(desk, futures)
    st.subheader(plain(f"Angler benefit, against {desk.compared_label}"), anchor=False)
    stock_views.fan(desk, futures, ("", "angler_benefit_usd"), "Dollars a year", {}, 230)

left, right = st.columns(2, gap="large")
with left:
    st.subheader("The chance of trouble", anchor=False)
    stock_views.chances(desk, futures)
with right:
    st.subheader("Sizes of the fish in the sea", anchor=False)
    stock_views.sizes(desk, futures)
