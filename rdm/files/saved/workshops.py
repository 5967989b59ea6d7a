"""Read and write workshop files. The format is in docs/files.md."""

import json
from itertools import chain
from typing import Annotated, NamedTuple

from pydantic import Field

from rdm.errors import InputError
from rdm.files.rules.rows import rule_records
from rdm.files.saved.stored_scenarios import (
    Cell,
    StoredOption,
    StoredScenario,
    check_format,
    oldest_format,
    scenario_fields,
    stored_scenario,
)
from rdm.files.toml import validated
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules
from rdm.scenarios.scenario import Scenario
from rdm.scenarios.workshop import LONGEST_NAME, MOST_OPTIONS, Options, with_option

FORMAT = 2
_KIND = "rdm workshop"


class _Workshop(StoredScenario):
    title: Annotated[str, Field(max_length=LONGEST_NAME)] = ""

    rules: list[dict[str, Cell]] = Field(default_factory=list)
    options: Annotated[list[StoredOption], Field(max_length=MOST_OPTIONS)] = Field(
        default_factory=list
    )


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


def read_workshop(text: str, fishery: Fishery) -> Workshop:
    """Read a workshop file's text, which must have been saved for this fishery."""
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
    stored = validated(_Workshop, content)
    if stored.fishery != fishery.about.name:
        raise InputError(
            f"it is for the fishery {stored.fishery}, not for {fishery.about.title}; change "
            "the fishery and open it again"
        )
    options: Options = ()
    for each in stored.options:
        options = with_option(options, each.opened(fishery))
    return Workshop(stored.title, stored_scenario(fishery, stored.rules, stored), options)
