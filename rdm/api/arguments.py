"""The kinds of argument that several functions take."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TypeAlias, TypeVar

import pandas as pd

from rdm.errors import InputError
from rdm.files.sources import TableSource

_Item = TypeVar("_Item")
FilePath: TypeAlias = str | PathLike[str]
TableOrPath: TypeAlias = FilePath | pd.DataFrame


def table_source(table: object) -> TableSource:
    """Return a table argument as a `Path` or a DataFrame, or raise `InputError`."""
    if isinstance(table, str | PathLike):
        return Path(table)
    if isinstance(table, pd.DataFrame):
        return table
    raise InputError(f"a table must be a file's path or a DataFrame, not {table!r:.40}")


def optional_source(table: object) -> TableSource | None:
    """Return a table argument as `table_source` does, or None if it was not given."""
    return None if table is None else table_source(table)


def as_list(given: _Item | Iterable[_Item]) -> list[_Item]:
    """Return one value, or several, as a list. A string is one value."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]
