"""`rdm limits`."""

from typing import Any

import click
import pandas as pd

from rdm.cli import options
from rdm.cli.policy import Amount, policy_in, policy_options, species_named
from rdm.errors import InputError
from rdm.files.series import read_series
from rdm.limits import control_rules, in_words
from rdm.limits.catch_limits import Policy, reference_points, work_out
from rdm.limits.db_sra import db_sra
from rdm.limits.in_words import Rows
from rdm.limits.kalman import thompson
from rdm.results import run as reports

_FROM_A_SERIES = ("thompson", "db-sra")
_USED = {
    "fishery": ("name", "species", "recreational_share", "cv", "f_cv", "settings"),
    "ofl": ("ofl", "b_ratio", "cv"),
    "thompson": ("series", "natural_mortality"),
    "db-sra": ("series", "natural_mortality", "depletion", "age_mature"),
}


@click.command()
@click.argument("name", metavar="[FISHERY]", required=False)
@click.option(
    "--rule",
    type=click.Choice([*control_rules.RULES, *_FROM_A_SERIES]),
    default=Policy.rule,
    show_default=True,
)
@policy_options
@click.option("--ofl", type=Amount(0), help="In place of a fishery, for the risk policy.")
@click.option("--b-ratio", type=Amount(0), help="B/BMSY, with --ofl.")
@click.option(
    "--series", type=options.PATH, help="Catch and survey by year, for thompson and db-sra."
)
@click.option("--natural-mortality", type=Amount(0.01, 3), help="With --series.")
@click.option(
    "--depletion",
    type=Amount(0.05, 0.95),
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
        figures.pop("warnings", None)
        click.echo(reports.as_csv(pd.json_normalize({"rule": given["rule"], **figures})))
    else:
        click.echo(reports.as_columns(rows, to_the_left=3))


def _refuse_idle_options(case: str) -> None:
    idle = {key for keys in _USED.values() for key in keys} - set(_USED[case])
    for flag in options.given_flags(*idle):
        what = {"fishery": "a fishery", "ofl": "--ofl"}.get(case, f"--rule {case}")
        raise InputError(f"{flag} has no effect with {what}; leave it out")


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
        figures, rows = in_words.of_survey(thompson(table, natural))
    else:
        found = db_sra(
            table.catch_mt.to_numpy(float),
            natural,
            given["depletion"],
            _needed(given, "age_mature"),
        )
        figures, rows = in_words.of_catch(found)
    return {"unit": "mt", **figures}, rows


def _of_fishery(name: str, given: dict[str, Any]) -> tuple[dict[str, Any], Rows]:
    engine, _, assumptions, *_, notes = options.read_question(
        name, None, None, None, None, given["settings"]
    )
    policy, year = policy_in(given), engine.fishery.about.year
    found = work_out(engine, assumptions, species_named(engine.fishery, given["species"]), policy)
    options.report_cautions(found.warnings)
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
        "reference_points": reference_points(found, year),
        "warnings": notes + found.warnings,
    }
    points = [[*row, ""] for row in in_words.reference_rows(found, year)]
    return figures, [*in_words.steps(found, policy), ["", "", ""], *points]
