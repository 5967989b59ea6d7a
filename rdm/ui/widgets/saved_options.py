"""Save, name, annotate, copy and delete options."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from rdm.errors import InputError
from rdm.regulations.in_words import changes_in_words
from rdm.regulations.rules import Rules
from rdm.reports.html import footnotes
from rdm.scenarios.workshop import LONGEST_NAME, LONGEST_NOTE, Option, with_option, without_option
from rdm.ui.markdown import plain, sentence
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import bind
from rdm.utils.paths import HOME


def _add(workspace: Workspace, option: Option, at: int | None = None) -> bool:
    try:
        options = with_option(workspace.options, option, at)
    except InputError as error:
        st.toast(sentence(error), icon=":material/error:")
        return False
    workspace.change_options(f"Save {options[-1 if at is None else at].name}", options)
    return True


def save(workspace: Workspace, name: str, rules: Rules, note: str = "") -> None:
    if _add(workspace, Option(name, rules, note[:LONGEST_NOTE])):
        st.toast(plain(f"Saved as “{workspace.options[-1].name}”. See it under Compare."))


def save_form(workspace: Workspace) -> None:
    with (
        st.form("save", clear_on_submit=True, border=False),
        st.container(horizontal=True, gap="xsmall", width=400),
    ):
        st.text_input(
            "Name for these rules",
            max_chars=LONGEST_NAME,
            key="option_name",
            placeholder="A name for these rules",
            label_visibility="collapsed",
        )
        st.form_submit_button(
            "Save",
            type="primary",
            on_click=lambda: save(
                workspace, st.session_state.get("option_name", ""), workspace.rules
            ),
        )


def open_button(workspace: Workspace, name: str, rules: Rules, key: str) -> None:
    if st.button("Open in Explore", key=f"open_{key}"):
        had = workspace.rules
        workspace.load(f"Open {name}", rules)
        if had not in (rules, workspace.base_rules, *(each.rules for each in workspace.options)):
            workspace.view.notice = "Your earlier rules are not lost: Undo brings them back."
        st.switch_page(HOME / "pages" / "explore.py")


def manage(workspace: Workspace) -> None:
    for at, option in enumerate(workspace.options):
        with st.container(border=True, gap="xsmall"):
            name, note, buttons = st.columns([3, 4, 3.3], vertical_alignment="bottom", gap="xsmall")
            name.text_input(
                "Name",
                max_chars=LONGEST_NAME,
                **bind(f"name_{at}", option.name, _setter(workspace, at, "name")),
            )
            note.text_input(
                "Note",
                max_chars=LONGEST_NOTE,
                **bind(f"note_{at}", option.note, _setter(workspace, at, "note")),
            )
            with buttons.container(horizontal=True, gap="xsmall"):
                open_button(workspace, option.name, option.rules, str(at))
                st.button("Copy", key=f"copy_{at}", on_click=partial(_copy, workspace, at))
                st.button("Delete", key=f"delete_{at}", on_click=partial(_delete, workspace, at))
            changes = changes_in_words(workspace.compared_rules, option.rules)
            text = f"With {changes}." if changes else f"The same as {workspace.compared_label}."
            st.html(footnotes([text]))


def _setter(workspace: Workspace, at: int, field: str) -> Callable[[str], None]:
    def change(text: str) -> None:
        if at < len(workspace.options):
            old = workspace.options[at]
            new = replace(old, name=text) if field == "name" else replace(old, note=text)
            options = with_option(without_option(workspace.options, at), new, at)
            workspace.change_options(f"Change the {field} of {old.name}", options)

    return change


def _copy(workspace: Workspace, at: int) -> None:
    if at < len(workspace.options):
        _add(workspace, workspace.options[at], at + 1)


def _delete(workspace: Workspace, at: int) -> None:
    if at < len(workspace.options):
        name = f"Delete {workspace.options[at].name}"
        workspace.change_options(name, without_option(workspace.options, at))
