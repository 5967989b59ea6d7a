"""The commands for markets and commercial fleets. Without a FILE, each runs its example."""

from pathlib import Path
from typing import Any

import click

from rdm import api
from rdm.cli import console, messages, options
from rdm.limits.control_rules import RULES
from rdm.results.analysis import Analysis
from rdm.utils.paths import EXAMPLES

_file = click.argument("file", type=options.PATH, required=False)


def _show(result: Analysis, form: str, file: Path | None, example: str) -> None:
    if file is None:
        messages.note(
            f"Note: this is the example. To run your own, start from {EXAMPLES / example}"
        )
    console.show(result, form)


@click.command()
@_file
@options.output_format
def fleets(file: Path | None, form: str) -> None:
    """Predict where competing fleets fish, by the Baranov-Nash model and three simpler ones."""
    _show(api.fleets(file), form, file, "fleets.toml")


@click.command()
@_file
@options.output_format
def crab(file: Path | None, form: str) -> None:
    """Find whether closing a crab season early, to spare soft crab, pays."""
    _show(api.crab(file), form, file, "crab.toml")


@click.command()
@_file
@options.output_format
def rebuild(file: Path | None, form: str) -> None:
    """Replay a stock's history under the 40-10 rule and DB-SRA."""
    _show(api.rebuild(file), form, file, "rebuild.toml")


@click.command()
@_file
@options.output_format
def trawl(file: Path | None, form: str) -> None:
    """Find a fleet's best trips under catch limits, and what each limit costs it."""
    _show(api.trawl(file), form, file, "trawl.toml")


@click.command()
@_file
@click.option("--first-year", type=int)
@click.option("--last-year", type=int)
@options.output_format
def market(file: Path | None, form: str, **years: Any) -> None:
    """Estimate how dock prices follow the landings in FILE, by an inverse demand system."""
    _show(api.market(file, **years), form, file, "landings.csv")


@click.command()
@click.argument("fishery")
@click.option("--rule", type=click.Choice(list(RULES)), help="By default the fishery's.")
@click.option("--species", help="By default the first that has a stock.")
@click.option("--recreational-share", type=float, help="From 0 to 1. By default the fishery's.")
@options.landings
@options.settings
@options.output_format
def allocation(fishery: str, form: str, **given: Any) -> None:
    """Value the catch of FISHERY to anglers, consumers and the fleet."""
    console.show(options.open_fishery(fishery).allocation(**given), form)
