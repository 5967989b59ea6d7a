"""The tables and chart data of a comparison, for the Compare page and for the briefing."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde

from rdm.demand.uncertainty import QUANTILES, Progress
from rdm.reports.charts.point_labels import labelled
from rdm.reports.tables import table
from rdm.scenarios.scenario import Focus
from rdm.scenarios.workshop import Option, Options, unused_name
from rdm.search.comparison import Comparison, Measure, compare
from rdm.ui.markdown import Html, capital, tag
from rdm.ui.session.workspace import Desk
from rdm.ui.widgets import pickers
from rdm.utils.arrays import ratio
from rdm.utils.formatting import MEASURES, MINUS, chance, percent_change, quantity

# No smaller change gets the deepest shade: a share of the whole, or dollars a trip.
_LARGE, _LARGE_USD = 0.2, 10.0


def line_up(desk: Desk, with_current: bool = False) -> Options:
    """The rules compared with, the saved options and, if asked and not among them, the current."""
    names = [option.name for option in desk.options]
    first = unused_name(capital(desk.compared_label.removeprefix("the ")), names)
    options = (Option(first, desk.compared_rules), *desk.options)
    if with_current and all(option.rules != desk.rules for option in options):
        options += (Option(unused_name("Not yet saved", names), desk.rules),)
    return options


def comparison(desk: Desk, options: Options, progress: Progress | None = None) -> Comparison:
    return compare(desk.engine, desk.assumptions, options, tuple(pickers.limits(desk)), progress)


def axis_title(measure: Measure) -> str:
    return f"{measure.name} ({measure.unit})"


def _shaded(text: str, strength: float, below: str = "") -> Html:
    """Blue for more and orange for less, deeper the larger. The text says which too."""
    colour = f"rgba({'0, 114, 178' if strength > 0 else '213, 94, 0'}, {0.42 * abs(strength):.2f})"
    return tag("div", text, tag("small", below), kind="shade", style=f"background: {colour}")


def _headings(compared: Comparison, corner: str) -> list[str]:
    marks = [" ⚠" * bool(result.warnings) for result in compared.results]
    return [corner, *(name + mark for name, mark in zip(compared.names, marks, strict=True))]


def scorecard(compared: Comparison) -> Html:
    def cell(measure: Measure, value: float, strength: float) -> Html:
        if measure.unit == "%":
            return _shaded(
                chance(value / 100) if "chance" in measure.name else f"{value:.0f}%", strength
            )
        if measure is compared.measures[0]:
            return _shaded(quantity(value, "$", signed=True), strength)
        change = percent_change(value, measure.values[0]) if strength else ""
        return _shaded(quantity(value, measure.unit), strength, change)

    def whole(measure: Measure) -> float:
        if measure is compared.measures[0]:
            return compared.results[0].spending_usd
        return 100 if measure.unit == "%" else measure.values[0]

    only = f"{compared.fishery.label('species', compared.species[0])}: " * (
        len(compared.species) == 1
    )
    rows = []
    for measure in compared.measures:
        gaps = np.subtract(measure.values, measure.values[0])
        strengths = ratio(gaps, max(np.abs(gaps).max(), _LARGE * whole(measure)))
        rows.append(
            [
                capital(measure.name.removeprefix(only)),
                *(cell(measure, *pair) for pair in zip(measure.values, strengths, strict=True)),
            ]
        )
    return table(_headings(compared, only[:-2]), rows, kind="shaded")


def winners(compared: Comparison, measure: str, species: str) -> Html:
    """Shaded by the change for each trip or in percent, so that small places show too."""
    values = compared.by_group(measure, species)
    before, unit = values.to_numpy()[:, :1], MEASURES[measure][1].removeprefix("angler ")
    gaps = values.to_numpy()[:, 1:] - before
    relative = ratio(
        gaps, compared.by_group("trips", species).to_numpy()[:, :1] if unit == "$" else before
    )
    strengths = ratio(relative, np.abs(relative).max(initial=_LARGE_USD if unit == "$" else _LARGE))

    def cell(row: int, column: int) -> Html:
        gap, share = gaps[row, column], relative[row, column]
        below = (
            f"{MINUS if share < 0 else '+'}${abs(share):,.2f} a trip"
            if unit == "$"
            else percent_change(1 + share, 1)
        )
        return _shaded(
            quantity(gap, unit, signed=True), strengths[row, column], below if gap else ""
        )

    rows = [
        [name, *(cell(n, c) for c in range(gaps.shape[1]))] for n, name in enumerate(values.index)
    ]
    return table(["", *compared.names[1:]], rows, kind="shaded")


def differences(compared: Comparison) -> Html:
    parts = []
    for species in compared.species:
        rows = [
            [
                where,
                first,
                *(
                    tag("span", "No change", kind="quiet") if rule == first else rule
                    for rule in others
                ),
            ]
            for where, (first, *others) in compared.differences(species).items()
        ]
        if rows:
            parts.append(
                table(
                    [compared.fishery.label("species", species), *compared.names],
                    rows,
                    kind="words",
                )
            )
    return tag("div", *parts or [tag("p", "All of these have the same rules.")])


def cautions(compared: Comparison) -> Html:
    names: dict[str, list[str]] = {}
    for name, result in zip(compared.names, compared.results, strict=True):
        for warning in result.warnings:
            names.setdefault(warning, []).append(name)
    return tag(
        "div",
        *(
            tag("p", tag("b", f"⚠ {', '.join(who)}. "), text, kind="caution")
            for text, who in names.items()
        ),
    )


def footnotes(compared: Comparison) -> Html:
    """What the limits and the stocks in the scorecard rest on."""
    fishery = compared.fishery
    notes = [
        f"{fishery.label('species', limit.species)}, {limit.label}: "
        f"{quantity(limit.pounds, 'lb')} of {limit.measure}. Source: {limit.source.rstrip('.')}."
        for limit in compared.limits
        if limit.species in compared.species
    ]
    notes += [
        f"{fishery.label('species', stock.species)} stock. {stock.note}"
        for stock in fishery.about.stocks
        if stock.note and stock.species in compared.species
    ]
    return tag("div", *(tag("p", note, kind="footing quiet") for note in notes))


def trade_off(compared: Comparison, across: Measure, up: Measure) -> pd.DataFrame:
    kinds = ["Compared with"] + ["Saved"] * (len(compared.names) - 1)
    rows = zip(kinds, compared.names, across.values, up.values, strict=True)
    return labelled([dict(zip(("kind", "name", "x", "y"), row, strict=True)) for row in rows])


def violins(compared: Comparison, measure: str, species: str) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for row, (name, draws) in enumerate(zip(compared.names, compared.draws, strict=True)):
        values = draws.of(measure, Focus(species))
        low, median, high = np.quantile(values, list(QUANTILES.values()))
        rows.append(
            {"kind": "summary", "name": name, "top": row, "value": median, "low": low, "high": high}
        )
        if values.std() > 1e-6:
            grid = np.linspace(values.min(), values.max(), 40)
            half = 0.4 * (density := gaussian_kde(values)(grid)) / density.max()
            shape = zip(grid, row - half, row + half, strict=True)
            rows += [
                {"kind": "shape", "name": name, "value": v, "top": a, "bottom": b}
                for v, a, b in shape
            ]
    for limit in compared.limits:
        if (limit.species, f"{limit.measure}_lb") == (species, measure):
            rows.append(
                {"kind": "limit", "name": capital(limit.label), "value": limit.pounds, "top": -0.9}
            )
    return pd.DataFrame(rows)


def violin_title(measure: str) -> str:
    name, unit = MEASURES[measure]
    return f"{name} ({unit.removeprefix('angler ')} a year)"
