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
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import show_blocks
from rdm.ui.your_data import building
from rdm.utils.formatting import capital

_OTHER_CHOICES = "The tab “NOAA’s survey” lets you choose the species, states and years."
_LABELS = {
    "years": "“Years”",
    "species": "species",
    "like": "the one to borrow from",
    "mix_scales": "it with “Allow files on different scales”",
}


@dataclass
class _Outcome:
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
    _form()
    problem()
    building.opened(workspace)
    report()
    building.report()


def _form() -> None:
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

    def request() -> SurveyRequest:
        return SurveyRequest(
            sources=_sources(uploads),
            species=[name.strip() for name in species.split(",") if name.strip()],
            states=[states],
            years=_years(years),
            like=like,
            rules=Upload(rules.name, rules.getvalue()) if rules else None,
            mix_scales=mix_scales,
        )

    if st.button("Read the survey and build", type="primary", disabled=not uploads):
        _run(request)


def _sources(uploads: list[UploadedFile]) -> list[Upload]:
    return [Upload(each.name, each.getvalue()) for each in uploads]


def holds_the_survey(uploads: list[UploadedFile]) -> bool:
    """Return whether the uploads are NOAA's raw survey files, with no spec or fishery."""
    try:
        found, others = survey_files(_sources(uploads))
    except InputError:
        return False
    return any(file.year for file in found) and not any(
        name.lower().endswith(".toml") for name in others
    )


def with_the_usual_choices(uploads: list[UploadedFile]) -> None:
    """Build from survey files with the first bundled fishery's species, states and preferences."""
    _run(lambda: SurveyRequest(_sources(uploads), like=engines.FIRST_FISHERY), _OTHER_CHOICES)


def _run(request: Callable[[], SurveyRequest], advice: str = "") -> None:
    """Read the survey and build its fishery, keep the outcome, and rerun the page."""
    outcome = st.session_state.survey_outcome = _Outcome()
    try:
        _read_and_build(request(), outcome, st.progress(0.0, "Reading the survey…"))
    except InputError as error:
        in_words = re.sub(r"`(\w+)`", lambda found: _LABELS.get(found[1], found[1]), str(error))
        outcome.problem = f"{in_words}. The open fishery has not changed. {advice}"
    st.rerun()


def problem() -> None:
    """Show why the last survey files gave no fishery, if they did not."""
    if (outcome := st.session_state.get("survey_outcome")) and outcome.problem:
        is_a_files_name = re.match(r"\S+[._]", outcome.problem)
        st.error(plain(outcome.problem if is_a_files_name else capital(outcome.problem)))


def _years(text: str) -> list[int]:
    parts = re.findall(r"[^\s,]+", text)
    for part in (part for part in parts if not re.fullmatch(r"[0-9]{4}", part)):
        raise InputError(f"'{part}' is not a year; write them as in 2023, 2024")
    return sorted(set(map(int, parts)))


def _read_and_build(request: SurveyRequest, outcome: _Outcome, bar: DeltaGenerator) -> None:
    """Read the survey into `outcome`, which keeps its report even if the build then fails."""
    progress = jobs.page_progress(lambda done: bar.progress(done, "Reading the survey…"))
    result = SurveyResult(request, progress)
    outcome.report, outcome.cautions = blocks_of(result), result.warnings
    outcome.spec = files_of_spec(result)
    outcome.report, outcome.cautions = blocks_of(result), result.warnings
    building.build_and_open(outcome.spec, bar)


def report() -> None:
    """Show the totals and cautions of the last survey files that were read."""
    if not (outcome := st.session_state.get("survey_outcome")) or not outcome.report:
        return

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
