"""The result of `rdm catch-rates`."""

import pandas as pd

from rdm.fit.estimators.catch_rates import SLOPES, CatchRates
from rdm.reports.tables import Block, Table
from rdm.results.analysis import Analysis
from rdm.utils.formatting import MINUS

MADE_UP = "These trips are made up. Their catch follows Table C1 of Hutniczak and others (2019)."
_CREDIBLE = (0, 1.5)  # elasticities of catch to biomass


def two_part_model(found: CatchRates, notes: list[str]) -> Analysis:
    """Present a fitted two-part model as figures and a table, with `notes` among its warnings."""
    parts = {"any_catch": found.any_catch, "if_any": found.if_any}
    figures = {name: part.to_dict("index") for name, part in parts.items()} | {
        "catch_elasticity": found.elasticity,
        "empty_share": found.empty_share,
        "trips": found.trips,
        "log_likelihood": found.log_likelihood,
    }
    low, high = found.biomass_range
    doubt = (
        f"Biomass runs only from {low:.0%} to {high:.0%} of its mean here. If it changes only "
        "between years, its slope picks up anything else that changed."
    )
    if not _CREDIBLE[0] <= found.elasticity <= _CREDIBLE[1]:
        doubt += f" An elasticity of {found.elasticity:.2f} is not credible."

    def label(term: str) -> str:
        if term in SLOPES:
            return f"Log of {term}"
        if term == "constant":
            return "Constant"
        return f"Mode: {term.removeprefix('mode_')}, against {found.base_mode}".replace("_", " ")

    def with_error(part: pd.DataFrame, term: str) -> str:
        return f"{part.estimate[term]:.3f} ({part.se[term]:.3f})".replace("-", MINUS)

    rows = [
        [label(term), with_error(found.any_catch, term), with_error(found.if_any, term)]
        for term in found.any_catch.index
    ]
    blocks: list[Block] = [
        f"Of {found.trips:,} trips, {found.empty_share:.0%} caught nothing. With 1% more fish in "
        f"the sea, catch changes by {found.elasticity:.2f}%. Standard errors are in brackets.",
        Table(["", "Log odds of any fish", "Log of their number, if any"], rows),
    ]
    table = pd.concat(parts, names=["part", "term"]).reset_index()
    return Analysis("catch rates", figures, table, blocks, [*notes, doubt])
