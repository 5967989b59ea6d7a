"""The analysts' tabs."""

import pytest
import streamlit as st

from tests.ui.test_pages import missing_numbers, opened, text

TABS = {
    "Where fleets fish": ("commercial", "commercial_model"),
    "Closing early for soft crab": ("commercial", "commercial_model"),
    "Rebuilding, replayed": ("commercial", "commercial_model"),
    "A bycatch limit": ("commercial", "commercial_model"),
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
    return app


def shown(app):
    charts = [each.proto for each in app.get("vega_lite_chart")]
    return text(app), [each.value for each in app.markdown], charts


@pytest.mark.parametrize("tab", TABS)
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
