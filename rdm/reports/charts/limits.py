"""Charts of how a limit is set. Each is a function from a table to an Altair chart."""

import altair as alt
import pandas as pd

from rdm.reports.charts.palette import BLUE, GREY, ORANGE, SHORT_NUMBER, Chart
from rdm.reports.charts.stock import series_styles


def curves(table: pd.DataFrame, across: str, up: str, names: tuple[str, ...]) -> Chart:
    """A line for each `series`, and a labelled point wherever there is a `note`."""
    base, axis = alt.Chart(table), alt.Axis(labelExpr=SHORT_NUMBER, tickCount=5)
    x = alt.X("x:Q", title=across, axis=axis, scale=alt.Scale(nice=False))
    y = alt.Y("y:Q", title=up, axis=axis)
    lines = base.transform_filter("datum.series != ''").mark_line(strokeWidth=3)
    here = base.transform_filter("datum.note != ''").encode(x, y)
    return alt.layer(
        lines.encode(x, y, **series_styles(names, [BLUE, ORANGE])),
        here.mark_point(filled=True, size=170, color=GREY, opacity=1),
        here.mark_text(align="left", dx=9, dy=11, fontSize=13).encode(text="note:N"),
    ).properties(height=300)
