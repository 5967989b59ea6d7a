"""The places that NOAA's recreational survey covers, from Maine round to the Gulf."""

import csv
from typing import NamedTuple

from rdm.utils.paths import DATA


class State(NamedTuple):
    """A state that NOAA's recreational survey covers."""

    code: str
    name: str
    fips: int  # the Census Bureau's code, which the survey's files use


with (DATA / "states.csv").open(encoding="utf-8") as _file:
    STATES = tuple(
        State(row["code"], row["name"], int(row["fips"])) for row in csv.DictReader(_file)
    )
