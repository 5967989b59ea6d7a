"""Lay out each model's tab: a question, controls on the left, and the answer beside them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rdm.errors import InputError
from rdm.reports.html import caution_boxes
from rdm.results.base import Answer, blocks_of
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import show_blocks
from rdm.ui.widgets.model_inputs import ModelInputs


def tabs(workspace: Workspace, key: str, modules: Mapping[str, str]) -> None:
    """Draw a row of tabs, and import and run only the open one.

    `modules` maps each tab's title to the module of `rdm.ui` whose `show(workspace)` draws it.
    """
    for tab, module in zip(
        st.tabs(list(modules), key=key, on_change="rerun"), modules.values(), strict=True
    ):
        if tab.open:
            with tab:
                import_module(f"rdm.ui.{module}").show(workspace)


@contextmanager
def model_tab(
    question: str, inputs: ModelInputs
) -> Iterator[tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]]:
    """Lay out a tab, and yield containers for its sliders, its files and its answer.

    An `InputError` from inside the block is shown in place of the answer.
    """
    st.write(plain(question))
    controls, answer = st.columns([30, 70], gap="large")
    sliders, files = controls.container(), controls.container()
    if inputs.file:
        sliders.caption(plain(f"From {inputs.file.name}"))
    try:
        yield sliders, files, answer
    except InputError as error:
        answer.error(plain(f"{error}."))


def show_answer(result: Answer, first: int = 0) -> None:
    """Draw a result's cautions, then its sentences and tables from position `first` on."""
    if result.warnings:
        st.html(caution_boxes(result.warnings))
    show_blocks(blocks_of(result)[first:])
