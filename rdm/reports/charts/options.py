"""Charts that compare options."""

import altair as alt
import pandas as pd

from rdm.reports.charts.palette import BLUE, GREEN, GREY, NUMBER_AXIS, ORANGE, Chart
from rdm.reports.charts.point_labels import LONGEST

FRONTIER = "The best possible"
KINDS = {
    "Compared with": (GREY, "square"),
    "Found": (ORANGE, "diamond"),
    "Saved": (GREEN, "circle"),
}


def trade_off(table: pd.DataFrame, x_title: str, y_title: str, kinds: tuple[str, ...]) -> Chart:
    """Plot the rows of `point_labels.labelled` by `kind`, with a line through any `FRONTIER`."""
    base = alt.Chart(table)
    scale = alt.Scale(zero=False, padding=28)
    x = alt.X("x:Q", title=x_title, axis=NUMBER_AXIS, scale=scale)
    y = alt.Y("y:Q", title=y_title, axis=NUMBER_AXIS, scale=scale)
    on_frontier = alt.FieldEqualPredicate(field="kind", equal=FRONTIER)
    line = base.transform_filter(on_frontier).mark_line(color=BLUE, strokeWidth=3).encode(x, y)
    points = base.transform_filter(~on_frontier)
    colours, shapes = zip(*(KINDS[kind] for kind in kinds), strict=True)
    marks = points.mark_point(filled=True, size=140, opacity=1).encode(
        x,
        y,
        alt.Color("kind:N", title=None, scale=alt.Scale(domain=kinds, range=colours)),
        alt.Shape("kind:N", title=None, scale=alt.Scale(domain=kinds, range=shapes)),
        tooltip=[
            alt.Tooltip("name:N", title="Option"),
            alt.Tooltip("x:Q", title=x_title, format=",.0f"),
            alt.Tooltip("y:Q", title=y_title, format=",.0f"),
        ],
    )
    labels = points.mark_text(
        align=alt.expr("datum.side < 0 ? 'right' : datum.side > 0 ? 'left' : 'center'"),
        dx=alt.expr("11 * datum.side"),
        dy=alt.expr("datum.drop"),
        fontSize=13,
        limit=LONGEST,
    ).encode(x, y, text="label:N")
    # A browser may measure the labels before their font has come, and then cut off the title.
    return alt.layer(line, marks, labels).properties(height=360, padding={"left": 14, "right": 4})


def violins(table: pd.DataFrame, title: str, rows: int) -> Chart:
    """Draw a violin for each option, with its median and 80% range, from `chart_data.violins`."""
    base = alt.Chart(table)
    x = alt.X("value:Q", title=title, scale=alt.Scale(zero=False, padding=10), axis=NUMBER_AXIS)
    y = alt.Y("top:Q", scale=alt.Scale(domain=[rows - 0.5, -0.9], nice=False), axis=None)
    shapes = base.transform_filter("datum.kind == 'shape'").mark_area(color=BLUE, opacity=0.3)
    summary = base.transform_filter("datum.kind == 'summary'")
    limit = base.transform_filter("datum.kind == 'limit'")
    return alt.layer(
        shapes.encode(x, y, y2="bottom:Q", detail="name:N"),
        limit.mark_rule(color=ORANGE, strokeDash=[6, 4], strokeWidth=2).encode(x),
        limit.mark_text(fontSize=13, baseline="top", align="left", dx=4).encode(
            x, y, text="name:N"
        ),
        summary.mark_rule(color=BLUE, strokeWidth=4).encode(y, x="low:Q", x2="high:Q"),
        summary.mark_point(color=BLUE, fill="white", size=70, opacity=1).encode(x, y),
        summary.mark_text(align="right", dx=-8, fontSize=13, limit=200).encode(
            y, x=alt.value(0), text="name:N"
        ),
    ).properties(height=max(220, 110 + 52 * rows))
