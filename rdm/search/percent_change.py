"""The Percent Change Approach: a target from the limit, the expected catch and the stock."""

from dataclasses import replace
from typing import NamedTuple

from rdm.demand.engine import Engine
from rdm.demand.uncertainty import intervals
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.stock import projection
from rdm.utils.formatting import between, quantity

POSITIONS = ("above", "within", "below")


class Step(NamedTuple):
    """One cell of the approach's table. A `capped_gap` is the gap, but no more than `percent`."""

    position: str
    biomass_from: float
    capped_gap: bool
    percent: float


class Approach(NamedTuple):
    years: str
    steps: tuple[Step, ...]


class Advice(NamedTuple):
    percent: float
    reasons: list[str]


def advise(
    approach: Approach, limit: Limit, expected: tuple[float, float, float], biomass: float
) -> Advice:
    """`expected` is the low end, estimate and high end; `biomass` is a share of its target."""
    low, central, high = expected
    position = "above" if limit.pounds > high else "below" if limit.pounds < low else "within"
    gap = 100 * (limit.pounds / central - 1) if central else float("inf")
    rows = [s for s in approach.steps if s.position == position and s.biomass_from <= biomass]
    step = max(rows, key=lambda each: each.biomass_from)
    percent, rule = step.percent, _change(step.percent)
    if step.capped_gap:
        percent = min(abs(gap), abs(step.percent)) * (1 if step.percent > 0 else -1)
        most = f"{abs(step.percent):g}%"
        rule = f"closing the gap of {abs(gap):.1f}%, by at most {most}: {_change(percent)}"
    return Advice(
        percent,
        [
            f"With no change in the rules, {limit.measure} would be {quantity(central, 'lb')}, "
            f"with an 80% range of {between(low, high, 'lb')} from the surveys’ error alone.",
            f"The {limit.label}, {quantity(limit.pounds, 'lb')}, is {position} that range.",
            f"The spawning stock is {biomass:.0%} of its target.",
            f"For that case the table for {approach.years} calls for {rule}.",
        ],
    )


def _change(percent: float) -> str:
    size = f"{round(abs(percent), 1):g}%"
    return "no change" if percent == 0 else f"a {'rise' if percent > 0 else 'cut'} of {size}"


def expected_catch(
    engine: Engine, assumptions: Assumptions, rules: Rules, limit: Limit
) -> tuple[float, float, float]:
    """Managers apply the approach to a range from the surveys' error alone, and so do we."""
    focus, measure = Focus(limit.species), f"{limit.measure}_lb"
    surveys_only = replace(assumptions, model_error="no")
    low, high = intervals.draw(engine, rules, surveys_only, rules).interval(measure, focus)
    return (
        low,
        engine.run(rules, assumptions).figure(measure, focus),
        high,
    )


def biomass_ratio(engine: Engine, assumptions: Assumptions, species: str) -> float:
    """The latest assessment's spawning biomass over its target, or else the model's own."""
    if status := next((s for s in engine.fishery.about.statuses if s.species == species), None):
        size = assumptions.stock_size[engine.fishery.species.index(species)]
        return size * status.ssb_mt / status.ssb_msy_mt
    if species not in [stock.species for stock in engine.fishery.about.stocks]:
        raise InputError(f"there is no stock of {species} to project; give its biomass ratio")
    rules = engine.fishery.rules
    year = projection.project(engine, rules, assumptions, rules, years=0, replicates=0)
    return float(year.now[species, "ssb_mt"][0, 0]) / year.reference(species).target_mt
