"""Change what the model assumes, and see whether the answer holds."""

import streamlit as st

from rdm.ui import navigation
from rdm.ui.markdown import plain
from rdm.ui.views import headline, sentences, stock_views
from rdm.ui.views.discard_sweep import discard_sweep
from rdm.ui.widgets import assumption_controls, pickers, undo

workspace = navigation.open_page()
headline.strip(workspace)

left, right = st.columns([48, 52], gap="medium")
with left.container(key="controls"):
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        pickers.species(workspace, list(workspace.fishery.species))
        assumption_controls.restore(workspace)
    anglers, stock = st.columns(2)
    with anglers:
        assumption_controls.anglers(workspace)
    with stock:
        assumption_controls.stock(workspace)
    st.markdown("**For the whole fishery**")
    assumption_controls.whole_fishery(workspace)
with right.container(key="answer"):
    undo.buttons(workspace)
    headline.figures(workspace)
    sentences.summary(workspace)
    stock_views.central_projection(workspace)


label = workspace.fishery.label("species", workspace.focus.species).lower()
st.subheader(plain(f"Which saves more {label}: a higher minimum or a lower bag?"), anchor=False)
st.caption(
    "A higher minimum turns kept fish into released ones, so it saves less the more of those "
    "die. Both changes start from your rules, everywhere."
)
discard_sweep(workspace)
