"""The one way that a chart reaches the page."""

import json
from collections.abc import Callable, Hashable
from functools import lru_cache

import pandas as pd
import pyarrow as pa
import streamlit as st

from rdm.reports import charts


@lru_cache(maxsize=256)
def _specification(
    chart: Callable[..., "charts.palette.Chart"], options: tuple[Hashable, ...]
) -> str:
    spec = charts.palette.styled(chart(pd.DataFrame(), *options)).to_dict(validate=False)
    # Streamlit would take a named table for one that changes, so the chart's own go in place.
    tables = spec.pop("datasets")
    del spec["data"]
    for layer in spec.get("layer", ()):
        if "data" in layer:
            layer["data"] = {"values": tables[layer["data"]["name"]]}
    return json.dumps(spec)


def draw(
    chart: Callable[..., "charts.palette.Chart"], table: pd.DataFrame, *options: Hashable, alt: str
) -> None:
    """Draw `chart(table, *options)`.

    Altair takes longer to build a chart than the model takes to answer, so each is built once,
    with no rows, and the table travels beside it. A chart must not look inside its table.
    """
    # Leaving out pandas' index and its notes halves the time to send a small table.
    columns = pa.table({name: pa.array(column) for name, column in table.items()})
    st.vega_lite_chart(
        columns, json.loads(_specification(chart, options)), width="stretch", alt=alt
    )
