"""The comparison that the briefing's first page and the workbook's first sheet both open on."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from rdm.demand.measures import MEASURES
from rdm.regulations.in_words import Line, dates_in_words, rule_lines, tiers_in_words
from rdm.regulations.rules import Rules, names_in, own_discard_mortality, schedules
from rdm.reports.comparison.cautions import main_caution
from rdm.reports.tables import Cell, Table
from rdm.scenarios.targets import catch_at_issue
from rdm.search.comparison import Comparison
from rdm.search.in_words import standing_in_words, target_as_set
from rdm.utils.arrays import Floats
from rdm.utils.formatting import capital, listed, percent_change, short_dollars

_BENEFIT = MEASURES["angler_benefit_usd"]
_DEEPEST_SHADE = 0.4  # the change in catch, as a share, that is shaded most deeply


class Opening(NamedTuple):
    """The target, tables and main caution with which the briefing and the workbook begin."""

    target: str
    overview: Table
    by_area: list[Table]  # one for each species at issue, after one of benefit if they are several
    caution: str


def opening(compared: Comparison) -> Opening:
    """Lay out the options against their targets, in all and area by area."""
    species = compared.species_at_issue or compared.species[:1]
    by_area = [_by_area(compared, name, with_benefit=len(species) == 1) for name in species]
    if len(species) > 1:  # benefit is not one species' own, and must not seem to add up
        by_area.insert(0, _benefit_by_area(compared))
    targets = [target_as_set(compared.fishery, each.setting) for each in compared.targets]
    is_percent = any(each.setting.percent is not None for each in compared.targets)
    base = f", from {compared.targets_from}" if is_percent else ""
    return Opening(
        target=f"Target: {listed(targets)}{base}." if targets else "No target was set.",
        overview=_overview(compared),
        by_area=by_area,
        caution=main_caution(compared),
    )


def against_targets(compared: Comparison) -> list[list[str | Cell]]:
    """Lay out a row for each target, with a cell that says whether each option meets it."""
    rows: list[list[str | Cell]] = []
    for resolved in compared.targets:
        cells = [
            Cell(
                "✓ Within it" if resolved.is_met(result) else "✗ Over it",
                standing_in_words(resolved, result),
                shade=0.0,
            )
            for result in compared.results
        ]
        rows.append([f"Target: {target_as_set(compared.fishery, resolved.setting)}", *cells])
    return rows


def _by_area_of(compared: Comparison, species: str, measure: str) -> Floats:
    """Return a measure by option and area."""
    return np.array([each.by_stratum(measure, species).sum(axis=1) for each in compared.results])


def _overview(compared: Comparison) -> Table:
    fishery, gains = compared.fishery, _by_area_of(compared, compared.species[0], _BENEFIT.name)

    def most(own: Floats, sign: int) -> str:
        area = int((sign * own).argmax())
        if sign * own[area] < 0.5:
            return "Nobody"
        return f"{fishery.about.areas[area].label}, {short_dollars(own[area])}"

    totals = (_BENEFIT.rounded(own.sum(), signed=True) for own in gains[1:])
    rows = against_targets(compared)
    rows.append([f"{_BENEFIT.label} a year", "", *totals])
    if len(fishery.areas) > 1:
        rows.append(["Gains most", "", *(most(own, 1) for own in gains[1:])])
        rows.append(["Loses most", "", *(most(own, -1) for own in gains[1:])])
    return Table(["", *compared.names], rows, "words overview")


def _benefit_by_area(compared: Comparison) -> Table:
    gains = _by_area_of(compared, compared.species[0], _BENEFIT.name)
    rows = [
        [area.label, "", *map(short_dollars, gains[1:, at])]
        for at, area in enumerate(compared.fishery.about.areas)
    ]
    return Table(["Benefit, all species", *compared.names], rows, "words overview")


def _by_area(compared: Comparison, species: str, with_benefit: bool) -> Table:
    """Tabulate each area's catch and benefit, and under them its rules, a season to a line."""
    fishery, every = compared.fishery, [option.rules for option in compared.options]
    catch = MEASURES[catch_at_issue(species, (each.setting for each in compared.targets), every)]
    catches, gains = (_by_area_of(compared, species, m) for m in (catch.name, _BENEFIT.name))
    rows: list[list[str | Cell]] = []
    for area, lines in groupby(rule_lines(species, *every), lambda line: line.area):
        at = fishery.areas.index(area)
        before = catches[0, at]
        row: list[str | Cell] = [
            Cell(fishery.label("area", area), strong=True),
            Cell(f"{catch.label} {catch.rounded(before)}", shade=0.0),
        ]
        for pounds, gain in zip(catches[1:, at], gains[1:, at], strict=True):
            shade = float(np.clip((pounds - before) / max(before, 1) / _DEEPEST_SHADE, -1, 1))
            text = capital(percent_change(pounds, before))
            text += f"; benefit {short_dollars(gain)}" if with_benefit else ""
            row.append(Cell(text, shade=shade))
        rows.append(row)
        for line in lines:
            first, *others = (_as_printed(rules, line) for rules in every)
            same = Cell("Same rules", quiet=True)
            rows.append([line.who, first, *(same if each == first else each for each in others)])
    return Table([fishery.label("species", species), *compared.names], rows, "words by-area")


def _as_printed(rules: Rules, line: Line) -> str:
    unit = names_in(rules).length_unit
    seasons = [
        f"{capital(dates_in_words(first, last))}: {tiers_in_words(tiers, unit)}".replace(
            " and up", ""
        )
        for first, last, tiers in schedules(rules)[line.place]
    ] or ["Closed all year"]
    if (share := own_discard_mortality(rules).get(line.place)) is not None:
        seasons.append(f"{100 * share:.3g}% of released fish die")
    return "\n".join(seasons)
