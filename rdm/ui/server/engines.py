"""The bundled fisheries, loaded once and shared by every visitor."""

from functools import cache
from threading import Lock

from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import DEFAULT_FISHERY, bundled, read_description
from rdm.fishery.description import Description
from rdm.ui.server.calibrations import calibrated_engine
from rdm.utils.paths import DATA

FIRST_FISHERY = DEFAULT_FISHERY
_loading = {name: Lock() for name in bundled()}
loaded: dict[str, Engine] = {}


def engine(name: str = FIRST_FISHERY) -> Engine:
    with _loading[name]:
        if name not in loaded:
            loaded[name] = calibrated_engine(name)
    return loaded[name]


@cache
def titles() -> dict[str, str]:
    """Today's fisheries, and after them those that reproduce a past study, newest first."""
    described = {name: read_description(DATA / name) for name in _loading}

    def place(name: str) -> tuple[bool, bool, int]:
        return name != FIRST_FISHERY, described[name].historical, -described[name].year

    return {name: _title(described[name]) for name in sorted(described, key=place)}


def _title(about: Description) -> str:
    return f"Past study: {about.title}" if about.historical else about.title
