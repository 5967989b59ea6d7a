"""Charts of the years ahead."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.reports.charts.palette import (
    BLUE,
    GREEN,
    GREY,
    NUMBER_AXIS,
    ORANGE,
    PERCENT_AXIS,
    SKY,
    Chart,
    series_styles,
)
from rdm.utils.arrays import Floats, Ints

_YEAR = alt.X(
    "year:Q",
    title="Year",
    scale=alt.Scale(nice=False, zero=False),
    axis=alt.Axis(format="d", tickMinStep=1, grid=False),
)


def fan(table: pd.DataFrame, title: str, names: tuple[str, ...], height: int) -> Chart:
    """Draw a `fan_table`: each series' median, and a band for the first one's 80% range."""
    base = alt.Chart(table)
    y = alt.Y("median:Q", title=title, axis=NUMBER_AXIS)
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


def backtest_table(rows: pd.DataFrame, years: int) -> tuple[pd.DataFrame, tuple[str, str]]:
    """Lay out one stock's backtest, `years` ahead, as `fan` takes it, with its series' names."""
    names = f"From {years} years before", "Assessed"
    ahead = rows.assign(year=rows.start + years, width=2.5)
    found = ahead.assign(series=names[1], median=rows.found)
    return pd.concat([ahead.assign(series=names[0]), found]), names


def chances(table: pd.DataFrame, names: tuple[str, ...]) -> Chart:
    """Draw each `series`' `chance`, from 0 to 1, by `year`."""
    y = alt.Y(
        "chance:Q",
        title="Chance (%)",
        scale=alt.Scale(domain=[0, 1]),
        axis=PERCENT_AXIS,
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
    """Stack the `fish` in each `size` class by `year`, with the highest `rank` at the bottom."""
    colours = ["#c9dcea", SKY, BLUE, ORANGE][-len(names) :]
    chart: Chart = (
        alt.Chart(table)
        .mark_bar()
        .encode(
            alt.X(
                "year:O",
                title="Year",
                axis=alt.Axis(labelAngle=0, labelOverlap="greedy", labelSeparation=6),
            ),
            alt.Y("fish:Q", title="Fish on January 1", axis=NUMBER_AXIS),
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
    """Draw each `series`' `saved` by discard mortality (`dying`), and a rule at each `note`."""
    base = alt.Chart(table)
    x = alt.X(
        "dying:Q",
        title="Released fish that die (%)",
        scale=alt.Scale(domain=[0, 1]),
        axis=PERCENT_AXIS,
    )
    y = alt.Y("saved:Q", title=title, axis=NUMBER_AXIS)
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
    """Return the columns for `fan`, from series by replicate and year and any constant levels."""
    ends = [np.quantile(each, list(QUANTILES.values()), axis=0) for each in series.values()]
    ends += [np.full((len(QUANTILES), len(years)), level) for level in (levels or {}).values()]
    names = [*series, *(levels or {})]
    table = {
        "series": [name for name in names for _ in years],
        "year": np.tile(years, len(names)),
        "width": np.repeat([3 if name in series else 2 for name in names], len(years)),
    }
    return table | dict(zip(QUANTILES, np.hstack(ends), strict=True))
