"""The analysts' tabs."""

import pytest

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
def test_a_tab_answers_with_all_its_sliders_at_either_end(tab):
    app = in_tab(opened(TABS[tab][0]), tab)
    seen = [shown(app)]
    for end in (1, -1):
        for slider in app.select_slider:
            if not isinstance(slider.value, tuple):
                slider.set_value(STOPS(slider)[end])
        assert not in_tab(app, tab).error
        assert shown(app) not in seen
        seen.append(shown(app))
