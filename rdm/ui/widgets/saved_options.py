"""Save, name, annotate, copy and delete options."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from rdm.errors import InputError
from rdm.regulations.in_words import changes_in_words
from rdm.regulations.rules import Rules
from rdm.scenarios.workshop import LONGEST_NAME, LONGEST_NOTE, Option, with_option, without_option
from rdm.ui.markdown import plain, sentence, tag
from rdm.ui.session.state import view
from rdm.ui.session.workspace import Desk
from rdm.utils.paths import HOME


def _add(desk: Desk, option: Option, at: int | None = None) -> bool:
    try:
        desk.options = with_option(desk.options, option, at)
    except InputError as error:
        st.toast(sentence(error), icon=":material/error:")
        return False
    return True


def save(desk: Desk, name: str, rules: Rules, note: str = "") -> None:
    if _add(desk, Option(name, rules, note[:LONGEST_NOTE])):
        st.toast(plain(f"Saved as “{desk.options[-1].name}”. See it under Compare."))


def save_form(desk: Desk) -> None:
    with (
        st.form("save", clear_on_submit=True, border=False),
        st.container(horizontal=True, gap="xsmall"),
    ):
        st.text_input(
            "Name for these rules",
            max_chars=LONGEST_NAME,
            key="option_name",
            placeholder="A name for these rules",
            label_visibility="collapsed",
        )
        st.form_submit_button(
            "Save option",
            icon=":material/bookmark_add:",
            on_click=lambda: save(desk, st.session_state.get("option_name", ""), desk.rules),
        )


def open_button(desk: Desk, rules: Rules, key: str, label: str = "Open in Explore") -> None:
    if st.button(label, key=f"open_{key}"):
        desk.load(rules)
        st.switch_page(HOME / "pages" / "explore.py")


def manage(desk: Desk) -> None:
    for at, option in enumerate(desk.options):
        with st.container(border=True, gap="xsmall"):
            name, note, buttons = st.columns([3, 4, 3.3], vertical_alignment="bottom", gap="xsmall")
            name.text_input(
                "Name",
                max_chars=LONGEST_NAME,
                **view(f"name_{at}", option.name, _setter(desk, at, "name")),
            )
            note.text_input(
                "Note",
                max_chars=LONGEST_NOTE,
                **view(f"note_{at}", option.note, _setter(desk, at, "note")),
            )
            with buttons.container(horizontal=True, gap="xsmall"):
                open_button(desk, option.rules, str(at))
                st.button("Copy", key=f"copy_{at}", on_click=partial(_copy, desk, at))
                st.button("Delete", key=f"delete_{at}", on_click=partial(_delete, desk, at))
            changes = changes_in_words(desk.fishery, desk.compared_rules, option.rules)
            text = f"With {changes}." if changes else f"The same as {desk.compared_label}."
            st.html(tag("p", text, kind="footing quiet"))


def undo_button(desk: Desk) -> None:
    def undo() -> None:
        if desk.deleted and _add(desk, *desk.deleted[-1]):
            desk.deleted.pop()

    if desk.deleted:
        st.button(
            plain(f"Undo deleting “{desk.deleted[-1][0].name}”"),
            icon=":material/undo:",
            key="undo",
            on_click=undo,
        )


def _setter(desk: Desk, at: int, field: str) -> Callable[[str], None]:
    def change(text: str) -> None:
        if at < len(desk.options):
            old = desk.options[at]
            new = replace(old, name=text) if field == "name" else replace(old, note=text)
            desk.options = with_option(without_option(desk.options, at), new, at)

    return change


def _copy(desk: Desk, at: int) -> None:
    if at < len(desk.options):
        _add(desk, desk.options[at], at + 1)


def _delete(desk: Desk, at: int) -> None:
    if at < len(desk.options):
        desk.deleted.append((desk.options[at], at))
        desk.options = without_option(desk.options, at)
