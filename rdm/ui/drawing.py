"""The colours of every chart, and the one way that a chart reaches the page."""

import json
from collections.abc import Callable, Hashable
from functools import lru_cache

import altair as alt
import pandas as pd
import streamlit as st

Chart = alt.Chart | alt.LayerChart | alt.FacetChart

# From the palette of Okabe and Ito, which differs in lightness as well as in hue.
BLUE, SKY, ORANGE, GREEN = "#0072b2", "#56b4e9", "#d55e00", "#009e73"
GREY = "#6b7785"  # readable on both the light and the dark background
SHORT_NUMBER = (
    "abs(datum.value) >= 1e6 ? format(datum.value / 1e6, ',~r') + ' million'"
    " : format(datum.value, ',~r')"
)


def styled(chart: Chart) -> Chart:
    result: Chart = chart.configure(
        axis={"labelFontSize": 13, "titleFontSize": 13, "labelLimit": 220},
        legend={"orient": "top", "labelFontSize": 13, "labelLimit": 260},
    )
    return result


@lru_cache(maxsize=256)
def _specification(chart: Callable[..., Chart], options: tuple[Hashable, ...]) -> str:
    spec = styled(chart(pd.DataFrame(), *options)).to_dict(validate=False)
    del spec["data"], spec["datasets"]
    return json.dumps(spec)


def draw(chart: Callable[..., Chart], table: pd.DataFrame, *options: Hashable, alt: str) -> None:
    """Draw `chart(table, *options)`.

    Altair takes longer to build a chart than the model takes to answer, so each is built once,
    with no rows, and the table travels beside it. A chart must not look inside its table.
    """
    st.vega_lite_chart(table, json.loads(_specification(chart, options)), width="stretch", alt=alt)
