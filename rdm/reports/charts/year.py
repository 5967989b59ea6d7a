"""Charts of one year."""

import altair as alt
import pandas as pd

from rdm.reports.charts.palette import BLUE, GREY, NUMBER_AXIS, ORANGE, Chart

FATES = {"kept": "Kept", "dead": "Dead discards", "alive": "Released alive"}
_PALE = "#b9c4cd"  # black lettering on it is easy to read


def fates(table: pd.DataFrame, unit: str) -> Chart:
    """Stack the fish of each fate by length. A row's `kind` is a fate, or `legal` for a band."""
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
            y=alt.Y("bottom:Q", title="Fish a year", axis=NUMBER_AXIS),
            y2="top:Q",
            color=alt.Color(
                "kind:N",
                title=None,
                scale=alt.Scale(domain=list(FATES.values()), range=[BLUE, ORANGE, _PALE]),
            ),
            tooltip=[
                alt.Tooltip("kind:N", title="Fate"),
                alt.Tooltip("start:Q", title=f"Length ({unit})"),
                alt.Tooltip("fish:Q", title="Fish", format=",.0f"),
            ],
        )
    )
    return alt.layer(band, bars, edge).properties(height=330)


def bridge(table: pd.DataFrame) -> alt.LayerChart:
    """Draw a bar for each `step`, from `start` to `end` in pounds, with its `text` beside it.

    A row's `kind` is "total", for a status quo, or else "rise" or "fall".
    """
    base = alt.Chart(table).encode(y=alt.Y("step:N", title="Step", sort=None))
    colours = alt.Scale(domain=["total", "rise", "fall"], range=[_PALE, BLUE, ORANGE])
    bars = base.mark_bar().encode(
        x=alt.X("start:Q", title="Harvest (lb)", axis=NUMBER_AXIS),
        x2="end:Q",
        color=alt.Color("kind:N", scale=colours, legend=None),
    )
    ends = base.transform_calculate(right="max(datum.start, datum.end)", room="1.4 * datum.right")
    texts = ends.encode(x="right:Q", text="text:N")
    inside = texts.transform_filter("datum.kind == 'total'").mark_text(
        align="right", dx=-4, fontSize=13, color="black", fontWeight="bold"
    )
    beside = texts.transform_filter("datum.kind != 'total'").mark_text(
        align="left", dx=4, fontSize=13, color=GREY, fontWeight="bold"
    )
    room = ends.mark_point(opacity=0).encode(x="room:Q")  # for the text
    layers: alt.LayerChart = bars + inside + beside + room
    return layers.properties(height=alt.Step(34))


def bridges(table: pd.DataFrame) -> alt.FacetChart:
    """Draw a `bridge` for each `species`, one under another."""
    row = alt.Row("species:N", title=None, sort=None)
    panels: alt.FacetChart = bridge(table).facet(row=row).resolve_scale(x="independent")
    return panels
