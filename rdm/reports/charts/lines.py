"""Plain lines and bars, for the analysts' models. Each is a function from a table to a chart."""

from itertools import cycle, islice

import altair as alt
import pandas as pd

from rdm.reports.charts.palette import BLUE, GREEN, GREY, ORANGE, SHORT_NUMBER, SKY, Chart
from rdm.reports.charts.stock import series_styles

_COLOURS = (BLUE, ORANGE, GREEN, "#cc79a7", GREY, "#e69f00", SKY)
_NUMBERS = alt.Axis(labelExpr=SHORT_NUMBER, tickCount=5)


def lines(
    table: pd.DataFrame, across: str, up: str, names: tuple[str, ...], height: int, years: bool
) -> Chart:
    """A line for each `series`, with a mark at any `now`, and room up to any `top`."""
    base, along = alt.Chart(table), alt.Axis(format="d", tickCount=6) if years else _NUMBERS
    drawn = base.mark_line(strokeWidth=3).encode(
        alt.X("x:Q", title=across, axis=along, scale=alt.Scale(nice=False, zero=False)),
        alt.Y("y:Q", title=up, axis=_NUMBERS),
        **series_styles(names, list(islice(cycle(_COLOURS), len(names)))),
    )
    now = base.mark_rule(color=GREY, strokeWidth=2).encode(x="max(now):Q")
    room = base.mark_point(opacity=0).encode(y="max(top):Q")
    legend_height = 22 * ((len(names) - 1) // 3)
    chart: Chart = alt.layer(drawn, now, room).properties(height=height + legend_height)
    return chart


def bars(table: pd.DataFrame, across: str, rows: int) -> Chart:
    """A bar of each `name`'s `value`, longest first."""
    chart: Chart = (
        alt.Chart(table)
        .mark_bar(color=BLUE)
        .encode(
            alt.X("value:Q", title=across, axis=_NUMBERS), alt.Y("name:N", title=None, sort="-x")
        )
        .properties(height=70 + 30 * rows)
    )
    return chart
