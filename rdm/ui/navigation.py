"""The list of pages, and what every page does first."""

import streamlit as st

from rdm.ui.markdown import plain
from rdm.ui.session import browser_storage, meeting_role, own_fisheries, state
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import meeting_notices
from rdm.ui.widgets import pickers
from rdm.utils.paths import ASSETS, HOME

# Titles, by the name of each page's script. That name is its address, and must not change.
_FOR_A_PANEL = {
    "explore": "Explore",
    "find": "Find options",
    "compare": "Compare",
    "stock": "Stock",
    "assumptions": "Assumptions",
    "meeting": "Meeting",
    "share": "Share",
    "guide": "Guide",
}
_FOR_ANALYSTS = {
    "limits": "Catch limits",
    "strategies": "Management strategies",
    "commercial": "Commercial fleets",
    "sources": "Sources",
    "validation": "Validation",
    "data": "Your data",
}
PAGES = _FOR_A_PANEL | _FOR_ANALYSTS
GUIDES = {"For everyone": ASSETS / "guide.md", "For a chair": ASSETS / "chair_guide.md"}
_NAVIGATED = "navigated"
# Our own, since Streamlit fetches its named icons for a tab from the internet.
_ICON = (ASSETS / "icon.svg").read_text("utf-8")


def current_page() -> st.Page:
    def pages(titles: dict[str, str]) -> list[st.Page]:
        return [
            st.Page(HOME / "pages" / f"{name}.py", title=title, default=name == "explore")
            for name, title in titles.items()
        ]

    st.session_state[_NAVIGATED] = True
    st.set_page_config(page_icon=_ICON, layout="wide")
    groups = {"": pages(_FOR_A_PANEL), "For analysts": pages(_FOR_ANALYSTS)}
    return st.navigation(groups, position="top")


def open_page() -> Workspace:
    """Draw what every page has at its top, and return the visitor's work.

    On a server that has just started, Streamlit answers a link to a page by running that page
    without app.py. Declaring the navigation from there and starting again puts that right.
    """
    if not st.session_state.get(_NAVIGATED):
        current_page()
        st.rerun()
    st.html(ASSETS / "style.css")
    st.html(ASSETS / "board.css")
    with st.container(key="top"):
        browser_storage.open_link_once()
        meeting_role.read_browser()
        meeting_role.catch_up()
        workspace = state.workspace()
        meeting_notices.publish(workspace)
        browser_storage.save(workspace)
        own_fisheries.exchange_with_browser()
        meeting_role.write_browser(workspace)
        meeting_notices.notices(workspace)
        pickers.fishery_picker()
    if said := workspace.view.announcement:
        st.toast(plain(said), duration="long")
        workspace.view.announcement = ""
    return workspace
