"""Build or open a visitor's own fishery, and show its report."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.fisheries.folders import REPORT_FILE, fishery_in
from rdm.files.fisheries.layout import DESCRIPTION_FILE
from rdm.files.sources import zipped
from rdm.fishery.plausibility import plausibility_warnings
from rdm.ui.markdown import plain
from rdm.ui.server import jobs
from rdm.ui.session import own_fisheries
from rdm.ui.session.own_fisheries import OwnFishery
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import listed


def build_and_open(files: dict[str, bytes], bar: DeltaGenerator) -> None:
    """Build a fishery from a spec and its tables, or read a built one, and open it.

    `files` are by name, and `bar` shows the progress. Raises `InputError` for bad files.
    """
    from rdm.fit.build import build  # statsmodels is slow to import
    from rdm.fit.spec import read_spec
    from rdm.reports.build_report import build_report

    specs = [name for name in files if name.lower().endswith(".toml")]
    progress = jobs.page_progress(lambda done: bar.progress(0.9 * done, "Fitting…"))
    if DESCRIPTION_FILE in files:
        # A report that came with it is somebody's HTML, so it is not shown.
        engine, report = Engine(fishery_in(files)), ""
    elif len(specs) == 1:
        built = build(read_spec(files, specs[0]), progress)
        engine = Engine(built.fishery)
        bar.progress(0.9, "Drawing the report…")
        report = build_report(built, engine.baseline())
        files = built.files | {REPORT_FILE: report.encode()}
    else:
        raise InputError(
            f"give one spec, a file ending in .toml, with its tables; there are {len(specs)}"
        )
    engine.run()
    own_fisheries.add(engine, OwnFishery(engine.fishery.about.name, files, report))


def _ask_about_namesake(new: OwnFishery) -> None:
    st.warning(
        plain(
            f"You already have a different fishery named {new.name}, so the new one is not open "
            "yet. If you keep both, the new one’s name gets a number."
        )
    )
    settle = own_fisheries.settle_namesake
    with st.container(horizontal=True):
        st.button("Keep both", type="primary", on_click=settle, args=("keep both",))
        st.button("Replace the earlier one", on_click=settle, args=("replace",))
        st.button("Discard the new one", on_click=settle, args=("discard",))


def opened(workspace: Workspace) -> None:
    """Offer to save or remove the visitor's open fishery, or ask what to do with a new namesake."""
    if others := own_fisheries.unopened():
        st.info(
            plain(
                f"This browser also keeps {listed(others)}. It reopens only your latest "
                f"{own_fisheries.MOST_REOPENED} fisheries: to reach more, remove one and reload."
            )
        )
    if new := own_fisheries.namesake():
        _ask_about_namesake(new)
        return
    if (own := own_fisheries.current()) is None:
        return
    st.success(
        plain(
            f"{workspace.fishery.about.title} is open on every page. "
            "This browser keeps it. To keep it for good, save it."
        )
    )
    for text in filter(
        None, [workspace.fishery.about.notice, *plausibility_warnings(workspace.fishery)]
    ):
        st.warning(plain(text))
    with st.container(horizontal=True):
        save_button(own)
        st.button("Remove it from this browser", on_click=own_fisheries.forget_current)
        if own.report:
            st.download_button(
                "Save the report", own.report, "report.html", "text/html", on_click="ignore"
            )


def save_button(own: OwnFishery) -> None:
    """Draw the button that downloads a visitor's fishery as a zip."""
    st.download_button(
        "Save the fishery",
        lambda: zipped(own.files),
        f"{own.name}.zip",
        "application/zip",
        on_click="ignore",
        type="primary",
    )


def report() -> None:
    """Show the report of how the open fishery was fitted, if it was built during this visit."""
    if (own := own_fisheries.current()) and own.report and not own_fisheries.namesake():
        st.subheader(plain(f"How {own.name} was fitted"), anchor=False)
        st.iframe(own.report, height=900)
