"""An editable table of every rule, on Explore."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from rdm.errors import InputError
from rdm.files.rules.rows import FIELDS, as_text, rules_from_records
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules, edited, schedules
from rdm.ui.explore import rules_files
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import capital


@dataclass
class _Editor:
    """The table as it was first shown, against which Streamlit reports edits."""

    table: pd.DataFrame
    rules: Rules  # the last valid reading of it
    number: int
    problem: str = ""

    @property
    def key(self) -> str:
        return f"sheet_{self.number}"


def table_and_files(workspace: Workspace) -> None:
    """Draw the expander that holds the table of rules and the controls for rules files."""
    label = "Edit every rule in one table, or open a rules file"
    expander = st.expander(label, key="editor", on_change="rerun")
    if expander.open:
        with expander:
            _table(workspace)
            rules_files.open_or_download(workspace)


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
    """Return the rules of a table after `st.data_editor`'s changes, which count rows from 0."""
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
