"""Every page, for every bundled fishery, without a browser."""

import html
import json
import re

import pytest
from streamlit.testing.v1 import AppTest

from rdm.files.fisheries.folders import bundled, read_description
from rdm.files.saved.links import write_link
from rdm.scenarios.scenario import Focus, Scenario
from rdm.ui.navigation import PAGES
from rdm.utils.paths import DATA
from tests.conftest import ROOT


def opened(page, fishery="fluke-2019"):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.session_state.fishery = fishery
    app.run()
    if page != "explore":
        app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    return app


def widget(widgets, key):
    return next(each for each in widgets if each.key and each.key.partition("--")[0] == key)


def live_html(app):
    return [json.loads(each.proto.json).get("html", "") for each in app.get("bidi_component")]


def set_kind(app, kind):
    species = app.session_state.workspaces[app.session_state.fishery].focus.species
    return widget(app.selectbox, f"target_{species}_kind").set_value(kind).run()


def text(app):
    return " ".join([*(element.proto.body for element in app.get("html")), *live_html(app)])


def missing_numbers(app):
    """Each "nan" or "inf" that a visitor could read, in any kind of element, with its context."""
    shown = live_html(app)
    for element in app.main:
        proto = getattr(element, "proto", None)
        for field in ("body", "label", "delta", "help"):
            shown.append(str(getattr(proto, field, "")))
        shown += map(str, getattr(proto, "options", ()))
        if element.type in ("dataframe", "table"):
            shown += [cell for cell in element.value.to_numpy().ravel() if isinstance(cell, str)]
    words = html.unescape(re.sub(r"<[^>]*>", " ", " ".join(shown)))
    return re.findall(r".{0,30}(?<![a-z])(?:nan|inf)(?![a-z]).{0,30}", words, re.IGNORECASE)


def axes_without_titles(app):
    """The encodings of each chart's axis to which no layer gives a title."""
    untitled = []
    for chart in app.get("vega_lite_chart"):
        spec = json.loads(chart.proto.spec)
        for axis in "xy":
            layers = [each["encoding"].get(axis, {}) for each in spec.get("layer", [spec])]
            if not any(each.get("title") or each.get("axis", 1) is None for each in layers):
                untitled.append(layers)
    return untitled


# A fishery is left out if a later one has all of its tables.
LENDERS = {read_description(DATA / name).tables_from for name in bundled()}


@pytest.mark.parametrize("fishery", sorted(set(bundled()) - LENDERS))
def test_every_page_opens_for_every_fishery(fishery):
    app = opened("explore", fishery)
    for page in PAGES:
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception, page
        assert not app.error, page
        assert missing_numbers(app) == [], page
        assert axes_without_titles(app) == [], page


@pytest.mark.parametrize(
    "line",
    [
        "st.html('<td>nan</td>')",
        "st.html('<b>+$nan</b>')",
        "st.markdown('up nan%')",
        "st.caption('NaN lb')",
        "st.metric('Harvest', f'{float(\"inf\"):,.0f} lb')",
        "st.button('Use nan lb as the limit')",
        "st.dataframe({'Harvest': ['nan lb']})",
        "st.expander('More').warning('by nan.')",
    ],
)
def test_a_page_that_shows_a_missing_number_is_caught(line):
    fine = "import streamlit as st; st.html('<p class=\"nan\">Nantucket, for information</p>')"
    assert missing_numbers(AppTest.from_string(fine).run()) == []
    assert missing_numbers(AppTest.from_string(f"{fine}; {line}").run())


def test_an_assumption_reaches_every_page_and_one_button_restores_the_published_ones():
    app = opened("assumptions")
    widget(app.select_slider, "stock_size").set_value(0.5).run()
    app.switch_page("pages/explore.py").run()
    assert "50% of the estimate" in text(app)
    app.switch_page("pages/assumptions.py").run()
    next(button for button in app.button if "published" in button.label).click().run()
    scenario = app.session_state.workspaces["fluke-2019"].scenario
    assert scenario.settings == (("catch_elasticity.summer_flounder", 1),)


def test_the_choice_of_survival_is_a_setting_like_the_others():
    app = opened("assumptions", "mid-atlantic-2025")
    widget(app.radio, "survival").set_value("recent").run()
    scenario = app.session_state.workspaces["mid-atlantic-2025"].scenario
    assert scenario.settings == (("survival", "recent"),)


def test_stand_ins_and_reconstructed_policies_are_marked_on_screen():
    app = opened("explore", "cod-haddock-2013")
    widget(app.selectbox, "preset").set_value("B").run()
    assert "our stand-ins" in text(app)
    assert "reconstructed" in text(app)


def test_each_fishery_keeps_its_own_work():
    app = opened("explore")
    widget(app.selectbox, "preset").set_value("2024").run()
    before = text(app)
    widget(app.selectbox, "fishery_picker").set_value("cod-haddock-2013").run()
    assert "Gulf of Maine" in text(app)
    widget(app.selectbox, "fishery_picker").set_value("fluke-2019").run()
    assert text(app) == before


@pytest.mark.parametrize("fishery", ["fluke-2019", "cod-haddock-2024"])
def test_options_can_be_found_saved_copied_and_compared(fishery):
    app = opened("find", fishery)
    set_kind(app, "approach")
    next(button for button in app.button if "the target" in button.label).click().run()
    assert "the table for 2023-2025" in text(app)
    for kind in ("chance", "percent"):
        assert not set_kind(app, kind).exception
        assert missing_numbers(app) == []
    app.button(key="save_1").click().run()
    app.switch_page("pages/compare.py").run()
    (saved,) = app.session_state.workspaces[fishery].options_by_id
    app.button(key=f"copy_{saved}").click().run()
    widget(app.text_input, f"name_{saved}").set_value("First").run()
    assert not app.exception
    first, copy = app.session_state.workspaces[fishery].options
    assert (first.name, first.rules) == ("First", copy.rules)
    assert copy.name.endswith("(2)")


def test_a_found_option_names_who_loses_most_and_is_compared_with_what_it_rests_on():
    app = set_kind(opened("find"), "percent")
    widget(app.number_input, "target_summer_flounder_percent").set_value(-28.0).run()
    assert not app.warning
    assert "loses most" in widget(app.radio, "find_share").set_value("free").run().warning[0].value
    app.button(key="save_1").click().run()
    compared = text(app.switch_page("pages/compare.py").run())
    assert "2019 harvest limit: 7.69 million lb" in compared
    assert "leans hopeful" in compared
    rules = widget(app.switch_page("pages/explore.py").run().selectbox, "preset")
    assert rules.options[1].endswith("(saved)")


def test_a_worked_out_limit_becomes_the_limit_in_explore_and_find():
    app = opened("limits")
    button = next(button for button in app.button if "as the limit" in button.label)
    pounds = button.label.replace("\\", "").removeprefix("Use ").partition(" as the")[0]
    assert pounds not in text(opened("explore"))
    button.click().run()
    for page in ("explore", "find"):
        assert pounds in text(app.switch_page(f"pages/{page}.py").run())


def test_a_pasted_table_is_shown_as_read_and_changes_nothing_until_it_is_used():
    app = opened("explore")
    workspace = app.session_state.workspaces["fluke-2019"]
    table = (
        "State\tSpecies\tMinimum size\tPossession limit\tOpen season\nNew Jersey\tFluke\t17 "
        "in\t2\tMay 4 - Sept 25"
    )
    for step in (lambda: None, lambda: app.text_area(key="pasted_rules").set_value(table)):
        step()
        app.session_state.editor = True
        app.run()
    assert workspace.rules == workspace.fishery.rules
    app.session_state.editor = True
    next(each for each in app.button if each.label == "Use these rules").click().run()
    used = workspace.rules.table().query("area == 'NJ' and species == 'summer_flounder'")
    assert used[["open", "close", "bag", "min_size"]].to_numpy().tolist() == [
        ["05-04", "09-25", 2, 17]
    ]


def test_a_second_pasted_table_asks_for_its_state_and_keeps_the_first():
    app = opened("explore")
    workspace = app.session_state.workspaces["fluke-2019"]

    def run(_=None):
        app.session_state.editor = True
        app.run()

    def asked(widgets):
        return next(each for each in widgets if each.label.startswith("The table names no"))

    run()
    first = "State,Species,Open,Close,Bag,Min\nNJ,fluke,5/4,9/25,7,17"
    run(app.text_area(key="pasted_rules").set_value(first))
    run(app.text_area(key="pasted_rules").set_value("Size\tBag\tSeason\n18\t9\tJune"))
    run(asked(app.selectbox).set_value("summer_flounder"))
    run(asked(app.multiselect).set_value(["NY"]))
    run(next(each for each in app.button if each.label == "Use these rules").click())
    bags = workspace.rules.table().query("species == 'summer_flounder'").set_index("area").bag
    assert (bags["NJ"], bags["NY"]) == (7, 9)


def test_a_link_that_waits_for_the_browsers_fisheries_says_so(bays):
    fishery = bays.fishery
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.session_state.fishery = "fluke-2019"
    app.query_params["s"] = write_link(fishery, Scenario(fishery.rules), Focus(fishery.species[0]))
    app.switch_page("pages/guide.py").run()
    assert "Looking in this browser for your fishery" in app.info[0].value
    assert not app.error
    app.session_state.own_fisheries_came = True  # and this one was not among them
    assert not app.run().info
    assert "which is not open" in app.error[0].value
