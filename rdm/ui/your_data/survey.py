"""The survey tab of Your data: from NOAA's survey files to a report on them, and a fishery."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.typing import UploadedFile

from rdm.errors import InputError
from rdm.files.sources import Upload, zipped
from rdm.fit.mrip.downloads import survey_files
from rdm.reports.tables import Block
from rdm.results.base import blocks_of
from rdm.results.own_data.survey import SurveyRequest, SurveyResult, files_of_spec
from rdm.ui.markdown import plain
from rdm.ui.server import engines, jobs
from rdm.ui.session.computed import Computed, Inputs, changed, fingerprints, warn_if_outdated
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import show_blocks
from rdm.ui.widgets.uploads import received
from rdm.ui.your_data import building
from rdm.utils.formatting import capital

_BUTTON = "Read the survey and build"
_LABELS = {
    "years": "“Years”",
    "species": "species",
    "like": "the one to borrow from",
    "mix_scales": "it with “Allow files on different scales”",
}


@dataclass
class Outcome:
    """What came of pressing a button to build: any report on the survey, and any problem."""

    report: list[Block] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    spec: dict[str, bytes] = field(default_factory=dict)
    problem: str = ""


def show(workspace: Workspace) -> None:
    """Draw the tab: the form, then what the files hold and the fishery built from them."""
    st.write(
        "Drop in the public files of NOAA’s recreational survey (MRIP), as you downloaded them. "
        "You get their totals, and a fishery whose sliders move."
    )
    inputs, request = _form()
    if st.button(_BUTTON, type="primary", disabled=not inputs["the files"]):
        build("survey_outcome", inputs, request)
    show_outcome(workspace, "survey_outcome", inputs, _BUTTON)


def _form() -> tuple[Inputs, Callable[[], SurveyRequest]]:
    """Draw the controls. Return their values, and a function that checks them into a request."""
    left, right = st.columns(2, gap="large")
    uploads = left.file_uploader(
        "The trip, catch and size files, or a zip of them",
        accept_multiple_files=True,
        key="survey_files",
    )
    rules = left.file_uploader("The rules of that year, if you have them", key="survey_rules")
    titles = engines.titles()
    like = right.selectbox(
        "Borrow preferences, costs and biology from", list(titles), format_func=titles.__getitem__
    )
    as_there = "As in that fishery"
    species = right.text_input("Species, with commas between", placeholder=as_there)
    with right.container(horizontal=True):
        states = st.text_input("States, such as MA-NC or NY, NJ", placeholder=as_there)
        years = st.text_input("Years", placeholder="That of the files")
    mix_scales = right.checkbox(
        "Allow files on different scales",
        help="NOAA recalibrated the survey in 2018 and revised it in 2026. Totals on one scale "
        "cannot be compared with those on another.",
    )

    sources = as_uploads(uploads)
    rules_file = received(rules) if rules else None

    def request() -> SurveyRequest:
        return SurveyRequest(
            sources=sources,
            species=[name.strip() for name in species.split(",") if name.strip()],
            states=[states],
            years=_years(years),
            like=like,
            rules=rules_file,
            mix_scales=mix_scales,
        )

    inputs = {
        "the files": sources,
        "the rules": rules_file,
        "the fishery to borrow from": like,
        "the species": species,
        "the states": states,
        "the years": years,
        "whether scales may differ": mix_scales,
    }
    return inputs, request


def as_uploads(uploads: list[UploadedFile]) -> list[Upload]:
    """Turn the files in one of Streamlit's upload boxes into ours."""
    return [received(each) for each in uploads]


def holds_the_survey(uploads: list[Upload]) -> bool:
    """Return whether the uploads are NOAA's raw survey files, with no spec or fishery."""
    try:
        found, others = survey_files(uploads)
    except InputError:
        return False
    return any(file.year for file in found) and not any(
        name.lower().endswith(".toml") for name in others
    )


def build(key: str, inputs: Inputs, request: Callable[[], SurveyRequest], advice: str = "") -> None:
    """Read the survey and build its fishery, keep the `Outcome` under `key`, and rerun the page."""
    outcome = Outcome()
    try:
        _read_and_build(request(), outcome, st.progress(0.0, "Reading the survey…"))
    except InputError as error:
        in_words = re.sub(r"`(\w+)`", lambda found: _LABELS.get(found[1], found[1]), str(error))
        outcome.problem = f"{in_words}. The open fishery has not changed. {advice}"
    st.session_state[key] = Computed(fingerprints(inputs), outcome)
    st.rerun()


def show_outcome(workspace: Workspace, key: str, inputs: Inputs, button: str) -> None:
    """Show the open fishery, and the `Outcome` kept under `key`, marked if it is out of date."""
    made_from, outcome = st.session_state.get(key, (fingerprints(inputs), Outcome()))
    if outcome.problem and not changed(made_from, inputs):
        is_a_files_name = re.match(r"\S+[._]", outcome.problem)
        st.error(plain(outcome.problem if is_a_files_name else capital(outcome.problem)))
    if outcome.report or not outcome.problem:
        warn_if_outdated(made_from, inputs, button)
    building.opened(workspace)
    if outcome.report:
        _report(outcome)
    building.report()


def _years(text: str) -> list[int]:
    parts = re.findall(r"[^\s,]+", text)
    for part in (part for part in parts if not re.fullmatch(r"[0-9]{4}", part)):
        raise InputError(f"'{part}' is not a year; write them as in 2023, 2024")
    return sorted(set(map(int, parts)))


def _read_and_build(request: SurveyRequest, outcome: Outcome, bar: DeltaGenerator) -> None:
    """Read the survey into `outcome`, which keeps its report even if the build then fails."""
    progress = jobs.page_progress(lambda done: bar.progress(done, "Reading the survey…"))
    result = SurveyResult(request, progress)
    outcome.report, outcome.cautions = blocks_of(result), result.warnings
    outcome.spec = files_of_spec(result)
    outcome.report, outcome.cautions = blocks_of(result), result.warnings
    building.build_and_open(outcome.spec, bar)


def _report(outcome: Outcome) -> None:
    st.subheader("What the survey’s files hold", anchor=False)
    if outcome.cautions:
        st.warning("\n".join(f"- {plain(text)}" for text in outcome.cautions))
    show_blocks(outcome.report)
    if outcome.spec:
        st.download_button(
            "Save its spec and tables",
            lambda: zipped(outcome.spec),
            "survey-spec.zip",
            "application/zip",
            on_click="ignore",
            help="To change the rules or anything borrowed, and build it again.",
        )
