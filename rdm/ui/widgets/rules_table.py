"""Every rule in one table, and rules files in and out."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from rdm.demand.cautions import left_out
from rdm.errors import InputError
from rdm.files.rules import (
    FIELDS,
    RulesFile,
    as_text,
    rules_csv,
    rules_from_records,
)
from rdm.files.sources import Upload
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import ALL, Rules, edited, notes_on, schedules
from rdm.ui.markdown import plain
from rdm.ui.server.stages import Stage, drawn_at
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import capital


@dataclass
class _Editor:
    """The table as it was first shown. Streamlit reports edits against that."""

    table: pd.DataFrame
    rules: Rules  # the last valid reading of it
    number: int
    problem: str = ""

    @property
    def key(self) -> str:
        return f"sheet_{self.number}"


@drawn_at(Stage.CONTROLS)
def table_and_files(workspace: Workspace) -> None:
    label = "Edit every rule in one table, or open a rules file"
    expander = st.expander(label, key="editor", on_change="rerun")
    if expander.open:
        with expander:
            _table(workspace)
            _files(workspace)


def _table(workspace: Workspace) -> None:
    editor: _Editor | None = st.session_state.get("rules_editor")
    if editor is None or editor.rules != workspace.rules or editor.key not in st.session_state:
        editor = _Editor(
            _shown(workspace.fishery, workspace.rules),
            workspace.rules,
            editor.number + 1 if editor else 0,
        )
        st.session_state.rules_editor = editor

    def apply() -> None:
        try:
            editor.rules = read_edits(workspace.fishery, editor.table, st.session_state[editor.key])
        except InputError as error:
            editor.problem = capital(str(error))
        else:
            editor.problem = ""
            workspace.load("Edit the table of rules", editor.rules)

    st.caption(
        "Dates are month and day. A day with no row is closed. Rows that share days are tiers, "
        "each with its own bag. A fish of exactly the maximum size must be released."
    )
    message = st.empty()  # always there, so that a message does not rebuild the table
    if editor.problem:
        message.error(
            plain(f"{editor.problem}. The figures are for the last table that made sense.")
        )
    st.data_editor(
        editor.table,
        num_rows="dynamic",
        hide_index=False,
        column_config=_columns(workspace.fishery),
        placeholder="",
        key=editor.key,
        on_change=apply,
    )


def read_edits(fishery: Fishery, table: pd.DataFrame, changes: dict[str, Any]) -> Rules:
    """The rules of a table after the editor's changes, which count rows from 0."""
    records = table.to_dict("records")
    for position, cells in changes["edited_rows"].items():
        records[int(position)].update(cells)
    numbered = {
        position + 1: {name: str(cell or "").strip() for name, cell in record.items()}
        for position, record in enumerate([*records, *changes["added_rows"]])
        if position not in changes["deleted_rows"]
    }

    only = {"area": fishery.areas[0]} if len(fishery.areas) == 1 else {}
    filled = {n: {**row, **only} for n, row in numbered.items() if any(map(row.get, FIELDS))}
    closed = edited(fishery.rules, schedules(fishery.rules), lambda _: ())
    return rules_from_records(filled, fishery, closed)


@dataclass
class _OpenedFile:
    scenarios: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problem: str = ""


def _files(workspace: Workspace) -> None:
    def load(scenario: str | None = None) -> None:
        opened = st.session_state.opened_rules = _OpenedFile()
        if (file := st.session_state.rules_file) is None:
            return
        try:
            rules_file = RulesFile(Upload(file.name, file.getvalue()))
            opened.scenarios = rules_file.scenarios
            rules = rules_file.rules(workspace.fishery, scenario=scenario)
        except InputError as error:
            opened.problem = f"{error}. Your rules are as they were."
        else:
            workspace.load(f"Open {file.name}", rules)
            opened.notes = [*notes_on(rules), *(c.text for c in left_out(workspace.fishery, rules))]

    left, right = st.columns([3, 1], vertical_alignment="bottom")
    label = "Open a rules file: CSV or Excel, ours or from NOAA’s flukeRDM, groundfishRDM or BLAST"
    file = left.file_uploader(label, key="rules_file", on_change=load)
    right.download_button(
        "Download these rules",
        rules_csv(workspace.rules),
        "rules.csv",
        "text/csv",
        on_click="ignore",
    )
    if not file:
        return
    opened: _OpenedFile = st.session_state.get("opened_rules", _OpenedFile())
    if len(opened.scenarios) > 1:
        st.selectbox(
            "Which scenario",
            opened.scenarios,
            key="scenario",
            on_change=lambda: load(st.session_state.scenario),
        )
    if opened.problem:
        st.error(plain(opened.problem))
    elif opened.notes:
        st.info(plain(" ".join(opened.notes)))


def _shown(fishery: Fishery, rules: Rules) -> pd.DataFrame:
    table = as_text(rules.table()).reindex(columns=FIELDS, fill_value="")
    for kind in ("area", "species", "mode"):
        table[kind] = [name if name == ALL else fishery.label(kind, name) for name in table[kind]]
    return table.set_axis(pd.RangeIndex(1, len(table) + 1))


def _columns(fishery: Fishery) -> dict[str, Any]:
    about, config = fishery.about, st.column_config
    areas, modes = ([ALL, *(each.label for each in items)] for items in (about.areas, about.modes))
    return {
        "_index": config.NumberColumn("Row", disabled=True),
        "area": config.SelectboxColumn(capital(about.area_noun), options=areas)
        if len(areas) > 2
        else None,
        "species": config.SelectboxColumn("Species", options=[s.label for s in about.species]),
        "mode": config.SelectboxColumn("Who", options=modes) if len(modes) > 2 else None,
        "open": "Opens",
        "close": "Closes",
        "bag": "Bag (fish)",
        "min_size": f"Minimum ({about.length_unit})",
        "max_size": f"Maximum ({about.length_unit})",
        "discard_mortality": config.TextColumn(
            "Released fish that die",
            help="Such as 5%, under a measure like circle hooks. Blank is as today.",
        ),
    }
