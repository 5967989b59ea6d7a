"""A result's figures for the species, areas and modes that someone is looking at."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.cautions import Run
from rdm.demand.result import YearResult
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS
from rdm.regulations.rules import Rules, edited
from rdm.regulations.schedule import Schedule
from rdm.scenarios.assumptions import Assumptions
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


def by_stratum(fishery: Fishery, result: YearResult, species: str) -> dict[str, Floats]:
    """Every measure that adds up, by area and mode."""
    index = fishery.species.index(species)
    trips, catch = result.by_stratum
    measures = trips | {name: values[index] for name, values in catch.items()}
    measures["trips_keeping"] = measures.pop("share_of_trips_keeping") * measures["trips"]
    return measures


def totals(fishery: Fishery, result: YearResult, focus: Focus) -> dict[str, float]:
    chosen = in_focus(fishery, focus)
    sums = {
        k: float((v * chosen).sum()) for k, v in by_stratum(fishery, result, focus.species).items()
    }
    sums["share_of_trips_keeping"] = float(ratio(sums.pop("trips_keeping"), sums["trips"]))
    return sums


def fates_at_length(fishery: Fishery, result: YearResult, focus: Focus) -> dict[str, Floats]:
    """Fish kept, released alive and released dead, by length."""
    chosen = in_focus(fishery, focus)
    areas = np.flatnonzero(chosen.any(axis=1)).tolist()
    fish = result.at_length(areas).fish[:, :, :, fishery.species.index(focus.species)]
    kept, released, dead = np.einsum("amtfl,am->fl", fish, chosen[areas])
    return {"kept": kept, "alive": released - dead, "dead": dead}


def next_steps(
    fishery: Fishery, run: Run, rules: Rules, assumptions: Assumptions, focus: Focus
) -> pd.DataFrame:
    """What one inch, one fish and one day, more and fewer, would each change in the focus.

    A closed day that had few trips comes twice, unless it borrows some anyway: with its own, and
    with those of the open days near it. `possible` is false for a step that changes no rule.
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

    @cache
    def under(these: Rules, assumed: Assumptions) -> dict[str, float]:
        return totals(fishery, run(these, assumed), focus)

    def row(name: str, new: Rules, assumed: Assumptions = assumptions) -> dict[str, Any]:
        now, then = under(rules, assumed), under(new, assumed)
        return {"step": name, "possible": new != rules, **{k: then[k] - now[k] for k in now}}

    rows = [row(name, new) for name, new in stepped.items()]
    borrowing = replace(assumptions, opened_days="borrowed")
    busy = row(BUSY_DAY, stepped["Season 1 day longer"], borrowing)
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
