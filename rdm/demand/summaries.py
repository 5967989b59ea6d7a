"""A result's figures for the species, areas and modes that someone is looking at."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.result import YearResult, if_effort_moves
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS
from rdm.regulations.rules import Rules, edited
from rdm.regulations.schedule import Schedule
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats, ratio
from rdm.utils.formatting import spelled_size
from rdm.utils.units import SIZE_STEP

HEADLINE = ("angler_benefit_usd", "trips", "harvest_lb", "removals_lb")
BUSY_DAY = "… if that day is as busy as those before it"


def in_focus(fishery: Fishery, focus: Focus) -> Floats:
    """One for each area and mode in focus, and zero for the others."""
    areas = [not focus.areas or area in focus.areas for area in fishery.areas]
    modes = [not focus.modes or mode in focus.modes for mode in fishery.modes]
    return np.outer(areas, modes).astype(np.float64)


def by_cell(fishery: Fishery, result: YearResult, species: str) -> dict[str, Floats]:
    """Every measure that adds up, by area and mode."""
    index = fishery.species.index(species)
    trips, catch = result.by_cell
    measures = trips | {name: values[index] for name, values in catch.items()}
    measures["trips_keeping"] = measures.pop("share_of_trips_keeping") * measures["trips"]
    return measures


def totals(fishery: Fishery, result: YearResult, focus: Focus) -> dict[str, float]:
    chosen = in_focus(fishery, focus)
    sums = {
        k: float((v * chosen).sum()) for k, v in by_cell(fishery, result, focus.species).items()
    }
    sums["share_of_trips_keeping"] = float(ratio(sums.pop("trips_keeping"), sums["trips"]))
    return sums


def against_limit(fishery: Fishery, result: YearResult, limit: Limit) -> float:
    """The pounds that count toward a limit."""
    return totals(fishery, result, Focus(limit.species))[f"{limit.measure}_lb"]


def fates_at_length(fishery: Fishery, result: YearResult, focus: Focus) -> dict[str, Floats]:
    """Fish kept, released alive and released dead, by length."""
    index, outcomes = fishery.species.index(focus.species), result.outcomes
    kept, released = (
        np.einsum("amtl,am->l", fish[:, :, :, index], in_focus(fishery, focus))
        for fish in (outcomes.harvest, outcomes.released)
    )
    dead = released * result.discard_mortality[index]
    return {"kept": kept, "alive": released - dead, "dead": dead}


def next_steps(
    fishery: Fishery, run: Callable[[Rules], YearResult], rules: Rules, focus: Focus
) -> pd.DataFrame:
    """What one inch, one fish and one day, more and fewer, would each change in the focus.

    A day that the baseline had closed comes twice: with its own effort, and with that of the
    nearest open days. `possible` is false for a step that changes no rule.
    """
    unit = fishery.about.length_unit
    step, places = 2 * SIZE_STEP[unit], focus.places(fishery)
    where: dict[str, Any] = {
        "area": focus.areas or fishery.areas,
        "mode": focus.modes or fishery.modes,
    }
    stepped = {
        f"Minimum {spelled_size(step, unit)} higher": rules.shift(
            focus.species, min_size=step, **where
        ),
        f"Minimum {spelled_size(step, unit)} lower": rules.shift(
            focus.species, min_size=-step, **where
        ),
        "1 more fish in the bag": rules.shift(focus.species, bag=1, **where),
        "1 fish fewer in the bag": rules.shift(focus.species, bag=-1, **where),
        "Season 1 day shorter": edited(rules, places, _a_day_shorter),
        "Season 1 day longer": edited(rules, places, _a_day_longer),
    }

    def row(name: str, new: Rules, outcome: Callable[[Rules], YearResult] = run) -> dict[str, Any]:
        now, then = (totals(fishery, outcome(each), focus) for each in (rules, new))
        return {"step": name, "possible": new != rules, **{k: then[k] - now[k] for k in now}}

    rows = [row(name, new) for name, new in stepped.items()]
    busy = row(BUSY_DAY, stepped["Season 1 day longer"], lambda each: if_effort_moves(run(each)))
    if not np.isclose(busy["trips"], rows[-1]["trips"], rtol=0.01):
        rows.append(busy)
    return pd.DataFrame(rows)


def _a_day_longer(seasons: Schedule) -> Schedule:
    """Add a day to the last season that has a closed day after it."""
    daily = schedule.by_day(seasons)
    for _, last, tiers in reversed(seasons):
        if not daily[(last + 1) % DAYS]:
            daily[(last + 1) % DAYS] = tiers
            break
    return schedule.from_days(daily)


def _a_day_shorter(seasons: Schedule) -> Schedule:
    return schedule.shift_dates(seasons, 0, -1)
