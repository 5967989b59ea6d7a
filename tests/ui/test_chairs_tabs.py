"""A chair with two tabs open."""

import pytest
from streamlit.testing.v1 import AppTest

from rdm.files.saved.links import read_link, write_link
from rdm.meeting import roles
from rdm.meeting.store import Store
from rdm.scenarios.scenario import Focus, Scenario
from rdm.ui.server import meetings

FLUKE = "summer_flounder"


def one_tab():
    import streamlit as st

    from rdm.ui.session import meeting_role

    if not meeting_role.key():
        meeting_role.start(st.session_state.workspace, "http://localhost")
    meeting_role.publish(st.session_state.workspace)


@pytest.mark.parametrize(("other_tabs_bag", "toasts"), [(0, 0), (2, 1)])
def test_a_move_says_so_if_it_replaces_another_tabs_rules(
    workspace, tmp_path, monkeypatch, other_tabs_bag, toasts
):
    monkeypatch.setattr(meetings, "_STORE", store := Store(tmp_path))
    fishery, app = workspace.fishery, AppTest.from_function(one_tab, default_timeout=120)
    app.session_state.workspace, app.session_state.fishery = workspace, fishery.about.name
    chair = roles.chair_with(store, app.run().session_state.role.key)
    elsewhere = Scenario(fishery.rules.shift(FLUKE, bag=other_tabs_bag))
    chair.show(write_link(fishery, elsewhere, Focus(FLUKE, ("NJ",))), chair.meeting.workshop)

    workspace.load("A move", own := fishery.rules.shift(FLUKE, min_size=1))
    assert len(app.run().toast) == toasts
    assert read_link(chair.meeting.link, lambda _: fishery)[1].rules == own
    assert not app.run().toast
