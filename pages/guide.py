"""A guide for someone who fishes but is no economist."""

import streamlit as st

from rdm.ui import navigation

navigation.open_page()
with st.container(width=820):
    st.markdown(navigation.GUIDE.read_text("utf-8"))
