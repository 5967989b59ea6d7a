"""Explore, in Chromium."""

import re

from playwright.sync_api import expect

from rdm.utils.formatting import quantity
from tests.browser import (
    PHONE,
    PROJECTOR,
    choose,
    click,
    headline,
    nudge,
    set_target,
    settle,
    slider,
    visit,
    widget,
)
from tests.conftest import SAMPLES

FLUKE, BASS = "summer_flounder", "black_sea_bass"

# The text on the first screen that is under 16 px.
SMALL_TEXT = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), small = [];
  while (walker.nextNode()) {
    const parent = walker.currentNode.parentElement, box = parent.getBoundingClientRect();
    const isShown = parent.checkVisibility() && box.width > 1 && box.top < innerHeight;
    const isSmall = parseFloat(getComputedStyle(parent).fontSize) < 16;
    if (isShown && isSmall && !parent.closest("svg")) small.push(walker.currentNode.data.trim());
  }
  return small.filter(Boolean);
}"""


def shown(result, species=FLUKE):
    fish = result.catch_table().set_index("species").loc[species]
    pounds = [quantity(fish[name], "lb") for name in ("harvest_lb", "removals_lb")]
    return [quantity(result.angler_benefit_usd, "$", signed=True), quantity(result.trips), *pounds]


def expect_figures(page, result, species=FLUKE):
    expect(page.locator(".card:nth-child(-n+4) .value")).to_have_text(shown(result, species))


def test_moving_a_slider_changes_the_numbers_to_the_models(page, today):
    assert headline(page) == shown(today.run())
    expect(page.locator(".card .range").nth(2)).to_have_text(
        re.compile(r"[\d.]+ to [\d.]+ million")
    )
    expect(page.locator(".limit")).to_contain_text(re.compile(r"\d\d% chance of staying under"))
    expect(page.locator(".caution-line.warns")).to_have_count(0)
    nudge(page, "Every minimum size", -3)
    click(page, "September")
    rules = today.rules.shift(FLUKE, min_size=-1.5).close(FLUKE, "09-01", "09-30")
    expect_figures(page, today.run(rules))
    expect(slider(page, "Every minimum size")).to_have_attribute("aria-valuetext", "−1.5 in")
    expect(page.locator(".caution-line summary")).to_contain_text("Caution")
    expect_figures(click(page, "Reset"), today.run())


def test_the_target_all_states_and_the_sliders_fit_a_projector_in_large_type(page):
    """Sea bass has the most sliders to choose among, and scup the most lines."""
    for species, label in ((BASS, "black sea bass"), ("scup", "scup")):
        click(set_target(click(page, "Target"), species, 20), "Done")
        expect(page.locator(".gauges")).to_contain_text(f"{label} harvest +20%")
        click(page, "Whole coast")
        top = page.locator(".board").bounding_box()["y"]
        nudge(nudge(page, "Every bag", -1), "Every minimum size", -1)
        assert page.locator(".board").bounding_box()["y"] == top
        click(page, "New Jersey")
        expect(page.locator(".board tbody")).to_have_count(9)
        for selector in (".gauges", ".cards", ".board table", ".sliders"):
            expect(page.locator(selector)).to_be_in_viewport(ratio=1)
        assert page.evaluate(SMALL_TEXT) == []


def test_for_hire_boats_get_a_fish_and_pay_in_days_by_keyboard_alone(page, today):
    def tab_to(name):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.get_by_role("button", name=name).and_(page.locator(":focus")).count():
                page.keyboard.press("Enter")
                return settle(page)
        raise AssertionError(name)

    choose(page, "species", "Black sea bass")
    tab_to("Rhode Island, For-hire boats")
    tab_to("All of these together")
    for _ in range(2):
        page.keyboard.press("Tab")
    expect(slider(page, "Every bag")).to_be_focused()
    page.keyboard.press("ArrowRight")
    tab_to("Make it fit: Opening day")
    days = int(slider(page, "Opening day").get_attribute("aria-valuetext").split()[0])
    paid, short = (
        today.run(today.rules.shift(BASS, area="RI", mode="for_hire", bag=1, open=n))
        for n in (days, days - 1)
    )
    expect_figures(page, paid, BASS)
    pounds = [each.catch_table().harvest_lb[1] for each in (paid, today.run(), short)]
    assert pounds == sorted(pounds)


def test_quick_moves_and_drags_all_count_and_can_be_undone(page, today):
    for name in ["Every minimum size", "Every bag"] * 3:
        slider(page, name).press("ArrowRight")
    expect_figures(page, today.run(today.rules.shift(FLUKE, min_size=1.5, bag=3)))
    settle(page).get_by_role("button", name="Undo").click(click_count=5)
    expect_figures(page, today.run(today.rules.shift(FLUKE, min_size=0.5)))
    expect(slider(page, "Every bag")).to_have_attribute("aria-valuetext", "Not moved")
    page.keyboard.press("Control+y")
    expect_figures(page, today.run(today.rules.shift(FLUKE, min_size=0.5, bag=1)))
    page.get_by_label("History").select_option(label="2 moves ago · The start")
    expect_figures(page, today.run())

    # The numbers follow a drag, which is one step.
    settle(page)
    box = slider(page, "Closing day").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 30, y, steps=10)
    days = int(slider(page, "Closing day").get_attribute("aria-valuetext").split()[0])
    expect_figures(page, today.run(today.rules.shift(FLUKE, close=-days)))
    page.mouse.up()
    expect_figures(click(page, "Undo"), today.run())


def test_the_figures_move_before_the_server_hears_and_equal_its_answer(browser, address):
    page, held, is_cut = browser.new_page(viewport=PROJECTOR), [], [False]

    def relay(socket):
        server = socket.connect_to_server()
        socket.on_message(lambda m: held.append((server, m)) if is_cut[0] else server.send(m))

    def figures():
        return page.locator(".target b, .card:nth-child(-n+4) .spread").all_inner_texts()

    page.route_web_socket("**/stream", relay)
    page.goto(f"{address}/?s={(SAMPLES / 'link-2.txt').read_text().strip()}")
    slider(page, "Opening day").wait_for(timeout=120_000)  # the link's fishery has yet to load
    slider(settle(page), "Opening day").hover()
    settle(page)
    before = figures()
    is_cut[0] = True
    for _ in range(3):
        slider(page, "Opening day").press("PageUp")
    ahead = figures()
    assert ahead != before
    is_cut[0] = False
    for server, message in held:
        server.send(message)
    expect(page.locator("body")).not_to_have_attribute("data-ahead", "")
    settle(page)
    assert figures() == ahead
    page.close()


def test_edits_survive_a_change_of_state_species_and_page(page, today):
    nudge(page, "Every minimum size", -2)
    nudge(click(page, "New Jersey"), "Bag limit", 1)
    page.get_by_label("Dates to close").fill("July 10 to 24")
    page.keyboard.press("Enter")
    choose(settle(page), "species", "Scup")
    click(click(page, "Guide", "link"), "Explore", "link")
    choose(page, "species", "Summer flounder")
    rules = today.rules.shift(FLUKE, min_size=-1).change(FLUKE, area="NJ", bag=4)
    expect_figures(page, today.run(rules.close(FLUKE, "07-10", "07-24", area="NJ")))

    # Back goes to the last page, however many moves were made since.
    nudge(nudge(page, "Bag limit", -1), "Bag limit", -1).go_back()
    expect(page.get_by_role("heading", name="A five-minute tour")).to_be_visible()


def test_a_rules_file_opens_a_bad_one_loses_nothing_and_undo_goes_back(fluke_page, fluke, write):
    page = fluke_page
    page.get_by_text("Edit every rule").click()
    settle(page).locator("input[type=file]").set_input_files(SAMPLES / "rules-1.csv")
    expect_figures(page, opened := fluke.run(fluke.read_rules(SAMPLES / "rules-1.csv")))
    bad = write("area,species,open,close,bag,min_size\n__XX__,fluke,05-01,06-01,1,17")
    settle(page).locator("input[type=file]").set_input_files(bad)
    expect(page.get_by_test_id("stAlert")).to_contain_text("row 2, area: unknown state '__XX__'")
    assert headline(page) == shown(opened)
    expect_figures(click(page, "Undo"), fluke.run())


def test_a_phone_needs_no_sideways_scrolling_and_keeps_the_numbers_in_view(browser, address):
    page = visit(browser, address, PHONE, has_touch=True)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    page.get_by_role("button", name="New Jersey").tap()
    expect(slider(page, "Bag limit")).to_be_in_viewport(ratio=1)
    page.get_by_label("Bag limit: one step left").tap()
    expect(page.locator(".strip")).to_contain_text("Benefit −$")
    expect(page.locator(".strip")).to_be_in_viewport(ratio=1)
    page.get_by_test_id("stExpandSidebarButton").click()
    expect(click(page, "Guide", "link").get_by_test_id("stSidebarNav")).not_to_be_in_viewport()
    page.close()


def test_a_phones_menu_closes_even_if_our_script_arrives_after_the_tap(browser, address, to_fluke):
    page, held = browser.new_page(viewport=PHONE), []
    page.route("**/BidiComponent*", lambda route: held.append(route))
    page.goto(f"{address}/{to_fluke}")
    widget(page, "fishery_picker").wait_for()
    settle(page).get_by_test_id("stExpandSidebarButton").click()
    expect(click(page, "Guide", "link").get_by_test_id("stSidebarNav")).to_be_in_viewport()
    (script,) = held
    script.continue_()
    expect(page.get_by_test_id("stSidebarNav")).not_to_be_in_viewport()
    page.close()
