"""The row of controls at the top of Explore."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import pickers, saved_options, target_controls


def toolbar(workspace: Workspace) -> DeltaGenerator:
    """Returns the place at its end, for Undo and Redo."""
    with st.container(key="toolbar", horizontal=True, gap="xsmall"):
        pickers.species(workspace, list(workspace.fishery.species), labelled=False)
        pickers.rules(workspace)
        pickers.compared_with(workspace)
        target_controls.dialog_button(workspace)
        with st.popover("Save option"):
            saved_options.save_form(workspace)
        return st.container(width=270)
