"""Estimate preferences from an uploaded choice experiment."""

from typing import NamedTuple

import streamlit as st

from rdm.errors import InputError
from rdm.files.inputs.anglers import read_answers
from rdm.files.sources import Upload
from rdm.files.tables.writing import as_csv
from rdm.fit.estimators.preferences import Fitted, estimate
from rdm.reports.preferences import estimates_table, summary
from rdm.ui.markdown import plain
from rdm.ui.server import jobs


class _Estimated(NamedTuple):
    fitted: Fitted
    notes: list[str]


def estimation() -> None:
    """Ask for a choice experiment's answers, and show the preferences fitted to them."""
    file = st.file_uploader("Answers", key="answers")
    linear = st.checkbox(
        "Count each fish alike",
        help="Otherwise fish count by their square root, so the first is worth the most.",
    )
    if st.button("Estimate", disabled=file is None) and file:
        st.session_state.estimated = None
        st.session_state.estimated = _estimate(Upload(file.name, file.getvalue()), linear)
    if estimated := st.session_state.get("estimated"):
        _show(estimated)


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
    return _Estimated(fitted, answers.notes)


def _show(estimated: _Estimated) -> None:
    for note in estimated.notes:
        st.warning(plain(note))
    st.caption(summary(estimated.fitted))
    st.html(estimates_table(estimated.fitted))
    st.download_button(
        "Save as a table of preferences",
        as_csv(estimated.fitted.table),
        "preferences.csv",
        "text/csv",
        on_click="ignore",
    )
