"""The analysts' tabs."""

import pytest
import streamlit as st
from playwright.sync_api import expect

from tests.browser import click, visit, widget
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


def test_a_visitor_opens_their_own_inputs_and_goes_back_to_the_example(
    browser, address, to_fluke, write
):
    page = visit(browser, f"{address}/commercial{to_fluke}")
    click(page, "A bycatch limit", "tab")
    box, answer = (
        widget(page, "trawl_file").locator("input"),
        page.get_by_text("the fleet can make"),
    )
    usual = answer.inner_text()
    box.set_input_files(write("fleets = 3", "bad.toml"))
    expect(page.get_by_test_id("stAlert")).to_contain_text("bad.toml")
    own = (
        "strategies.a = { days = 2, revenue_usd = 30 }\nfleets.x = { days = 8, strategies = ['a'] }"
    )
    box.set_input_files(write(own, "mine.toml"))
    expect(answer).to_contain_text("is $120 a year")
    page.get_by_role("button", name="Back to the example").click()
    expect(answer).to_have_text(usual)
    expect(page.get_by_text("mine.toml")).to_have_count(0)
    page.close()
