"""How well the model matches the year that it is set to, and predicts others."""

import streamlit as st

from rdm.reports import charts, validation
from rdm.stock.hindcast import errors, hindcast
from rdm.ui import navigation
from rdm.ui.markdown import plain
from rdm.ui.views.drawing import draw

workspace = navigation.open_page()
fishery, past = workspace.fishery, hindcast(workspace.engine)

st.subheader("Predicting other years", anchor=False)
if past.empty:
    st.write("This fishery has no other years to test the model on. Summer flounder, 2019 has.")
for species in past.species.unique():
    st.write(
        plain(
            f"The model is set to {fishery.about.year}, and given each other year’s rules and "
            f"stock of {fishery.label('species', species).lower()}. Nothing is fitted to those "
            "years. Bars are 95% ranges."
        )
    )
    measures = {"harvest": "Fish kept", "released": "Fish released"}
    for column, (measure, title) in zip(st.columns(2, gap="large"), measures.items(), strict=True):
        with column:
            rows = past[(past.species == species) & (past.measure == measure)]
            draw(
                charts.fit.hindcast,
                rows,
                title,
                tuple(rows.source.unique()),
                alt=f"{title} each year, predicted and surveyed",
            )
            st.html(validation.misses(errors(past, species, measure), title))
if not past.empty:
    st.caption(
        "With so few years, and a survey that is itself uncertain, a gap of a few points between "
        "two rows means little. Where the model does no better than guessing the same as the "
        "baseline year, use it to compare rules, and not to forecast a year’s catch."
    )

baseline = workspace.engine.baseline(workspace.assumptions)
st.subheader(f"Matching {fishery.about.year}", anchor=False)
st.write(plain(validation.calibration_summary(baseline)))
st.html(validation.calibration(baseline))
