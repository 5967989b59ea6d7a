"""The analysts' tabs."""

import json
import tomllib
from unittest import mock

import pandas as pd
import pytest
import streamlit as st
import tomli_w

from rdm.files.rules.rows import rules_csv
from rdm.files.sources import gathered, zipped
from rdm.meeting.state import Record
from rdm.ui.limits import strategy_views
from rdm.ui.session import meeting_role
from rdm.ui.your_data import estimation, new_year
from rdm.utils.paths import EXAMPLES
from tests.conftest import SAMPLES
from tests.ui.test_pages import axes_without_titles, missing_numbers, opened, text, widget

TABS = {
    "Where fleets fish": ("commercial", "commercial_model"),
    "Closing early for soft crab": ("commercial", "commercial_model"),
    "Rebuilding, replayed": ("commercial", "commercial_model"),
    "A bycatch limit": ("commercial", "commercial_model"),
    "A new year": ("data", "kind_of_data"),
    "Site choice": ("data", "kind_of_data"),
    "Catch rates": ("data", "kind_of_data"),
    "Dock prices": ("data", "kind_of_data"),
}


def in_tab(app, tab):
    """AppTest cannot click a tab, and forgets which is open."""
    app.session_state[TABS[tab][1]] = tab
    app.run()
    assert not app.exception
    assert missing_numbers(app) == []
    assert axes_without_titles(app) == []
    return app


def shown(app):
    charts = [each.proto for each in app.get("vega_lite_chart")]
    return text(app), [each.value for each in app.markdown], charts


@pytest.mark.parametrize("tab", [tab for tab in TABS if tab != "A new year"])
def test_a_tab_answers_with_all_its_sliders_at_either_end(tab, monkeypatch):
    stops, real = {}, st.select_slider

    def noting_stops(label, options, **keywords):
        stops[keywords["key"]] = list(options)
        return real(label, options, **keywords)

    monkeypatch.setattr(st, "select_slider", noting_stops)
    app = in_tab(opened(TABS[tab][0]), tab)
    seen = [shown(app)]
    for end in (1, -1):
        for slider in app.select_slider:
            if not isinstance(slider.value, tuple):
                slider.set_value(stops[slider.key][end])
        assert not in_tab(app, tab).error
        assert shown(app) not in seen
        seen.append(shown(app))


def test_a_visitor_opens_their_own_inputs_and_goes_back_to_the_example():
    app = in_tab(opened("commercial"), tab := "A bycatch limit")
    usual = app.markdown[-1].value
    app.file_uploader[0].set_value(("bad.toml", b"fleets = 3", "text/plain"))
    assert "bad" in in_tab(app, tab).error[0].value
    own = b"strategies.a = {days = 2, revenue_usd = 30}\nfleets.x = {days = 8, strategies = ['a']}"
    app.file_uploader[0].set_value(("mine.toml", own, "text/plain"))
    assert "120 a year" in in_tab(app, tab).markdown[-1].value
    app.button[0].click()
    assert in_tab(app, tab).markdown[-1].value == usual
    assert app.file_uploader[0].value is None


def upload(app, at, name, text):
    app.file_uploader[at].set_value((name, text.encode(), "text/plain"))
    return app


def press(app, label):
    return next(each for each in app.button if each.label == label).click()


def is_out_of_date(app):
    return any("Out of date" in each.value for each in app.warning)


def test_a_visitor_picks_the_columns_of_their_own_file():
    app = in_tab(opened("data"), tab := "Dock prices")
    usual = app.markdown[-1].value
    landings = pd.read_csv(EXAMPLES / "landings.csv", comment="#")
    theirs = landings.set_axis(["Season", "Fish", "Live weight", "Revenue"], axis=1)
    upload(app, 0, "mine.csv", theirs.assign(pounds=1).to_csv(index=False))
    assert "the year" in in_tab(app, tab).error[0].value
    for box, heading in zip(app.selectbox[1:], theirs.columns, strict=True):
        box.set_value(heading)
    assert not in_tab(app, tab).error
    assert app.markdown[-1].value == usual
    assert "pounds (not picked)" in text(app)


def test_an_estimate_is_marked_once_its_file_or_its_settings_change(monkeypatch):
    def fit_of(answers, *_, **__):
        assert answers.fish["kept", "cod"].tolist() == [3, 0]
        return mock.Mock(table=pd.DataFrame())

    monkeypatch.setattr(estimation, "estimate", fit_of)
    monkeypatch.setattr(estimation, "summary", lambda _: "")
    monkeypatch.setattr(estimation, "estimates_table", lambda _: "<p>Estimates</p>")
    answers = "id,task,alt,choice,price,n\n1,1,a,1,20,3\n1,1,no_trip,0,0,0"
    app = upload(opened("data"), 1, "answers.csv", answers).run()
    next(each for each in app.selectbox if "cost" in each.label).set_value("price")
    app.multiselect[0].set_value(["n"]).run()
    app.text_input[0].set_value("Cod").run()
    assert "Estimates" in text(press(app, "Estimate").run())
    for linear in (False, True, False):
        assert is_out_of_date(app.checkbox[0].set_value(linear).run()) == linear
    assert is_out_of_date(upload(app, 1, "answers.csv", answers.replace("20", "30")).run())


def test_a_second_fishery_of_the_same_name_replaces_the_first_only_if_asked():
    def opens(app, title):
        files = gathered((SAMPLES / "fishery-1").iterdir())
        about = tomllib.loads(files["fishery.toml"].decode()) | {"name": "bays", "title": title}
        content = zipped(files | {"fishery.toml": tomli_w.dumps(about).encode()})
        app.file_uploader[0].set_value([("bays.zip", content, "application/zip")]).run()
        return press(app, "Build or open").run()

    def own_titles(app):
        workspaces = app.session_state.workspaces
        return [workspaces[key].fishery.about.title for key in workspaces if "own/" in key]

    app = opens(opens(opened("data"), "First"), "Second")
    assert own_titles(app) == ["First"]
    assert own_titles(press(app, "Keep both").run()) == ["First", "(2) Second"]
    assert app.session_state.fishery == "own/bays-2"
    assert opens(app, "First").session_state.fishery == "own/bays"
    press(opens(app, "Third"), "Replace the earlier one").run()
    assert own_titles(app) == ["Third", "(2) Second"]
    assert not is_out_of_date(app)
    assert is_out_of_date(app.file_uploader[0].set_value([("x.zip", b"", "text/plain")]).run())


def test_a_meetings_choice_starts_a_new_year_whose_bridge_follows_its_inputs(engine, monkeypatch):
    chosen = engine.fishery.rules.shift("summer_flounder", bag=-1)
    record = Record("One fewer", "", rules_csv(chosen))
    meeting = mock.Mock(record=record, fishery="fluke-2019", has_own_fishery=False)
    role = mock.Mock(wraps=meeting_role, chair=lambda: mock.Mock(meeting=meeting))
    monkeypatch.setattr(new_year, "meeting_role", role)
    app, button = in_tab(opened("data"), tab := "A new year"), "Work out the new year"
    assert widget(app.selectbox, "new_year_adopted").value == "The meeting’s choice: One fewer"
    press(app, button)
    pounds = engine.run(chosen).by_stratum("harvest_lb", "summer_flounder").sum()
    assert f"{pounds:,.0f}" in text(in_tab(app, tab))
    assert is_out_of_date(in_tab(upload(app, 1, "limits.csv", "species,pounds\ncod,9"), tab))
    press(app, "Open it on every page")
    opened_one = in_tab(app, tab).session_state.workspaces[app.session_state.fishery].fishery
    assert (opened_one.about.name, opened_one.rules) == ("fluke-2020", chosen)
    assert not is_out_of_date(app)


def test_a_strategys_run_is_marked_when_its_inputs_change_and_comes_back_from_the_browser(
    monkeypatch,
):
    monkeypatch.setattr(strategy_views, "QUICK", 2)
    app = opened("strategies")
    widget(app.selectbox, "anglers").set_value("fixed").run()
    scorecard = text(press(app, "Quick run").run())
    assert "leans hopeful" in scorecard
    assert not is_out_of_date(app)
    assert axes_without_titles(app) == []
    assert is_out_of_date(widget(app.slider, "cv").set_value(60).run())

    sent = json.loads(app.get("bidi_component")[-1].proto.json)["made_here"]
    reloaded = opened("strategies")
    kept = reloaded.session_state["rdm/strategy-runs/fluke-2019/"]
    kept.take({"found": sent | {f"{kept.prefix}x": "{"}, "failed": False})
    assert text(widget(reloaded.selectbox, "anglers").set_value("fixed").run()) == scorecard
    assert not is_out_of_date(reloaded)
    assert "left unopened" in reloaded.warning[0].value
