"""Workshop files and links. Both formats are in docs/files.md."""

import base64
import json
import zlib
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from rdm.errors import InputError, unknown
from rdm.files.rules import FIELDS, rule_records, rules_from_records
from rdm.files.toml import first_problem
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules, differing_rows
from rdm.scenarios.assumptions import assume
from rdm.scenarios.scenario import Focus, Scenario
from rdm.scenarios.workshop import (
    LONGEST_NAME,
    LONGEST_NOTE,
    MOST_OPTIONS,
    Option,
    Options,
    with_option,
)

FORMAT = 1
LINK_FORMAT = 1
_KIND = "rdm workshop"
_LONGEST_LINK = 1_000_000  # characters, once unpacked
_Cell = str | int | float | None
_Stored = TypeVar("_Stored", bound=BaseModel)


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Option(_Part):
    name: Annotated[str, Field(max_length=LONGEST_NAME)]
    note: Annotated[str, Field(max_length=LONGEST_NOTE)] = ""
    rules: list[dict[str, _Cell]]


class _Workshop(_Part):
    fishery: str
    title: Annotated[str, Field(max_length=LONGEST_NAME)] = ""
    settings: dict[str, float | str] = Field(default_factory=dict)
    against: str = ""
    limits: dict[str, str] = Field(default_factory=dict)
    own_limits: tuple[Limit, ...] = ()
    rules: list[dict[str, _Cell]] = Field(default_factory=list)
    options: Annotated[list[_Option], Field(max_length=MOST_OPTIONS)] = Field(default_factory=list)


class _Link(_Part):
    fishery: str
    rules: list[Annotated[list[_Cell], Field(min_length=len(FIELDS), max_length=len(FIELDS))]]
    settings: dict[str, float | str]
    against: str
    limits: dict[str, str] = Field(default_factory=dict)
    own_limits: tuple[Limit, ...] = ()
    focus: tuple[str, tuple[str, ...], tuple[str, ...]]


class Workshop(NamedTuple):
    title: str
    scenario: Scenario
    options: Options


def write_workshop(fishery: Fishery, workshop: Workshop) -> str:
    """Every rule is written out, so the file does not depend on the status quo."""
    title, scenario, options = workshop
    content = {
        "kind": _KIND,
        "format": FORMAT,
        "fishery": fishery.about.name,
        "title": title,
        "settings": dict(scenario.settings),
        "against": scenario.against,
        "limits": dict(scenario.limits),
        "own_limits": [limit.model_dump() for limit in scenario.own_limits],
        "rules": rule_records(scenario.rules.rows()),
        "options": [
            {"name": option.name, "note": option.note, "rules": rule_records(option.rules.rows())}
            for option in options
        ],
    }
    return json.dumps(content)


def read_workshop(text: str, fishery: Fishery) -> Workshop:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            "this is not a whole workshop file: it breaks off or goes wrong at line "
            f"{error.lineno}, "
            f"character {error.colno}"
        ) from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.pop("kind", None) != _KIND:
        raise InputError("this is not a workshop file")
    _check_format(content.pop("format", None), FORMAT)
    stored = _validated(_Workshop, content)
    if stored.fishery != fishery.about.name:
        raise InputError(
            f"it is for the fishery {stored.fishery}, not for {fishery.about.title}; change "
            "the fishery and open it again"
        )
    options: Options = ()
    for each in stored.options:
        rules = _rules(fishery, each.rules, f"option '{each.name}'")
        options = with_option(options, Option(each.name, rules, each.note))
    return Workshop(stored.title, _scenario(fishery, stored.rules, stored), options)


def write_link(fishery: Fishery, scenario: Scenario, focus: Focus) -> str:
    """One value for a query string. Its checksum shows if any of it is lost."""
    rows = rule_records(differing_rows(scenario.rules, fishery.rules))
    content = {
        "fishery": fishery.about.name,
        "rules": [[row[name] for name in FIELDS] for row in rows],
        "settings": dict(scenario.settings),
        "against": scenario.against,
        "limits": dict(scenario.limits),
        "own_limits": [limit.model_dump() for limit in scenario.own_limits],
        "focus": [focus.species, focus.areas, focus.modes],
    }
    packed = zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 9)
    # It ends in a letter, because mail programs leave a last "-" or "_" out of a link.
    return f"{LINK_FORMAT}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}z"


def read_link(link: str, load: Callable[[str], Fishery]) -> tuple[Fishery, Scenario, Focus]:
    version, _, body = link.strip().partition(".")
    if version.isdecimal() and body:
        _check_format(int(version[:9]), LINK_FORMAT)
    unpacker, content = zlib.decompressobj(), None
    try:
        packed = base64.urlsafe_b64decode(body[:-1] + "===")
        content = json.loads(unpacker.decompress(packed, _LONGEST_LINK))
    except (ValueError, RecursionError, zlib.error):
        pass
    if not (version.isdecimal() and unpacker.eof and content):
        raise InputError("it is cut off or damaged; ask for it again, and copy all of it")
    stored = _validated(_Link, content)
    fishery, focus = load(stored.fishery), Focus(*stored.focus)
    focus.places(fishery)
    rows = [dict(zip(FIELDS, row, strict=True)) for row in stored.rules]
    return fishery, _scenario(fishery, rows, stored), focus


def _check_format(version: object, newest: int) -> None:
    if type(version) is not int or version < 1:
        raise InputError("it does not say which format it is in")
    if version > newest:
        raise InputError("it comes from a newer release of this program; update to open it")


def _validated(model: type[_Stored], content: Any) -> _Stored:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError(first_problem(error)) from None


def _rules(fishery: Fishery, rows: list[dict[str, _Cell]], whose: str) -> Rules:
    try:
        for name in {name for row in rows for name in row} - set(FIELDS):
            raise unknown("column", name, FIELDS)
        return rules_from_records(rows, fishery)
    except InputError as error:
        raise InputError(f"{whose}, {error}") from None


def _scenario(
    fishery: Fishery, rows: list[dict[str, _Cell]], stored: _Workshop | _Link
) -> Scenario:
    assume(fishery, stored.settings)
    if stored.against and stored.against not in fishery.presets:
        raise unknown("preset", stored.against, fishery.presets)
    for limit in stored.own_limits:
        Focus(limit.species).places(fishery)
    limits = tuple(sorted(stored.limits.items()))
    scenario = Scenario(
        _rules(fishery, rows, "the rules"),
        against=stored.against,
        limits=limits,
        own_limits=stored.own_limits,
    )
    return scenario.with_settings({**stored.settings})
