"""Save, name, annotate, copy, delete and bring back options."""

from functools import partial

import streamlit as st

from rdm.errors import InputError
from rdm.regulations.in_words import changes_in_words
from rdm.regulations.rules import Rules
from rdm.reports.html import footnotes
from rdm.scenarios.workshop import LONGEST_NAME, LONGEST_NOTE, Option
from rdm.ui.markdown import plain, sentence
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import bind
from rdm.utils.paths import HOME


def save(workspace: Workspace, name: str, rules: Rules, note: str = "") -> None:
    """Save rules as an option, and tell the visitor its name or why it was not saved."""
    try:
        name = workspace.save_option(Option(name, rules, note))
        st.toast(plain(f"Saved as “{name}”. See it under Compare."))
    except InputError as error:
        st.toast(sentence(error), icon=":material/error:")


def save_form(workspace: Workspace) -> None:
    """Draw a box for a name, and a button that saves the current rules under it."""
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
    """Draw a button that opens `rules` on Explore. `key` must be unique on the page."""
    if st.button("Open in Explore", key=f"open_{key}"):
        had = workspace.rules
        workspace.load(f"Open {name}", rules)
        if had not in (rules, workspace.base_rules, *(each.rules for each in workspace.options)):
            undo = "Your earlier rules are not lost: Undo brings them back."
            workspace.view.notice = f"{workspace.view.notice} {undo}".strip()
        st.switch_page(HOME / "pages" / "explore.py")


def manage(workspace: Workspace) -> None:
    """Draw a card for each saved option, to rename, annotate, open, copy or delete it."""
    # Controls are keyed by id, so a click that arrives late cannot reach a neighbour.
    for key, option in workspace.options_by_id.items():
        with st.container(border=True, gap="xsmall"):
            name, note, buttons = st.columns([3, 4, 3.3], vertical_alignment="bottom", gap="xsmall")
            name.text_input(
                "Name",
                max_chars=LONGEST_NAME,
                **bind(f"name_{key}", option.name, partial(workspace.rename_option, key)),
            )
            note.text_input(
                "Note",
                max_chars=LONGEST_NOTE,
                **bind(f"note_{key}", option.note, partial(_annotate, workspace, key)),
            )
            with buttons.container(horizontal=True, gap="xsmall"):
                open_button(workspace, option.name, option.rules, key)
                st.button("Copy", key=f"copy_{key}", on_click=partial(_copy, workspace, key))
                st.button("Delete", key=f"delete_{key}", on_click=partial(_delete, workspace, key))
            st.html(footnotes([_in_words(workspace, option)]))


def deleted_list(workspace: Workspace) -> None:
    """List the deleted options, if there are any, each with a button that brings it back."""
    if not (deleted := workspace.library.deleted()):
        return
    with st.expander(f"Deleted options ({len(deleted)})", key="deleted_options"):
        for key, option in deleted.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                restore = partial(workspace.restore_option, key)
                st.button("Bring back", key=f"restore_{key}", on_click=restore)
                st.html(footnotes([f"“{option.name}”. {_in_words(workspace, option)}"]))
        with st.popover("Erase these for good"):
            st.button(
                "Yes, erase them",
                key="erase_deleted",
                on_click=lambda: workspace.change_library(workspace.library.with_deleted_erased()),
            )


def _in_words(workspace: Workspace, option: Option) -> str:
    changes = changes_in_words(workspace.compared_rules, option.rules)
    return f"With {changes}." if changes else f"The same as {workspace.compared_label}."


def _annotate(workspace: Workspace, option_id: str, note: str) -> None:
    workspace.change_library(workspace.library.with_note(option_id, note))


def _copy(workspace: Workspace, option_id: str) -> None:
    if option := workspace.options_by_id.get(option_id):
        save(workspace, option.name, option.rules, option.note)


def _delete(workspace: Workspace, option_id: str) -> None:
    if option := workspace.options_by_id.get(option_id):
        workspace.change_library(workspace.library.with_deleted(option_id))
        st.toast(plain(f"Deleted “{option.name}”. You can bring it back from Deleted options."))
