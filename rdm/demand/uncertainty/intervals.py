"""One year's figures in each of many parameter draws, and their intervals."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine, cached_per_engine
from rdm.demand.summaries import in_focus
from rdm.demand.trips.availability import NumbersAtAge
from rdm.demand.trips.plan import refuse_other_rules
from rdm.demand.uncertainty import drawn_totals
from rdm.demand.uncertainty.model_error import ErrorDraws, ModelError, model_error
from rdm.demand.uncertainty.parameter_draws import BATCH
from rdm.errors import whole_number
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats
from rdm.utils.lazy import Lazy

DRAWS = 100
MAX_DRAWS = 5000
QUANTILES = {"low": 0.1, "median": 0.5, "high": 0.9}
Progress = Callable[[float], object]
"""Told the share of the work that is done."""

_BATCHES_AT_ONCE = DRAWS // BATCH  # no more than the engine keeps
_RulesAndStock = tuple[Rules, drawn_totals.Stock | None]


@dataclass(frozen=True, eq=False)
class Draws:
    """Measures by draw and stratum, and then by species if they count fish.

    `now` and `before` are paired: each row of the two comes from the same parameter draw.
    """

    fishery: Fishery
    now: Mapping[str, Floats]
    before: Mapping[str, Floats]

    def of(self, measure: str, focus: Focus, change: bool = False) -> Floats:
        values = self.now[measure] - (self.before[measure] if change else 0)
        if values.ndim == 3:
            values = values[..., self.fishery.species.index(focus.species)]
        return np.asarray(values @ in_focus(self.fishery, focus).ravel())

    def interval(self, measure: str, focus: Focus, change: bool = False) -> tuple[float, float]:
        low, _, high = self._quantiles(measure, focus, change)
        return low, high

    def chance_under(self, limit: Limit) -> float:
        return float(np.mean(self.of(f"{limit.measure}_lb", Focus(limit.species)) <= limit.pounds))

    def table(self) -> pd.DataFrame:
        """The 80% interval and median of every figure, and of its change."""
        fishery, rows = self.fishery, []
        for area in dict.fromkeys((ALL, *fishery.areas)):
            for measure, values in self.now.items():
                for species in fishery.species if values.ndim == 3 else [""]:
                    focus = Focus(species, () if area == ALL else (area,))
                    level, change = (self._quantiles(measure, focus, c) for c in (False, True))
                    rows.append([area, species, measure, *level, *change])
        changes = [f"change_{name}" for name in QUANTILES]
        return pd.DataFrame(rows, columns=["area", "species", "measure", *QUANTILES, *changes])

    def _quantiles(self, measure: str, focus: Focus, change: bool) -> list[float]:
        """As `np.quantile`, which takes ten times as long."""
        in_order = np.sort(self.of(measure, focus, change))
        places = np.linspace(0, 1, in_order.size)
        return [*map(float, np.interp([*QUANTILES.values()], places, in_order))]


def draw(
    engine: Engine,
    rules: Rules,
    assumptions: Assumptions,
    against: Rules | None = None,
    stock: NumbersAtAge | None = None,
    draws: int = DRAWS,
    progress: Progress | None = None,
    error: ModelError | None = None,
) -> Draws:
    """Run two sets of rules in the same parameter draws.

    Args:
        engine, rules, assumptions: The scenario.
        against: The rules to pair it with, on the same stock. Without them it is paired with the
            status quo, and angler benefit is measured from the baseline year's stock too.
        stock: By species, fish at age on 1 January. By default the baseline's.
        draws: How many. The first are the same however many are asked for.
        progress: Told the share that is done.
        error: The model's own, if the assumptions allow for it. By default from every hindcast.
    """
    count = whole_number("draws", draws, 1, MAX_DRAWS)
    given = tuple((name, tuple(numbers)) for name, numbers in (stock or {}).items())
    status_quo, other = engine.fishery.rules, against or engine.fishery.rules
    for each in (rules, other):
        refuse_other_rules(engine.fishery, each)
    same_start = against or engine.catch(assumptions, stock) is engine.baseline(assumptions).catch
    cases = [(rules, given), (other, given), (other, given if same_start else None)]
    if assumptions.model_error == "yes":
        cases.append((status_quo, given))
    found = _totals(engine, assumptions, list(dict.fromkeys(cases)), count, progress)
    origin, errors = found[cases[2]], None
    if assumptions.model_error == "yes":
        errors = _error_draws(engine, error or model_error(engine), count)

    def side(totals: Mapping[str, Floats]) -> Mapping[str, Floats]:
        @cache
        def measure(name: str) -> Floats:
            values = totals[name] - origin[name] if name == "angler_benefit_usd" else totals[name]
            return (
                errors.applied(name, values, found[status_quo, given][name]) if errors else values
            )

        def with_removals(name: str) -> Floats:
            if name == "removals_lb":
                return measure("harvest_lb") + measure("dead_discards_lb")
            return measure(name)

        return Lazy((*drawn_totals.MEASURES, "removals_lb"), with_removals)

    return Draws(engine.fishery, side(found[cases[0]]), side(found[cases[1]]))


def _totals(
    engine: Engine,
    assumptions: Assumptions,
    cases: list[_RulesAndStock],
    draws: int,
    progress: Progress | None,
) -> dict[_RulesAndStock, Mapping[str, Floats]]:
    every, parts = range(math.ceil(draws / BATCH)), {case: list[list[Floats]]() for case in cases}
    for first in every[::_BATCHES_AT_ONCE]:
        batches = every[first : first + _BATCHES_AT_ONCE]
        for batch in batches:
            engine.parameter_draws(assumptions, batch)  # the first time, this is the slow part
            if progress:
                progress((batch + 1) / len(every))
        for (rules, stock), own in parts.items():
            own.append(drawn_totals.totals(engine, rules, assumptions, stock, batches))

    def measure(own: list[list[Floats]], name: str) -> Floats:
        return np.concatenate([drawn_totals.measure_of(areas, name) for areas in own])[:draws]

    return {case: Lazy(drawn_totals.MEASURES, partial(measure, own)) for case, own in parts.items()}


@cached_per_engine(4)
def _error_draws(engine: Engine, error: ModelError, draws: int) -> ErrorDraws:
    return ErrorDraws(engine.fishery, error, draws)
