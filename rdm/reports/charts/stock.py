"""Charts of the years ahead. Each is a function from a table to an Altair chart."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.reports.charts.palette import BLUE, GREEN, GREY, ORANGE, SHORT_NUMBER, SKY, Chart
from rdm.utils.arrays import Floats, Ints

_YEAR = alt.X(
    "year:Q",
    title=None,
    scale=alt.Scale(nice=False, zero=False),
    axis=alt.Axis(format="d", tickMinStep=1, grid=False),
)


def series_styles(names: tuple[str, ...], colours: list[str]) -> dict[str, Any]:
    """Lines differ in dash as well as in colour."""
    kinds = [[1, 0], [7, 4], [2, 3], [10, 3, 2, 3], [14, 4]]
    dashes = [kinds[at % len(kinds)] for at in range(len(names))]
    columns = "containerSize()[0] < 480 ? 1 : containerSize()[0] < 620 ? 2 : 4"
    legend = alt.Legend(
        symbolType="stroke",
        symbolStrokeWidth=3,
        symbolSize=500,
        symbolOpacity=1,
        columns=3 if all(len(name) <= 8 for name in names) else alt.expr(columns),
    )
    return {
        "color": alt.Color(
            "series:N", title=None, legend=legend, scale=alt.Scale(domain=names, range=colours)
        ),
        "strokeDash": alt.StrokeDash(
            "series:N", title=None, scale=alt.Scale(domain=names, range=dashes)
        ),
    }


def fan(table: pd.DataFrame, title: str, names: tuple[str, ...], height: int) -> Chart:
    """Two `series`' medians and the first one's band. Any more are levels to judge them by."""
    base = alt.Chart(table)
    y = alt.Y("median:Q", title=title, axis=alt.Axis(labelExpr=SHORT_NUMBER, tickCount=5))
    first = base.transform_filter(alt.FieldEqualPredicate(field="series", equal=names[0]))
    band = first.mark_area(color=SKY, opacity=0.3).encode(_YEAR, y="low:Q", y2="high:Q")
    tooltip = [
        alt.Tooltip("series:N", title="Line"),
        alt.Tooltip("year:Q", title="Year", format="d"),
        alt.Tooltip("median:Q", title=title, format=",.0f"),
    ]
    width = alt.StrokeWidth("width:Q", scale=None)
    styles = series_styles(names, [BLUE, GREY, ORANGE, GREEN])
    lines = base.mark_line().encode(_YEAR, y, width, tooltip=tooltip, **styles)
    return alt.layer(band, lines).properties(height=height)


def chances(table: pd.DataFrame, names: tuple[str, ...]) -> Chart:
    y = alt.Y(
        "chance:Q",
        title="Chance",
        scale=alt.Scale(domain=[0, 1]),
        axis=alt.Axis(format="%", tickCount=5),
    )
    tooltip = [
        alt.Tooltip("year:Q", title="Year", format="d"),
        alt.Tooltip("chance:Q", title="Chance", format=".0%"),
    ]
    lines = alt.Chart(table).mark_line(strokeWidth=3)
    chart: Chart = lines.encode(
        _YEAR, y, tooltip=tooltip, **series_styles(names, [ORANGE, BLUE, GREY])
    )
    return chart.properties(height=280)


def sizes(table: pd.DataFrame, names: tuple[str, ...]) -> Chart:
    """Stacked bars, with the largest fish at the bottom."""
    colours = ["#c9dcea", SKY, BLUE, ORANGE][-len(names) :]
    chart: Chart = (
        alt.Chart(table)
        .mark_bar()
        .encode(
            alt.X(
                "year:O",
                title=None,
                axis=alt.Axis(labelAngle=0, labelOverlap="greedy", labelSeparation=6),
            ),
            alt.Y(
                "fish:Q",
                title="Fish on January 1",
                axis=alt.Axis(labelExpr=SHORT_NUMBER, tickCount=5),
            ),
            alt.Color(
                "size:N",
                title=None,
                legend=alt.Legend(columns=alt.expr("containerSize()[0] < 480 ? 2 : 4")),
                scale=alt.Scale(domain=names, range=colours),
            ),
            alt.Order("rank:Q", sort="descending"),
            tooltip=[
                alt.Tooltip("size:N", title="Size"),
                alt.Tooltip("fish:Q", title="Fish", format=",.0f"),
            ],
        )
    )
    return chart.properties(height=280)


def savings(table: pd.DataFrame, title: str, names: tuple[str, ...]) -> Chart:
    """Each `series`' saving by discard mortality, and upright lines where there is a `note`."""
    base = alt.Chart(table)
    x = alt.X(
        "dying:Q",
        title="Released fish that die",
        scale=alt.Scale(domain=[0, 1]),
        axis=alt.Axis(format="%", tickCount=5),
    )
    y = alt.Y("saved:Q", title=title, axis=alt.Axis(labelExpr=SHORT_NUMBER, tickCount=5))
    lines = (
        base.transform_filter("datum.series != ''")
        .mark_line(strokeWidth=3)
        .encode(x, y, **series_styles(names, [BLUE, ORANGE]))
    )
    marks = base.transform_filter("datum.note != ''")
    rules = marks.mark_rule(color=GREY, strokeWidth=1.5).encode(x)
    side = alt.expr("datum.dying > 0.6 ? 'right' : 'left'")
    notes = marks.mark_text(
        align=side, dx=alt.expr("datum.dying > 0.6 ? -4 : 4"), baseline="top", fontSize=13
    )
    return alt.layer(
        rules, lines, notes.encode(x, alt.Y("line:Q", scale=None), text="note:N")
    ).properties(height=330)


def fan_table(
    years: Ints | Floats, series: Mapping[str, Floats], levels: Mapping[str, float] | None = None
) -> dict[str, Any]:
    """Its columns. Each series is by future and year."""
    ends = [_quantiles(np.asarray(each)) for each in series.values()]
    ends += [np.full((len(QUANTILES), len(years)), level) for level in (levels or {}).values()]
    names = [*series, *(levels or {})]
    table = {
        "series": [name for name in names for _ in years],
        "year": np.tile(years, len(names)),
        "width": np.repeat([3 if name in series else 2 for name in names], len(years)),
    }
    return table | dict(zip(QUANTILES, np.hstack(ends), strict=True))


def _quantiles(futures: Floats) -> Floats:
    if len(futures) == 1:
        return futures.repeat(len(QUANTILES), axis=0)
    return np.quantile(futures, list(QUANTILES.values()), axis=0)
