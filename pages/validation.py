"""The Validation page: the model against NOAA's tool, other years and the survey."""

import streamlit as st

from rdm.ui import navigation
from rdm.ui.views import validation_views

workspace = navigation.open_page()
st.subheader("How far to trust it", anchor=False)
st.write(
    "Use the model to compare rules, not to forecast a year’s catch. Each tab says whether its "
    "figures had any part in choosing a setting."
)
sections = validation_views.sections(workspace.fishery)
tabs = st.tabs(list(sections), key=f"validation_{len(sections)}", on_change="rerun")
for tab, section in zip(tabs, sections.values(), strict=True):
    if tab.open:
        with tab:
            section(workspace)
