"""`rdm find`."""

from typing import Any

import click

from rdm.cli import console, options
from rdm.results.search_request import KEEPABLE, MEASURES
from rdm.search.constraints import GROUPINGS, SHORTEST_DAYS


@click.command()
@options.scenario
@click.option("--species", multiple=True, required=True, help="Give two for two targets at once.")
@click.option("--change", type=float, multiple=True, metavar="PERCENT", help="Such as -10.")
@click.option("--pounds", type=float, multiple=True, help="A limit. By default the fishery's own.")
@click.option("--chance", type=float, multiple=True, metavar="PERCENT", help="Of staying under it.")
@click.option("--measure", type=click.Choice(MEASURES), help="What the target counts.")
@click.option("--approach", is_flag=True, help="Let the Percent Change Approach set the change.")
@click.option("--approach-table", type=options.PATH, help="The same, with another table.")
@click.option("--biomass-ratio", type=float, multiple=True, help="B/BMSY, for it.")
@click.option(
    "--by", type=click.Choice([*GROUPINGS, "state"]), default="area", help="One rule for each."
)
@click.option("--equal", is_flag=True, help="Each of those takes the same percent change.")
@click.option("--bags", multiple=True, metavar="LOW:HIGH")
@click.option("--sizes", multiple=True, metavar="LOW:HIGH", help="Of the minimum.")
@click.option("--no-lower-minimum", is_flag=True, help="Than the status quo's.")
@click.option("--slots", is_flag=True, help="Try maximum sizes too.")
@click.option("--shortest", type=int, help=f"Open days. By default {SHORTEST_DAYS}.")
@click.option("--keep-open", metavar="MM-DD:MM-DD", help="Dates that must stay open.")
@click.option("--keep", type=click.Choice(KEEPABLE), multiple=True, help="Leave it as it is.")
@click.option("--keep-area", multiple=True, metavar="AREA", help="Leave its rules as they are.")
@click.option("--open-closed-days", is_flag=True, help="Also days that the status quo closes.")
def find(form: str, **given: Any) -> None:
    """The rules for FISHERY that meet a target and hurt least.

    With two species, give --change, --pounds, --chance, --bags and --sizes once for both, or once
    for each in the same order.
    """
    model, keywords = options.open_scenario(**given)
    result = model.find(**{name: value for name, value in keywords.items() if value != ()})
    for reason in result.reasons:
        console.note(reason)
    console.show(result, form)
