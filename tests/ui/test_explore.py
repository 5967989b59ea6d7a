"""The dashboard in Chromium."""

import re

from playwright.sync_api import expect

from rdm.utils.formatting import quantity
from tests.browser import PHONE, choose, click, headline, nudge, serve, settle, visit, widget
from tests.conftest import SAMPLES

FLUKE = "summer_flounder"


def shown(result):
    fish = result.catch_table().iloc[0]
    pounds = [quantity(fish[name], "lb") for name in ("harvest_lb", "removals_lb")]
    return [quantity(result.angler_benefit_usd, "$", signed=True), quantity(result.trips), *pounds]


def test_a_link_to_a_page_works_on_a_server_that_has_just_started(browser):
    with serve() as address:
        page = visit(browser, f"{address}/sources")
        expect(page.get_by_role("heading", name="What the numbers rest on")).to_be_visible()
        expect(page.get_by_test_id("stHeader").get_by_role("link", name="Explore")).to_be_visible()
        page.close()


def test_moving_a_slider_changes_the_numbers_to_the_models(page, fluke):
    assert headline(page) == shown(fluke.run())
    expect(page.locator(".caution")).to_have_count(0)
    nudge(page, "min_size", -2)
    widget(page, "months").get_by_text("Sep").click()
    rules = fluke.rules.change(FLUKE, min_size=17).close(FLUKE, "09-01", "09-30")
    assert headline(settle(page)) == shown(fluke.run(rules)) != shown(fluke.run())
    expect(page.locator(".caution")).to_contain_text("may be overstated")
    for selector in (".cards", ".limit", ".st-key-controls"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=1)
    assert headline(click(page, "Reset")) == shown(fluke.run())


def test_edits_survive_a_change_of_state_species_and_page(page, fluke):
    page.get_by_text("Shift each state’s own").click()
    nudge(settle(page), "shift_min_size", -2)
    choose(page, "areas", "New Jersey")
    nudge(page, "bag", 1)
    choose(page, "species", "Scup")
    click(page, "Guide", "link")
    click(page, "Explore", "link")
    choose(page, "species", "Summer flounder")
    widget(page, "areas").get_by_role("button", name="Clear").click()
    rules = fluke.rules.shift(FLUKE, min_size=-1).change(FLUKE, area="NJ", bag=4)
    assert headline(settle(page)) == shown(fluke.run(rules))


def test_a_season_and_a_tier_can_be_added(page):
    choose(page, "areas", "New Jersey")
    click(page, "Add a season")
    click(page, "Add this season")
    expect(page.locator(".caution")).to_contain_text("looks nearly free")
    click(page, "Add a tier")
    click(page, "Add this tier")
    choose(page, "row", "Oct 1–Oct 31: 1 fish, 17 to under 18 in")
    nudge(page, "bag", 1)
    expect(widget(page, "row").locator("input")).to_have_value(
        "Oct 1–Oct 31: 2 fish, 17 to under 18 in"
    )


def test_a_rules_file_opens_and_a_bad_one_loses_nothing(page, fluke, write):
    page.get_by_text("Edit every rule").click()
    settle(page).locator("input[type=file]").set_input_files(SAMPLES / "rules-1.csv")
    expected = shown(fluke.run(fluke.read_rules(SAMPLES / "rules-1.csv")))
    expect(page.locator(".card .value")).to_have_text(expected)
    bad = write("area,species,open,close,bag,min_size\n**XX**,fluke,05-01,06-01,1,17")
    settle(page).locator("input[type=file]").set_input_files(bad)
    expect(page.get_by_test_id("stAlert")).to_contain_text("row 2, area: unknown state '**XX**'")
    assert headline(page) == expected


def test_a_phone_needs_no_sideways_scrolling_and_keeps_the_numbers_in_view(browser, address):
    page = visit(browser, address, PHONE)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    expect(page.locator(".strip")).to_be_in_viewport(ratio=1)
    page.get_by_test_id("stExpandSidebarButton").click()
    expect(click(page, "Guide", "link").get_by_test_id("stSidebarNav")).not_to_be_in_viewport()
    page.close()


def test_a_phones_menu_closes_even_if_our_script_arrives_after_the_tap(browser, address):
    page, held = browser.new_page(viewport=PHONE), []
    page.route("**/BidiComponent*", lambda route: held.append(route))
    page.goto(address)
    widget(page, "fishery_picker").wait_for()
    settle(page).get_by_test_id("stExpandSidebarButton").click()
    expect(click(page, "Guide", "link").get_by_test_id("stSidebarNav")).to_be_in_viewport()
    (script,) = held
    script.continue_()
    expect(page.get_by_test_id("stSidebarNav")).not_to_be_in_viewport()
    page.close()


def test_the_ranges_follow_the_central_answer(page):
    expect(page.locator(".card .range").nth(2)).to_have_text(
        re.compile(r"[67]\.\d+ to 9\.\d+ million lb")
    )
    expect(page.locator(".limit")).to_contain_text(re.compile(r"\d\d% chance of staying under"))


def test_moves_faster_than_the_server_answers_are_not_undone(page, fluke):
    for key, press in [("min_size", "ArrowLeft"), ("bag", "ArrowLeft")] * 3:
        widget(page, key).get_by_role("slider").press(press)
        page.wait_for_timeout(215)  # just over the slider's own delay
    expected = shown(fluke.run(fluke.rules.change(FLUKE, min_size=16.5, bag=1)))
    expect(settle(page).locator(".card .value")).to_have_text(expected)


def test_back_goes_to_the_last_page_however_many_moves_were_made(page):
    click(click(page, "Guide", "link"), "Explore", "link")
    nudge(nudge(page, "bag", -1), "bag", -1).go_back()
    expect(page.get_by_role("heading", name="A five-minute tour")).to_be_visible()
