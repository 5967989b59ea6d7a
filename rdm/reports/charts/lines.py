"""Plain lines and bars, for the catch limits and the analysts' models."""

import altair as alt
import pandas as pd

from rdm.reports.charts.palette import BLUE, GREY, NUMBER_AXIS, ORANGE, Chart, series_styles


def lines(
    table: pd.DataFrame,
    x_title: str,
    y_title: str,
    names: tuple[str, ...],
    height: int,
    years: bool,
) -> Chart:
    """Draw `y` against `x` for each `series`, with a rule at any x `now` and room for a y `top`."""
    base, along = alt.Chart(table), alt.Axis(format="d", tickCount=6) if years else NUMBER_AXIS
    drawn = base.mark_line(strokeWidth=3).encode(
        alt.X("x:Q", title=x_title, axis=along, scale=alt.Scale(nice=False, zero=False)),
        alt.Y("y:Q", title=y_title, axis=NUMBER_AXIS),
        **series_styles(names),
    )
    now = base.mark_rule(color=GREY, strokeWidth=2).encode(x="max(now):Q")
    room = base.mark_point(opacity=0).encode(y="max(top):Q")
    legend_height = 22 * ((len(names) - 1) // 3)
    chart: Chart = alt.layer(drawn, now, room).properties(height=height + legend_height)
    return chart


def curves(table: pd.DataFrame, x_title: str, y_title: str, names: tuple[str, ...]) -> Chart:
    """Draw `y` against `x` for each `series`, and a labelled point for each row with a `note`."""
    base = alt.Chart(table)
    x = alt.X("x:Q", title=x_title, axis=NUMBER_AXIS, scale=alt.Scale(nice=False))
    y = alt.Y("y:Q", title=y_title, axis=NUMBER_AXIS)
    lines = base.transform_filter("datum.series != ''").mark_line(strokeWidth=3)
    here = base.transform_filter("datum.note != ''").encode(x, y)
    is_far_right = "scale('x', datum.x) > width - 120"
    return alt.layer(
        lines.encode(x, y, **series_styles(names, [BLUE, ORANGE])),
        here.mark_point(filled=True, size=170, color=GREY, opacity=1),
        here.mark_text(
            align=alt.expr(f"{is_far_right} ? 'right' : 'left'"),
            dx=alt.expr(f"{is_far_right} ? -9 : 9"),
            dy=11,
            fontSize=13,
        ).encode(text="note:N"),
    ).properties(height=300)


def bars(table: pd.DataFrame, x_title: str, y_title: str, rows: int) -> Chart:
    """Draw a bar of each `name`'s `value`, longest first, with room for this many rows."""
    chart: Chart = (
        alt.Chart(table)
        .mark_bar(color=BLUE)
        .encode(
            alt.X("value:Q", title=x_title, axis=NUMBER_AXIS),
            alt.Y("name:N", title=y_title, sort="-x"),
        )
        .properties(height=max(160, 70 + 30 * rows))
    )
    return chart
