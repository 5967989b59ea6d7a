"""The colours, axes and lettering that the charts share."""

from itertools import cycle, islice
from typing import Any

import altair as alt

Chart = alt.Chart | alt.LayerChart | alt.FacetChart

# From the palette of Okabe and Ito, with a lighter blue that shows on the dark background too.
BLUE, SKY, ORANGE, GREEN = "#1583c9", "#56b4e9", "#d55e00", "#009e73"
GREY = "#808c99"  # readable on both the light and the dark background
_SERIES_COLOURS = (BLUE, ORANGE, GREEN, "#cc79a7", GREY, "#e69f00", SKY)
NUMBER_AXIS = alt.Axis(
    tickCount=5,
    labelExpr="abs(datum.value) >= 1e6 ? format(datum.value / 1e6, ',~r') + ' million'"
    " : format(datum.value, ',~r')",
)
PERCENT_AXIS = alt.Axis(format="%", tickCount=5)


def legend_columns(most: int) -> alt.ExprRef:
    """Return a legend's number of columns: one on a phone, and up to `most` in a wide chart."""
    # Naming `width` makes Vega work it out again when the window changes size.
    size = "(0 * width + containerSize()[0])"
    return alt.expr(f"{size} < 480 ? 1 : {size} < 620 ? 2 : {most}")


def series_styles(names: tuple[str, ...], colours: list[str] | None = None) -> dict[str, Any]:
    """Return encodings that tell each `series` in `names` apart, by dash as well as colour."""
    colours = colours or list(islice(cycle(_SERIES_COLOURS), len(names)))
    dashes = list(islice(cycle([[1, 0], [7, 4], [2, 3], [10, 3, 2, 3], [14, 4]]), len(names)))
    legend = alt.Legend(
        symbolType="stroke",
        symbolStrokeWidth=3,
        symbolSize=500,
        symbolOpacity=1,
        columns=3 if all(len(name) <= 8 for name in names) else legend_columns(4),
    )
    return {
        "color": alt.Color(
            "series:N", title=None, legend=legend, scale=alt.Scale(domain=names, range=colours)
        ),
        "strokeDash": alt.StrokeDash(
            "series:N", title=None, scale=alt.Scale(domain=names, range=dashes)
        ),
    }


def styled(chart: Chart) -> Chart:
    """Apply the shared fonts and legend to a finished chart."""
    result: Chart = chart.configure(
        aria=False,  # a label on every mark doubles the drawing, and each chart has its own text
        axis={"labelFontSize": 13, "titleFontSize": 13, "labelLimit": 220},
        legend={"orient": "top", "labelFontSize": 13, "labelLimit": 260},
    )
    return result
