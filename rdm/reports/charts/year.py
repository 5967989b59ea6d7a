"""Charts of one year. Each is a function from a table to an Altair chart."""

from typing import Any

import altair as alt
import pandas as pd

from rdm.regulations.calendar import DATES, DAYS, MONTHS
from rdm.reports.charts.palette import BLUE, GREEN, GREY, ORANGE, SHORT_NUMBER, Chart

FATES = {"kept": "Kept", "dead": "Dead discards", "alive": "Released alive"}
CURVE_DAYS = 3
_MONTH_STARTS = [day for day, date in enumerate(DATES) if date.day == 1]


def fates(table: pd.DataFrame, unit: str) -> Chart:
    """Stacked bars over a band of legal sizes. `kind` is a fate, or `legal` for a band."""
    base = alt.Chart(table)
    x = alt.X(
        "start:Q",
        title=f"Length ({unit})",
        scale=alt.Scale(nice=False, zero=False),
        axis=alt.Axis(grid=False),
    )
    legal = base.transform_filter("datum.kind == 'legal'")
    band = legal.mark_rect(color=BLUE, opacity=0.14).encode(x, x2="end:Q")
    edge = legal.mark_rule(color=BLUE, strokeDash=[4, 3]).encode(x)
    bars = (
        base.transform_filter("datum.kind != 'legal'")
        .mark_rect()
        .encode(
            x,
            x2="end:Q",
            y=alt.Y("bottom:Q", title="Fish", axis=alt.Axis(labelExpr=SHORT_NUMBER, tickCount=5)),
            y2="top:Q",
            color=alt.Color(
                "kind:N",
                title=None,
                scale=alt.Scale(domain=list(FATES.values()), range=[BLUE, ORANGE, "#b9c4cd"]),
            ),
            tooltip=[
                alt.Tooltip("kind:N", title="Fate"),
                alt.Tooltip("start:Q", title=f"Length ({unit})"),
                alt.Tooltip("fish:Q", title="Fish", format=",.0f"),
            ],
        )
    )
    return alt.layer(band, bars, edge).properties(height=330)


def change_by_group(table: pd.DataFrame, title: str) -> Chart:
    """A labelled bar for each `group`'s `change`. `reach` leaves room for the labels."""
    base = alt.Chart(table).encode(y=alt.Y("group:N", sort=None, title=None))
    x = alt.X(
        "change:Q", title=title, axis=alt.Axis(labelExpr=SHORT_NUMBER, tickCount=4, tickMinStep=1)
    )
    bars = base.mark_bar().encode(
        x,
        color=alt.when(alt.datum.change < 0).then(alt.value(ORANGE)).otherwise(alt.value(BLUE)),
        tooltip=[alt.Tooltip("group:N", title="Where"), alt.Tooltip("label:N", title="Change")],
    )
    labels = base.mark_text(align="left", dx=5, fontSize=13, color=GREY).encode(
        x="label_at:Q", text="label:N"
    )
    room = base.mark_point(opacity=0).encode(x="reach:Q")
    return alt.layer(bars, labels, room).properties(height=290)


def calendar(table: pd.DataFrame, curves: tuple[tuple[str, tuple[int, ...]], ...]) -> Chart:
    """Open days, over each row's name and its effort in percent, every `CURVE_DAYS`.

    The curves are part of the chart, so the browser does not work them out again at every move.
    """
    rows = len(curves)
    lines = [{"group": name, "line": n, "effort": each} for n, (name, each) in enumerate(curves)]
    fixed = alt.Chart(alt.InlineData(values=lines))
    months = alt.Axis(
        values=_MONTH_STARTS,
        labelExpr=f"{list(MONTHS)}[floor((datum.value + 3) / 30.4)]",
        labelAlign="left",
        grid=True,
        title=None,
    )
    x = alt.X("first:Q", scale=alt.Scale(domain=[0, DAYS], nice=False), axis=months)
    scale: dict[str, Any] = {"scale": alt.Scale(domain=[rows, 0], nice=False), "axis": None}
    effort = (
        fixed.transform_calculate(first=f"sequence(0.5, {DAYS}, {CURVE_DAYS})")
        .transform_flatten(["first", "effort"])
        .transform_calculate(bottom="datum.line + 0.95", top="datum.bottom - 0.0062 * datum.effort")
        .mark_area(color=GREY, opacity=0.6)
        .encode(x, y=alt.Y("top:Q", **scale), y2="bottom:Q", detail="group:N")
    )
    states = ["Open", "Newly opened", "Newly closed"]
    closed = alt.datum.kind == states[-1]
    seasons = (
        alt.Chart()
        .mark_rect()
        .encode(
            x,
            x2="last:Q",
            y=alt.Y("top:Q", **scale),
            y2="bottom:Q",
            color=alt.Color(
                "kind:N", title=None, scale=alt.Scale(domain=states, range=[BLUE, GREEN, "#f9d9bf"])
            ),
            stroke=alt.when(closed).then(alt.value(ORANGE)).otherwise(alt.value("transparent")),
            tooltip=[alt.Tooltip("group:N", title="Where"), alt.Tooltip("note:N", title="Rule")],
        )
    )
    names = (
        fixed.transform_calculate(first="0", top="datum.line + 0.5")
        .mark_text(align="right", dx=-6, fontSize=13, color=GREY)
        .encode(x, y=alt.Y("top:Q", **scale), text="group:N")
    )
    return alt.layer(effort, seasons, names, data=table).properties(height=max(170, 80 + 38 * rows))
