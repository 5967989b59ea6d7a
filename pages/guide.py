"""The Guide page, for someone who fishes but is no economist."""

import streamlit as st

from rdm.ui import navigation

navigation.open_page()
with st.container(width=820):
    for tab, guide in zip(
        st.tabs(list(navigation.GUIDES)), navigation.GUIDES.values(), strict=True
    ):
        tab.markdown(guide.read_text("utf-8"))
