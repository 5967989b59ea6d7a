"""Write tables as CSV, with users' text kept as text."""

from typing import Any

import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_plain_text(cell: Any) -> Any:
    """Put an apostrophe in front of text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def as_csv(table: pd.DataFrame) -> str:
    """Write a table as CSV, with ten significant digits, no index and no final newline."""
    plain = table.rename(columns=as_plain_text)
    for at, kind in enumerate(plain.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            plain.isetitem(at, plain.iloc[:, at].map(as_plain_text))
    return str(plain.to_csv(index=False, float_format="%.10g", lineterminator="\n")).rstrip("\n")
