"""Where the app and the bundled data are, in a checkout or installed, and the list of states."""

import csv
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).resolve().parents[1]
HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parent
DATA = HOME / "data"

ASSETS = PACKAGE / "ui" / "assets"
TEMPLATES = PACKAGE / "reports" / "templates"

EXAMPLES = DATA / "examples"


class State(NamedTuple):
    """A state that NOAA's recreational survey covers."""

    code: str
    name: str
    fips: int  # the Census Bureau's code, which the survey's files use
    abbreviation: str  # such as Mass, where it is more than the code's letters


with (DATA / "states.csv").open(encoding="utf-8") as _file:
    STATES = tuple(
        State(row["code"], row["name"], int(row["fips"]), row["abbreviation"])
        for row in csv.DictReader(_file)
    )
