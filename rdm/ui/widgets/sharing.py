"""Links, workshop files and downloads."""

import datetime as dt
from collections.abc import Callable

import streamlit as st

from rdm.errors import InputError
from rdm.files.noaa.fluke_rdm_export import for_fluke_rdm, species_codes
from rdm.files.rules.rows import rules_csv
from rdm.files.saved.links import write_link
from rdm.files.saved.workshops import Workshop, read_workshop, write_workshop
from rdm.files.sources import Upload, naming, read_text
from rdm.reports.comparison import spreadsheets
from rdm.reports.comparison.briefing import briefing
from rdm.scenarios.workshop import LONGEST_NAME
from rdm.search.comparison import Comparison, compare
from rdm.ui.markdown import plain
from rdm.ui.server import addresses
from rdm.ui.session.browser_storage import LINK
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import bind
from rdm.utils.formatting import counted

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def link(workspace: Workspace) -> None:
    reachable = addresses.for_other_devices("share")
    home = reachable[0] if reachable else addresses.visited("share")
    if not reachable:
        st.caption(
            "This link works only on this computer. For others, start with `rdm app --room`."
        )
    st.code(
        f"{home}/?{LINK}={write_link(workspace.fishery, workspace.scenario, workspace.focus)}",
        language=None,
    )


def title(workspace: Workspace) -> None:
    def retitle(text: str) -> None:
        workspace.change_library(workspace.library.with_title(text))

    shown = bind("title", workspace.title, retitle)
    st.text_input(
        "Title", max_chars=LONGEST_NAME, placeholder="Such as: Advisory panel, March", **shown
    )


def _download(label: str, content: Callable[[], str | bytes], name: str, kind: str) -> None:
    st.download_button(label, content, name, kind, on_click="ignore", icon=":material/download:")


def reports(workspace: Workspace) -> None:
    """Files are made on another thread, when asked for, from the work as it is now."""
    options, heading = workspace.options_to_compare(with_current=True), workspace.title
    inputs = workspace.engine, workspace.assumptions, options, workspace.chosen_limits
    targets, base = workspace.targets, workspace.base_label

    def compared() -> Comparison:
        return compare(*inputs, targets=targets, targets_from=base)

    with st.container(horizontal=True):
        _download("Briefing", lambda: briefing(heading, compared()), "briefing.html", "text/html")
        _download(
            "Results for Excel",
            lambda: spreadsheets.as_workbook(compared()),
            "results.xlsx",
            _WORKBOOK,
        )
        _download(
            "Results as CSV",
            lambda: spreadsheets.as_csv(spreadsheets.sheets(compared())),
            "results.csv",
            "text/csv",
        )


def rules(workspace: Workspace) -> None:
    options = {
        option.name: option.rules for option in workspace.options_to_compare(with_current=True)
    }
    current = [name for name, each in options.items() if each == workspace.rules][-1]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Rules", list(options), list(options).index(current))
        chosen = options[name]
        _download("Rules as CSV", lambda: rules_csv(chosen), "rules.csv", "text/csv")
        if not species_codes(workspace.fishery):
            return
        command = ""
        try:
            export = for_fluke_rdm(workspace.fishery, chosen, name, dt.date.today().year + 1)
            _download("For NOAA’s flukeRDM", lambda: export.text, export.file_name, "text/csv")
            notes = [
                f"The file for flukeRDM is dated {export.year}.",
                *export.cautions,
                export.where_it_goes,
            ]
            command = export.command
        except InputError as error:
            notes = [f"No file for flukeRDM: {error}."]
    st.caption(plain(" ".join(notes)))
    if command:
        st.code(command, language=None)


def workshop(workspace: Workspace) -> None:
    now = Workshop(workspace.title, workspace.scenario, workspace.options)
    _download(
        "Save the workshop",
        lambda: write_workshop(workspace.fishery, now),
        "workshop.json",
        "application/json",
    )

    def load() -> None:
        st.session_state.workshop_problem = ""
        if (file := st.session_state.workshop_file) is not None:
            upload = Upload(file.name, file.getvalue())
            try:
                with naming(upload):
                    title, scenario, options = read_workshop(read_text(upload), workspace.fishery)
                    library = workspace.library.with_opened(options)
                workspace.change_library(library.with_title(title or workspace.title))
                workspace.open(f"Open {file.name}", scenario)
            except InputError as error:
                st.session_state.workshop_problem = f"{error}. Your work is as it was."

    file = st.file_uploader("Open a workshop", key="workshop_file", on_change=load)
    if file and st.session_state.get("workshop_problem"):
        st.error(plain(st.session_state.workshop_problem))
    elif file and workspace.history.steps[workspace.history.at].name == f"Open {file.name}":
        options = counted(len(workspace.options), "option")
        st.success(f"The workshop is open, and has {options}. Undo brings back your rules.")
