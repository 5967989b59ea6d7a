"""`rdm run` and `rdm project`."""

from typing import Any

import click

from rdm.cli import console, options
from rdm.stock import projection


@click.command()
@options.scenario
@click.option("--stock", type=options.PATH, help="A file of numbers at age.")
@click.option("--draws", default=0, help="Add 80% intervals from this many draws.")
def run(form: str, **given: Any) -> None:
    """One year of FISHERY, a bundled name or a folder, under a set of rules."""
    model, keywords = options.open_scenario(**given)
    with console.progress("Drawing") as progress:
        result = model.run(**keywords, progress=progress)
    options.note_calibration_misses(model, given["assume"])
    console.show(result, form)


@click.command()
@options.scenario
@click.option(
    "--years", default=projection.YEARS, show_default=True, help="Years after the baseline year."
)
@click.option(
    "--replicates",
    default=projection.REPLICATES,
    show_default=True,
    help="0 gives the central estimate.",
)
def project(form: str, **given: Any) -> None:
    """The stock and the anglers of FISHERY, with a set of rules held year after year."""
    model, keywords = options.open_scenario(**given)
    with console.progress("Projecting") as progress:
        result = model.project(**keywords, progress=progress)
    options.note_calibration_misses(model, given["assume"])
    console.show(result, form)
