"""`rdm loop`."""

from itertools import product
from pathlib import Path
from typing import Any

import click
import pandas as pd

from rdm.cli import options
from rdm.cli.policy import Amount, policy_in, policy_options, species_named
from rdm.files import checkpoints
from rdm.files.approach_table import BUNDLED, read_approach
from rdm.limits import control_rules
from rdm.limits.catch_limits import Policy
from rdm.mse import experiment, performance
from rdm.mse.experiment import Experiment, Key
from rdm.mse.loop import ANGLERS, Run, Strategy
from rdm.results import run as reports
from rdm.scenarios.assumptions import MAX_YEARS


@click.command()
@options.rules_options
@click.option(
    "--interval",
    type=click.IntRange(1, 10),
    multiple=True,
    default=[1],
    show_default=True,
    help="Years between assessments. Repeat it to compare.",
)
@click.option(
    "--lag",
    type=click.IntRange(1, 2),
    multiple=True,
    default=[2],
    show_default=True,
    help="The age of the newest data. Repeat it to compare.",
)
@click.option(
    "--rule", type=click.Choice(list(control_rules.RULES)), default=Policy.rule, show_default=True
)
@policy_options
@click.option("--anglers", type=click.Choice(list(ANGLERS)), default="limit", show_default=True)
@click.option("--quick", is_flag=True, help="Emulate the assessment's error, and fit nothing.")
@click.option("--replicates", type=click.IntRange(1, 10_000), default=100, show_default=True)
@click.option("--years", type=click.IntRange(2, MAX_YEARS), default=MAX_YEARS, show_default=True)
@click.option(
    "--assessment-cost",
    type=Amount(0),
    default=performance.ASSESSMENT_COST_USD,
    show_default=True,
    help="In dollars.",
)
@click.option("--approach-table", type=options.PATH, help="For --anglers percent-change.")
@click.option("--workers", type=click.IntRange(0), default=0, help="By default every core.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to Dask.")
@click.option(
    "--checkpoint", type=options.PATH, help="Keep finished replicates here, and resume from them."
)
@options.settings_option
@options.format_option
def loop(form: str, checkpoint: Path | None, **given: Any) -> None:
    """How ways of managing FISHERY perform, with late and imperfect assessments."""
    question = options.read_question(
        given["name"], given["rules"], given["scenario"], given["preset"], None, given["settings"]
    )
    fishery, pairs = (
        question.engine.fishery,
        dict.fromkeys(product(given["interval"], given["lag"])),
    )
    if given["anglers"] != "percent-change":
        options.report_idle(f"with --anglers {given['anglers']}", "approach_table")
    policy = policy_in(given)
    strategies = tuple(
        Strategy(*pair, given["anglers"], not given["quick"], policy) for pair in pairs
    )
    approach, species = (
        read_approach(given["approach_table"] or BUNDLED),
        species_named(fishery, given["species"]),
    )
    plan = Experiment(
        fishery,
        question.assumptions,
        species,
        question.rules,
        approach,
        strategies,
        given["replicates"],
        given["years"],
    )
    done = checkpoints.resume(checkpoint, plan) if checkpoint else {}
    if done:
        click.echo(f"Resuming with {len(done):,} replicates already done.", err=True)
    with options.progress("Running") as progress:

        def report(lot: dict[Key, Run], share: float) -> None:
            if checkpoint:
                checkpoints.append(checkpoint, lot)
            progress(share)

        runs = experiment.run(
            question.engine, plan, given["workers"], given["scheduler"], done, report
        )
    table = performance.table(plan, runs, given["assessment_cost"])
    by_strategy = [rows for _, rows in table.groupby(["interval", "lag"], sort=False)]
    options.report_cautions(warnings := performance.cautions(table))
    if form == "json":
        click.echo(
            reports.as_json(
                {
                    "species": species,
                    "strategies": list(map(_as_dict, by_strategy)),
                    "warnings": question.notes + warnings,
                }
            )
        )
    elif form == "csv":
        click.echo(reports.as_csv(table))
    else:
        for strategy, rows in zip(strategies, by_strategy, strict=True):
            lines = [[performance.strategy_name(strategy), "Mean", "80% range"]]
            lines += [[name, *words] for name, words in performance.in_words(rows).items()]
            if strategy != strategies[0]:
                changes = ["Change from the first", *performance.change_in_words(rows), ""]
                lines = [[*line, change] for line, change in zip(lines, changes, strict=True)]
            click.echo(reports.as_columns(lines) + "\n")


def _as_dict(rows: pd.DataFrame) -> dict[str, Any]:
    keys = ["interval", "lag", "assessments", "failed"]
    measures = rows.drop(columns=keys).set_index("measure").to_dict("index")
    return {**{key: int(rows[key].iloc[0]) for key in keys}, **measures}
