"""The list of pages, and what every page does first."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from rdm.ui.explore import rules_table
from rdm.ui.server import stages
from rdm.ui.server.stages import Stage
from rdm.ui.server.streamlit_internals import StreamlitPage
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


def current_page() -> StreamlitPage:
    def pages(titles: dict[str, str]) -> list[StreamlitPage]:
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
    return workspace


def follow_moves(workspace: Workspace, lay_out: Callable[[], None]) -> None:
    """End a page with the part that follows its sliders. A move then reruns that part alone."""
    drawn_for = _what_the_rest_shows(workspace)

    def rest_is_current() -> bool:
        meeting_role.catch_up()
        return _what_the_rest_shows(state.workspace()) == drawn_for

    def lay_out_and_tell() -> None:
        lay_out()
        stages.defer(Stage.ELSEWHERE, lambda: meeting_notices.publish(workspace))
        stages.defer(Stage.ELSEWHERE, lambda: browser_storage.show_link(workspace))

    stages.follow_moves(
        lay_out_and_tell,
        lambda: None,
        rest_is_current,
    )


def _what_the_rest_shows(workspace: Workspace) -> tuple[object, ...]:
    """All that the top of a page, the toolbar and the table of rules depend on."""
    shows_rules = rules_table.is_open() or meeting_notices.is_apart_from_the_room()
    return (
        workspace.key,
        workspace.focus.species,
        workspace.scenario
        if shows_rules
        else replace(workspace.scenario, rules=workspace.base_rules),
        workspace.focus if shows_rules else None,
        workspace.options,
        workspace.title,
        pickers.names_of_the_rules(workspace),
    )
