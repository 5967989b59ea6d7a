"""Put charts, sentences and tables on the page."""

import json
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import pandas as pd
import pyarrow as pa
import streamlit as st

from rdm.reports import charts
from rdm.reports.tables import Block
from rdm.ui.markdown import plain


@lru_cache(maxsize=256)
def _specification(
    chart: Callable[..., "charts.palette.Chart"], options: tuple[Hashable, ...]
) -> str:
    """Build a chart with no rows, and return its Vega-Lite specification as JSON."""
    spec = charts.palette.styled(chart(pd.DataFrame(), *options)).to_dict(validate=False)
    # Streamlit would take a named table for one that changes, so the chart's own go in place.
    tables = spec.pop("datasets")
    del spec["data"]
    for layer in spec.get("layer", ()):
        if "data" in layer:
            layer["data"] = {"values": tables[layer["data"]["name"]]}
    return json.dumps(spec)


def draw(
    chart: Callable[..., "charts.palette.Chart"],
    table: pd.DataFrame | Mapping[str, Any],
    *options: Hashable,
    alt: str,
) -> None:
    """Draw `chart(table, *options)`. The table may be its columns by name, which is quicker.

    Altair takes longer to build a chart than the model takes to answer, so each is built once,
    with no rows, and the table travels beside it. A chart must not look inside its table.
    """
    # Leaving out pandas' index and its notes halves the time to send a small table.
    columns = pa.table({name: pa.array(column) for name, column in table.items()})
    st.vega_lite_chart(
        columns, json.loads(_specification(chart, options)), width="stretch", alt=alt
    )


def show_blocks(blocks: Iterable[Block]) -> None:
    """Draw a result's sentences and tables in order."""
    for block in blocks:
        if isinstance(block, str):
            st.write(plain(block))
        else:
            st.html(block)


def draw_lines(
    lines: Mapping[str, tuple[Any, Any]],
    x_title: str,
    y_title: str,
    height: int = 280,
    years: bool = False,
    now: float = math.nan,
    top: float = math.nan,
) -> None:
    """Draw a line chart, with `x_title` and `y_title` on its axes.

    `lines` gives each series' x and y. `now` is an x to mark, and `top` a y to make room for.
    """
    table = pd.concat(
        pd.DataFrame({"series": name, "x": x, "y": y}) for name, (x, y) in lines.items()
    )
    table = table.astype({"x": float, "y": float}).dropna().assign(now=float(now), top=float(top))
    draw(
        charts.lines.lines,
        table,
        x_title,
        y_title,
        tuple(lines),
        height,
        years,
        alt=f"{y_title}, by {x_title.lower()}",
    )
