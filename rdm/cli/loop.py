"""`rdm loop`."""

from typing import Any

import click

from rdm.cli import console, options
from rdm.limits.control_rules import RULES
from rdm.mse.performance import ASSESSMENT_COST_USD
from rdm.mse.strategy import ANGLERS
from rdm.scenarios.assumptions import MAX_YEARS


@click.command()
@options.fishery_and_rules
@click.option(
    "--interval",
    type=int,
    multiple=True,
    default=[1],
    show_default=True,
    help="Years between assessments, up to 10. Repeat it to compare.",
)
@click.option(
    "--lag",
    type=int,
    multiple=True,
    default=[2],
    show_default=True,
    help="The age of the newest data, 1 or 2 years. Repeat it to compare.",
)
@click.option("--rule", type=click.Choice(list(RULES)), help="By default the fishery's.")
@options.policy
@options.landings
@click.option("--anglers", type=click.Choice(list(ANGLERS)), default="limit", show_default=True)
@click.option("--quick", is_flag=True, help="Emulate the assessment's error, and fit nothing.")
@click.option("--replicates", default=100, show_default=True)
@click.option("--years", default=MAX_YEARS, show_default=True)
@click.option(
    "--assessment-cost",
    type=float,
    default=ASSESSMENT_COST_USD,
    show_default=True,
    help="In dollars.",
)
@click.option("--approach-table", type=options.PATH, help="For --anglers percent-change.")
@click.option("--workers", default=0, help="By default as many as the cores and memory allow.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to Dask.")
@click.option(
    "--checkpoint", type=options.PATH, help="Keep finished replicates here, and resume from them."
)
@click.option("--as-stored", is_flag=True, help="Only read the checkpoint, and run nothing.")
@options.settings
@options.output_format
def loop(form: str, **given: Any) -> None:
    """How ways of managing FISHERY perform, with late and imperfect assessments."""
    model, keywords = options.open_scenario(**given)
    with console.progress("Running") as progress:
        result = model.loop(**keywords, progress=progress)
    console.show(result, form)
