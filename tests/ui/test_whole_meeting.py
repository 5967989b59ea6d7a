"""A panel's whole meeting at one screen, in Chromium wherever the browser plays a part."""

import re

import openpyxl
from playwright.sync_api import expect

from rdm.scenarios.workshop import Option
from tests.browser import choose, click, headline, nudge, set_target, settle, visit, widget
from tests.conftest import SAMPLES
from tests.ui import test_pages

NAMES = ["=SUM(A1)", "<script>alert(1)</script>", "**x**"]


def save(page, name):
    click(page, "Save option").get_by_placeholder("A name for these rules").fill(name)
    page.keyboard.press("Enter")
    settle(page).keyboard.press("Escape")


def columns(page):
    return page.locator(".shaded").first.locator("thead th")


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_the_whole_meeting(browser, address, tmp_path, to_fluke):
    page = visit(browser, f"{address}/find{to_fluke}")
    choose(set_target(page, "summer_flounder", -10), "find_locked", "New Jersey")
    best = widget(page, "found_1")
    expect(best).to_contain_text("NJ\N{NO-BREAK SPACE}no change")
    expect(best).not_to_contain_text("weak")
    expect(page.get_by_role("row", name="New Jersey is locked")).to_be_visible()
    promised = best.inner_text()
    best.get_by_role("button", name="Open in Explore").click()
    assert headline(settle(page))[0].lstrip("+−") in promised
    expect(page.locator(".gauge.target")).to_contain_text(re.compile("to spare|just met"))
    for name in NAMES:
        save(page, name)
        nudge(page, "Every minimum size", 1)
    numbers, link = headline(page), page.url

    click(page, "Compare", "link")
    heads = ["Summer flounder", "Status quo", *NAMES, "Not yet saved"]
    expect(columns(page)).to_have_text(heads)
    click(page, "Delete")
    expect(columns(page)).to_have_count(5)
    page.get_by_text("Deleted options (1)").click()
    click(page, "Bring back")
    page.get_by_label("Note", exact=True).last.fill("Captains like it")
    page.keyboard.press("Enter")
    settle(page).reload()
    expect(columns(page)).to_have_text(heads)
    expect(page.get_by_label("Note", exact=True).last).to_have_value("Captains like it")
    expect(page.get_by_role("row", name="Target: summer flounder harvest −10%")).to_be_visible()

    click(page, "Share", "link")
    book = openpyxl.load_workbook(download(page, "Results for Excel", tmp_path))
    assert [cell.value for cell in book["Results"]["A"][2:5]] == NAMES
    assert book.active["A1"].value.startswith("Target: summer flounder harvest −10%")
    assert "Captains like it" in download(page, "Briefing", tmp_path).read_text()
    assert "Assumptions" in download(page, "Results as CSV", tmp_path).read_text()
    assert download(page, "Rules as CSV", tmp_path).read_text().startswith("area,species")
    workshop = download(page, "Save the workshop", tmp_path)
    shared = page.get_by_test_id("stCode").filter(has_text="?s=").inner_text()
    assert shared.partition("?")[2] == link.partition("?")[2]
    page.close()

    other = visit(browser, link)
    assert headline(other) == numbers
    click(other, "Compare", "link")
    expect(other.get_by_text("Nothing to compare yet")).to_be_visible()
    click(other, "Share", "link").locator("input[type=file]").set_input_files(workshop)
    expect(other.get_by_text("has 3 options")).to_be_visible()
    expect(columns(click(other, "Compare", "link"))).to_have_text(heads)
    other.close()


def test_a_cut_off_link_or_a_bad_file_leaves_the_work_as_it_was(fluke_page, write):
    page = fluke_page
    nudge(page, "Every minimum size", 1)
    save(page, "Mine")
    numbers = headline(page)
    page.goto(page.url[:-9])
    expect(page.get_by_test_id("stAlert")).to_contain_text("cut off or damaged")
    expect(page.locator(".card:nth-child(-n+4) .value")).to_have_text(numbers)

    click(click(settle(page), "Dismiss"), "Share", "link")
    newer = (SAMPLES / "workshop-1.json").read_text().replace('"format": 1', '"format": 99')
    page.locator("input[type=file]").set_input_files(write(newer, "new.json"))
    expect(page.get_by_test_id("stAlert")).to_contain_text(
        "new.json: it comes from a newer release"
    )
    assert headline(click(page, "Explore", "link")) == numbers
    expect(columns(click(page, "Compare", "link"))).to_have_text(
        ["Summer flounder", "Status quo", "Mine"]
    )


def test_two_tabs_of_one_browser_do_not_erase_each_others_options(fluke_page, address, to_fluke):
    page = fluke_page
    names = ("From one tab", "From the other")
    other = page.context.new_page()
    other.goto(f"{address}/{to_fluke}")
    expect(other.locator(".cards")).to_be_visible()
    for tab, name in zip((page, other), names, strict=True):
        save(settle(tab), name)
    expect(columns(click(settle(page), "Compare", "link"))).to_have_text(
        ["Summer flounder", "Status quo", *names]
    )
    other.close()


def test_opening_an_option_loses_no_edits_and_it_can_be_compared_with():
    app = test_pages.opened("explore")
    workspace = app.session_state.workspaces["fluke-2019"]

    def shown():
        """Redraw Explore, and return its headline figures and the bags that it marks as changed."""
        html = test_pages.text(app.switch_page("pages/explore.py").run())
        bags = re.findall(r'<td class="bag[^>]*>(.*?)</td>', html, re.DOTALL)
        return re.findall(r'class="value">([^<]*)', html)[:4], [bag for bag in bags if "<b>" in bag]

    workspace.load("Every bag", workspace.rules.shift("summer_flounder", bag=1))
    workspace.save_option(Option("Mine", workspace.rules))
    workspace.load("Every minimum size", workspace.rules.shift("summer_flounder", min_size=0.5))
    edited, changed_bags = shown()
    assert changed_bags
    app.switch_page("pages/compare.py").run()
    next(each for each in app.button if each.label == "Open in Explore").click().run()
    assert shown()[0] != edited
    workspace.go_to(workspace.history.at - 1)
    assert shown()[0] == edited
    against = test_pages.widget(app.selectbox, "against")
    against.select_index(against.options.index("Compared with: Mine (saved)")).run()
    figures, changed_bags = shown()
    assert not changed_bags
    assert figures[0] != edited[0]
