"""A comparison as one HTML file, with no script and nothing to fetch."""

import datetime as dt

from markupsafe import Markup

from rdm.regulations.in_words import changes_in_words
from rdm.reports import charts
from rdm.reports.comparison import chart_data, scorecard
from rdm.reports.comparison.options_by_area import opening
from rdm.reports.html import render, svg
from rdm.reports.tables import Table
from rdm.scenarios.in_words import settings_in_words
from rdm.search.comparison import ComparedMeasure, Comparison

_CHART_WIDTH = 520  # pixels: two fit across a page


def briefing(title: str, compared: Comparison) -> str:
    """Write a comparison's briefing, as the text of one HTML file. The workbook has the detail."""
    fishery, assumptions = compared.fishery, compared.assumptions
    page = render(
        "briefing",
        title=title or "Options for recreational fishing rules",
        fishery_title=fishery.about.title,
        compared_with=compared.names[0],
        today=dt.date.today(),
        has_changed_settings=bool(settings_in_words(fishery, assumptions)),
        has_model_error=assumptions.model_error == "yes",
        opening=opening(compared),
        options=_options(compared),
        scorecard=scorecard.scorecard(compared),
        charts=_charts(compared),
    )
    return str(page)


def _options(compared: Comparison) -> Table:
    first, *others = compared.options
    rows = []
    for option in others:
        changes = changes_in_words(first.rules, option.rules)
        rows.append([option.name, f"With {changes}." if changes else "Nothing.", option.note])
    return Table(["Option", "What changes", "Note"], rows, "words")


def _charts(compared: Comparison) -> list[Markup]:
    """Draw the trade-off for the first species, and the spreads of benefit and of each catch."""
    at_issue = compared.species_at_issue or compared.species[:1]
    benefit = compared.measure("angler_benefit_usd")
    removals = compared.measure("removals_lb", at_issue[0])
    drawn = [
        charts.options.trade_off(
            chart_data.trade_off(compared, removals, benefit),
            chart_data.axis_title(removals),
            chart_data.axis_title(benefit),
            ("Compared with", "Saved"),
        ),
        _spread(compared, benefit, at_issue[0]),
    ]
    # A target says what counts; with none, a limit does.
    counted = {each.species: each.measure for each in compared.limits}
    counted |= {each.setting.species: each.setting.measure for each in compared.targets}
    for species in at_issue:
        catch = compared.measure(f"{counted.get(species, 'removals')}_lb", species)
        drawn.append(_spread(compared, catch, species))
    return [svg(chart, _CHART_WIDTH) for chart in drawn]


def _spread(compared: Comparison, measure: ComparedMeasure, species: str) -> "charts.palette.Chart":
    table = chart_data.violins(compared, measure.key, species)
    title = f"{measure.name} ({measure.unit} a year)"
    return charts.options.violins(table, title, len(compared.names))
