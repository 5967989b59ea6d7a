"""The command line. Results go to standard output; progress and warnings to standard error."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from rdm.assumptions import RANGES, assume
from rdm.demand.calibration import Baseline, compare_with_survey
from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files import reports
from rdm.files.fisheries import read_fishery
from rdm.files.rules import read_rules
from rdm.files.stocks import read_stock
from rdm.paths import HOME

_Command = TypeVar("_Command", bound=Callable[..., Any])
_PATH = click.Path(path_type=Path)


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None


def _settings(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for each in given:
        if "=" not in each:
            raise click.BadParameter(f"'{each}' should be NAME=VALUE")
    return {name.strip(): value for name, _, value in (each.partition("=") for each in given)}


def _scenario_options(command: _Command) -> _Command:
    options = [
        click.argument("name", metavar="FISHERY"),
        click.option("--rules", "rules_file", type=_PATH, help="A rules file."),
        click.option("--stock", "stock_file", type=_PATH, help="A file of numbers at age."),
        click.option(
            "--set",
            "settings",
            multiple=True,
            metavar="NAME[.SPECIES]=VALUE",
            callback=_settings,
            help=f"Change an assumption: {', '.join(RANGES)}.",
        ),
        click.option(
            "--format", "form", type=click.Choice(["table", "json", "csv"]), default="table"
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.group(cls=_Commands)
@click.version_option(package_name="recreational-demand-model")
def main() -> None:
    """See what recreational fishing rules do to anglers and to fish."""
    # A pipe on Windows may not hold every character of a label.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")


@main.command()
@click.option("--port", type=click.IntRange(1, 65535), help="By default 8501, or the next free.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def app(port: int | None, no_browser: bool) -> None:
    """Open the dashboard."""
    from streamlit.web import cli

    arguments = ["run", os.fspath(HOME / "app.py"), "--server.address=localhost"]
    arguments += [f"--server.port={port}"] if port else []
    arguments += ["--server.headless=true"] if no_browser else []
    cli.main(arguments, prog_name="streamlit")


@main.command()
@_scenario_options
def run(
    name: str, rules_file: Path | None, stock_file: Path | None, settings: dict[str, str], form: str
) -> None:
    """One year of FISHERY, a bundled name or a folder, under a set of rules."""
    fishery = read_fishery(name)
    rules = read_rules(rules_file, fishery) if rules_file else fishery.rules
    stock = read_stock(stock_file, fishery) if stock_file else None
    assumptions = assume(fishery, settings)
    engine = Engine(fishery)
    result = engine.run(rules, assumptions, stock)
    misses = _report_calibration(engine.baseline(assumptions))
    for warning in result.warnings:
        click.echo(f"Caution: {warning}", err=True)
    if form == "json":
        click.echo(reports.as_json({**result.to_dict(), "calibration_misses": misses}))
    elif form == "csv":
        click.echo(reports.as_csv(reports.long_table(result)))
    else:
        click.echo(reports.run_summary(fishery, result, engine.run(None, assumptions)))


@main.command()
@click.argument("spec", type=_PATH)
@click.option("--out", type=_PATH, required=True, help="The folder to write.")
def build(spec: Path, out: Path) -> None:
    """Fit the survey tables that SPEC names, and write a fishery folder."""
    from rdm.fit.build import build as build_fishery  # statsmodels is slow to import

    _report_calibration(Engine(build_fishery(spec, out)).baseline())
    click.echo(f"Wrote {out}", err=True)


def _report_calibration(baseline: Baseline) -> list[dict[str, Any]]:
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
