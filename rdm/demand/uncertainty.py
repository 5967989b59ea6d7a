"""One year's figures in each of many parameter draws, and their intervals."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdm.demand.availability import NumbersAtAge, catch_from, one_years_numbers, stocks_under
from rdm.demand.engine import Engine, cached_per_engine
from rdm.demand.model_error import ErrorDraws, ModelError, model_error
from rdm.demand.parameter_draws import BATCH
from rdm.demand.period import DrawnScenario, Period
from rdm.demand.plan import refuse_other_rules
from rdm.demand.summaries import in_focus
from rdm.errors import whole_number
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats, ratio

DRAWS = 100
MAX_DRAWS = 5000
QUANTILES = {"low": 0.1, "median": 0.5, "high": 0.9}
Progress = Callable[[float], object]
"""Told the share of the work that is done."""

_MOST_AREAS_KEPT = 200  # for each batch
_Stock = tuple[tuple[str, tuple[float, ...]], ...]


@dataclass(frozen=True, eq=False)
class Draws:
    """Measures by draw and cell, and then by species if they count fish.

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
        low, _, high = np.quantile(self.of(measure, focus, change), list(QUANTILES.values()))
        return float(low), float(high)

    def chance_under(self, limit: Limit) -> float:
        return float(np.mean(self.of(f"{limit.measure}_lb", Focus(limit.species)) <= limit.pounds))

    def table(self) -> pd.DataFrame:
        """The 80% interval and median of every figure, and of its change."""
        fishery, rows = self.fishery, []
        for area in dict.fromkeys((ALL, *fishery.areas)):
            for measure, values in self.now.items():
                for species in fishery.species if values.ndim == 3 else [""]:
                    focus = Focus(species, () if area == ALL else (area,))
                    both = [self.of(measure, focus, change) for change in (False, True)]
                    quantiles = np.quantile(both, list(QUANTILES.values()), axis=1).T.ravel()
                    rows.append([area, species, measure, *quantiles])
        changes = [f"change_{name}" for name in QUANTILES]
        return pd.DataFrame(rows, columns=["area", "species", "measure", *QUANTILES, *changes])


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
    batches = math.ceil(whole_number("draws", draws, 1, MAX_DRAWS) / BATCH)
    given = tuple((name, tuple(numbers)) for name, numbers in (stock or {}).items())
    other = against or engine.fishery.rules
    same_start = against or engine.catch(assumptions, stock) is engine.baseline(assumptions).catch
    cases = [(rules, given), (other, given), (other, given if same_start else None)]
    if assumptions.model_error == "yes":
        cases.append((engine.fishery.rules, given))
    done = []
    for each in (rules, other):
        refuse_other_rules(engine.fishery, each)
    for batch in range(batches):
        done.append([_batch(engine, each, assumptions, numbers, batch) for each, numbers in cases])
        if progress:
            progress((batch + 1) / batches)
    now, before, origin, *status_quo = (
        {name: np.concatenate([each[name] for each in side])[:draws] for name in side[0]}
        for side in zip(*done, strict=True)
    )
    for side in (now, before):
        side["angler_benefit_usd"] -= origin["angler_benefit_usd"]
    if status_quo:
        errors = ErrorDraws(engine.fishery, error or model_error(engine), draws)
        now, before = (errors.applied(side, status_quo[0]) for side in (now, before))
    for side in (now, before):
        side["removals_lb"] = side["harvest_lb"] + side["dead_discards_lb"]
    return Draws(engine.fishery, now, before)


@cached_per_engine(64)
def _known(
    engine: Engine, assumptions: Assumptions, stock: _Stock | None, batch: int
) -> dict[Hashable, dict[str, Floats]]:
    """By `Engine.area_keys`."""
    return {}


def _batch(
    engine: Engine, rules: Rules, assumptions: Assumptions, stock: _Stock | None, batch: int
) -> dict[str, Floats]:
    """Only the areas whose rules are new are worked out."""
    known, keys = _known(engine, assumptions, stock, batch), engine.area_keys(rules)
    found, modes = [known.get(key, {}) for key in keys], len(engine.fishery.modes)
    if missing := [area for area, each in enumerate(found) if not each]:
        totals = _totals(engine, rules, assumptions, stock, batch, missing)
        if len(known) > _MOST_AREAS_KEPT:
            known.clear()
        for area in missing:
            cells = slice(area * modes, (area + 1) * modes)
            found[area] = known[keys[area]] = {k: v[:, cells].copy() for k, v in totals.items()}
    return {name: np.concatenate([each[name] for each in found], axis=1) for name in found[0]}


def _totals(
    engine: Engine,
    rules: Rules,
    assumptions: Assumptions,
    stock: _Stock | None,
    batch: int,
    areas: list[int],
) -> dict[str, Floats]:
    """A `stock` of None is the baseline's, whatever the assumptions say of its size."""
    fishery, parameter_draws = engine.fishery, engine.parameter_draws(assumptions, batch)
    catch = parameter_draws.catch
    if stock is not None:
        stocks = stocks_under(fishery, assumptions.assessment, assumptions.effort)
        central = one_years_numbers(
            fishery, assumptions, {k: v.numbers for k, v in stocks.items()}, dict(stock)
        )
        drawn = parameter_draws.numbers(stocks)  # a given stock shares the baseline's error
        numbers = {
            name: (now * ratio(drawn[name], then, otherwise=1.0), drawn[name])
            for name, (now, then) in central.items()
        }
        catch = catch_from(fishery, catch, assumptions, numbers)
    everything = np.ones(12, np.bool_), np.ones(len(fishery.species), np.bool_)
    scenario = DrawnScenario(parameter_draws, rules, assumptions, areas)
    totals = Period(scenario, *everything, catch).totals(catch)
    return {
        "trips": totals.trips,
        "angler_benefit_usd": totals.surplus_usd,
        "spending_usd": totals.spending_usd,
        "harvest": totals.harvest.sum(axis=-1),
        "released": totals.released,
        "dead_discards": totals.dead_discards.sum(axis=-1),
        "harvest_lb": totals.harvest_lb,
        "dead_discards_lb": totals.dead_discards_lb,
    }
