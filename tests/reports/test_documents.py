"""The briefing, the workbook and the tables in them."""

import csv
import html
import io
import re
from html.parser import HTMLParser

import openpyxl
import pytest

from rdm.reports.comparison import spreadsheets
from rdm.reports.comparison.briefing import briefing
from rdm.reports.html import svg
from rdm.scenarios.assumptions import assume
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import Option
from rdm.search.comparison import compare
from rdm.search.targets import resolve_target

FLUKE = "summer_flounder"
HOSTILE = ["=SUM(A1)", "<script>alert(1)</script>", "**x**"]


@pytest.fixture(scope="module")
def compared(engine):
    rules = engine.fishery.rules
    options = [
        Option(name, rules.shift(FLUKE, min_size=n), name) for n, name in enumerate(HOSTILE, 1)
    ]
    return compare(
        engine,
        engine.defaults,
        (Option("Status quo", rules), *options),
        engine.fishery.about.limits,
    )


def test_the_csv_has_the_figures_rules_and_assumptions_and_no_formula(compared, fluke):
    text = spreadsheets.as_csv(spreadsheets.sheets(compared)).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert {row["option"] for row in rows} == {"", "Status quo", "'=SUM(A1)", *HOSTILE[1:]}
    assert {row["table"] for row in rows} >= {"Results", "Rules", "Assumptions"}
    assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]
    benefit = next(
        r["value"] for r in rows if (r["option"], r["measure"]) == ("**x**", "Angler benefit")
    )
    assert float(benefit) == pytest.approx(
        fluke.run(fluke.rules.shift(FLUKE, min_size=3)).angler_benefit_usd
    )


def test_the_workbook_holds_names_as_text_and_figures_as_numbers(compared):
    book = openpyxl.load_workbook(io.BytesIO(spreadsheets.as_workbook(compared)))
    assert {"Results", "Rules", "Assumptions"} <= set(book.sheetnames)
    assert [cell.value for cell in book["Results"]["A"][2:5]] == HOSTILE
    assert {cell.data_type for cell in book["Results"]["D"][1:]} == {"n"}
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_the_briefing_has_its_charts_fetches_nothing_and_keeps_names_as_text(compared):
    tags, texts, attributes = [], [], set()

    class Reader(HTMLParser):
        def handle_starttag(self, name, given):
            tags.append(name)
            attributes.update(dict(given))

        def handle_data(self, text):
            texts.append(text)

    Reader().feed(briefing(HOSTILE[1], compared))
    assert tags.count("svg") == 3
    assert not {"script", "link", "img"} & set(tags)
    assert not {"src", "href", "xlink:href"} & attributes
    assert set(HOSTILE) <= set(texts)


@pytest.fixture(scope="module")
def for_a_vote(coast, atlantic):
    found = atlantic.find("black_sea_bass", change=20, share="fair").options[:3]
    options = (Option("Status quo", atlantic.rules), *(Option(o.name, o.rules) for o in found))
    setting = TargetSetting(species="black_sea_bass", percent=20)
    target = resolve_target(coast, coast.defaults, setting, atlantic.rules, coast.run())
    return compare(coast, coast.defaults, options, (), targets=(target,))


def test_the_briefing_is_short_and_its_first_page_stands_alone(for_a_vote, browser):
    """On US Letter, less the margins, at 96 pixels an inch."""
    page = browser.new_page(viewport={"width": 710, "height": 950})
    page.emulate_media(media="print")
    page.set_content(briefing("March", for_a_vote))
    first = page.locator(".first-page")
    box, words = first.bounding_box(), first.inner_text()
    assert first.locator(".caution").count() == 1
    pages = len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter")))
    page.close()
    assert 2 <= pages <= 4
    assert box["y"] + box["height"] <= 950
    for said in ("black sea bass harvest +20%", "Jul 1–Aug 31: 1 fish, 12.5 in", "Loses most"):
        assert said in words
    assert all(area.label in words for area in for_a_vote.fishery.about.areas)


def test_the_workbook_opens_on_the_same_comparison(for_a_vote):
    sheet = openpyxl.load_workbook(io.BytesIO(spreadsheets.as_workbook(for_a_vote))).active
    cells = [cell.value for row in sheet for cell in row if cell.value]
    page = " ".join(html.unescape(re.sub("<[^>]*>", " ", briefing("", for_a_vote))).split())
    assert len(cells) > 80
    cells.remove("Every caution is under Notes.")
    assert [cell for cell in cells if " ".join(cell.split()) not in page] == []


def words_of_each_export(compared):
    book = openpyxl.load_workbook(io.BytesIO(spreadsheets.as_workbook(compared)))
    table = spreadsheets.as_csv(spreadsheets.sheets(compared)).decode("utf-8-sig")
    return [
        " ".join(str(cell.value) for sheet in book for row in sheet for cell in row),
        " ".join(cell for row in csv.reader(io.StringIO(table)) for cell in row),
        html.unescape(briefing("", compared)),
    ]


def test_every_export_has_the_stocks_caution_and_the_fisherys_notice(for_a_vote):
    fishery = for_a_vote.fishery
    expected = [*filter(None, (stock.caution for stock in fishery.about.stocks)), fishery.notice]
    assert len(expected) > 1
    for words in words_of_each_export(for_a_vote):
        assert [text for text in expected if text not in words] == []


def test_every_export_has_each_caution_of_a_run_and_of_its_projection(engine, fluke):
    rules, settings = fluke.rules.change(FLUKE, min_size=10), {"stock_size.summer_flounder": 0.1}
    options = (Option("Status quo", fluke.rules), Option("Small fish", rules))
    compared = compare(engine, assume(engine.fishery, settings), options, ())
    expected = fluke.project(rules, assume=settings, replicates=0).warnings
    assert {"Starting in" in text for text in expected} == {True, False}
    for words in words_of_each_export(compared):
        assert [text for text in (*expected, "Changed assumption") if text not in words] == []


def test_under_a_memory_limit_a_chart_gives_way_to_the_reason(monkeypatch):
    monkeypatch.setattr("rdm.reports.html.address_space_bytes", lambda: 4e9)
    assert "cannot be drawn under this memory limit" in svg(None)
