"""`rdm run` and `rdm project`."""

from pathlib import Path
from typing import Any

import click

from rdm.cli import options
from rdm.demand import uncertainty
from rdm.demand.result import measured_against
from rdm.files.stocks import read_stock
from rdm.results import run as reports
from rdm.scenarios.assumptions import MAX_YEARS
from rdm.stock import projection


@click.command()
@options.scenario_options
@click.option("--stock", "stock_file", type=options.PATH, help="A file of numbers at age.")
@click.option(
    "--draws",
    type=click.IntRange(0, uncertainty.MAX_DRAWS),
    default=0,
    help="Add 80% intervals from this many draws.",
)
def run(form: str, stock_file: Path | None, draws: int, **question: Any) -> None:
    """One year of FISHERY, a bundled name or a folder, under a set of rules."""
    engine, rules, assumptions, against, against_label, notes = options.read_question(**question)
    stock = read_stock(stock_file, engine.fishery) if stock_file else None
    result = engine.run(rules, assumptions, stock)
    before = engine.run(against, assumptions, stock)
    if against:
        result, before = measured_against(result, before), measured_against(before, before)
    misses = options.report_calibration(engine.baseline(assumptions))
    options.report_cautions(result.warnings)
    if form == "table":
        click.echo(reports.run_summary(engine.fishery, result, before, against_label))
    drawn = None
    if draws:
        with options.progress("Drawing") as progress:
            drawn = uncertainty.draw(engine, rules, assumptions, against, stock, draws, progress)
    if form == "json":
        extra = {"uncertainty": reports.draws_as_dict(drawn)} if drawn else {}
        said = {"warnings": notes + result.warnings, "calibration_misses": misses}
        click.echo(reports.as_json({**result.to_dict(), **said, **extra}))
    elif form == "csv":
        click.echo(reports.as_csv(reports.long_table(result, drawn)))
    elif drawn:
        click.echo("\n" + reports.draws_summary(drawn))


@click.command()
@options.scenario_options
@click.option(
    "--years",
    type=click.IntRange(0, MAX_YEARS),
    default=projection.YEARS,
    show_default=True,
    help="Years after the baseline year.",
)
@click.option(
    "--replicates",
    type=click.IntRange(0, projection.MAX_REPLICATES),
    default=projection.REPLICATES,
    show_default=True,
    help="0 gives the central estimate.",
)
def project(form: str, years: int, replicates: int, **question: Any) -> None:
    """The stock and the anglers of FISHERY, with a set of rules held year after year."""
    engine, rules, assumptions, against, against_label, notes = options.read_question(**question)
    with options.progress("Projecting") as progress:
        futures = projection.project(
            engine, rules, assumptions, against or engine.fishery.rules, years, replicates, progress
        )
    result = projection.Projection(futures, engine.run(rules, assumptions).warnings)
    options.report_calibration(engine.baseline(assumptions))
    options.report_cautions(result.warnings)
    if form == "json":
        click.echo(reports.as_json({**result.to_dict(), "warnings": notes + result.warnings}))
    elif form == "csv":
        click.echo(reports.as_csv(result.table()))
    else:
        click.echo(reports.projection_summary(futures, against_label))
