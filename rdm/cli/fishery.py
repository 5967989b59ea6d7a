"""The commands that ask about a fishery: `run`, `project`, `find`, `limits` and `loop`."""

from typing import Any

import click

from rdm.api import catch_limits
from rdm.cli import console, messages, options
from rdm.errors import OptionError
from rdm.limits.catch_limits import Policy
from rdm.limits.control_rules import RULES
from rdm.mse.performance import ASSESSMENT_COST_USD
from rdm.mse.strategy import ANGLERS
from rdm.results.limits import DEPLETION, SERIES_RULES, check_options
from rdm.results.search_request import KEEPABLE, TARGET_MEASURES
from rdm.scenarios.assumptions import MAX_YEARS
from rdm.search.request import GROUPINGS, SHARES, SHORTEST_DAYS
from rdm.stock import projection

_OF_A_FISHERY = ("species", "recreational_share", "f_cv")


@click.command()
@options.scenario
@click.option("--stock", type=options.PATH, help="A file of numbers at age.")
@click.option("--draws", default=0, help="Add 80% intervals from this many draws.")
def run(form: str, **given: Any) -> None:
    """Simulate one year of FISHERY, a bundled name or a folder, under a set of rules."""
    model, keywords = options.open_scenario(**given)
    with console.progress("Drawing") as progress:
        result = model.run(**keywords, progress=progress)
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
    """Project the stock and the anglers of FISHERY, with a set of rules held year after year."""
    model, keywords = options.open_scenario(**given)
    with console.progress("Projecting") as progress:
        result = model.project(**keywords, progress=progress)
    console.show(result, form)


def _caps(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    """Parse each AREA=PERCENT. A cut may be written with or without its minus sign."""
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
@click.option(
    "--chance", type=float, multiple=True, metavar="PERCENT", help="Of staying under the limit."
)
@click.option("--measure", type=click.Choice(TARGET_MEASURES), help="What the target counts.")
@click.option("--approach", is_flag=True, help="Let the Percent Change Approach set the change.")
@click.option("--approach-table", type=options.PATH, help="Use --approach with this table.")
@click.option("--biomass-ratio", type=float, multiple=True, help="B/BMSY, for --approach.")
@click.option(
    "--by", type=click.Choice([*GROUPINGS, "state"]), default="area", help="One rule for each."
)
@click.option("--share", type=click.Choice(SHARES), help="Of the change. By default free.")
@click.option("--equal", is_flag=True, help="The same as --share equal.")
@click.option(
    "--cap", multiple=True, metavar="AREA=PERCENT", callback=_caps, help="An area's deepest cut."
)
@click.option(
    "--trades", is_flag=True, help="A fair cut may loosen a rule, and a rise tighten one."
)
@click.option("--menu", metavar="AREA", help="Ten ways for one area to meet its share.")
@click.option("--bags", multiple=True, metavar="LOW:HIGH")
@click.option("--sizes", multiple=True, metavar="LOW:HIGH", help="Minimum sizes to try.")
@click.option("--no-lower-minimum", is_flag=True, help="Try no minimum under the status quo's.")
@click.option("--slots", is_flag=True, help="Try maximum sizes too.")
@click.option("--shortest", type=int, help=f"Open days. By default {SHORTEST_DAYS}.")
@click.option("--keep-open", metavar="MM-DD:MM-DD", help="Dates that must stay open.")
@click.option(
    "--keep", type=click.Choice(KEEPABLE), multiple=True, help="A rule to leave as it is."
)
@click.option("--keep-area", multiple=True, metavar="AREA", help="An area to leave as it is.")
@click.option("--open-closed-days", is_flag=True, help="Also days that the status quo closes.")
def find(form: str, **given: Any) -> None:
    """Find the rules for FISHERY that meet a target and hurt least.

    With several species, give --change, --pounds, --chance, --bags and --sizes once for all, or
    once for each in the same order.
    """
    model, keywords = options.open_scenario(**given)
    result = model.find(**{name: value for name, value in keywords.items() if value != ()})
    for reason in result.reasons:
        if reason not in result.warnings:
            messages.note(reason)
    console.show(result, form)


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
    """Calculate the overfishing limit and the acceptable catch, by a control rule."""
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
    """Test ways of managing FISHERY, with late and imperfect assessments."""
    model, keywords = options.open_scenario(**given)
    with console.progress("Running") as progress:
        result = model.loop(**keywords, progress=progress)
    console.show(result, form)
