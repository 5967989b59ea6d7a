"""The list of pages, and what every page does first."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.navigation.page import StreamlitPage

from rdm.ui.session import browser_storage, state
from rdm.ui.session.workspace import Desk
from rdm.utils.paths import ASSETS, HOME

PAGES = {
    "explore": "Explore",
    "find": "Find options",
    "compare": "Compare",
    "stock": "Stock",
    "assumptions": "Assumptions",
    "share": "Share",
    "guide": "Guide",
    "limits": "Catch limits",
    "strategies": "Management strategies",
    "sources": "Sources",
    "validation": "Validation",
    "data": "Your data",
}
_FOR_ANALYSTS = ("limits", "strategies", "sources", "validation", "data")
GUIDE = ASSETS / "guide.md"
_NAVIGATED = "navigated"
# Our own, since Streamlit fetches its named icons for a tab from the internet.
_ICON = (ASSETS / "icon.svg").read_text("utf-8")
_STYLE = ASSETS / "style.css"


def current_page() -> StreamlitPage:
    st.session_state[_NAVIGATED] = True
    st.set_page_config(page_icon=_ICON, layout="wide")
    groups: dict[str, list[StreamlitPage]] = {"": [], "For analysts": []}
    for name, title in PAGES.items():
        page = st.Page(HOME / "pages" / f"{name}.py", title=title, default=name == "explore")
        groups["For analysts" * (name in _FOR_ANALYSTS)].append(page)
    return st.navigation(groups, position="top")


def open_page() -> Desk:
    """Return the visitor's work."""
    desk, top = open_page_quickly()
    with top:
        top_of_page(desk)
    return desk


def open_page_quickly() -> tuple[Desk, DeltaGenerator]:
    """The same, with the place for `top_of_page`, for a page that has something to send first.

    On a server that has just started, Streamlit answers a link to a page by running that page
    without app.py. Declaring the navigation from there and starting again puts that right.
    """
    if not st.session_state.get(_NAVIGATED):
        current_page()
        st.rerun()
    st.html(_STYLE)
    top = st.container(key="top")
    with top:
        browser_storage.open_link_once()
        return state.desk(), top


def top_of_page(desk: Desk) -> None:
    browser_storage.keep(desk)
    state.fishery_picker()
