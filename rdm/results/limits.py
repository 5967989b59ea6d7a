"""The result of `Model.limits`, `rdm.catch_limits` and `rdm limits`."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import pandas as pd

from rdm.errors import OptionError, number_between, warn_if_given, warning_and_keeping, whole_number
from rdm.files.inputs.limits import read_series
from rdm.files.sources import TableSource
from rdm.limits import in_words
from rdm.limits.catch_limits import Policy, calculate_limits, highest_tier, reference_points
from rdm.limits.control_rules import buffered, p_star_at, rebuilding_cautions, settings_used_by
from rdm.limits.db_sra import db_sra
from rdm.limits.kalman import thompson
from rdm.reports.tables import Block, Table
from rdm.results.base import Answer, Question

SERIES_RULES = ("thompson", "db-sra")
DEPLETION = 0.4


class CatchLimits(Answer):
    """An overfishing limit and an acceptable catch. Get one from `Model.limits`."""

    def __init__(self, figures: dict[str, Any], tables: Sequence[Table]) -> None:
        self._figures, self._tables = figures, tables

    def __repr__(self) -> str:
        return f"<CatchLimits: OFL {self.ofl:,.6g}, ABC {self.abc:,.6g}>"

    @property
    def ofl(self) -> float:
        """The overfishing limit, in metric tons or in the unit of a given OFL."""
        return float(self._figures["ofl"])

    @property
    def abc(self) -> float:
        """The acceptable biological catch, in metric tons or in the unit of a given OFL."""
        return float(self._figures["abc"])

    @property
    def warnings(self) -> list[str]:
        """A sentence for each reason to take care with these limits."""
        return list(self._figures.get("warnings", ()))

    def table(self) -> pd.DataFrame:
        """Return one row, with a column for each figure."""
        words = ("warnings", "notice")
        return pd.json_normalize({k: v for k, v in self._figures.items() if k not in words})

    def to_dict(self) -> dict[str, Any]:
        """Return every figure, as `rdm limits --format json` prints them."""
        return deepcopy(self._figures)

    def _blocks(self) -> list[Block]:
        return [*self._tables]


def checked_policy(rule: str, recreational_share: float | None, **settings: float | None) -> Policy:
    """Build a `Policy` from a user's options, where None is the default. Warn of any unused."""
    if rule in SERIES_RULES:
        raise OptionError(f"`rule={rule}` is for a series of catches; use rdm.catch_limits")
    if recreational_share is not None:
        recreational_share = number_between("recreational_share", recreational_share, 0, 1)
    given = {
        name: number_between(name, value, 0, 0.9 if name == "alpha" else 10)
        for name, value in settings.items()
        if value is not None
    }
    policy = Policy(rule, recreational_share, **given)
    idle = {name: value for name, value in given.items() if name not in settings_used_by(rule)}
    warn_if_given(f"with `rule={rule}`", **idle)
    return policy


def for_fishery(question: Question, species: str, policy: Policy) -> CatchLimits:
    """Set the baseline year's limits, in metric tons, for a species with a projected stock."""
    year = question.fishery.about.year
    found = calculate_limits(question.engine, question.assumptions, species, policy)
    figures = {
        "rule": policy.rule,
        "species": found.species,
        "unit": "mt",
        "ssb_mt": found.status.biomass,
        "b_ratio": found.status.biomass / found.status.target,
        "ofl": found.ofl,
        "abc": found.abc,
        "commercial_limit": found.commercial,
        "recreational_limit": found.recreational,
        "recreational_harvest_limit": found.harvest,
        "highest_tier": highest_tier(found.biology)[0],
        "reference_points": reference_points(found, year),
        "warnings": question.notes + found.warnings,
        "notice": question.fishery.notice,
    }
    label = question.fishery.label("species", species)
    steps = Table([label, "Amount", ""], in_words.steps(found, policy), "words")
    points = Table(["Reference point", "Value"], in_words.reference_rows(found, year), "words")
    return CatchLimits(figures, [steps, points])


def check_options(case: str, needed: dict[str, object], idle: dict[str, object]) -> None:
    """Refuse an option that is missing, or that would change nothing in this case."""
    for name, value in idle.items():
        if value is not None:
            raise OptionError(f"`{name}` has no effect with {case}; leave it out")
    for name, value in needed.items():
        if value is None:
            raise OptionError(f"{case} needs `{name}` too")


def for_ofl(rule: str, ofl: object, b_ratio: object, cv: float | None) -> CatchLimits:
    """Buffer a given OFL by a risk policy, at this B/BMSY. The ABC is in the OFL's unit."""
    ofl = number_between("ofl", ofl, 0)
    ratio = number_between("b_ratio", b_ratio, 0)
    p_star = p_star_at(rule, ratio)
    abc = buffered(ofl, p_star, Policy.cv if cv is None else number_between("cv", cv, 0, 10))
    rows = [
        ["Overfishing limit", f"{ofl:,.2f}"],
        ["Chance of overfishing", f"{p_star:.1%}"],
        ["Acceptable catch", f"{abc:,.2f}"],
    ]
    figures: dict[str, Any] = {"rule": rule, "ofl": ofl, "abc": abc, "p_star": p_star}
    if cautions := rebuilding_cautions(rule, ratio):
        figures["warnings"] = cautions
    return CatchLimits(figures, [Table(["", "Amount"], rows)])


def for_series(
    rule: str,
    series: TableSource,
    natural_mortality: object,
    depletion: object,
    age_mature: Any,
    tier_1: Policy,
) -> CatchLimits:
    """Set limits in metric tons from a catch series, by the Kalman filter or by DB-SRA."""
    natural = number_between("natural_mortality", natural_mortality, 0.01, 3)
    notes: list[str] = []
    table = read_series(series, rule == "thompson", warning_and_keeping(notes))
    if rule == "thompson":
        figures, rows = in_words.kalman_summary(thompson(table, natural), tier_1)
    else:
        depletion = DEPLETION if depletion is None else depletion
        left = number_between("depletion", depletion, 0.05, 0.95)
        age = whole_number("age_mature", age_mature, 1, 50)
        reduction = db_sra(table.catch_mt.to_numpy(float), natural, left, age)
        figures, rows = in_words.db_sra_summary(reduction)
    if notes:
        figures = {**figures, "warnings": notes}
    return CatchLimits(
        {"rule": rule, "unit": "mt", **figures}, [Table(["", "Amount", ""], rows, "words")]
    )
