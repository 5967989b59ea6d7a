"""One year's figures in each of many parameter draws, and their 80% intervals."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdm.demand.engine import Conditions, Engine
from rdm.demand.fishing_year import FishingYear
from rdm.demand.measures import MEASURES
from rdm.demand.result import in_focus
from rdm.demand.totals import BENEFIT, Totals
from rdm.demand.trips.availability import NumbersAtAge, catch_from, stocks_under
from rdm.demand.uncertainty.model_error import ModelError, draw_errors, model_error
from rdm.demand.uncertainty.parameter_draws import BATCH, parameter_draws
from rdm.errors import whole_number
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules, schedules, with_schedule
from rdm.regulations.schedule import closed_on, is_open
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats, ratio
from rdm.utils.progress import Progress

DRAWS = 100
MAX_DRAWS = 5000
QUANTILES = {"low": 0.1, "median": 0.5, "high": 0.9}


@dataclass(frozen=True, eq=False)
class Draws:
    """A scenario's totals in each parameter draw, paired with those of the rules compared with."""

    fishery: Fishery
    now: Totals  # quantity, species, area, mode, draw
    before: Totals
    without_model_error: "Draws | None" = None  # the same draws, if these have it

    def __len__(self) -> int:
        return int(self.now.shape[-1])

    def of(self, measure: str, focus: Focus, change: bool = False) -> Floats:
        """Return a measure in each draw or, with `change`, its change from the paired draw."""
        formula = MEASURES[measure].formula
        values = formula(in_focus(self.fishery, self.now, focus))
        return values - formula(in_focus(self.fishery, self.before, focus)) if change else values

    def interval(self, measure: str, focus: Focus, change: bool = False) -> tuple[float, float]:
        """Return the ends of the 80% interval of a measure, or of its change."""
        low, _, high = _quantiles(self.of(measure, focus, change))
        return low, high

    def chance_under(self, limit: Limit) -> float:
        """Return the share of draws in which the whole fishery stays within a limit."""
        return float(np.mean(self.of(f"{limit.measure}_lb", Focus(limit.species)) <= limit.pounds))

    def table(self) -> pd.DataFrame:
        """Tabulate the 80% interval and median of every figure, and of its change."""
        fishery, rows = self.fishery, []
        for area in dict.fromkeys((ALL, *fishery.areas)):
            for measure in (each for each in MEASURES.values() if each.has_range):
                for species in fishery.species if measure.by_species else [""]:
                    focus = Focus(species or fishery.species[0], () if area == ALL else (area,))
                    level, change = (self.of(measure.name, focus, c) for c in (False, True))
                    figures = *_quantiles(level), *_quantiles(change)
                    rows.append([area, species, measure.name, *figures])
        changes = [f"change_{name}" for name in QUANTILES]
        return pd.DataFrame(rows, columns=["area", "species", "measure", *QUANTILES, *changes])


def _quantiles(by_draw: Floats) -> list[float]:
    """Return the `QUANTILES` of the draws in which a figure exists, or NaN if there are none."""
    in_order = np.sort(by_draw[~np.isnan(by_draw)])
    if not in_order.size:
        return [math.nan] * len(QUANTILES)
    places = np.linspace(0, 1, in_order.size)  # `np.quantile` takes ten times as long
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
    count, status_quo = whole_number("draws", draws, 1, MAX_DRAWS), engine.fishery.rules
    conditions, with_error = engine.conditions(assumptions, stock), assumptions.model_error == "yes"
    wanted = [rules, against or status_quo, *([status_quo] if with_error else [])]
    batches, parts = math.ceil(count / BATCH), []
    for batch in range(batches):
        parts.append([_batch_totals(engine, each, conditions, batch) for each in wanted])
        if progress:
            progress((batch + 1) / batches)
    now, before, *others = (
        np.concatenate(each, axis=-1)[..., :count] for each in zip(*parts, strict=True)
    )
    if against:
        now[BENEFIT] -= before[BENEFIT]
        before[BENEFIT] = 0
    plain = Draws(engine.fishery, now, before)
    if not with_error:
        return plain
    errors = draw_errors(engine, error or model_error(engine), count)
    opened = [_from_opened_days(engine, each, assumptions, stock) for each in wanted[:2]]
    if against:
        opened[0][BENEFIT] -= opened[1][BENEFIT]
        opened[1][BENEFIT] = 0
    now, before = (
        errors.applied(each, others[0], own)
        for each, own in zip((now, before), opened, strict=True)
    )
    return Draws(engine.fishery, now, before, plain)


def _from_opened_days(
    engine: Engine, rules: Rules, assumptions: Assumptions, stock: NumbersAtAge | None
) -> Totals:
    """Return the central effect of the days opened that neither the survey nor today has open."""
    without, fishery = rules, engine.fishery
    today, surveyed = schedules(fishery.rules), schedules(fishery.survey_rules)
    for place, seasons in schedules(rules).items():
        if seasons != today[place]:
            new = is_open(seasons) & ~is_open(today[place]) & ~is_open(surveyed[place])
            if new.any():
                without = with_schedule(without, place, closed_on(seasons, {*np.flatnonzero(new)}))
    now, otherwise = (engine.run(each, assumptions, stock).totals for each in (rules, without))
    return np.asarray((now - otherwise).sum(axis=-1, keepdims=True))


def _batch_totals(engine: Engine, rules: Rules, conditions: Conditions, batch: int) -> Totals:
    """Add up one batch of draws, by quantity, species, area, mode and draw."""
    fishery, assumptions, numbers = engine.fishery, conditions.assumptions, conditions.numbers

    def add_up(areas: list[int]) -> Totals:
        draws = parameter_draws(engine, assumptions, batch)
        drawn = draws.numbers(stocks_under(fishery, assumptions.assessment, assumptions.effort))
        # A given stock shares the baseline's error.
        own = {
            name: np.where(now == then, drawn[name], now * ratio(drawn[name], then, otherwise=1.0))
            for name, (now, then) in numbers.items()
        }
        pairs = {name: (own[name], drawn[name]) for name in numbers}
        catch = catch_from(fishery, draws.catch, assumptions, pairs)
        return FishingYear(draws, rules, assumptions, areas).totals(catch, ("area", "mode", "draw"))

    return engine.totals_by_area(rules, conditions, batch, add_up)
