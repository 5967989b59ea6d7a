"""This server's meetings, and the fishery and the rules that each holds."""

from functools import lru_cache

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.fisheries.folders import fishery_in
from rdm.files.sources import Upload, gathered
from rdm.meeting.state import Meeting
from rdm.meeting.store import Store, data_folder
from rdm.ui.server import engines

_STORE = Store(data_folder())


def store() -> Store:
    """Return the store of meetings that all of this server's visitors share."""
    return _STORE


def engine_of(meeting: Meeting) -> Engine:
    """Return the engine of a meeting's fishery, whether bundled or the chair's own."""
    if meeting.has_own_fishery:
        return _own_engine(meeting.id)
    if meeting.fishery not in engines.titles():
        raise InputError(f"this server has no fishery '{meeting.fishery}'")
    return engines.engine(meeting.fishery)


@lru_cache(maxsize=4)
def _own_engine(meeting_id: int) -> Engine:
    return Engine(fishery_in(fishery_files(meeting_id)))


def fishery_files(meeting_id: int) -> dict[str, bytes]:
    """Return the files of a chair's own fishery, by name."""
    return gathered([Upload("fishery.zip", store().fishery_zip(meeting_id))])
