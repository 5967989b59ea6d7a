"""Read the inputs of the commercial models. Their formats are in docs/commercial.md."""

from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel

from rdm.commercial.crab import CrabFishery
from rdm.commercial.fleets import Grounds
from rdm.commercial.rebuilding import Replay, Series
from rdm.commercial.trawl import Trawl
from rdm.errors import InputError, Note
from rdm.files.sources import Source, TableSource, name_of, naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, is_a_total, read_table
from rdm.files.tables.rows import BY_YEAR_OR_AGE
from rdm.files.toml import checked_format, toml_content, validated
from rdm.utils.paths import EXAMPLES
from rdm.utils.spelling import spelling_key

FORMAT = 1
Inputs: TypeAlias = Source | Mapping[str, Any] | None
"""A TOML file, or what one would hold. None is the bundled example."""
_Model = TypeVar("_Model", bound=BaseModel)
_MOST_YEARS, _MOST_GOODS = 300, 15
_POSITIVE = Column(cells.not_a_percent(cells.positive))


def _read(model: type[_Model], example: str, given: Inputs, over_example: bool = False) -> _Model:
    """Read and validate inputs. With `over_example`, the example fills in whatever is not given."""
    usual = toml_content(EXAMPLES / f"{example}.toml") if over_example or given is None else {}
    with naming(given if isinstance(given, Source) else "the inputs"):
        own = toml_content(given) if isinstance(given, Source) else dict(given or {})
        if isinstance(own.get("biology"), Mapping) and "biology" in usual:
            own["biology"] = {**usual["biology"], **own["biology"]}
        content = usual | own
        checked_format(content.pop("format", 1), FORMAT)
        return validated(model, content)


def read_grounds(given: Inputs) -> Grounds:
    """Read the fishing grounds and fleets for `rdm fleets`."""
    return _read(Grounds, "fleets", given)


def read_crab_fishery(given: Inputs) -> CrabFishery:
    """Read the inputs of `rdm crab`. The example fills in whatever is not given."""
    return _read(CrabFishery, "crab", given, over_example=True)


def read_trawl(given: Inputs) -> Trawl:
    """Read the catch limits, strategies and fleets for `rdm trawl`."""
    return _read(Trawl, "trawl", given)


def read_replay(given: Inputs) -> Replay:
    """Read the inputs of `rdm rebuild`. The example fills in whatever is not given."""
    return _read(Replay, "rebuild", given, over_example=True)


HISTORY_COLUMNS = {
    "year": Column(cells.count),
    "catch_mt": Column(cells.total),
    "recruits_thousands": Column(cells.total),
}


def read_catch_history(source: TableSource, note: Note) -> Series:
    """Read catch in metric tons and recruits in thousands, for a run of years with no gap."""
    table = read_table(source, BY_YEAR_OR_AGE, HISTORY_COLUMNS, note, keys=["year"]).sort_values(
        "year"
    )
    with naming(source):
        if not 6 <= len(table) <= _MOST_YEARS:
            raise InputError(f"it needs from 6 to {_MOST_YEARS} years, and has {len(table):,}")
        for number in table.index[1:][np.diff(table.year) > 1]:
            raise InputError(f"row {number}: the year before it has no row")
    return Series(*(tuple(table[name].tolist()) for name in HISTORY_COLUMNS))


def _good(cell: str, mark: cells.Mark) -> str:
    if is_a_total(cell):
        raise InputError(f"'{cell}' is not a good")  # and so its row is passed over
    return cells.text(cell, mark)


LANDINGS_COLUMNS = {
    "year": Column(cells.count),
    "good": Column(_good, aliases=("species",)),
    "pounds": _POSITIVE,
    "value_usd": Column(cells.in_dollars(_POSITIVE.parse), aliases=("value", "dollars")),
}


def read_landings(source: TableSource, note: Note) -> pd.DataFrame:
    """Read landings into a table by year, with the columns `pounds` and `value_usd` by good."""
    rows = read_table(source, BY_YEAR_OR_AGE, LANDINGS_COLUMNS, note, keys=["year", "good"])
    spellings = rows.good.groupby(rows.good.map(spelling_key)).unique()
    with naming(source):
        for same in (names for names in spellings if len(names) > 1):
            raise InputError(f"'{same[0]}' and '{same[1]}' look like one good; spell it one way")
        if not 2 <= rows.good.nunique() <= _MOST_GOODS:
            raise InputError(
                f"it needs from 2 to {_MOST_GOODS} goods, and has {rows.good.nunique()}"
            )
        if rows.year.max() - rows.year.min() >= _MOST_YEARS:
            raise InputError(f"its years span over the limit of {_MOST_YEARS}")
        years = pd.RangeIndex(rows.year.min(), rows.year.max() + 1, name="year")
        table = rows.pivot(index="year", columns="good").reindex(years)
        for year, good in table.pounds.isna().stack().loc[lambda gaps: gaps].index:
            raise InputError(f"there is a gap: {good} has no row for {year}")
    prices = table.value_usd / table.pounds
    for year, good in (
        (prices / prices.median()).stack().loc[lambda r: (r > 30) | (r < 1 / 30)].index[:1]
    ):
        note(
            f"{name_of(source)}: {good} sold for ${prices[good][year]:,.3g} a pound in {year}, far "
            "from its other years. Check its units."
        )
    return table
