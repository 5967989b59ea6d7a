"""The chair's page, and what the phones and the projector then say, without a browser."""

import sqlite3
from unittest import mock

import pytest
from streamlit.testing.v1 import AppTest

from rdm.files.rules.rows import rules_csv
from rdm.files.saved.links import write_link
from rdm.meeting import roles
from rdm.meeting.contents import scenario_in
from rdm.meeting.store import FILE, Store
from rdm.scenarios.scenario import Focus, Scenario
from rdm.scenarios.targets import TargetSetting
from rdm.ui.room.screens import phone_html, projector_html
from rdm.ui.server import meetings
from rdm.utils.formatting import quantity
from tests.conftest import ROOT
from tests.ui.test_pages import text, widget

FLUKE = "summer_flounder"


class Room:
    """A chair on the Meeting page, and one member from New Jersey."""

    def __init__(self, store, engine):
        self.app, self.engine = AppTest.from_file(ROOT / "app.py", default_timeout=120), engine
        self.app.session_state.fishery = "fluke-2019"
        self.app.switch_page("pages/meeting.py").run()
        self.press("Start a meeting")
        self.workspace = self.app.session_state.workspaces["fluke-2019"]
        self.chair = roles.chair_with(store, self.app.session_state.role.key)
        self.seat = roles.join(store, self.chair.meeting.code, "a" * 32, "")
        self.seat.introduce("Sam", "NJ", "")

    def button(self, label):
        return next(each for each in self.app.button if each.label.startswith(label))

    def press(self, label):
        assert not self.button(label).click().run().exception

    def link(self, rules, **parts):
        return write_link(self.engine.fishery, Scenario(rules, **parts), Focus(FLUKE))

    def propose(self, rules):
        self.seat.propose(self.link(rules), self.link(self.engine.fishery.rules), "")
        self.app.run()

    def move(self, rules):
        self.workspace.load("A move", rules)
        self.app.run()

    def call_poll(self):
        widget(self.app.multiselect, "poll_options").set_value(
            ["Status quo", "The rules on screen"]
        )
        self.press("Call the poll")

    @property
    def rules(self):
        return scenario_in(self.engine, self.chair.meeting.link).rules

    @property
    def phone(self):
        return phone_html(self.chair.meeting, self.seat.member, False, "")


@pytest.fixture
def room(tmp_path, monkeypatch, engine):
    monkeypatch.setattr(meetings, "_STORE", store := Store(tmp_path))
    return Room(store, engine)


def test_a_merge_keeps_the_chairs_changes_and_waits_for_an_answer_to_a_clash(room, fluke):
    room.propose(fluke.rules.change(FLUKE, area="NJ", bag=5, min_size=17))
    elsewhere = fluke.rules.shift(FLUKE, area="MD", bag=1)
    room.move(chairs := elsewhere.change(FLUKE, area="NJ", close="10-15", min_size=19))
    assert "both changed the minimum size for summer flounder in New Jersey" in text(room.app)
    assert room.button("Take only New Jersey").disabled
    room.app.radio[0].set_value("Keep mine").run()
    room.press("Take only New Jersey")
    assert room.rules == chairs.change(FLUKE, area="NJ", bag=5)
    assert "partly in the rules on screen, for New Jersey" in room.phone
    room.move(chairs)
    assert "no longer in the rules on screen" in room.phone


def test_a_card_says_when_its_figures_include_the_chairs_changes(room, fluke, engine):
    room.propose(fluke.rules.change(FLUKE, area="NJ", bag=5))
    assert "already on your screen" not in text(room.app)
    room.move(chairs := fluke.rules.change(FLUKE, area="NJ", close="08-15"))
    both, alone = (engine.run(r) for r in (chairs.change(FLUKE, area="NJ", bag=5), chairs))
    added = quantity(both.angler_benefit_usd - alone.angler_benefit_usd, "$", signed=True)
    assert "include the changes already on your screen" in text(room.app)
    assert added in text(room.app)


def test_a_dismissed_proposal_leaves_the_screen_and_the_room_is_told(room, fluke):
    room.propose(sent := fluke.rules.change(FLUKE, area="NJ", bag=5))
    assert "waiting for the chair" in room.phone
    room.press("Put on screen")
    assert room.rules == sent
    assert "on screen now" in room.phone
    room.press("Dismiss")
    assert room.rules == fluke.rules
    assert "proposal 1, which is dismissed by the chair." in room.phone
    assert "New Jersey, was dismissed by the chair." in projector_html(room.chair.meeting)
    room.press("Proposal 1")  # which brings it back
    assert "waiting for the chair" in room.phone
    assert "Proposal 1" not in projector_html(room.chair.meeting)


def test_the_record_has_the_rooms_target_and_polled_rules_that_have_left_the_screen(room, fluke):
    room.move(polled := fluke.rules.shift(FLUKE, bag=1))
    room.call_poll()
    room.move(later := fluke.rules.shift(FLUKE, bag=2))
    widget(room.app.selectbox, "meeting_choice").set_value("The rules on screen at poll 1").run()
    room.app.session_state.role.was_in_sync = False  # as in a tab that was opened from a link
    room.chair.show(room.link(later, targets=(TargetSetting(species=FLUKE, percent=-20),)))
    room.press("End it")
    assert not room.workspace.scenario.targets
    assert "harvest −20%" in room.chair.meeting.record.html
    assert room.chair.meeting.record.rules_csv == rules_csv(polled)


def test_a_full_disk_or_a_damaged_file_is_explained_on_any_page(room, fluke, tmp_path, monkeypatch):
    room.move(fluke.rules.shift(FLUKE, bag=1))
    room.call_poll()
    store, full = room.chair.store, sqlite3.OperationalError("database or disk is full")

    def execute(query, *values):
        if query.startswith("UPDATE"):
            raise full
        return real.execute(query, *values)

    real = store._database
    with mock.patch.object(store, "_database", mock.MagicMock(execute=execute)) as database:
        database.__exit__.side_effect = real.__exit__
        room.press("Close the poll")
        assert "disk is full" in room.app.toast[0].value
        assert (
            not widget(room.app.segmented_control, "meeting_screen")
            .set_value("rules")
            .run()
            .exception
        )
        assert "disk is full" in room.app.toast[0].value
    assert (room.chair.meeting.poll.is_open, room.chair.meeting.screen) == (True, "poll")

    (tmp_path / FILE).write_bytes((tmp_path / FILE).read_bytes()[:5000])
    monkeypatch.setattr(meetings, "_STORE", Store(tmp_path))
    assert not room.app.switch_page("pages/explore.py").run().exception
    assert "has been set aside" in room.app.warning[0].value
