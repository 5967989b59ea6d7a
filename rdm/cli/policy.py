"""The options that `rdm limits` and `rdm loop` share."""

import math
from typing import Any

import click

from rdm.cli import options
from rdm.files.tables import columns
from rdm.fishery.fishery import Fishery
from rdm.limits.catch_limits import Policy, managed_species
from rdm.limits.control_rules import cv_used_by


class Amount(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not math.isfinite(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


_POLICY = (
    click.option("--species", help="By default the first that has a stock."),
    click.option("--recreational-share", type=Amount(0, 1), help="By default the fishery's."),
    click.option(
        "--cv", type=Amount(0, 10), default=Policy.cv, show_default=True, help="Of the OFL."
    ),
    click.option(
        "--f-cv",
        type=Amount(0, 10),
        default=Policy.f_cv,
        show_default=True,
        help="Of FMSY, in tier 1.",
    ),
)


def policy_options(command: Any) -> Any:
    return options.with_options(command, *_POLICY)


def policy_in(given: dict[str, Any]) -> Policy:
    rule = given["rule"]
    options.report_idle(f"with --rule {rule}", *{"cv", "f_cv"} - {cv_used_by(rule)})
    return Policy(*(given[key] for key in ("rule", "recreational_share", "cv", "f_cv")))


def species_named(fishery: Fishery, name: str | None) -> str:
    return managed_species(fishery, name and columns.species(fishery.about).parse(name, "."))
