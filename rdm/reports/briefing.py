"""A comparison as one HTML file, with no script and nothing to fetch."""

import datetime as dt

from rdm.regulations.in_words import changes_in_words, rules_in_words
from rdm.reports import charts, comparison
from rdm.reports.html import document, figure, section
from rdm.reports.tables import table
from rdm.scenarios.in_words import settings_in_words
from rdm.search.comparison import Comparison
from rdm.ui.markdown import Html, tag

_MEANINGS = (
    "Angler benefit is what a change in the rules is worth to anglers in a year. Harvest is the "
    "fish they keep. Removals are those, plus released fish that die. Shading is blue for more and "
    "orange for less, and says nothing about which is better."
)
_LIMITS = (
    "These are a model’s estimates, not a forecast and not NOAA’s official figures. The ranges "
    "allow for error in the surveys, but not for error in the model or its assumptions. Anglers in "
    "the model do not move to other days or places when a rule changes."
)


def briefing(title: str, compared: Comparison) -> str:
    about, names = compared.fishery.about, compared.names
    title = title or "Options for recreational fishing rules"
    lead = f"{about.title}. Changes are measured from: {names[0]}. Written on {dt.date.today()}."
    changed = settings_in_words(compared.fishery, compared.assumptions)
    notes = [about.notice, *(f"Changed assumption: {what}: {value}." for what, value in changed)]
    body = [
        tag("p", lead),
        *(tag("p", note, kind="caution") for note in notes if note),
        section(
            "The options", table(["Option", "What changes", "Note"], _options(compared), "words")
        ),
        section(
            "Side by side",
            tag("p", _MEANINGS),
            comparison.scorecard(compared),
            comparison.cautions(compared),
            comparison.footnotes(compared),
        ),
        section(
            "Who gains and who loses",
            comparison.winners(compared, "angler_benefit_usd", compared.species[0]),
        ),
        *(_charts(compared, species) for species in compared.species),
        section("The rules that differ", comparison.differences(compared)),
        section(
            f"The rules in full: {names[0]}", *(_rules(compared, each) for each in compared.species)
        ),
        section("What this rests on", tag("p", _LIMITS), *_footing(compared)),
    ]
    return document(title, *body)


def _options(compared: Comparison) -> list[list[str]]:
    first, *others = compared.options
    changes = (changes_in_words(compared.fishery, first.rules, option.rules) for option in others)
    return [
        [o.name, f"With {text}." if text else "Nothing.", o.note]
        for o, text in zip(others, changes, strict=True)
    ]


def _rules(compared: Comparison, species: str) -> Html:
    rules = rules_in_words(compared.fishery, compared.options[0].rules, species)
    return table([compared.fishery.label("species", species), "Rule"], rules.items(), "words")


def _charts(compared: Comparison, species: str) -> Html:
    label, benefit = compared.fishery.label("species", species), compared.measures[0]
    removals = next(each for each in compared.measures if each.name == f"{label}: removals")
    across, up = map(comparison.axis_title, (removals, benefit))
    drawn = [
        charts.options.trade_off(
            comparison.trade_off(compared, removals, benefit),
            across,
            up,
            ("Compared with", "Saved"),
        )
    ]
    limited = next(
        (f"{x.measure}_lb" for x in compared.limits if x.species == species), "removals_lb"
    )
    for measure in [limited] + ["angler_benefit_usd"] * (species == compared.species[0]):
        data = comparison.violins(compared, measure, species)
        drawn.append(
            charts.options.violins(data, comparison.violin_title(measure), len(compared.names))
        )
    note = (
        "Each shape shows the spread of 100 draws. Its bar holds 80% of them, and the dot is the "
        "middle one."
    )
    return section(
        f"{label}: the trade-off, and how sure we are",
        figure(drawn[0]),
        tag("p", note),
        *map(figure, drawn[1:]),
    )


def _footing(compared: Comparison) -> list[Html]:
    fishery = compared.fishery
    settings = settings_in_words(fishery, compared.assumptions, changed_only=False)
    sources = [[f"{each.what} ({each.basis})", each.detail] for each in fishery.about.sources]
    return [
        table(["Assumption", "Setting"], settings, "words small"),
        table(["Data", "Source"], sources, "words small"),
    ]
