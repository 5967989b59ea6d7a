"""The bundled fisheries, loaded once and shared by every visitor."""

from functools import cache
from threading import Lock

from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import bundled, read_description, read_fishery
from rdm.utils.paths import DATA

FIRST_FISHERY = "fluke-2019"
_loading = {name: Lock() for name in bundled()}
loaded: dict[str, Engine] = {}


def engine(name: str = FIRST_FISHERY) -> Engine:
    with _loading[name]:
        if name not in loaded:
            new = Engine(read_fishery(name))
            new.run()
            loaded[name] = new
    return loaded[name]


@cache
def titles() -> dict[str, str]:
    names = sorted(_loading, key=lambda name: name != FIRST_FISHERY)
    return {name: read_description(DATA / name).title for name in names}
