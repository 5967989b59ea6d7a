"""The colours and the lettering of every chart."""

import altair as alt

Chart = alt.Chart | alt.LayerChart | alt.FacetChart

# From the palette of Okabe and Ito, with a lighter blue that shows on the dark background too.
BLUE, SKY, ORANGE, GREEN = "#1583c9", "#56b4e9", "#d55e00", "#009e73"
GREY = "#808c99"  # readable on both the light and the dark background
SHORT_NUMBER = (
    "abs(datum.value) >= 1e6 ? format(datum.value / 1e6, ',~r') + ' million'"
    " : format(datum.value, ',~r')"
)


def styled(chart: Chart) -> Chart:
    result: Chart = chart.configure(
        aria=False,  # a label on every mark doubles the drawing, and each chart has its own text
        axis={"labelFontSize": 13, "titleFontSize": 13, "labelLimit": 220},
        legend={"orient": "top", "labelFontSize": 13, "labelLimit": 260},
    )
    return result
