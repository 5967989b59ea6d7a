"""The first tab of Your data: a fishery from a spec, and its anglers' preferences."""

import streamlit as st

from rdm.errors import InputError
from rdm.files.fisheries.folders import template_files
from rdm.files.sources import Upload, gathered, zipped
from rdm.results.own_data.survey import SurveyRequest
from rdm.ui.markdown import plain
from rdm.ui.server import engines
from rdm.ui.session.computed import Computed, Inputs, fingerprints
from rdm.ui.session.workspace import Workspace
from rdm.ui.your_data import building, estimation, survey

_BUTTON, _OUTCOME = "Build or open", "fishery_outcome"
_OTHER_CHOICES = "The tab “NOAA’s survey” lets you choose the species, states and years."


def show(workspace: Workspace) -> None:
    """Draw the tab: build or open a fishery on the left, and estimate preferences on the right."""
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Your own fishery", anchor=False)
        st.write(
            "Give a short spec and the tables that it names, as CSV or Excel, one by one or in a "
            "zip. Or give NOAA’s raw survey files, or a fishery that you saved before. Nobody else "
            "can see it, and only your browser keeps it."
        )
        _template_button()
        uploads = survey.as_uploads(
            st.file_uploader("Files", accept_multiple_files=True, key="fishery_files")
        )
        inputs = {"the files": uploads}
        if st.button(_BUTTON, type="primary", disabled=not uploads):
            if survey.holds_the_survey(uploads):
                usual = SurveyRequest(uploads, like=engines.FIRST_FISHERY)
                survey.build(_OUTCOME, inputs, lambda: usual, _OTHER_CHOICES)
            _open_files(uploads, inputs)
    with right:
        st.subheader("What your anglers value", anchor=False)
        st.write(
            "Estimate it from the answers to a choice experiment, and get a table to name in your "
            "spec. The templates have an example of the answers."
        )
        estimation.estimation(workspace)
    survey.show_outcome(workspace, _OUTCOME, inputs, _BUTTON)


def _template_button() -> None:
    st.download_button(
        "Templates",
        lambda: zipped(template_files()),
        "templates.zip",
        "application/zip",
        on_click="ignore",
        icon=":material/download:",
    )


def _open_files(uploads: list[Upload], inputs: Inputs) -> None:
    """Build or open a fishery from uploaded files, or say why they cannot be used."""
    bar = st.progress(0.0, "Reading the files…")
    try:
        building.build_and_open(gathered(uploads), bar)
    except InputError as error:
        bar.error(plain(f"{error}. Nothing else has changed."))
        return
    st.session_state[_OUTCOME] = Computed(fingerprints(inputs), survey.Outcome())
    st.rerun()
