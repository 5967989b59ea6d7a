"""Nothing that a visitor made goes away, unless they asked for just that."""

from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule
from playwright.sync_api import expect

from rdm import InputError
from rdm.files.sources import Upload
from rdm.scenarios.scenario import Scenario
from rdm.scenarios.workshop import Option
from rdm.ui.server import engines
from rdm.ui.session import browser_storage, state
from rdm.ui.widgets import sharing
from tests.browser import choose, click, settle, visit, widget
from tests.conftest import SAMPLES

FLUKE = "summer_flounder"
FISHERIES = ["fluke-2019", "cod-haddock-2013"]


class SessionState(dict):
    __getattr__, __setattr__ = dict.__getitem__, dict.__setitem__


class Tab:
    """A visit, with the part of storage.js played in Python. `storage` outlasts it."""

    def __init__(self, storage, link=None):
        query = {"s": link} if link else {}
        self.storage, self.written = storage, {}
        self.st = SimpleNamespace(session_state=SessionState(fishery=FISHERIES[0]))
        self.st.query_params = query
        self.do(lambda _: browser_storage.open_link_once())

    @property
    def workspace(self):
        return self.st.session_state.workspaces[self.st.session_state.fishery]

    def do(self, action):
        with (
            mock.patch.object(state, "st", self.st),
            mock.patch.object(browser_storage, "st", self.st),
        ):
            done = action(state.workspace())
            for _ in range(4):
                if not (report := self._store(browser_storage.message_to_browser())):
                    return done
                browser_storage.take_from_browser(report)
        raise AssertionError("the browser and the server never agree")

    def _store(self, data):
        storage, earlier = self.storage, {}
        for each in data["links"]:
            is_first = not each["has_earlier"] and each["id"] not in self.written
            if is_first and storage.get(each["key"], each["link"]) != each["link"]:
                earlier[each["id"]] = storage[each["key"]]
            elif self.written.get(each["id"]) != each["link"]:
                storage[each["key"]] = self.written[each["id"]] = each["link"]
        if data["change"] and data["change"] not in self.written:
            if storage.get(data["key"], "") == data["base"]:
                storage[data["key"]] = data["text"]
            self.written[data["change"]] = ""
        text = storage.get(data["key"], "")
        is_news = earlier or text != data["text"]
        return is_news and {"key": data["key"], "text": text, "earlier": earlier}

    def switch_to(self, name):
        self.do(lambda _: state.switch_to(name))
        return self


class Visitor(RuleBasedStateMachine):
    """Beside the product, it keeps a plain record of what each fishery should have."""

    names = st.sampled_from(["Plan", "Slot", "status quo", ""])

    def __init__(self):
        super().__init__()
        self.tab, self.fishery = Tab({}), FISHERIES[0]
        self.records = {
            name: SimpleNamespace(saved={}, deleted={}, steps=[], title="") for name in FISHERIES
        }
        self.record.steps.append(self.tab.workspace.rules)

    @property
    def record(self):
        return self.records[self.fishery]

    def one_of(self, data, options):
        return list(options)[data.draw(st.integers(0, 9)) % len(options)]

    @rule(inches=st.sampled_from([0.5, 1]))
    def edit(self, inches):
        rules = self.record.steps[-1].shift(self.tab.workspace.focus.species, min_size=inches)
        self.tab.do(lambda workspace: workspace.load("Edit", rules))
        self.record.steps.append(rules)

    @rule()
    def undo(self):
        self.tab.do(lambda workspace: workspace.go_to(workspace.history.at - 1))
        self.record.steps = self.record.steps[:-1] or self.record.steps

    @rule(name=names, in_another_tab=st.booleans())
    def save(self, name, in_another_tab):
        tab, rules = self.tab, self.record.steps[-1]
        if in_another_tab:
            tab = Tab(tab.storage, tab.workspace.link)
        given = tab.do(lambda workspace: workspace.save_option(Option(name, rules)))
        (key,) = tab.workspace.options_by_id.keys() - self.record.saved.keys()
        self.record.saved[key] = Option(given, rules)
        if in_another_tab:  # and this tab, which has not heard, writes at once
            self.retitle(given)

    @rule(title=names)
    def retitle(self, title):
        self.tab.do(lambda workspace: workspace.change_library(workspace.library.with_title(title)))
        self.record.title = title

    @precondition(lambda self: self.record.saved)
    @rule(data=st.data(), name=names)
    def rename(self, data, name):
        key = self.one_of(data, self.record.saved)
        self.tab.do(lambda workspace: workspace.rename_option(key, name))
        given = self.tab.workspace.options_by_id[key].name
        assert given.startswith(name)
        self.record.saved[key] = Option(given, self.record.saved[key].rules)

    @precondition(lambda self: self.record.saved)
    @rule(data=st.data())
    def delete_with_a_double_click(self, data):
        key = self.one_of(data, self.record.saved)
        for _ in range(2):
            self.tab.do(lambda each: each.change_library(each.library.with_deleted(key)))
        self.record.deleted[key] = self.record.saved.pop(key)

    @precondition(lambda self: self.record.deleted)
    @rule(data=st.data())
    def bring_back(self, data):
        key = self.one_of(data, self.record.deleted)
        self.tab.do(lambda workspace: workspace.restore_option(key))
        old, given = self.record.deleted.pop(key), self.tab.workspace.options_by_id[key].name
        assert given.startswith(old.name)
        self.record.saved[key] = Option(given, old.rules)

    @rule(has_link=st.booleans())
    def reload(self, has_link):
        link = self.tab.workspace.link if has_link else None
        self.tab = Tab(self.tab.storage, link).switch_to(self.fishery)
        for record in self.records.values():
            record.steps = record.steps[-1:]

    @rule(name=st.sampled_from(FISHERIES))
    def switch_fishery(self, name):
        self.fishery = name
        status_quo = self.tab.switch_to(name).workspace.fishery.rules
        self.record.steps = self.record.steps or [status_quo]

    @invariant()
    def nothing_is_lost(self):
        workspace, record = self.tab.workspace, self.record
        assert (workspace.rules, workspace.title) == (record.steps[-1], record.title)
        assert workspace.options_by_id == record.saved
        assert workspace.library.deleted() == record.deleted
        first, *others = (option.name.lower() for option in workspace.options_to_compare())
        assert first == "status quo"
        assert len({first, *others}) == 1 + len(record.saved)


@pytest.fixture(autouse=True)
def _loaded(engine, groundfish):
    """Both fisheries, so that none is loaded under Streamlit's spinner."""


TestVisitor = Visitor.TestCase
TestVisitor.settings = settings(max_examples=8, stateful_step_count=30)


def test_options_that_a_released_version_left_in_the_browser_are_kept():
    storage = {"rdm/options/fluke-2019": (SAMPLES / "workshop-1.json").read_text()}
    Tab(storage).do(lambda workspace: workspace.save_option(Option("New", workspace.rules)))
    workspace = Tab(storage).workspace
    assert [option.name for option in workspace.options] == ["Slot", "New"]
    assert (workspace.title, workspace.options[0].note) == ("March panel", "Captains’ choice")


def test_someone_elses_link_opens_and_undo_brings_back_the_last_visits_rules(fluke):
    tab, mine = Tab({}), fluke.rules.shift(FLUKE, bag=1)
    status_quo = tab.workspace.link
    tab.do(lambda workspace: workspace.load("Edit", mine))
    workspace = Tab(tab.storage, status_quo).workspace
    assert workspace.rules == fluke.rules
    workspace.go_to(workspace.history.at - 1)
    assert workspace.rules == mine


def test_a_workshop_opens_in_its_own_fishery_and_adds_to_the_options_there():
    tab, content = Tab({}), (SAMPLES / "workshop-1.json").read_bytes()
    tab.do(lambda workspace: workspace.save_option(Option("Slot", workspace.rules)))
    tab.switch_to(FISHERIES[1])
    elsewhere = Upload("w.json", content.replace(b"fluke-2019", b"eels"))
    with pytest.raises(InputError, match=r"w\.json.*'eels', which is not open"):
        tab.do(lambda _: sharing.open_workshop(elsewhere))
    assert tab.workspace.fishery.about.name == FISHERIES[1]
    for _ in range(2):
        tab.do(lambda _: sharing.open_workshop(Upload("w.json", content)))
    workspace = Tab(tab.storage).workspace
    assert tab.workspace.fishery.about.name == "fluke-2019"
    assert [option.name for option in workspace.options] == ["Slot", "Slot (2)"]
    assert (workspace.title, workspace.scenario.against) == ("March panel", "2024")


def test_a_locked_state_keeps_its_rules_when_others_are_opened(workspace):
    mine = workspace.rules.change(FLUKE, area="NJ", bag=9)
    workspace.load("Edit", mine := mine.with_discard_mortality(FLUKE, 0.02, area="NJ"))
    workspace.lock(["NJ"])
    workspace.load("Open", preset := workspace.fishery.presets["2024"])
    for is_locked, source in ((True, mine), (False, preset)):
        now, wanted = (
            [row for row in each.rows() if (row.area == "NJ") == is_locked]
            for each in (workspace.rules, source)
        )
        assert now == wanted
    assert "New Jersey" in workspace.view.announcement


def test_the_option_compared_with_shows_once_after_it_is_renamed_and_after_undo(workspace):
    option = Option("Plan", workspace.rules.shift(FLUKE, bag=1))
    workspace.save_option(option)
    workspace.change("Compare", Scenario(workspace.rules, compared_option=option))
    workspace.set("effort", "lower_bound")
    workspace.rename_option(*workspace.options_by_id, "Better plan")
    for position in (2, 1):
        workspace.go_to(position)
        assert [each.name for each in workspace.options_to_compare()] == ["Better plan"]


def test_in_a_browser_a_double_click_a_download_and_a_reload_lose_nothing(
    browser, address, workspace
):
    workspace.load("Edit", workspace.rules.shift(FLUKE, bag=1))
    page = visit(browser, f"{address}/compare?s={workspace.link}")
    click(click(click(page, "Save"), "Copy"), "Copy")
    page.get_by_role("button", name="Delete").first.hover()
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_label("Name", exact=True)).to_have_count(2)
    page.mouse.down(click_count=2)  # the next option has moved under the pointer
    page.mouse.up(click_count=2)
    expect(settle(page).get_by_text("Deleted options (1)")).to_be_visible()

    click(page, "Share", "link").get_by_label("Title").fill("Typed, not entered")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the workshop").click()
    assert "Typed, not entered" in download.value.path().read_text()

    other, first = (engines.titles()[name] for name in reversed(FISHERIES))
    choose(page, "fishery_picker", other).reload()
    widget(page, "fishery_picker").wait_for()
    choose(settle(page), "fishery_picker", first)
    expect(page.get_by_test_id("stCode").last).to_contain_text(workspace.link)
    page.close()
