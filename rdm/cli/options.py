"""What the commands share: their options, and how they report."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import click
from click.core import ParameterSource

from rdm.demand.calibration import Baseline, compare_with_survey
from rdm.demand.engine import Engine
from rdm.demand.uncertainty import Progress
from rdm.errors import InputError, unknown
from rdm.files.fisheries.folders import read_fishery
from rdm.files.rules import read_rules
from rdm.fishery.fishery import Fishery
from rdm.fishery.plausibility import doubts
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import SETTINGS, Assumptions, assume

_Command = TypeVar("_Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)
QUESTION_KEYS = ("name", "rules", "scenario", "preset", "against", "settings")
_QUIET_SECONDS = 1.0


def _settings(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for each in given:
        if "=" not in each:
            raise click.BadParameter(f"'{each}' should be NAME=VALUE")
    return {name.strip(): value for name, _, value in (each.partition("=") for each in given)}


def with_options(command: _Command, *options: Callable[[Any], Any]) -> _Command:
    for option in reversed(options):
        command = option(command)
    return command


format_option = click.option(
    "--format", "form", type=click.Choice(["table", "json", "csv"]), default="table"
)
settings_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME[.SPECIES]=VALUE",
    callback=_settings,
    help=f"Change an assumption: {', '.join(SETTINGS)}.",
)
_RULES = (
    click.argument("name", metavar="FISHERY"),
    click.option("--rules", type=PATH, help="A rules file: ours, or one of NOAA's."),
    click.option("--scenario", metavar="NAME", help="Which, in a file of NOAA's with several."),
    click.option("--preset", metavar="NAME", help="Start from a preset, not the status quo."),
)


def rules_options(command: _Command) -> _Command:
    return with_options(command, *_RULES)


def scenario_options(command: _Command) -> _Command:
    """Adds `form`, and the keywords of `read_question`."""
    against = click.option("--against", metavar="NAME", help="Measure changes from this preset.")
    return with_options(command, *_RULES, against, settings_option, format_option)


class Question(NamedTuple):
    engine: Engine
    rules: Rules
    assumptions: Assumptions
    against: Rules | None
    against_label: str
    notes: list[str]  # on the fishery's tables, and on how the rules file was read


def read_question(
    name: str,
    rules: Path | None,
    scenario: str | None,
    preset: str | None,
    against: str | None,
    settings: dict[str, str],
) -> Question:
    fishery = read_fishery(name)
    start, other = _preset(fishery, preset) or fishery.rules, _preset(fishery, against)
    if fishery.about.notice:
        click.echo(f"Note: {fishery.about.notice}", err=True)
    notes = doubts(fishery)
    if scenario and not rules:
        report_idle("without --rules", "scenario")
    chosen = read_rules(rules, fishery, start, scenario, notes.append) if rules else start
    report_cautions(notes)
    label = next((p.label for p in fishery.about.presets if p.name == against), "Status quo")
    assumptions = assume(fishery, settings)
    return Question(Engine(fishery), chosen, assumptions, other, label, notes)


def _preset(fishery: Fishery, name: str | None) -> Rules | None:
    if name is None:
        return None
    if not fishery.presets:
        raise InputError(f"{fishery.about.name} has no presets")
    if name not in fishery.presets:
        raise unknown("preset", name, fishery.presets)
    if note := next(preset.note for preset in fishery.about.presets if preset.name == name):
        click.echo(f"Note on preset {name}: {note}", err=True)
    return fishery.presets[name]


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    """Silent for the first second. A log gets a line for each tenth of the work."""
    start, live, shown = time.monotonic(), sys.stderr.isatty(), [-1]

    def report(share: float) -> None:
        step = int(share * (100 if live else 10))
        if time.monotonic() - start > _QUIET_SECONDS and step != shown[-1]:
            shown.append(step)
            click.echo("\r" * live + f"{label}: {share:.0%}", err=True, nl=not live)

    yield report
    if live and len(shown) > 1:
        click.echo(err=True)


def report_cautions(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Caution: {warning}", err=True)


def given_flags(*names: str) -> list[str]:
    """The flags, among these parameters, that are on the command line."""
    context = click.get_current_context()
    return [
        option.opts[0]
        for option in context.command.params
        if option.name in names
        and context.get_parameter_source(option.name) is ParameterSource.COMMANDLINE
    ]


def report_idle(when: str, *names: str) -> None:
    report_cautions(f"{flag} has no effect {when}." for flag in given_flags(*names))


def report_calibration(baseline: Baseline) -> list[dict[str, Any]]:
    table = compare_with_survey(baseline)
    misses: list[dict[str, Any]] = table[~table.reached].drop(columns="reached").to_dict("records")
    for miss in misses:
        species = baseline.fishery.label("species", miss["species"]).lower()
        what = "harvest" if miss["measure"] == "harvest" else "releases"
        click.echo(
            f"Note: the survey's {species} {what} in {miss['area']} cannot be reached: "
            f"{miss['survey']:,.0f} fish, against {miss['model']:,.0f} in the status quo.",
            err=True,
        )
    return misses
