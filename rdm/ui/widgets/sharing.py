"""The controls of the Share page: the link, the reports, rules files and workshop files."""

import datetime as dt
from collections.abc import Callable

import streamlit as st

from rdm.errors import InputError
from rdm.files.noaa.fluke_rdm_export import for_fluke_rdm, species_codes
from rdm.files.rules.rows import rules_csv
from rdm.files.saved.workshops import Workshop, fishery_of_workshop, read_workshop, write_workshop
from rdm.files.sources import Upload, naming, read_text
from rdm.reports.comparison import spreadsheets
from rdm.reports.comparison.briefing import briefing
from rdm.scenarios.scenario import Scenario
from rdm.scenarios.workshop import LONGEST_NAME
from rdm.search.comparison import Comparison, compare
from rdm.ui.markdown import plain
from rdm.ui.server import addresses
from rdm.ui.session import state
from rdm.ui.session.browser_storage import LINK
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import bind
from rdm.utils.formatting import counted

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def link(workspace: Workspace) -> None:
    """Show the link to the current scenario, at an address that others can reach, if any."""
    reachable = addresses.for_other_devices("share")
    home = reachable[0] if reachable else addresses.visited("share")
    if not reachable:
        st.caption(
            "This link works only on this computer. For others, start with `rdm app --room`."
        )
    st.code(
        f"{home}/?{LINK}={workspace.link}",
        language=None,
        wrap_lines=True,
        height=120,
    )


def title(workspace: Workspace) -> None:
    """Draw the box for the workshop's title."""

    def retitle(text: str) -> None:
        workspace.change_library(workspace.library.with_title(text))

    shown = bind("title", workspace.title, retitle)
    st.text_input(
        "Title", max_chars=LONGEST_NAME, placeholder="Such as: Advisory panel, March", **shown
    )


def _download(label: str, content: Callable[[], str | bytes], name: str, kind: str) -> None:
    st.download_button(label, content, name, kind, on_click="ignore", icon=":material/download:")


def reports(workspace: Workspace) -> None:
    """Draw the downloads of the briefing, the workbook and the CSV, each made when pressed."""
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
    """Draw the downloads of one option's rules, as a rules file and for NOAA's flukeRDM."""
    options = {
        option.name: option.rules for option in workspace.options_to_compare(with_current=True)
    }
    current = [name for name, each in options.items() if each == workspace.rules][-1]
    name = st.selectbox("Rules", list(options), list(options).index(current))
    chosen = options[name]
    with st.container(horizontal=True):
        _download("Rules as CSV", lambda: rules_csv(chosen), "rules.csv", "text/csv")
        if not species_codes(workspace.fishery):
            return
        try:
            export = for_fluke_rdm(workspace.fishery, chosen, name, dt.date.today().year + 1)
            _download("For NOAA’s flukeRDM", lambda: export.text, export.file_name, "text/csv")
            notes = [
                f"The file for flukeRDM is dated {export.year}.",
                *export.cautions,
                export.where_it_goes,
            ]
        except InputError as error:
            notes = [f"No file for flukeRDM: {error}."]
    st.caption(plain(" ".join(notes)))


def workshop(workspace: Workspace) -> None:
    """Draw the controls that save a workshop file and open one."""
    now = Workshop(workspace.title, workspace.scenario, workspace.options)
    _download(
        "Save the workshop",
        lambda: write_workshop(workspace.fishery, now),
        "workshop.json",
        "application/json",
    )

    def load() -> None:
        if (file := st.session_state.workshop_file) is not None:
            try:
                outcome = True, open_workshop(Upload(file.name, file.getvalue()))
            except InputError as error:
                outcome = False, f"{error}. Your work is as it was."
            st.session_state.workshop_outcome = (*outcome, _present_step())

    if st.file_uploader("Open a workshop", key="workshop_file", on_change=load):
        is_open, said, step = st.session_state.get("workshop_outcome", (False, "", None))
        if step == _present_step():
            (st.success if is_open else st.error)(plain(said))


def _present_step() -> tuple[str, int]:
    """Identify the visitor's fishery and step, so that a message goes when either changes."""
    workspace = state.workspace()
    return workspace.key, workspace.history.steps[workspace.history.at].number


def open_workshop(upload: Upload) -> str:
    """Open a workshop file in its own fishery, and return a message that says what changed.

    Its options are added to the visitor's. If it raises `InputError`, nothing has changed.
    """
    with naming(upload):
        text = read_text(upload)
        workspace = had = state.workspace()
        if (name := fishery_of_workshop(text)) != had.fishery.about.name:
            workspace = state.workspace_for(name)
        title, scenario, options = read_workshop(text, workspace.fishery)
        library = workspace.library.with_opened(options)
    said = [f"The workshop is open, and has {counted(len(options), 'option')}."]
    if workspace is not had:
        state.switch_to(name)
        said.append(f"Its fishery is {workspace.fishery.about.title}. Your other work is kept.")
    if workspace.options:
        said.append("Your own options are still there.")
    if title and workspace.title not in ("", title):
        said.append(f"Its title replaces “{workspace.title}”.")
    if workspace.scenario not in (scenario, Scenario(workspace.fishery.rules)):
        said.append("Undo brings back your rules, targets and locks.")
    workspace.change_library(library.with_title(title or workspace.title))
    workspace.open(f"Open {upload.name}", scenario)
    return " ".join(said)
