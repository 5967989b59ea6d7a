"""Charts of one year."""

import altair as alt
import pandas as pd

from rdm.reports.charts.palette import BLUE, NUMBER_AXIS, ORANGE, Chart

FATES = {"kept": "Kept", "dead": "Dead discards", "alive": "Released alive"}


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
