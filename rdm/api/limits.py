"""Catch limits for a stock that is in no fishery."""

from rdm.api.arguments import TableOrPath, table_source
from rdm.errors import OptionError
from rdm.limits.catch_limits import Policy
from rdm.results import limits
from rdm.results.limits import CatchLimits


def catch_limits(
    rule: str | None = None,
    *,
    ofl: float | None = None,
    b_ratio: float | None = None,
    cv: float | None = None,
    series: TableOrPath | None = None,
    natural_mortality: float | None = None,
    depletion: float | None = None,
    age_mature: int | None = None,
    alpha: float | None = None,
    risk_aversion: float | None = None,
) -> CatchLimits:
    """Calculate catch limits with no fishery, as `rdm limits --ofl` and `--series` do.

    Args:
        rule: A P* rule, by default "pstar-2020"; or, with a series, "thompson" or "db-sra".
        ofl: The overfishing limit, in any unit, for a P* rule.
        b_ratio: B/BMSY, with `ofl`.
        cv: Of the overfishing limit. By default 1.
        series: The catch, and for "thompson" a survey, in metric tons by year.
        natural_mortality: The rate a year, with a series.
        depletion: The share of the unfished stock that is left, for "db-sra". By default 0.4.
        age_mature: In years, for "db-sra".
        alpha, risk_aversion: For "thompson". See `Model.limits`.
    """
    rule = Policy.rule if rule is None else rule
    if (ofl is None) == (series is None) or (rule in limits.SERIES_RULES) != (series is not None):
        raise OptionError(
            "give a fishery; or `ofl` and `b_ratio`; or, for thompson and db-sra, `series`"
        )
    of_db_sra: dict[str, object] = {"depletion": depletion, "age_mature": age_mature}
    of_thompson = {"alpha": alpha, "risk_aversion": risk_aversion}
    if series is None:
        idle = {"natural_mortality": natural_mortality, **of_db_sra, **of_thompson}
        limits.check_options("`ofl`", {"b_ratio": b_ratio}, idle)
        return limits.for_ofl(rule, ofl, b_ratio, cv)
    needed: dict[str, object] = {"natural_mortality": natural_mortality}
    idle = {"b_ratio": b_ratio, "cv": cv}
    if rule == "db-sra":
        needed["age_mature"] = age_mature
        idle |= of_thompson
    else:
        idle |= of_db_sra
    limits.check_options(f"`rule={rule}`", needed, idle)
    tier_1 = limits.checked_policy("tier-1", None, **of_thompson)
    return limits.for_series(
        rule, table_source(series), natural_mortality, depletion, age_mature, tier_1
    )
