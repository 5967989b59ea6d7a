"""The commands for an analyst's own data: `build`, `template`, `estimate` and `convert`.

The fitting modules are imported where they are used, because statsmodels is slow to import.
"""

import datetime as dt
from pathlib import Path
from typing import Any

import click

from rdm.cli import options
from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.fisheries.folders import template_files, write_folder
from rdm.files.noaa.fluke_rdm_export import fluke_rdm_csv
from rdm.files.rules import rules_csv
from rdm.fishery.plausibility import doubts
from rdm.fit import mixed_logit
from rdm.results import run as reports


@click.command()
@click.argument("spec", type=options.PATH)
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
@click.option("--no-report", is_flag=True, help="Leave out report.html.")
def build(spec: Path, out: Path, no_report: bool) -> None:
    """Fit the survey tables that SPEC names, and write a fishery folder with a report."""
    from rdm.fit import build as building
    from rdm.fit.spec import read_spec
    from rdm.reports.build_report import build_report

    inputs = read_spec(spec.parent, spec.name)
    building.refuse_to_overwrite(inputs, out)
    with options.progress("Fitting") as progress:
        built = building.build(inputs, progress)
    baseline = Engine(built.fishery).baseline()
    options.report_cautions(doubts(built.fishery))
    options.report_calibration(baseline)
    report = {} if no_report else {building.REPORT_FILE: build_report(built, baseline).encode()}
    building.write(inputs, built.files | report, out)
    click.echo(
        f"Wrote {out}" + f", with its report in {out / building.REPORT_FILE}" * bool(report),
        err=True,
    )


@click.command()
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
def template(out: Path) -> None:
    """Write a spec and made-up tables, to fill with your own."""
    files = template_files()
    for name in files:
        if (out / name).exists():
            raise InputError(f"{out / name} would be overwritten; choose another folder for --out")
    write_folder(files, out, stale=[])
    click.echo(f"Wrote {out}. Try: rdm build {out / 'spec.toml'} --out {out / 'built'}", err=True)


@click.command()
@click.argument("answers", type=options.PATH)
@click.option("--out", type=options.PATH, help="Also write a fishery's table of preferences.")
@click.option("--model", default="all", show_default=True, help="The name that areas refer to.")
@click.option("--cost", default="cost", show_default=True, help="The heading of the cost.")
@click.option("--attribute", "attributes", multiple=True, help="The heading of another term.")
@click.option("--linear", is_flag=True, help="Count fish, not their square root.")
@click.option("--draws", type=click.IntRange(16), default=mixed_logit.DRAWS, show_default=True)
@options.format_option
def estimate(
    answers: Path, out: Path | None, model: str, draws: int, form: str, **terms: Any
) -> None:
    """Estimate what anglers value from the ANSWERS to a choice experiment."""
    from rdm.fit import preferences

    if out and out.resolve() == answers.resolve():
        raise InputError(f"{out} would be overwritten; choose another file for --out")
    notes: list[str] = []
    read = preferences.read_answers(answers, **terms, note=notes.append)
    options.report_cautions(notes)
    with options.progress("Estimating") as progress:
        fitted = preferences.estimate(*read, model, draws, progress)
    if out:
        write_folder(
            {out.name: (reports.as_csv(fitted.table) + "\n").encode()}, out.parent, stale=[]
        )
    if form == "json":
        rows = fitted.table.astype(object).where(fitted.table.notna(), None).to_dict("records")
        summary = {key: value for key, value in fitted._asdict().items() if key != "table"}
        click.echo(reports.as_json({"preferences": rows, **summary, "warnings": notes}))
    elif form == "csv":
        click.echo(reports.as_csv(fitted.table))
    else:
        click.echo(
            f"{preferences.summary(fitted)}\n{reports.as_columns(preferences.as_rows(fitted))}"
        )


@click.command()
@options.rules_options
@click.option("--to", type=click.Choice(["csv", "flukerdm"]), default="csv", show_default=True)
@click.option("--run-name", default="option", show_default=True, help="For flukeRDM.")
@click.option("--year", type=click.IntRange(1900, 2200), help="For flukeRDM; by default next year.")
def convert(to: str, run_name: str, year: int | None, **question: Any) -> None:
    """Print every rule of FISHERY as a rules file, or as flukeRDM saves them."""
    engine, rules, *_ = options.read_question(**question, against=None, settings={})
    notes: list[str] = []
    if to == "csv":
        options.report_idle("with --to csv", "run_name", "year")
    year = year or dt.date.today().year + 1
    text = (
        rules_csv(rules)
        if to == "csv"
        else fluke_rdm_csv(engine.fishery, rules, run_name, year, notes.append)
    )
    options.report_cautions(notes)
    click.echo(text, nl=False)
