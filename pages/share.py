"""Leave with a link, a file and a report."""

import streamlit as st

from rdm.ui import navigation
from rdm.ui.widgets import sharing, undo

workspace = navigation.open_page()
left, right = st.columns(2, gap="large")
with left:
    st.subheader("A report", anchor=False)
    st.write(
        "It covers every saved option and the rules you have now, with their assumptions. The "
        "briefing opens offline and prints."
    )
    sharing.title(workspace)
    sharing.reports(workspace)
    st.subheader("One set of rules", anchor=False)
    sharing.rules(workspace)
    st.subheader("A link", anchor=False)
    st.write(
        "It brings back the rules, target and assumptions you have now, but not your saved "
        "options. The address bar always holds the same."
    )
    sharing.link(workspace)
with right:
    st.subheader("The whole workshop", anchor=False)
    st.write(
        "Your options are kept in this browser, and nobody else sees them. To keep them for "
        "good, or to hand them on, save a file. Opening one adds its options to yours."
    )
    sharing.workshop(workspace)
    undo.buttons(workspace)
