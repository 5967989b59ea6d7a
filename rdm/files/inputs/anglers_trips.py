"""Anglers' trips with their catch, for the two-part model. The format is in docs/estimators.md."""

import pandas as pd

from rdm.errors import Note
from rdm.files.sources import TableSource
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, read_table
from rdm.utils.spelling import spelling_key

_COLUMNS = {
    "caught": Column(cells.total),
    "hours": Column(cells.not_a_percent(cells.positive)),
    "experience": Column(cells.not_a_percent(cells.positive)),
    "biomass": Column(cells.positive),
    "mode": Column(lambda cell, _: spelling_key(cell), may_be_left_out=True, if_left_out="all"),
}


def read_trips(source: TableSource, note: Note) -> pd.DataFrame:
    return read_table(source, _COLUMNS, note)
