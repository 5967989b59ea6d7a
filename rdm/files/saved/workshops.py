"""Read and write workshop files, and libraries of options. The format is in docs/files.md."""

import hashlib
import json
from dataclasses import replace
from itertools import chain
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from rdm.errors import InputError
from rdm.files.rules.rows import rule_records
from rdm.files.saved.stored_scenarios import (
    Cell,
    StoredOption,
    StoredPart,
    StoredScenario,
    check_format,
    oldest_format,
    scenario_fields,
    stored_scenario,
)
from rdm.files.toml import validated
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules
from rdm.scenarios.library import Entry, Library, Timed
from rdm.scenarios.scenario import Scenario
from rdm.scenarios.workshop import LONGEST_NAME, Option, Options

FORMAT = 3
_KIND = "rdm workshop"
_MOST_STORED = 2000  # options, with the deleted ones
_Id = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]


class _Times(StoredPart):
    """When an option was saved, and when each part last changed, in milliseconds since 1970."""

    saved: int
    name: int
    note: int
    deleted: int


class _Option(StoredOption):
    id: _Id | None = None
    times: _Times | None = None
    deleted: bool = False


class _Workshop(StoredScenario):
    title: Annotated[str, Field(max_length=LONGEST_NAME)] = ""
    title_time: int = 0
    rules: list[dict[str, Cell]] = Field(default_factory=list)
    options: Annotated[list[_Option], Field(max_length=_MOST_STORED)] = Field(default_factory=list)
    erased: frozenset[_Id] = frozenset()


class Workshop(NamedTuple):
    """A workshop file's content: a title, the current scenario and the saved options."""

    title: str
    scenario: Scenario
    options: Options


def write_workshop(fishery: Fishery, workshop: Workshop) -> str:
    """Write a workshop as JSON, with every rule, so that it does not depend on the status quo."""
    title, scenario, options = workshop
    current = rule_records(scenario.rules.rows())
    saved = [rule_records(option.rules.rows()) for option in options]
    content = {
        "kind": _KIND,
        "format": oldest_format(scenario, chain(current, *saved)),
        "fishery": fishery.about.name,
        "title": title,
        **scenario_fields(scenario, Rules.rows),
        "rules": current,
        "options": [
            {"name": option.name, "note": option.note, "rules": rows}
            for option, rows in zip(options, saved, strict=True)
        ],
    }
    return json.dumps(content)


def write_library(fishery: Fishery, library: Library) -> str:
    """Write a library as a workshop of format 3, which has what is needed to merge two copies."""
    content = {
        "kind": _KIND,
        "format": FORMAT,
        "fishery": fishery.about.name,
        "title": library.title.value,
        "title_time": library.title.time_ms,
        "options": [_entry_fields(entry) for entry in library.entries],
        "erased": sorted(library.erased),
    }
    return json.dumps(content)


def _entry_fields(entry: Entry) -> dict[str, Any]:
    changing: dict[str, Timed[Any]] = {
        "name": entry.name,
        "note": entry.note,
        "deleted": entry.is_deleted,
    }
    return {
        "id": entry.id,
        **{key: each.value for key, each in changing.items()},
        "times": {"saved": entry.saved_ms, **{key: each.time_ms for key, each in changing.items()}},
        "rules": rule_records(entry.rules.rows()),
    }


def fishery_of_workshop(text: str) -> str:
    """Return the name of the fishery that a workshop file's text was saved for."""
    return _parsed(text).fishery


def read_workshop(text: str, fishery: Fishery) -> Workshop:
    """Read a workshop file's text, which must have been saved for this fishery."""
    stored = _parsed(text)
    options = tuple(_library(stored, fishery).options().values())
    return Workshop(stored.title, stored_scenario(fishery, stored.rules, stored), options)


def read_library(text: str, fishery: Fishery) -> Library:
    """Read the title and the options of a workshop of any format, as a library."""
    return _library(_parsed(text), fishery)


def _library(stored: _Workshop, fishery: Fishery) -> Library:
    if stored.fishery != fishery.about.name:
        raise InputError(f"it is for the fishery {stored.fishery}, not for {fishery.about.title}")
    entries: list[Entry] = []
    for each in stored.options:
        entry = _entry(each, each.opened(fishery), len(entries))
        if any(entry.id == earlier.id for earlier in entries):  # as in a file edited by hand
            entry = replace(entry, id=_id_from(entry.id, len(entries)))
        entries.append(entry)
    return Library(Timed(stored.title_time, stored.title), tuple(entries), stored.erased)


def _entry(stored: _Option, option: Option, position: int) -> Entry:
    if stored.id is None or (times := stored.times) is None:
        # Formats 1 and 2 have no ids. Every reading must give the same, or a merge would double it.
        return Entry.of(option, _id_from(stored.name, stored.note, stored.rules), position)
    name, note = Timed(times.name, option.name), Timed(times.note, option.note)
    is_deleted = Timed(times.deleted, stored.deleted)
    return Entry(stored.id, times.saved, option.rules, name, note, is_deleted)


def _id_from(*content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def _parsed(text: str) -> _Workshop:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            "this is not a whole workshop file: it breaks off or goes wrong at line "
            f"{error.lineno}, character {error.colno}"
        ) from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.pop("kind", None) != _KIND:
        raise InputError("this is not a workshop file")
    check_format(content.pop("format", None), FORMAT)
    return validated(_Workshop, content)
