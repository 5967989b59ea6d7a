"""How workshop files and links store a scenario, and check it when it is read."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from rdm.errors import InputError, unknown
from rdm.files.rules.rows import FIELDS, rule_records, rules_from_records
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import Rule
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import assume
from rdm.scenarios.scenario import Scenario
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import LONGEST_NAME, LONGEST_NOTE, Option

Cell = str | int | float | None
_Stored = TypeVar("_Stored", bound=BaseModel)


class StoredPart(BaseModel):
    model_config = ConfigDict(extra="forbid")


class StoredOption(StoredPart):
    name: Annotated[str, Field(max_length=LONGEST_NAME)]
    note: Annotated[str, Field(max_length=LONGEST_NOTE)] = ""
    rules: list[dict[str, Cell]]

    def opened(self, fishery: Fishery) -> Option:
        return Option(
            self.name, stored_rules(fishery, self.rules, f"option '{self.name}'"), self.note
        )


class StoredScenario(StoredPart):
    """A stored scenario less its rules, which links and workshops write differently."""

    fishery: str
    settings: dict[str, float | str] = Field(default_factory=dict)
    against: str = ""
    limits: dict[str, str] = Field(default_factory=dict)
    own_limits: tuple[Limit, ...] = ()
    targets: tuple[TargetSetting, ...] = ()
    compared_option: StoredOption | None = None
    locked: tuple[str, ...] = ()


def scenario_fields(scenario: Scenario, rows: Callable[[Rules], list[Rule]]) -> dict[str, Any]:
    """Return a scenario's fields for JSON. `rows` chooses which of a compared option's rules.

    The fields that are new in format 2 are included only if they are used.
    """
    fields: dict[str, Any] = {
        "settings": dict(scenario.settings),
        "against": scenario.against,
        "limits": dict(scenario.limits),
        "own_limits": [limit.model_dump(exclude_none=True) for limit in scenario.own_limits],
    }
    if scenario.targets:
        fields["targets"] = [each.model_dump(exclude_defaults=True) for each in scenario.targets]
    if scenario.locked:
        fields["locked"] = list(scenario.locked)
    if option := scenario.compared_option:
        fields["compared_option"] = {"name": option.name, "rules": rule_records(rows(option.rules))}
    return fields


def oldest_format(scenario: Scenario, rows: Iterable[Mapping[str, Any]]) -> int:
    """Return the oldest format that can hold a scenario, so that earlier releases can open it."""
    is_new = scenario.targets or scenario.compared_option or scenario.locked
    return 2 if is_new or any("discard_mortality" in row for row in rows) else 1


def check_format(version: object, newest: int) -> None:
    """Raise `InputError` if a link's or a workshop's format number is missing or too new."""
    if type(version) is not int or version < 1:
        raise InputError("it does not say which format it is in")
    if version > newest:
        raise InputError("it comes from a newer release of this program; update to open it")


def stored_rules(fishery: Fishery, rows: list[dict[str, Cell]], whose: str) -> Rules:
    try:
        for name in {name for row in rows for name in row} - set(FIELDS):
            raise unknown("column", name, FIELDS)
        return rules_from_records(dict(enumerate(rows, start=1)), fishery, fishery.rules)
    except InputError as error:
        raise InputError(f"{whose}, {error}") from None


def stored_scenario(
    fishery: Fishery, rows: list[dict[str, Cell]], stored: StoredScenario
) -> Scenario:
    assume(fishery, stored.settings)
    if stored.against and stored.against not in fishery.presets:
        raise unknown("preset", stored.against, fishery.presets)
    targeted = [target.species for target in stored.targets]
    for species in (*targeted, *(limit.species for limit in stored.own_limits)):
        if species not in fishery.species:
            raise unknown("species", species, fishery.species)
    if len(set(targeted)) < len(targeted):
        raise InputError("it has two targets for one species")
    limits = tuple(sorted(stored.limits.items()))
    scenario = Scenario(
        stored_rules(fishery, rows, "the rules"),
        against=stored.against,
        limits=limits,
        own_limits=stored.own_limits,
        targets=stored.targets,
        locked=tuple(dict.fromkeys(fishery.names.resolve("area", a) for a in stored.locked)),
        compared_option=stored.compared_option.opened(fishery) if stored.compared_option else None,
    )
    return scenario.with_settings({**stored.settings})
