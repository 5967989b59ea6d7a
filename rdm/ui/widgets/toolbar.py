"""The row of controls at the top of Explore."""

import streamlit as st

from rdm.ui.server.stages import Stage, drawn_at
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import pickers, saved_options, target_controls, undo


@drawn_at(Stage.CONTROLS, key="toolbar", horizontal=True, gap="xsmall")
def toolbar(workspace: Workspace) -> None:
    pickers.species(workspace, list(workspace.fishery.species), labelled=False)
    pickers.rules(workspace)
    pickers.compared_with(workspace)
    target_controls.dialog_button(workspace)
    with st.popover("Save option"):
        saved_options.save_form(workspace)
    undo.buttons(workspace)
