"""`rdm find`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import click
import pandas as pd

from rdm.cli import options
from rdm.cli.options import Question
from rdm.demand import summaries
from rdm.errors import InputError
from rdm.files import approach_table
from rdm.files.tables import cells, columns
from rdm.fishery.fishery import Fishery
from rdm.results import run as reports
from rdm.results import search as found
from rdm.scenarios.scenario import Focus
from rdm.search import constraints, percent_change
from rdm.search import find as search
from rdm.search.constraints import Ranges, Space, Span
from rdm.search.find import Brief, Target
from rdm.search.in_words import verdict

_Value = TypeVar("_Value")


@click.command()
@options.scenario_options
@click.option("--species", multiple=True, required=True, help="Give two for two targets at once.")
@click.option("--change", type=float, multiple=True, metavar="PERCENT", help="Such as -10.")
@click.option("--pounds", type=float, multiple=True, help="A limit. By default the fishery's own.")
@click.option("--chance", type=float, multiple=True, metavar="PERCENT", help="Of staying under it.")
@click.option(
    "--measure", type=click.Choice(["harvest", "removals"]), help="What the target counts."
)
@click.option("--approach", is_flag=True, help="Let the Percent Change Approach set the change.")
@click.option("--approach-table", type=options.PATH, help="The same, with another table.")
@click.option("--biomass-ratio", type=click.FloatRange(0), multiple=True, help="B/BMSY, for it.")
@click.option(
    "--by",
    type=click.Choice([*constraints.GROUPINGS, "state"]),
    default="area",
    help="One rule for each.",
)
@click.option("--equal", is_flag=True, help="Each of those takes the same percent change.")
@click.option("--bags", multiple=True, metavar="LOW:HIGH")
@click.option("--sizes", multiple=True, metavar="LOW:HIGH", help="Of the minimum.")
@click.option("--no-lower-minimum", is_flag=True, help="Than the baseline year's.")
@click.option("--slots", is_flag=True, help="Try maximum sizes too.")
@click.option(
    "--shortest",
    type=click.IntRange(0, 365),
    default=constraints.SHORTEST_DAYS,
    show_default=True,
    help="Open days.",
)
@click.option("--keep-open", metavar="MM-DD:MM-DD", help="Dates that must stay open.")
@click.option(
    "--keep", type=click.Choice(["bag", "size", "season"]), multiple=True, help="Leave it as it is."
)
@click.option("--keep-area", multiple=True, metavar="AREA", help="Leave its rules as they are.")
@click.option("--open-closed-days", is_flag=True, help="Also days that the baseline had closed.")
def find(form: str, **given: Any) -> None:
    """The rules for FISHERY that meet a target and hurt least.

    With two species, give --change, --pounds, --chance, --bags and --sizes once for both, or once
    for each in the same order.
    """
    question = options.read_question(**{key: given.pop(key) for key in options.QUESTION_KEYS})
    engine, fishery = question.engine, question.engine.fishery
    species = [columns.species(fishery.about).parse(name, ".") for name in given["species"]]
    each = [
        {
            key: _for_species(key, value, n, len(species)) if key in _BY_SPECIES else value
            for key, value in given.items()
        }
        for n in range(len(species))
    ]
    for kept in given["keep"]:
        options.report_idle(f"with --keep {kept}", *_IDLE_IF_KEPT[kept])
    if not (given["approach"] or given["approach_table"]):
        options.report_idle("without --approach", "biomass_ratio")
    options.report_cautions(
        f"--chance is in percent, so {each:g} is under one in a hundred."
        for each in given["chance"]
        if 0 < each < 1
    )
    pairs = list(zip(species, each, strict=True))
    areas = tuple(columns.area(fishery.about).parse(name, ".") for name in given["keep_area"])
    ranges = tuple(_ranges(fishery, question, *pair) for pair in pairs)
    brief = Brief(
        tuple(_target(question, *pair) for pair in pairs),
        Space(ranges, given["by"].replace("state", "area"), areas, given["open_closed_days"]),
        question.rules,
        question.against or fishery.rules,
        given["equal"],
    )
    findings = search.find(engine, question.assumptions, brief)
    before = engine.run(brief.against, question.assumptions)
    warning = verdict(fishery, brief, findings, before)
    options.report_cautions(filter(None, [warning]))
    content = found.as_dict(fishery, brief, findings, before)
    if form == "json":
        click.echo(
            reports.as_json({**content, "warnings": question.notes + [warning] * bool(warning)})
        )
    elif form == "csv":
        click.echo(reports.as_csv(pd.DataFrame(found.flat_rows(content))))
    else:
        click.echo(found.summary(fishery, brief, findings, before))


_IDLE_IF_KEPT = {"bag": ("bags",), "size": ("sizes",), "season": ("shortest", "keep_open")}
_BY_SPECIES = ("change", "pounds", "chance", "biomass_ratio", "bags", "sizes")


def _for_species(name: str, values: Sequence[_Value], index: int, count: int) -> _Value | None:
    if len(values) not in (0, 1, count):
        raise InputError(f"give --{name.replace('_', '-')} once, or once for each --species")
    return values[index % len(values)] if values else None


def _target(question: Question, species: str, given: dict[str, Any]) -> Target:
    engine, fishery, change = question.engine, question.engine.fishery, given["change"]
    table: Path | None = given["approach_table"] or (
        approach_table.BUNDLED if given["approach"] else None
    )
    against = question.against or fishery.rules
    if sum(x is not None for x in (change, table, given["chance"])) > 1 or None not in (
        change,
        given["pounds"],
    ):
        raise InputError(
            "give one kind of target: --change, --approach, or a limit with or without --chance"
        )
    measure = given["measure"] or "harvest"
    if change is None:
        limit = next((each for each in fishery.about.limits if each.species == species), None)
        if given["pounds"] is not None:
            limit = Target(species, measure, given["pounds"]).as_limit()
        if limit is None or given["measure"] not in (None, limit.measure):
            raise InputError(f"{species} has no limit on {measure}; give --change or --pounds")
        if table is None:
            chance = None if given["chance"] is None else given["chance"] / 100
            return Target(species, limit.measure, limit.pounds, chance)
        biomass = given["biomass_ratio"]
        if biomass is None:
            biomass = percent_change.biomass_ratio(engine, question.assumptions, species)
        expected = percent_change.expected_catch(engine, question.assumptions, against, limit)
        change, reasons = percent_change.advise(
            approach_table.read_approach(table), limit, expected, biomass
        )
        click.echo("\n".join(reasons), err=True)
        measure = limit.measure
    if not -100 <= change < math.inf:
        raise InputError(f"--change must be a percent from -100 up, not {change:g}")
    before = summaries.totals(fishery, engine.run(against, question.assumptions), Focus(species))
    if not before[f"{measure}_lb"]:
        raise InputError(f"{species} has no {measure} to change by a percent; give --pounds")
    return Target(species, measure, before[f"{measure}_lb"] * (1 + change / 100))


def _ranges(fishery: Fishery, question: Question, species: str, given: dict[str, Any]) -> Ranges:
    usual, size = (
        constraints.usual_ranges(fishery, question.rules, species),
        cells.length(fishery.about.length_unit, math.inf),
    )
    bags: Span | None = _ends("bags", given["bags"], cells.bag) or usual.bags
    sizes: Span | None = _ends("sizes", given["sizes"], size) or usual.sizes
    return replace(
        usual,
        bags=None if "bag" in given["keep"] else bags,
        sizes=None if "size" in given["keep"] else sizes,
        lower_minimums=not given["no_lower_minimum"],
        slots=given["slots"],
        season="season" not in given["keep"],
        shortest_days=given["shortest"],
        keep_open=_ends("keep-open", given["keep_open"], cells.date),
    )


def _ends(name: str, text: str | None, parse: cells.Parser) -> tuple[Any, Any] | None:
    if text is None:
        return None
    if text.count(":") != 1:
        raise InputError(f"--{name} takes two ends with a colon between them, not '{text}'")
    low, high = (parse(end.strip(), ".") for end in text.split(":"))
    return low, high
