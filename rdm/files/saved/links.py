"""The link format: a scenario packed into one value of a query string. See docs/files.md."""

import base64
import json
import zlib
from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from rdm.errors import InputError
from rdm.files.rules.rows import FIELDS, rule_records
from rdm.files.saved.stored_scenarios import (
    Cell,
    StoredScenario,
    check_format,
    oldest_format,
    scenario_fields,
    stored_scenario,
)
from rdm.files.toml import validated
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import differing_rows
from rdm.scenarios.scenario import Focus, Scenario

LINK_FORMAT = 2
_LONGEST_LINK = 1_000_000  # characters, once unpacked


class _Link(StoredScenario):
    # A row may end before its last cell, discard mortality, as all do in format 1.
    rules: list[Annotated[list[Cell], Field(min_length=len(FIELDS) - 1, max_length=len(FIELDS))]]

    focus: tuple[str, tuple[str, ...], tuple[str, ...]]


def write_link(fishery: Fishery, scenario: Scenario, focus: Focus) -> str:
    """Pack a scenario into one value for a query string, with a checksum to show any loss."""
    rows = rule_records(differing_rows(scenario.rules, fishery.rules))
    content = {
        "fishery": fishery.about.name,
        "rules": [[row[name] for name in FIELDS if name in row] for row in rows],
        **scenario_fields(scenario, lambda rules: differing_rows(rules, fishery.rules)),
        "focus": [focus.species, focus.areas, focus.modes],
    }
    packed = zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 9)
    # It ends in a letter, because mail programs leave a last "-" or "_" out of a link.
    body = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    return f"{oldest_format(scenario, rows)}.{body}z"


def read_link(link: str, load: Callable[[str], Fishery]) -> tuple[Fishery, Scenario, Focus]:
    """Unpack a link. `load` is given the name of the link's fishery, and returns the fishery."""
    version, _, body = link.strip().partition(".")
    if version.isdecimal() and body:
        check_format(int(version[:9]), LINK_FORMAT)
    unpacker, content = zlib.decompressobj(), None
    try:
        packed = base64.urlsafe_b64decode(body[:-1] + "===")
        content = json.loads(unpacker.decompress(packed, _LONGEST_LINK))
    except (ValueError, RecursionError, zlib.error):
        pass
    if not (version.isdecimal() and unpacker.eof and content):
        raise InputError("it is cut off or damaged; ask for it again, and copy all of it")
    stored = validated(_Link, content)
    fishery, (species, areas, modes) = load(stored.fishery), stored.focus
    focus = Focus(
        fishery.names.resolve("species", species),
        tuple(fishery.names.resolve("area", area) for area in areas),
        tuple(fishery.names.resolve("mode", mode) for mode in modes),
    )
    rows = [dict(zip(FIELDS, row, strict=False)) for row in stored.rules]
    return fishery, stored_scenario(fishery, rows, stored), focus
