"""Estimate preferences from an uploaded choice experiment."""

from typing import NamedTuple

import streamlit as st

from rdm.errors import InputError
from rdm.files.inputs.anglers import ANSWER_COLUMNS, read_answers
from rdm.files.sources import Upload
from rdm.files.tables.writing import as_csv
from rdm.fit.estimators.preferences import Fitted, estimate
from rdm.reports.preferences import estimates_table, summary
from rdm.ui.markdown import plain
from rdm.ui.server import jobs
from rdm.ui.session.computed import Computed, fingerprints, warn_if_outdated
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.column_picker import pick_columns
from rdm.ui.widgets.model_inputs import ModelInputs


class _Estimated(NamedTuple):
    file_name: str
    fitted: Fitted
    notes: list[str]


def estimation(workspace: Workspace) -> None:
    """Ask for a choice experiment's answers, and show the preferences fitted to them."""
    inputs, file = ModelInputs(workspace, "answers"), None
    inputs.file_controls("Answers")
    try:
        file = pick_columns(inputs, ANSWER_COLUMNS, with_fish=True)
    except InputError as error:
        st.error(plain(f"{error}."))
    linear = st.checkbox(
        "Count each fish alike",
        help="Otherwise fish count by their square root, so the first is worth the most.",
        **inputs.shown("linear", False),
    )
    given = {"the file or its columns": file, "how fish are counted": linear}
    is_asked = st.button("Estimate", disabled=file is None)
    if is_asked and file and (estimated := _estimate(file, linear)):
        st.session_state.estimated = Computed(fingerprints(given), estimated)
    if last := st.session_state.get("estimated"):
        warn_if_outdated(last.made_from, given, "Estimate")
        _show(last.result)


def _estimate(upload: Upload, linear: bool) -> _Estimated | None:
    bar = st.progress(0.0, "Estimating…")
    try:
        answers = read_answers(upload)
        progress = jobs.page_progress(lambda done: bar.progress(done, "Estimating…"))
        fitted = estimate(answers, linear, progress=progress)
    except InputError as error:
        bar.error(plain(f"{error}."))
        return None
    bar.empty()
    return _Estimated(upload.name, fitted, answers.notes)


def _show(estimated: _Estimated) -> None:
    for note in estimated.notes:
        st.warning(plain(note))
    st.caption(plain(f"From {estimated.file_name}. {summary(estimated.fitted)}"))
    st.html(estimates_table(estimated.fitted))
    st.download_button(
        "Save as a table of preferences",
        as_csv(estimated.fitted.table),
        "preferences.csv",
        "text/csv",
        on_click="ignore",
    )
