"""What small steps from a set of rules would do: one more inch, fish or day."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.measures import HEADLINE
from rdm.demand.result import Headline, headlines
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, edited, schedules
from rdm.regulations.schedule import Schedule
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.utils.formatting import spelled_size
from rdm.utils.units import SIZE_STEP

BUSY_DAY = "… if that day is as busy as those before it"


class Step(NamedTuple):
    """One small change of the rules, and how much it would change each `HEADLINE` measure."""

    name: str
    is_possible: bool  # false if it would change no rule
    changes: dict[str, float]


def next_steps(engine: Engine, rules: Rules, assumptions: Assumptions, focus: Focus) -> list[Step]:
    """Work out what one inch, one fish and one day, more and fewer, would change in the focus.

    A closed day that had few trips comes twice, unless it borrows some anyway: with its own, and
    with those of the open days near it.
    """
    fishery = engine.fishery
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

    def changed(name: str, new: Rules, assumed: Assumptions = assumptions) -> Step:
        now, then = (engine.run(each, assumed).figures(focus) for each in (rules, new))
        return Step(name, new != rules, {key: then[key] - now[key] for key in HEADLINE})

    steps = [changed(name, new) for name, new in stepped.items()]
    borrowing = replace(assumptions, opened_days="borrowed")
    busy = changed(BUSY_DAY, stepped["Season 1 day longer"], borrowing)
    if not np.isclose(busy.changes["trips"], steps[-1].changes["trips"], rtol=0.01):
        steps.append(busy)
    return steps


def headlines_of_nested_seasons(
    engine: Engine, assumptions: Assumptions, every: Sequence[Rules], places: Sequence[Place]
) -> list[Headline]:
    """Return the headline of each position of a date slider, from two runs in all.

    A season is a sum over days, so each day counts as it does at one end or the other.

    Args:
        engine, assumptions: The fishery, and what is assumed of it.
        every: Rules that differ only in how many days these places have open. They run from the
            fewest days to the most, or the other way.
        places: Of one species.
    """
    fishery = engine.fishery
    areas = sorted({fishery.areas.index(place.area) for place in places})
    first, last = (engine.by_day(rules, assumptions, areas) for rules in (every[0], every[-1]))
    totals = engine.run(every[0], assumptions).totals.sum(axis=(2, 3, 4))[..., None]
    for place in places:
        is_open = np.array([schedule.is_open(schedules(rules)[place]) for rules in every])
        area, mode = areas.index(fishery.areas.index(place.area)), fishery.modes.index(place.mode)
        gained = last[:, :, area, mode] - first[:, :, area, mode]
        totals = totals + gained @ (is_open != is_open[0]).T
    return headlines(fishery, totals)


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
