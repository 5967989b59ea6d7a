"""A move reruns only the part of Explore that follows it, and the rest never goes stale."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import expect

from benchmarks.visitor import Visitor, stock_on_card, stream
from rdm.files.saved.links import read_link, write_link
from rdm.scenarios.scenario import Focus, Scenario
from rdm.ui.widgets.slider_values import shift_label
from tests.browser import nudge, settle, widget
from tests.ui.test_explore import expect_figures

FLUKE = "summer_flounder"


def test_the_picker_the_table_and_the_kept_link_follow_moves(fluke_page, fluke, engine):
    page, picker = fluke_page, widget(fluke_page, "preset").get_by_role("combobox")

    def expect_link(bag):
        link = page.evaluate("sessionStorage.getItem('rdm/link')")
        assert f"s={link}" in page.url
        rules = fluke.rules.shift(FLUKE, bag=bag)
        assert read_link(link, lambda _: engine.fishery)[1].rules == rules
        expect_figures(page, fluke.run(rules))

    nudge(nudge(page, "Every bag", 1), "Every bag", 1)
    expect(picker).to_have_value("Rules: Your own")
    expect_link(2)
    nudge(page, "Every bag", -2)
    expect(picker).to_have_value("Rules: Status quo")
    expect_link(0)

    nudge(page, "Every bag", 1).get_by_text("Edit every rule in one table").click()
    first_bag = settle(page).get_by_test_id("glide-cell-6-0")
    before = int(first_bag.text_content())
    nudge(page, "Every bag", 1)
    expect(first_bag).to_have_text(str(before + 1))


def visited(address, fishery, scenario, visit):
    """Without a browser, and on a thread of its own, since Playwright has this one's loop."""

    async def connected():
        async with stream(address) as socket:
            visitor = Visitor(socket, f"s={write_link(fishery, scenario, Focus(FLUKE))}")
            await visitor.send()
            await visit(visitor)
            visitor.reader.cancel()
            return visitor

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, connected()).result()


def test_a_move_is_answered_by_a_fragment_and_its_stock_follows(address, engine, fluke):
    rules = fluke.rules.shift(FLUKE, bag=1)

    async def visit(visitor):
        await visitor.until(lambda: visitor.is_at_rest)
        await visitor.move("shift_last", shift_label("last", -40, "in"))
        await visitor.until(lambda: visitor.moves[0].stock)

    visitor = visited(address, engine.fishery, Scenario(rules), visit)
    assert visitor.moves[0].by_fragment
    future = fluke.project(rules.shift(FLUKE, close=-40), years=5, replicates=0)
    assert visitor.moves[0].stock == stock_on_card(future, FLUKE)


def test_a_move_does_not_wait_for_slow_ranges(address, coast):
    """Under an assumption of its own, the parameter draws take seconds to calibrate."""
    scenario = Scenario(coast.fishery.rules).with_settings({"voluntary_release": 0.013})

    async def visit(visitor):
        await visitor.until(lambda: "Finding the range" in visitor.html)
        await visitor.move("shift_last", shift_label("last", -3, "in"))
        await visitor.until(lambda: visitor.moves[0].shown)
        assert "ranges" not in visitor.moves[0].seconds

    assert visited(address, coast.fishery, scenario, visit).moves[0].shown[0].startswith("−$")
