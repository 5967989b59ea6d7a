"""This server's meetings, and the fishery and the rules that each holds."""

from functools import lru_cache

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.fisheries.folders import fishery_in
from rdm.files.saved.links import read_link
from rdm.files.sources import Upload, gathered
from rdm.meeting.state import Meeting
from rdm.meeting.store import Store, data_folder
from rdm.regulations.rules import Rules
from rdm.ui.server import engines
from rdm.utils.cache import cached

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


@cached
def rules_in(engine: Engine, link: str) -> Rules:
    """Read the rules from a link for the engine's fishery."""
    return read_link(link, lambda _: engine.fishery)[1].rules
