"""Rules in from a file or a pasted table, and out to a file."""

from dataclasses import dataclass, field

import streamlit as st

from rdm.errors import InputError
from rdm.files.rules.rows import rules_csv
from rdm.files.rules_file import RulesFile
from rdm.files.sources import Upload
from rdm.fishery.plausibility import unmodelled_cautions
from rdm.regulations.rules import Rules
from rdm.reports.rules_as_read import as_read
from rdm.reports.tables import Table
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import capital

_PASTED = "the pasted table"
_MOST_ROWS_SHOWN = 500


@dataclass
class _Opened:
    source: Upload
    fishery: str
    scenarios: list[str] = field(default_factory=list)
    scenario: str | None = None
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    as_read: Table | None = None
    waiting: Rules | None = None  # until whoever opened them has seen how they were read


def open_or_download(workspace: Workspace) -> None:
    def read_file() -> None:
        file = st.session_state.rules_file
        _read(workspace, Upload(file.name, file.getvalue()) if file else None)

    def read_pasted() -> None:
        text = st.session_state.pasted_rules
        _read(workspace, Upload(_PASTED, text.encode(errors="replace")) if text.strip() else None)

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


def _read(workspace: Workspace, source: Upload | None, scenario: str | None = None) -> None:
    if source is None:
        st.session_state.opened_rules = None
        return
    opened = _Opened(source, workspace.fishery.about.name, scenario=scenario)
    st.session_state.opened_rules = opened
    try:
        file = RulesFile(source, workspace.fishery)
        opened.scenarios = file.scenarios
        rules, cautions, unmodelled = file.read(scenario=scenario)
    except InputError as error:
        opened.problem = f"{error}. Your rules are as they were."
        return
    opened.notes = cautions + unmodelled_cautions(workspace.fishery, unmodelled)
    if file.is_plain:
        workspace.load(f"Open {source.name}", rules)
    else:
        opened.as_read, opened.waiting = (
            as_read(file.table(scenario), workspace.fishery.about),
            rules,
        )


def _show(workspace: Workspace, opened: _Opened) -> None:
    def use(rules: Rules) -> None:
        workspace.load(f"Open {opened.source.name}", rules)
        opened.waiting = None

    def worded(text: str) -> str:
        return plain(capital(text) if text.startswith(_PASTED) else text)

    if len(opened.scenarios) > 1:
        st.selectbox(
            "Which scenario",
            opened.scenarios,
            opened.scenarios.index(opened.scenario)
            if opened.scenario in opened.scenarios
            else None,
            key=(key := f"scenario_{hash(opened.source)}"),
            on_change=lambda: _read(workspace, opened.source, st.session_state[key]),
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
    st.write("This is how it was read. Whatever it does not name will have the status quo.")
    st.html(Table(table.headings, table.rows[:_MOST_ROWS_SHOWN], table.kind))
    if len(table.rows) > _MOST_ROWS_SHOWN:
        st.caption(f"These are the first {_MOST_ROWS_SHOWN} of {len(table.rows):,} rules.")
    st.button("Use these rules", type="primary", on_click=use, args=(opened.waiting,))
