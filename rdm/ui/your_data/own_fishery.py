"""The first tab of Your data: a fishery from a spec, and its anglers' preferences."""

import streamlit as st

from rdm.ui.session.workspace import Workspace
from rdm.ui.your_data import estimation, own_data, survey_upload


def show(workspace: Workspace) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Your own fishery", anchor=False)
        st.write(
            "Give a short spec and the tables that it names, as CSV or Excel, one by one or in a "
            "zip. Or give NOAA’s raw survey files, or a fishery that you saved before. Nobody else "
            "can see it, and only your browser keeps it."
        )
        own_data.template_button()
        uploads = st.file_uploader("Files", accept_multiple_files=True, key="fishery_files")
        if st.button("Build or open", type="primary", disabled=not uploads):
            st.session_state.survey_outcome = None
            if survey_upload.holds_the_survey(uploads):
                survey_upload.with_the_usual_choices(uploads)
            own_data.open_files(uploads)
        survey_upload.problem()
    with right:
        st.subheader("What your anglers value", anchor=False)
        st.write(
            "Estimate it from the answers to a choice experiment, and get a table to name in your "
            "spec. The templates have an example of the answers."
        )
        estimation.estimation()
    own_data.opened(workspace)
    survey_upload.report()
    own_data.report()
