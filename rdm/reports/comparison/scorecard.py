"""The tables of a comparison, for the Compare page and for the briefing."""

import numpy as np
from markupsafe import Markup

from rdm.demand.measures import MEASURES
from rdm.reports.comparison.cautions import cautions, notes
from rdm.reports.comparison.options_by_area import against_targets
from rdm.reports.html import render
from rdm.reports.tables import Cell, Table
from rdm.search.comparison import CHANCE_UNDER, ComparedMeasure, Comparison
from rdm.utils.arrays import ratio
from rdm.utils.formatting import capital, chance, dollars_a_trip, percent_change, quantity

# No smaller change gets the deepest shade: a share of the whole, or dollars a trip.
_LARGE_SHARE, _LARGE_USD = 0.2, 10.0


def scorecard(compared: Comparison) -> Markup:
    """Render every measure for every option, with their cautions and what the figures rest on."""
    only_species = ""
    if len(compared.species) == 1:  # it is then named once, in the corner
        only_species = compared.fishery.label("species", compared.species[0])
    results = zip(compared.names, compared.results, strict=True)
    headings = [only_species, *(f"{name} ⚠" if each.warnings else name for name, each in results)]
    rows: list[list[str | Cell]] = [
        [capital(measure.name.removeprefix(f"{only_species}: ")), *_cells(compared, measure)]
        for measure in compared.measures
    ]
    table = Table(headings, [*against_targets(compared), *rows], "shaded")
    return render(
        "scorecard", scorecard=table, cautions=cautions(compared), footnotes=notes(compared)
    )


def _cells(compared: Comparison, measure: ComparedMeasure) -> list[Cell]:
    is_benefit, first = measure.key == "angler_benefit_usd", measure.values[0]
    whole = 100 if measure.unit == "%" else first
    if is_benefit:
        whole = compared.results[0].spending_usd
    gaps = np.nan_to_num(np.subtract(measure.values, first))
    shades = ratio(gaps, max(np.abs(gaps).max(), _LARGE_SHARE * whole))

    def cell(value: float, shade: float) -> Cell:
        if measure.unit == "%":
            text = chance(value / 100) if measure.key == CHANCE_UNDER else f"{value:.0f}%"
            return Cell(text, shade=shade)
        if is_benefit:
            return Cell(MEASURES[measure.key].rounded(value, signed=True), shade=shade)
        change = percent_change(value, first) if shade else ""
        return Cell(quantity(value, measure.unit, decimals=measure.decimals), change, shade=shade)

    return [cell(value, shade) for value, shade in zip(measure.values, shades, strict=True)]


def winners(compared: Comparison, measure: str, species: str) -> Table:
    """Tabulate each option's change in a measure, by area and mode.

    The shade follows dollars a trip or the percent change, so that small places show too.
    """
    values, unit = compared.by_stratum(measure, species), MEASURES[measure].unit
    before, in_dollars = values.to_numpy()[:, :1], unit == "$"
    gaps = values.to_numpy()[:, 1:] - before
    trips = compared.by_stratum("trips", species).to_numpy()[:, :1]
    relative = ratio(gaps, trips if in_dollars else before)
    shades = ratio(
        relative, np.abs(relative).max(initial=_LARGE_USD if in_dollars else _LARGE_SHARE)
    )

    def cell(row: int, column: int) -> Cell:
        gap, share = gaps[row, column], relative[row, column]
        detail = percent_change(1 + share, 1)
        if in_dollars:
            detail = dollars_a_trip(share) if abs(share) >= 0.005 else ""
        text = MEASURES[measure].rounded(gap, signed=True)
        return Cell(text, detail if gap else "", shade=shades[row, column])

    rows = [
        [name, *(cell(row, column) for column in range(gaps.shape[1]))]
        for row, name in enumerate(values.index)
    ]
    return Table(["", *compared.names[1:]], rows, "shaded")


def differences(compared: Comparison) -> Markup:
    """Render each species' rules in the places where the options differ."""
    unchanged, tables = Cell("No change", quiet=True), []
    for species in compared.species:
        rows: list[list[str | Cell]] = [
            [where, first, *(unchanged if rule == first else rule for rule in others)]
            for where, (first, *others) in compared.differences(species).items()
        ]
        if rows:
            headings = [compared.fishery.label("species", species), *compared.names]
            tables.append(Table(headings, rows, "words"))
    return render("rule_differences", tables=tables)
