"""Build a fishery from your own survey tables."""

import streamlit as st

from rdm.ui import navigation
from rdm.ui.views import estimation, own_data, survey_upload

workspace = navigation.open_page()
left, right = st.columns(2, gap="large")
with left:
    st.subheader("Your own fishery", anchor=False)
    st.write(
        "Give a short spec and the tables that it names, as CSV or Excel, one by one or in a "
        "zip. Or give a fishery that you saved before. Nobody else can see it, and only your "
        "browser keeps it."
    )
    own_data.template_button()
    uploads = st.file_uploader("Files", accept_multiple_files=True, key="fishery_files")
    if st.button("Build or open", type="primary", disabled=not uploads):
        own_data.open_files(uploads)
with right:
    st.subheader("What your anglers value", anchor=False)
    st.write(
        "Estimate it from the answers to a choice experiment, and get a table to name in your "
        "spec. The templates have an example of the answers."
    )
    estimation.estimation()

st.subheader("A new year, from NOAA’s survey", anchor=False)
st.write(
    "Drop in the public files of the recreational survey (MRIP), as you downloaded them. You get "
    "their totals, and a fishery whose sliders move."
)
survey_upload.form()
own_data.opened(workspace)
survey_upload.report()
own_data.report()
