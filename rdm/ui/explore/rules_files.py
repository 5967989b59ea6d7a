"""Rules in from a file or a pasted table, and out to a file."""

from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st

from rdm.errors import InputError
from rdm.files.rules.printed import UnnamedError
from rdm.files.rules.rows import rules_csv
from rdm.files.rules_file import RulesFile
from rdm.files.sources import Upload
from rdm.fishery.plausibility import unmodelled_cautions
from rdm.regulations.rules import Rules
from rdm.reports.rules_as_read import as_read
from rdm.reports.tables import Table
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.uploads import received
from rdm.utils.formatting import capital

_PASTED = "the pasted table"
_MOST_ROWS_SHOWN = 500


@dataclass
class _Opened:
    """A table of rules, what the visitor has chosen about it, and how it was read."""

    source: Upload
    fishery: str
    scenario: str | None = None
    unnamed: dict[str, list[str]] = field(default_factory=dict)  # its "area" or "species", if none
    scenarios: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    as_read: Table | None = None
    waiting: RulesFile | None = None  # until whoever opened it has seen how it was read
    before_and_after: tuple[Rules, Rules] | None = None  # the workspace's rules, once it is used


def open_or_download(workspace: Workspace) -> None:
    def read_file() -> None:
        file = st.session_state.rules_file
        _open(workspace, received(file) if file else None)

    def read_pasted() -> None:
        text = st.session_state.pasted_rules
        _open(workspace, Upload(_PASTED, text.encode(errors="replace")) if text.strip() else None)

    left, right = st.columns(2)
    left.file_uploader(
        "Open a rules file: CSV or Excel, ours, an agency’s, or from one of NOAA’s tools",
        key="rules_file",
        on_change=read_file,
    )
    left.download_button(
        "Download these rules",
        rules_csv(workspace.rules),
        "rules.csv",
        "text/csv",
        on_click="ignore",
    )
    right.text_area(
        "Or paste a table of regulations, with its headings",
        placeholder="State, Species, Minimum size, Possession limit, Open season",
        max_chars=200_000,
        key="pasted_rules",
        on_change=read_pasted,
    )
    right.button("Read the table", on_click=read_pasted)
    opened: _Opened | None = st.session_state.get("opened_rules")
    if opened and opened.fishery == workspace.fishery.about.name:
        _show(workspace, opened)


def _open(workspace: Workspace, source: Upload | None) -> None:
    st.session_state.opened_rules = None
    if source is not None:
        _read(workspace, _Opened(source, workspace.fishery.about.name))


def _read(workspace: Workspace, asked: _Opened) -> None:
    """Read a table with the visitor's choices. A plain one is used at once."""
    opened = replace(asked, notes=[], problem="", as_read=None, waiting=None)
    st.session_state.opened_rules = opened
    try:
        file = RulesFile(opened.source, workspace.fishery, opened.unnamed)
        opened.scenarios = file.scenarios
        _, cautions, unmodelled = file.read(scenario=opened.scenario)
    except UnnamedError as error:
        opened.unnamed = {**opened.unnamed, error.kind: []}
        return
    except InputError as error:
        opened.problem = f"{error}. Your rules are as they were."
        return
    opened.notes = cautions + unmodelled_cautions(workspace.fishery, unmodelled)
    if file.is_plain:
        _use(workspace, opened, file)
    else:
        opened.as_read = as_read(file.table(opened.scenario), workspace.fishery.about)
        opened.waiting = file


def _use(workspace: Workspace, opened: _Opened, file: RulesFile) -> None:
    """Lay a table over the rules on screen. Another reading of it takes the last one's place."""
    before, after = opened.before_and_after or (workspace.rules, workspace.rules)
    start = before if workspace.rules == after else workspace.rules
    workspace.load(f"Open {opened.source.name}", file.read(start, opened.scenario).rules)
    opened.waiting, opened.before_and_after = None, (start, workspace.rules)


def _ask_what_it_is_for(workspace: Workspace, opened: _Opened, kind: str) -> None:
    """Offer a choice of areas, or of one species, for a table that names none."""
    names, key = workspace.fishery.names, f"unnamed_{kind}_{hash(opened.source)}"
    noun = names.area_noun if kind == "area" else kind

    def choose() -> None:
        value = st.session_state[key] or []
        chosen = [value] if isinstance(value, str) else value
        _read(workspace, replace(opened, unnamed={**opened.unnamed, kind: chosen}))

    question, chosen = f"The table names no {noun}. Which is it for?", opened.unnamed[kind]
    options, label = names.of(kind), partial(names.label, kind)
    if kind == "area":
        st.multiselect(question, options, chosen, label, key, on_change=choose)
    else:
        at = options.index(chosen[0]) if chosen else None
        st.selectbox(question, options, at, label, key, on_change=choose)


def _show(workspace: Workspace, opened: _Opened) -> None:
    def worded(text: str) -> str:
        return plain(capital(text) if text.startswith(_PASTED) else text)

    for kind in opened.unnamed:
        _ask_what_it_is_for(workspace, opened, kind)
    if len(opened.scenarios) > 1:
        st.selectbox(
            "Which scenario",
            opened.scenarios,
            opened.scenarios.index(opened.scenario)
            if opened.scenario in opened.scenarios
            else None,
            key=(key := f"scenario_{hash(opened.source)}"),
            on_change=lambda: _read(workspace, replace(opened, scenario=st.session_state[key])),
        )
    if opened.problem:
        st.error(worded(opened.problem))
    if opened.notes:
        st.warning("\n\n".join(map(worded, opened.notes)))
    if (table := opened.as_read) is None:
        return
    if opened.waiting is None:
        st.success("These rules are in use. Undo brings back what you had.")
        return
    st.write("This is how it was read. Whatever it does not name stays as you have it.")
    st.html(Table(table.headings, table.rows[:_MOST_ROWS_SHOWN], table.kind))
    if len(table.rows) > _MOST_ROWS_SHOWN:
        st.caption(f"These are the first {_MOST_ROWS_SHOWN} of {len(table.rows):,} rules.")
    st.button(
        "Use these rules", type="primary", on_click=_use, args=(workspace, opened, opened.waiting)
    )
