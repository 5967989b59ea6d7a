"""A chair on two devices, whose work the meeting must never lose. No page is drawn."""

from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from unittest import mock

import pytest
import streamlit as st
from hypothesis import settings, strategies
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from rdm.meeting import roles
from rdm.meeting.contents import candidates, library_in, scenario_in
from rdm.meeting.store import Store
from rdm.scenarios.scenario import Focus
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import Option
from rdm.ui.chair import chairing
from rdm.ui.server import addresses, meetings
from rdm.ui.session import meeting_role, state

FLUKE = "summer_flounder"


class Session(dict):
    __getattr__, __setattr__ = dict.__getitem__, dict.__setitem__


class Tab:
    """A browser's tab, with a session of its own."""

    def __init__(self, key=""):
        self.session, self.toasts = Session(fishery="fluke-2019"), []
        self.session.role_storage = {"held": {"key": key}}
        self.redraw()

    @contextmanager
    def acting(self):
        """Act on the workspace as a callback does, and then do what every page does first."""
        parts = {"session_state": self.session, "query_params": {}, "toast": self._toast}
        with mock.patch.multiple(st, **parts):
            self.workspace = state.workspace()
            yield self.workspace
            meeting_role.read_browser()
            meeting_role.catch_up()
            meeting_role.publish(self.workspace)

    def _toast(self, text, **_):
        self.toasts.append(text)

    def redraw(self):
        with self.acting():
            pass

    def undo(self):
        with self.acting() as workspace:
            workspace.go_to(workspace.history.at - 1)


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(meetings, "_STORE", store := Store(tmp_path))
    monkeypatch.setattr(addresses, "is_at_the_server", lambda: True)
    with store.changing(None):
        pass
    store.rows("PRAGMA synchronous = OFF")  # for speed
    return store


def two_tabs():
    """Start a meeting, and return its chair, the chair's key, and two tabs that hold it."""
    with (first := Tab()).acting() as workspace:
        meeting_role.start(workspace, "http://localhost")
        key = meeting_role.key()
    return roles.chair_with(meetings.store(), key), key, [first, Tab(key)]


def set_target(workspace, percent):
    target = TargetSetting(species=FLUKE, percent=percent)
    workspace.change("A target", workspace.scenario.with_target(FLUKE, target))


@pytest.mark.parametrize(("other_tabs_bag", "toasts"), [(0, 0), (2, 1)])
def test_a_move_says_so_if_it_replaces_another_tabs_rules(engine, other_tabs_bag, toasts):
    chair, _, (tab, other) = two_tabs()
    with other.acting() as workspace:
        workspace.look_at(Focus(FLUKE, ("NJ",)))
        workspace.load("A move", elsewhere := workspace.rules.shift(FLUKE, bag=other_tabs_bag))
    with tab.acting() as workspace:
        workspace.load("A move", own := workspace.rules.shift(FLUKE, min_size=1))
    assert scenario_in(engine, chair.meeting.link).rules == own
    tab.redraw()
    assert len(tab.toasts) == toasts
    tab.undo()
    assert scenario_in(engine, chair.meeting.link).rules == elsewhere


def test_a_move_in_an_older_tab_keeps_the_rooms_target(engine):
    chair, _, (tab, older) = two_tabs()
    with tab.acting() as workspace:
        set_target(workspace, -20)
    with older.acting() as workspace:
        workspace.load("A move", own := workspace.rules.shift(FLUKE, bag=1))
    assert scenario_in(engine, chair.meeting.link) == replace(tab.workspace.scenario, rules=own)


def test_undo_in_a_reopened_meeting_leaves_the_room_as_it_was():
    chair, key, (tab, _) = two_tabs()
    with tab.acting() as workspace:
        workspace.load("A move", workspace.rules.shift(FLUKE, bag=1))
        workspace.save_option(Option("A", workspace.rules))
    adjourned, reopened = chair.meeting, Tab(key)
    reopened.undo()
    assert len(reopened.workspace.history.steps) == 1

    with (tablet := Tab()).acting() as workspace:
        workspace.load("Its own", own := workspace.rules.shift(FLUKE, bag=3))
        meeting_role.take_the_chair(key)
    tablet.undo()
    assert tablet.workspace.rules == own
    assert chair.meeting is adjourned


def test_no_sequence_of_two_chairs_actions_loses_their_work(engine):
    a_tab, a_position = strategies.integers(0, 1), strategies.integers(0, 9)

    class TwoChairs(RuleBasedStateMachine):
        """Each option has a note of its own, by which it is known whatever it is renamed."""

        def __init__(self):
            super().__init__()
            self.chair, self.key, self.tabs = two_tabs()
            self.serials, self.saved, self.deleted, self.polled = count(), {}, set(), []

        @property
        def scenario(self):
            return scenario_in(engine, self.chair.meeting.link)

        @contextmanager
        def leaving_the_rules(self, tab):
            before = self.chair.meeting.link
            with self.tabs[tab].acting() as workspace:
                yield workspace
            assert self.chair.meeting.link == before

        @rule(tab=a_tab, area=strategies.sampled_from(["NJ", "NY"]))
        def edit(self, tab, area):
            before = self.scenario
            with self.tabs[tab].acting() as workspace:
                workspace.load("A move", new := workspace.rules.shift(FLUKE, area=area, bag=1))
            assert self.scenario == replace(before, rules=new)
            assert before.rules in [step.work.scenario.rules for step in workspace.history.steps]

        @rule(tab=a_tab)
        def change_the_target(self, tab):
            before, percent = self.scenario, -1 - next(self.serials)
            with self.tabs[tab].acting() as workspace:
                set_target(workspace, percent)
            assert (self.scenario.rules, self.scenario.targets[0].percent) == (
                before.rules,
                percent,
            )

        @rule(tab=a_tab, name=strategies.sampled_from("AB"))
        def save(self, tab, name):
            with self.leaving_the_rules(tab) as workspace:
                workspace.save_option(
                    Option(name, workspace.rules, note := str(next(self.serials)))
                )
                self.saved[note] = workspace.rules

        @rule(tab=a_tab, at=a_position, action=strategies.sampled_from(["delete", "A", "B"]))
        def delete_or_rename(self, tab, at, action):
            with self.leaving_the_rules(tab) as workspace:
                if options := list(workspace.options_by_id.items()):
                    option_id, option = options[at % len(options)]
                    if action == "delete":
                        workspace.change_library(workspace.library.with_deleted(option_id))
                        self.deleted.add(option.note)
                    else:
                        workspace.rename_option(option_id, action)

        @rule(tab=a_tab)
        def bring_back(self, tab):
            self.tabs[tab].redraw()
            with self.leaving_the_rules(tab) as workspace:
                for option_id, option in list(workspace.library.deleted().items())[:1]:
                    workspace.restore_option(option_id)
                    self.deleted.remove(option.note)

        @rule(tab=a_tab)
        def undo(self, tab):
            self.tabs[tab].undo()

        @rule(tab=a_tab)
        def reopen_and_undo(self, tab):
            before = self.chair.meeting
            self.tabs[tab] = Tab(self.key)
            self.tabs[tab].undo()
            assert self.chair.meeting is before
            assert self.tabs[tab].workspace.scenario == self.scenario

        @rule(tab=a_tab)
        def poll(self, tab):
            if len(options := candidates(engine, self.chair.meeting).options[-2:]) == 2:
                chairing.call_poll(self.tabs[tab].workspace, self.chair, "Which?", options)
                self.polled.append([option.rules for option in options])

        @invariant()
        def every_option_is_in_the_meeting_or_its_bin(self):
            library = library_in(engine, self.chair.meeting.workshop)
            kept, binned = library.options().values(), library.deleted().values()
            assert {option.note: option.rules for option in (*kept, *binned)} == self.saved
            assert {option.note for option in binned} == self.deleted

        @invariant()
        def all_polled_rules_can_be_chosen_under_the_name_that_has_their_votes(self):
            options, by_poll = candidates(engine, self.chair.meeting)
            rules = {option.name: option.rules for option in options}
            assert [[rules[option.name] for option in poll] for poll in by_poll] == self.polled

        def teardown(self):
            for tab in self.tabs:
                tab.redraw()
            assert self.tabs[0].workspace.options == self.tabs[1].workspace.options

    run_state_machine_as_test(TwoChairs, settings=settings(max_examples=10, stateful_step_count=20))
