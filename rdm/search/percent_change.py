"""The Percent Change Approach: a target from the limit, the expected catch and the stock."""

import re
from dataclasses import replace
from typing import NamedTuple

from rdm.demand.engine import Engine
from rdm.demand.measures import MEASURES
from rdm.demand.uncertainty import intervals
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.stock import projection

POSITIONS = ("above", "within", "below")


class Step(NamedTuple):
    """One cell of the Percent Change Approach's table: a case, and the change that it calls for."""

    position: str  # of the limit, against the range of expected catch: one of `POSITIONS`
    biomass_from: float  # the lowest spawning biomass, over its target
    capped_gap: bool  # whether the change is the gap to the limit, but no more than `percent`
    percent: float


class Approach(NamedTuple):
    """The Percent Change Approach's table, and the fishing years that it was adopted for."""

    years: str
    steps: tuple[Step, ...]

    def cautions(self, year: int) -> list[str]:
        """Say so if the table's years end by `year`, which is that of the status quo's rules."""
        spans = re.findall(r"(\d\d)(\d\d)(?:\s*[-–/]\s*(\d\d)\b)?", self.years)
        last = max((int(century + (to or first)) for century, first, to in spans), default=None)
        if last is None or last > year:
            return []
        ended = "has expired" if last < year else f"does not cover rules after {year}"
        return [
            f"The Percent Change table for {self.years} {ended}. Give the table now in force in "
            "its place."
        ]


class Advice(NamedTuple):
    """The percent change that the approach calls for, with its reasoning in sentences."""

    percent: float
    reasons: list[str]


def advise(
    approach: Approach,
    limit: Limit,
    expected: tuple[float, float, float],
    biomass: float,
    year: int = 0,
) -> Advice:
    """Look up the percent change in catch that the approach's table calls for.

    `expected` is from `expected_catch`, and `biomass` is spawning biomass over its target. `year`
    is the status quo's: if the table has run out by then, the reasons say so.
    """
    (low, central, high), measure = expected, MEASURES[f"{limit.measure}_lb"]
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
            f"With no change in the rules, {limit.measure} would be {measure.rounded(central)}, "
            f"with an 80% range of {measure.rounded_range(low, high)} from the surveys’ error "
            "alone.",
            f"The {limit.label}, {measure.rounded(limit.pounds)}, is {position} that range.",
            f"The spawning stock is {biomass:.0%} of its target.",
            f"For that case the table for {approach.years} calls for {rule}.",
            *approach.cautions(year),
        ],
    )


def _change(percent: float) -> str:
    size = f"{round(abs(percent), 1):g}%"
    return "no change" if percent == 0 else f"a {'rise' if percent > 0 else 'cut'} of {size}"


def expected_catch(
    engine: Engine, assumptions: Assumptions, rules: Rules, limit: Limit
) -> tuple[float, float, float]:
    """Return the low end, estimate and high end of the pounds that count toward a limit.

    The 80% range is from the surveys' error alone, as managers use it in the approach.
    """
    focus, measure = Focus(limit.species), f"{limit.measure}_lb"
    surveys_only = replace(assumptions, model_error="no")
    low, high = intervals.draw(engine, rules, surveys_only, rules).interval(measure, focus)
    return low, engine.run(rules, assumptions).figure(measure, focus), high


def biomass_ratio(engine: Engine, assumptions: Assumptions, species: str) -> float:
    """Return spawning biomass over its target, from the latest assessment or else the model."""
    if status := next((s for s in engine.fishery.about.statuses if s.species == species), None):
        size = assumptions.stock_size[engine.fishery.species.index(species)]
        return size * status.ssb_mt / status.ssb_msy_mt
    if species not in [stock.species for stock in engine.fishery.about.stocks]:
        raise InputError(f"there is no stock of {species} to project; give its biomass ratio")
    rules = engine.fishery.rules
    year = projection.project(engine, rules, assumptions, rules, years=0, replicates=0)
    return float(year.now[species, "ssb_mt"][0, 0]) / year.reference(species).target_mt
