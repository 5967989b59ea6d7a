"""Every rule in one table, and rules files in and out."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from rdm.demand.cautions import left_out
from rdm.errors import InputError
from rdm.files.noaa.regulations import scenarios_in
from rdm.files.rules import as_text, read_rules, rule_columns, rules_csv, rules_from_table
from rdm.files.sources import Upload
from rdm.files.tables.reader import parse_records
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import ALL, Rules, edited, schedules
from rdm.ui.markdown import capital, plain
from rdm.ui.session.workspace import Desk


@dataclass
class _Sheet:
    """The table as it was first shown. Streamlit reports edits against that."""

    table: pd.DataFrame
    rules: Rules  # the last valid reading of it
    number: int
    problem: str = ""

    @property
    def key(self) -> str:
        return f"sheet_{self.number}"


def rules_table(desk: Desk) -> None:
    sheet: _Sheet | None = st.session_state.get("sheet")
    if sheet is None or sheet.rules != desk.rules or sheet.key not in st.session_state:
        sheet = _Sheet(
            _shown(desk.fishery, desk.rules), desk.rules, sheet.number + 1 if sheet else 0
        )
        st.session_state.sheet = sheet

    def apply() -> None:
        try:
            sheet.rules = read_edits(desk.fishery, sheet.table, st.session_state[sheet.key])
        except InputError as error:
            sheet.problem = capital(str(error))
        else:
            sheet.problem = ""
            desk.load(sheet.rules)

    st.caption(
        "Dates are month and day. A day with no row is closed. Rows that share days are tiers, "
        "each with its own bag. A fish of exactly the maximum size must be released."
    )
    message = st.empty()  # always there, so that a message does not rebuild the table
    if sheet.problem:
        message.error(
            plain(f"{sheet.problem}. The figures are for the last table that made sense.")
        )
    st.data_editor(
        sheet.table,
        num_rows="dynamic",
        hide_index=False,
        column_config=_columns(desk.fishery),
        placeholder="",
        key=sheet.key,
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
    columns = rule_columns(fishery.about)
    only = {"area": fishery.areas[0]} if len(fishery.areas) == 1 else {}
    filled = {n: {**row, **only} for n, row in numbered.items() if any(map(row.get, columns))}
    closed = edited(fishery.rules, schedules(fishery.rules), lambda _: ())
    return rules_from_table(parse_records(filled, columns), closed)


def rules_files(desk: Desk) -> None:
    def load(scenario: str | None = None) -> None:
        notes: list[str] = []
        st.session_state.upload_problem, st.session_state.upload_notes = "", notes
        if (file := st.session_state.rules_file) is not None:
            upload = Upload(file.name, file.getvalue())
            try:
                rules = read_rules(upload, desk.fishery, None, scenario, notes.append)
            except InputError as error:
                st.session_state.upload_problem = f"{error}. Your rules are as they were."
            else:
                desk.load(rules)
                notes += [each.text for each in left_out(desk.fishery, rules)]
            if scenario is None:
                st.session_state.upload_scenarios = (
                    [] if st.session_state.upload_problem else scenarios_in(upload)
                )

    left, right = st.columns([3, 1], vertical_alignment="bottom")
    label = "Open a rules file: CSV or Excel, ours or from NOAA’s flukeRDM, groundfishRDM or BLAST"
    file = left.file_uploader(label, key="rules_file", on_change=load)
    right.download_button(
        "Download these rules", rules_csv(desk.rules), "rules.csv", "text/csv", on_click="ignore"
    )
    if not file:
        return
    if len(names := st.session_state.get("upload_scenarios", [])) > 1:
        st.selectbox(
            "Which scenario",
            names,
            key="scenario",
            on_change=lambda: load(st.session_state.scenario),
        )
    if st.session_state.get("upload_problem"):
        st.error(plain(st.session_state.upload_problem))
    elif st.session_state.get("upload_notes"):
        st.info(plain(" ".join(st.session_state.upload_notes)))


def _shown(fishery: Fishery, rules: Rules) -> pd.DataFrame:
    table = as_text(rules.table())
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
    }
