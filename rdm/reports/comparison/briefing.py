"""A comparison as one HTML file, with no script and nothing to fetch."""

import datetime as dt
from typing import NamedTuple

from markupsafe import Markup

from rdm.regulations.in_words import changes_in_words, rules_in_words
from rdm.reports import charts
from rdm.reports.comparison import chart_data, scorecard
from rdm.reports.comparison.options_by_area import opening
from rdm.reports.html import render, svg
from rdm.reports.tables import Table
from rdm.scenarios.in_words import settings_in_words
from rdm.search.comparison import Comparison


class _SpeciesCharts(NamedTuple):
    label: str
    trade_off: Markup
    spreads: list[Markup]


def briefing(title: str, compared: Comparison) -> str:
    """Write a comparison's briefing, as the text of one HTML file."""
    fishery, assumptions = compared.fishery, compared.assumptions
    settings = settings_in_words(fishery, assumptions, changed_only=False)
    sources = [[f"{each.what} ({each.basis})", each.detail] for each in fishery.about.sources]
    page = render(
        "briefing",
        title=title or "Options for recreational fishing rules",
        fishery_title=fishery.about.title,
        compared_with=compared.names[0],
        today=dt.date.today(),
        notice=fishery.notice,
        changed_settings=settings_in_words(fishery, assumptions),
        has_model_error=assumptions.model_error == "yes",
        opening=opening(compared),
        options=_options(compared),
        scorecard=scorecard.scorecard(compared),
        winners=scorecard.winners(compared, "angler_benefit_usd", compared.species[0]),
        charts=[_charts(compared, species) for species in compared.species],
        rules_in_full=[_rules(compared, species) for species in compared.species],
        settings=Table(["Assumption", "Setting"], settings, "words small"),
        sources=Table(["Data", "Source"], sources, "words small"),
    )
    return str(page)


def _options(compared: Comparison) -> Table:
    first, *others = compared.options
    rows = []
    for option in others:
        changes = changes_in_words(first.rules, option.rules)
        rows.append([option.name, f"With {changes}." if changes else "Nothing.", option.note])
    return Table(["Option", "What changes", "Note"], rows, "words")


def _rules(compared: Comparison, species: str) -> Table:
    rules = rules_in_words(compared.options[0].rules, species)
    return Table([compared.fishery.label("species", species), "Rule"], [*rules.items()], "words")


def _charts(compared: Comparison, species: str) -> _SpeciesCharts:
    label = compared.fishery.label("species", species)
    benefit = compared.measure("angler_benefit_usd")
    removals = compared.measure("removals_lb", species)
    trade_off = charts.options.trade_off(
        chart_data.trade_off(compared, removals, benefit),
        chart_data.axis_title(removals),
        chart_data.axis_title(benefit),
        ("Compared with", "Saved"),
    )
    limited = [f"{limit.measure}_lb" for limit in compared.limits if limit.species == species]
    measures = limited[:1] or ["removals_lb"]
    if species == compared.species[0]:
        measures.append("angler_benefit_usd")
    spreads = [
        charts.options.violins(
            chart_data.violins(compared, measure, species),
            chart_data.violin_title(measure),
            len(compared.names),
        )
        for measure in measures
    ]
    return _SpeciesCharts(label, svg(trade_off), list(map(svg, spreads)))
