"""Charts of how well the model fits and predicts."""

import altair as alt
import pandas as pd

from rdm.reports.charts.palette import (
    BLUE,
    GREEN,
    GREY,
    NUMBER_AXIS,
    ORANGE,
    PERCENT_AXIS,
    SKY,
    Chart,
    legend_columns,
)


def observed_and_fitted(
    table: pd.DataFrame, x_column: str, x_title: str, y_title: str, lines: tuple[str, ...]
) -> Chart:
    """Draw a panel for each `where`: dots of `observed` shares, and a line for each of `lines`."""
    base = alt.Chart().encode(
        alt.X(
            f"{x_column}:Q",
            title=x_title,
            scale=alt.Scale(zero=False, nice=False),
            axis=alt.Axis(tickCount=5),
        )
    )
    share = alt.Y("value:Q", title=y_title, axis=alt.Axis(format="%", tickCount=4))
    names = ["observed", *lines]
    legend = alt.Legend(symbolType="circle", symbolOpacity=1)
    scale = alt.Scale(domain=names, range=["#14202b", BLUE, ORANGE])
    colour = alt.Color("key:N", title=None, legend=legend, scale=scale)
    folded = (
        base.transform_fold([*names]).transform_filter("isValid(datum.value)").encode(share, colour)
    )
    dots = folded.transform_filter("datum.key == 'observed'").mark_circle(size=24, opacity=1)
    curves = folded.transform_filter("datum.key != 'observed'").mark_line(strokeWidth=2)
    panels = alt.layer(curves, dots, data=alt.InlineData(_records(table))).properties(
        width=205, height=105
    )
    return panels.facet(
        alt.Facet("where:N", title=None, sort=None, header=alt.Header(labelFontSize=13)), columns=3
    )


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    """Turn a table into a list of rows, since Altair refuses a frame of over 5,000."""
    rows: list[dict[str, object]] = (
        table.astype(object).where(table.notna(), None).to_dict("records")
    )
    return rows


def dependence(table: pd.DataFrame) -> Chart:
    """Plot the `fitted` and `independent` shares of trips that catch a pair, against `observed`."""
    base = alt.Chart(table)
    x = alt.X(
        "observed:Q", title="Trips that caught both species, in the survey (%)", axis=PERCENT_AXIS
    )
    names = {"fitted": "With the fitted dependence", "independent": "If they were independent"}
    kinds = list(names.values())
    points = (
        base.transform_fold(list(names))
        .transform_calculate(kind=f"{names}[datum.key]")
        .mark_point(size=70, filled=True, opacity=0.85)
        .encode(
            x,
            alt.Y("value:Q", title="The same trips, in the model (%)", axis=PERCENT_AXIS),
            alt.Color("kind:N", title=None, scale=alt.Scale(domain=kinds, range=[BLUE, ORANGE])),
            alt.Shape(
                "kind:N", title=None, scale=alt.Scale(domain=kinds, range=["circle", "triangle"])
            ),
        )
    )
    return alt.layer(
        base.mark_line(color=GREY, strokeWidth=1).encode(x, y="observed:Q"), points
    ).properties(height=340)


def hindcast(table: pd.DataFrame, title: str, sources: tuple[str, ...]) -> Chart:
    """Plot each `source`'s `fish` by `year`, side by side, with a range from `low` to `high`."""
    legend = alt.Legend(columns=alt.expr("containerSize()[0] < 620 ? 1 : 3"))
    base = alt.Chart(table).encode(
        alt.X(
            "year:O", title="Year", axis=alt.Axis(labelAngle=0), scale=alt.Scale(paddingInner=0.45)
        ),
        alt.XOffset("source:N", scale=alt.Scale(domain=sources)),
        alt.Color(
            "source:N",
            title=None,
            legend=legend,
            scale=alt.Scale(domain=sources, range=[GREY, ORANGE, BLUE, SKY, GREEN]),
        ),
    )
    shapes = alt.Scale(domain=sources, range=["square", "triangle", "circle", "diamond", "cross"])
    points = base.mark_point(filled=True, size=130, opacity=1).encode(
        alt.Y("fish:Q", title=title, axis=NUMBER_AXIS),
        alt.Shape("source:N", title=None, scale=shapes),
        tooltip=[
            alt.Tooltip("source:N", title="Source"),
            alt.Tooltip("fish:Q", title="Fish", format=",.0f"),
        ],
    )
    return alt.layer(
        base.mark_rule(strokeWidth=3).encode(y="low:Q", y2="high:Q"), points
    ).properties(height=350)


def other_runs(table: pd.DataFrame, kinds: tuple[str, ...]) -> Chart:
    """Plot `ours` against `theirs`, both percent changes, for each `run` and kind of `what`."""
    base, axis = alt.Chart(table), alt.Axis(tickCount=6)
    x = alt.X("theirs:Q", title="NOAA’s change (%)", axis=axis)
    legend = alt.Legend(columns=legend_columns(2))
    points = base.mark_point(size=80, filled=True, opacity=0.8).encode(
        x,
        alt.Y("ours:Q", title="Our change (%)", axis=axis),
        alt.Color(
            "what:N",
            title=None,
            legend=legend,
            scale=alt.Scale(domain=kinds, range=[BLUE, ORANGE, GREEN, GREY]),
        ),
        alt.Shape("what:N", title=None, scale=alt.Scale(domain=kinds)),
        tooltip=[
            alt.Tooltip("run:N", title="Option"),
            alt.Tooltip("theirs:Q", title="NOAA’s (%)", format="+.1f"),
            alt.Tooltip("ours:Q", title="Ours (%)", format="+.1f"),
        ],
    )
    line = base.mark_line(color=GREY, strokeWidth=1).encode(x, y="theirs:Q")
    return alt.layer(line, points).properties(height=380)
