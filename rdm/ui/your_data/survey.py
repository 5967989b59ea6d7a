"""A new year's fishery, from NOAA's survey files."""

import streamlit as st

from rdm.ui.session.workspace import Workspace
from rdm.ui.your_data import own_data, survey_upload


def show(workspace: Workspace) -> None:
    st.write(
        "Drop in the public files of NOAA’s recreational survey (MRIP), as you downloaded them. "
        "You get their totals, and a fishery whose sliders move."
    )
    survey_upload.form()
    survey_upload.problem()
    own_data.opened(workspace)
    survey_upload.report()
    own_data.report()
