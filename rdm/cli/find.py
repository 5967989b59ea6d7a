"""`rdm find`."""

from typing import Any

import click

from rdm.cli import console, messages, options
from rdm.results.search_request import KEEPABLE, MEASURES
from rdm.search.constraints import GROUPINGS, SHORTEST_DAYS
from rdm.search.request import SHARES


def _caps(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    """A cut may be written with or without its minus sign."""
    caps = {}
    for each in given:
        area, _sign, percent = each.partition("=")
        if area in caps:
            raise click.BadParameter(f"{area} is given twice")
        try:
            caps[area] = abs(float(percent.strip().removesuffix("%")))
        except ValueError:
            raise click.BadParameter(f"'{each}' should be AREA=PERCENT, such as NJ=15") from None
    return caps


@click.command()
@options.scenario
@click.option("--species", multiple=True, required=True, help="Repeat it for more targets.")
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
@click.option("--share", type=click.Choice(SHARES), help="Of the change. By default free.")
@click.option("--equal", is_flag=True, help="The same as --share equal.")
@click.option(
    "--cap", multiple=True, metavar="AREA=PERCENT", callback=_caps, help="Its deepest cut."
)
@click.option(
    "--trades", is_flag=True, help="A fair cut may loosen a rule, and a rise tighten one."
)
@click.option("--menu", metavar="AREA", help="Ten ways for it alone to meet its share.")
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

    With several species, give --change, --pounds, --chance, --bags and --sizes once for all, or
    once for each in the same order.
    """
    model, keywords = options.open_scenario(**given)
    result = model.find(**{name: value for name, value in keywords.items() if value != ()})
    for reason in result.reasons:
        messages.note(reason)
    console.show(result, form)
