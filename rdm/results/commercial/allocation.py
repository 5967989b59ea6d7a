"""The result of `Model.allocation` and `rdm allocation`."""

from collections.abc import Callable

import numpy as np

from rdm.commercial.allocation import anglers_curve, values_by_share
from rdm.fishery.description import Market
from rdm.limits.catch_limits import AllocatedLimits, Policy
from rdm.reports.tables import Block, Table
from rdm.results.analysis import Analysis
from rdm.results.base import Question, with_nulls
from rdm.utils.formatting import MINUS, quantity
from rdm.utils.units import LB_PER_MT

SIDES = {
    "anglers": "Anglers’ benefit",
    "consumers": "Consumers’ benefit",
    "fleet": "The fleet’s profit",
}

_ANGLERS = (
    "Anglers get the best of some simple changes to every place’s bag, size and closing day, "
    "valued by a survey of what they say that they would choose. "
)
_FLEET = (
    "The fleet’s catch is valued by past prices and costs, which are assumed still to hold. They "
    "are in the dollars of another year, so the two sides compare only roughly. "
)
_LEFT_OUT = "It is one year on today’s stock: it leaves out jobs, charter profit and what is fair."


def allocation(
    question: Question,
    limits: AllocatedLimits,
    policy: Policy,
    market: Market | None,
    progress: Callable[[float], object] = lambda _: None,
) -> Analysis:
    """Value the policy's split of the ABC to each side, against the fishery's own split."""
    engine, about, species = question.engine, question.fishery.about, limits.species
    curve = anglers_curve(engine, question.assumptions, species, progress=progress)
    share, usual = policy.share(limits.biology), limits.biology.settings.recreational_share
    table = values_by_share(curve, limits, market, about.first_projected_year)
    now, before = (
        values_by_share(curve, limits, market, about.first_projected_year, np.array([each])).iloc[0]
        for each in (share, usual)
    )
    sides = [side for side in SIDES if f"{side}_usd" in table]
    for side in sides:
        for values in (table, now):
            values[f"{side}_change_usd"] = values[f"{side}_usd"] - before[f"{side}_usd"]

    def dollars(value: float) -> str:
        return "–" if np.isnan(value) else quantity(value, "$", signed=True)

    def a_pound(value: float) -> str:
        return "–" if np.isnan(value) else f"{MINUS if value < 0 else ''}${abs(value):,.2f}"

    rows = [
        [
            SIDES[side],
            quantity(now["anglers_lb" if side == "anglers" else "fleet_lb"], "lb"),
            dollars(now[f"{side}_change_usd"]),
            a_pound(now[f"{side}_usd_per_lb"]),
        ]
        for side in sides
    ]
    if market:
        rows.append(
            ["All three", "", dollars(sum(now[f"{side}_change_usd"] for side in sides)), ""]
        )
    headings = [
        f"With {share:.0%} for anglers",
        "Catch",
        f"A year’s change from {usual:.0%}",
        "One more pound",
    ]
    rests_on = _ANGLERS + (_FLEET if market else "") + _LEFT_OUT
    warnings, label = list(question.notes), question.fishery.label("species", species).lower()
    if market is None:
        warnings.append(
            f"We have no prices or costs for {label}, so the commercial side is missing."
        )
    elif not 0.5 <= now.fleet_lb * market.landed_share / LB_PER_MT / market.usual_landings_mt <= 2:
        warnings.append("The fleet’s landings are far from those that its prices were fitted to.")
    if np.isnan(now.anglers_usd) or np.isnan(before.anglers_usd):
        warnings.append(
            f"Even a closed season removes {quantity(curve.removals_lb[0], 'lb')}, as released "
            "fish die, so no rules could hold anglers to less."
        )
    if now.anglers_lb >= curve.removals_lb[-1]:
        warnings.append(
            f"The loosest rules tried remove only {quantity(curve.removals_lb[-1], 'lb')}, so we "
            "cannot say what more is worth, and the line stays level."
        )
    elif now.anglers_usd > 0:
        warnings.append(
            "Looser rules may lower the minimum size, whose benefit the model can overstate."
        )
    figures = {
        "species": species,
        "rule": policy.rule,
        "anglers_share": share,
        "usual_share": usual,
    }
    figures |= with_nulls(now.to_frame().T).to_dict("records")[0]
    blocks: list[Block] = [Table(headings, rows), rests_on]
    return Analysis("sharing the catch", figures, table.reset_index(), blocks, warnings)
