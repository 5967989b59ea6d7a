"""`rdm limits`."""

from typing import Any

import click

from rdm.api import catch_limits
from rdm.cli import console, options
from rdm.errors import OptionError
from rdm.limits.catch_limits import Policy
from rdm.limits.control_rules import RULES
from rdm.results.limits import DEPLETION, SERIES_RULES, check_options

_OF_A_FISHERY = ("species", "recreational_share", "f_cv")


@click.command()
@click.argument("fishery", required=False)
@click.option(
    "--rule",
    type=click.Choice([*RULES, *SERIES_RULES]),
    help=f"By default the fishery's, or {Policy.rule}.",
)
@options.policy
@click.option("--ofl", type=float, help="In place of a fishery, for the risk policy.")
@click.option("--b-ratio", type=float, help="B/BMSY, with --ofl.")
@click.option(
    "--series", type=options.PATH, help="Catch and survey by year, for thompson and db-sra."
)
@click.option("--natural-mortality", type=float, help="With --series.")
@click.option(
    "--depletion", type=float, help=f"The share left, for db-sra. By default {DEPLETION:g}."
)
@click.option("--age-mature", type=int, help="For db-sra.")
@options.settings
@options.output_format
def limits(
    fishery: str | None,
    rule: str | None,
    cv: float | None,
    assume: dict[str, str],
    form: str,
    **given: Any,
) -> None:
    """The overfishing limit and the acceptable catch, by a control rule."""
    of_fishery = {name: given.pop(name) for name in _OF_A_FISHERY}
    if fishery is None:
        check_options("no fishery", {}, {**of_fishery, "set": assume or None})
        console.show(catch_limits(rule, cv=cv, **given), form)
        return
    if rule in SERIES_RULES:
        raise OptionError(f"`rule={rule}` takes `series` in place of a fishery")
    of_fishery |= {name: given.pop(name) for name in ("alpha", "risk_aversion")}
    check_options("a fishery", {}, given)
    model = options.open_fishery(fishery)
    console.show(model.limits(rule, cv=cv, assume=assume, **of_fishery), form)
