"""The Sources page: what the open fishery assumes, fits and cites."""

import streamlit as st

from rdm.reports.tables import Table
from rdm.ui import navigation
from rdm.ui.markdown import plain

workspace = navigation.open_page()
about = workspace.fishery.about

st.title(plain(f"What the numbers rest on: {about.title}"), anchor=False)
covers = f"The model covers {about.trips_counted}. Its starting point is {about.year}."
st.write(plain(f"{covers} {workspace.fishery.notice}"))
for basis, heading in (
    ("assumption", "Assumed, for want of data"),
    ("fitted", "Fitted to data"),
    ("cited", "Taken from a source"),
):
    rows = [[source.what, source.detail] for source in about.sources if source.basis == basis]
    if rows:
        st.header(heading, anchor=False)
        st.html(Table(["What", "How"], rows, kind="prose"))

if cited := [[preset.label, preset.source] for preset in about.presets if preset.source]:
    st.header("Where each set of rules was published", anchor=False)
    st.html(Table(["Rules", "Source"], cited, kind="prose"))
