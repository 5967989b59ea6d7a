"""The tables behind a comparison's charts, for the Compare page and for the briefing."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from rdm.demand.measures import MEASURES
from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.reports.charts.point_labels import labelled
from rdm.scenarios.scenario import Focus
from rdm.search.comparison import ComparedMeasure, Comparison
from rdm.utils.formatting import capital


def axis_title(measure: ComparedMeasure) -> str:
    """Title an axis with a measure's name and unit."""
    return f"{measure.name} ({measure.unit})"


def trade_off(compared: Comparison, across: ComparedMeasure, up: ComparedMeasure) -> pd.DataFrame:
    """Tabulate a labelled point for each option that has both figures, for a scatter plot."""
    kinds = ["Compared with"] + ["Saved"] * (len(compared.names) - 1)
    rows = zip(kinds, compared.names, across.values, up.values, strict=True)
    points = pd.DataFrame(rows, columns=["kind", "name", "x", "y"]).dropna()
    return labelled(points.to_dict("records")) if len(points) else points


def violins(compared: Comparison, measure: str, species: str) -> pd.DataFrame:
    """Tabulate each option's density, median and 80% interval for a measure, with any limit."""
    rows: list[dict[str, Any]] = []
    for row, (name, draws) in enumerate(zip(compared.names, compared.draws, strict=True)):
        values = draws.of(measure, Focus(species))
        low, median, high = np.quantile(values, list(QUANTILES.values()))
        rows.append(
            {"kind": "summary", "name": name, "top": row, "value": median, "low": low, "high": high}
        )
        if values.std() > 1e-6:
            grid = np.linspace(values.min(), values.max(), 40)
            half = 0.4 * (density := scipy.stats.gaussian_kde(values)(grid)) / density.max()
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
    """Title the axis of a measure's violins, such as "Harvest (lb a year)"."""
    return f"{MEASURES[measure].label} ({MEASURES[measure].short_unit} a year)"
