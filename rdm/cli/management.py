"""`rdm limits` and `rdm loop`."""

import math
from itertools import product
from pathlib import Path
from typing import Any

import click
import pandas as pd
from click.core import ParameterSource

from rdm.assumptions import MAX_YEARS
from rdm.cli import options
from rdm.errors import InputError
from rdm.files import checkpoints, columns, reports
from rdm.files.approach import BUNDLED, read_approach
from rdm.files.series import read_series
from rdm.fishery import Fishery
from rdm.management import control_rules, experiment, limits_in_words, performance
from rdm.management.experiment import Experiment, Key
from rdm.management.kalman import thompson
from rdm.management.limits import Policy, managed_species, work_out
from rdm.management.limits_in_words import Rows
from rdm.management.loop import ANGLERS, Run, Strategy
from rdm.management.stock_reduction import db_sra

_FROM_A_SERIES = ("thompson", "db-sra")
_USED = {
    "fishery": ("name", "species", "recreational_share", "cv", "f_cv", "settings"),
    "ofl": ("ofl", "b_ratio", "cv"),
    "thompson": ("series", "natural_mortality"),
    "db-sra": ("series", "natural_mortality", "depletion", "age_mature"),
}


class _Amount(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not math.isfinite(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


_POLICY = (
    click.option("--species", help="By default the first that has a stock."),
    click.option("--recreational-share", type=_Amount(0, 1), help="By default the fishery's."),
    click.option(
        "--cv", type=_Amount(0, 10), default=Policy.cv, show_default=True, help="Of the OFL."
    ),
    click.option(
        "--f-cv",
        type=_Amount(0, 10),
        default=Policy.f_cv,
        show_default=True,
        help="Of FMSY, in tier 1.",
    ),
)


def _policy_options(command: Any) -> Any:
    return options.with_options(command, *_POLICY)


def _policy(given: dict[str, Any]) -> Policy:
    return Policy(*(given[key] for key in ("rule", "recreational_share", "cv", "f_cv")))


def _species(fishery: Fishery, name: str | None) -> str:
    return managed_species(fishery, name and columns.species(fishery.about).parse(name, "."))


@click.command()
@click.argument("name", metavar="[FISHERY]", required=False)
@click.option(
    "--rule",
    type=click.Choice([*control_rules.RULES, *_FROM_A_SERIES]),
    default=Policy.rule,
    show_default=True,
)
@_policy_options
@click.option("--ofl", type=_Amount(0), help="In place of a fishery, for the risk policy.")
@click.option("--b-ratio", type=_Amount(0), help="B/BMSY, with --ofl.")
@click.option(
    "--series", type=options.PATH, help="Catch and survey by year, for thompson and db-sra."
)
@click.option("--natural-mortality", type=_Amount(0.01, 3), help="With --series.")
@click.option(
    "--depletion",
    type=_Amount(0.05, 0.95),
    default=0.4,
    show_default=True,
    help="The share left, for db-sra.",
)
@click.option("--age-mature", type=click.IntRange(1, 50), help="For db-sra.")
@options.settings_option
@options.format_option
def limits(name: str | None, form: str, **given: Any) -> None:
    """The overfishing limit and the acceptable catch, by a control rule."""
    wants_series = given["rule"] in _FROM_A_SERIES
    if [name, given["ofl"], given["series"]].count(None) != 2 or wants_series != bool(
        given["series"]
    ):
        raise InputError(
            "give a fishery; or --ofl and --b-ratio; or, for thompson and db-sra, --series"
        )
    _refuse_idle_options("fishery" if name else given["rule"] if wants_series else "ofl")
    figures, rows = (
        _of_fishery(name, given) if name else _of_series(given) if wants_series else _of_ofl(given)
    )
    if form == "json":
        click.echo(reports.as_json({"rule": given["rule"], **figures}))
    elif form == "csv":
        click.echo(reports.as_csv(pd.json_normalize({"rule": given["rule"], **figures})))
    else:
        click.echo(reports.as_columns(rows, to_the_left=3))


def _refuse_idle_options(case: str) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        given = context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        if given and option.name not in ("rule", "form", *_USED[case]):
            what = {"fishery": "a fishery", "ofl": "--ofl"}.get(case, f"--rule {case}")
            raise InputError(f"{option.opts[0]} has no effect with {what}; leave it out")


def _needed(given: dict[str, Any], key: str) -> Any:
    if given[key] is None:
        raise InputError(f"--rule {given['rule']} needs --{key.replace('_', '-')} here")
    return given[key]


def _of_ofl(given: dict[str, Any]) -> tuple[dict[str, Any], Rows]:
    p_star, ofl = control_rules.risk(given["rule"], _needed(given, "b_ratio")), given["ofl"]
    abc = control_rules.buffered(ofl, p_star, given["cv"])
    rows = [["Overfishing limit", f"{ofl:,.2f}"], ["Chance of overfishing", f"{p_star:.1%}"]]
    return {"ofl": ofl, "abc": abc, "p_star": p_star}, [*rows, ["Acceptable catch", f"{abc:,.2f}"]]


def _of_series(given: dict[str, Any]) -> tuple[dict[str, Any], Rows]:
    natural, surveyed = _needed(given, "natural_mortality"), given["rule"] == "thompson"
    table = read_series(given["series"], surveyed)
    if surveyed:
        data = table[["year", "survey_mt", "survey_cv", "catch_mt"]].to_numpy(float).T
        figures, rows = limits_in_words.of_survey(
            thompson(data[0], data[1], data[2], data[3], natural)
        )
    else:
        found = db_sra(
            table.catch_mt.to_numpy(float),
            natural,
            given["depletion"],
            _needed(given, "age_mature"),
        )
        figures, rows = limits_in_words.of_catch(found)
    return {"unit": "mt", **figures}, rows


def _of_fishery(name: str, given: dict[str, Any]) -> tuple[dict[str, Any], Rows]:
    engine, _, assumptions, *_ = options.read_question(
        name, None, None, None, None, given["settings"]
    )
    policy, year = _policy(given), engine.fishery.about.year
    found = work_out(engine, assumptions, _species(engine.fishery, given["species"]), policy)
    figures = {
        "species": found.species,
        "unit": "mt",
        "ssb_mt": found.status.biomass,
        "b_ratio": found.status.biomass / found.status.target,
        "ofl": found.ofl,
        "abc": found.abc,
        "commercial_limit": found.commercial,
        "recreational_limit": found.recreational,
        "recreational_harvest_limit": found.harvest,
        "reference_points": limits_in_words.reference_points(found, year),
    }
    points = [[*row, ""] for row in limits_in_words.reference_rows(found, year)]
    return figures, [*limits_in_words.steps(found, policy), ["", "", ""], *points]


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
@_policy_options
@click.option("--anglers", type=click.Choice(list(ANGLERS)), default="limit", show_default=True)
@click.option("--quick", is_flag=True, help="Emulate the assessment's error, and fit nothing.")
@click.option("--replicates", type=click.IntRange(1, 10_000), default=100, show_default=True)
@click.option("--years", type=click.IntRange(2, MAX_YEARS), default=MAX_YEARS, show_default=True)
@click.option(
    "--assessment-cost",
    type=_Amount(0),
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
    strategies = tuple(
        Strategy(*pair, given["anglers"], not given["quick"], _policy(given)) for pair in pairs
    )
    approach, species = (
        read_approach(given["approach_table"] or BUNDLED),
        _species(fishery, given["species"]),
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
                    "warnings": warnings,
                }
            )
        )
    elif form == "csv":
        click.echo(reports.as_csv(table))
    else:
        for strategy, rows in zip(strategies, by_strategy, strict=True):
            lines = [[name, *words] for name, words in performance.in_words(rows).items()]
            click.echo(
                reports.as_columns(
                    [[performance.strategy_name(strategy), "Mean", "80% range"], *lines]
                )
                + "\n"
            )


def _as_dict(rows: pd.DataFrame) -> dict[str, Any]:
    keys = ["interval", "lag", "assessments", "failed"]
    measures = rows.drop(columns=keys).set_index("measure").to_dict("index")
    return {**{key: int(rows[key].iloc[0]) for key in keys}, **measures}
