"""The options that several commands share. Each is named as its keyword in `rdm.api`."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from rdm.api import Model, load
from rdm.cli import messages
from rdm.errors import InputError, unknown, warn_if_given
from rdm.files.tables.reader import OpenTable
from rdm.files.tables.rows import RULES
from rdm.fishery.fishery import Fishery
from rdm.limits.catch_limits import Policy
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import SETTINGS

_Command = TypeVar("_Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)


def _together(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _settings(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for each in given:
        if "=" not in each:
            raise click.BadParameter(f"'{each}' should be NAME=VALUE")
    return {name.strip(): value for name, _, value in (each.partition("=") for each in given)}


output_format = click.option(
    "--format", "form", type=click.Choice(["table", "json", "csv"]), default="table"
)
settings = click.option(
    "--set",
    "assume",
    multiple=True,
    metavar="NAME[.SPECIES]=VALUE",
    callback=_settings,
    help=f"Change an assumption: {', '.join(SETTINGS)}.",
)
fishery_and_rules = _together(
    click.argument("fishery"),
    click.option("--rules", type=PATH, help="A rules file: ours, or one of NOAA's."),
    click.option("--scenario", metavar="NAME", help="Which, in a file of NOAA's with several."),
    click.option("--preset", metavar="NAME", help="Start from a preset, not the status quo."),
)
scenario = _together(
    fishery_and_rules,
    click.option(
        "--against", metavar="NAME|FILE", help="Measure changes from this preset or rules file."
    ),
    settings,
    output_format,
)
policy = _together(
    click.option("--species", help="By default the first that has a stock."),
    click.option("--recreational-share", type=float, help="From 0 to 1. By default the fishery's."),
    click.option("--cv", type=float, help=f"Of the OFL. By default {Policy.cv:g}."),
    click.option(
        "--alpha", type=float, help=f"Where tiers 1 to 3 stop fishing. By default {Policy.alpha:g}."
    ),
    click.option("--risk-aversion", type=float, help="In tier 1. By default 1."),
    click.option("--f-cv", type=float, help=f"Of FMSY, in tier 1. By default {Policy.f_cv:g}."),
)


landings = click.option("--landings", type=PATH, help="Fit the market's flexibilities to these.")


def fishery_of(model: Model) -> Fishery:
    return model._fishery


def open_fishery(name: str) -> Model:
    model = load(name)
    if notice := fishery_of(model).notice:
        messages.note(f"Note: {notice}")
    return model


def open_scenario(
    fishery: str,
    rules: Path | None,
    scenario: str | None,
    preset: str | None,
    **others: Any,
) -> tuple[Model, dict[str, Any]]:
    """Load the fishery, and return it with a command's options as keywords, their rules read."""
    if rules:
        OpenTable(rules, RULES)  # so that a file past the limits is refused at once
    model = open_fishery(fishery)
    others["rules"] = _preset(model, preset) or model.rules
    if rules:
        others["rules"] = model.read_rules(rules, scenario=scenario, start=others["rules"])
    else:
        warn_if_given("without `rules`", scenario=scenario)
    if "against" in others:
        against = preset_or_path(model, others["against"])
        others["against"] = model.read_rules(against) if isinstance(against, Path) else against
    return model, others


def preset_or_path(model: Model, given: str | None) -> Rules | Path | None:
    """Return the preset of this name or, if there is none, the path of a rules file."""
    if given is None or given in model.presets:
        return _preset(model, given)
    path = Path(given)
    is_meant_as_a_file = path.suffix or len(path.parts) > 1 or os.path.exists(path)
    return path if is_meant_as_a_file else _preset(model, given)


def _preset(model: Model, name: str | None) -> Rules | None:
    about = fishery_of(model).about
    if name is None:
        return None
    if not model.presets:
        raise InputError(f"{about.name} has no presets")
    if name not in model.presets:
        raise unknown("preset", name, model.presets)
    if note := next(preset.note for preset in about.presets if preset.name == name):
        messages.note(f"Note on preset {name}: {note}")
    return model.presets[name]
