"""This model's change in catch beside another model's, under the same rules."""

import pandas as pd

from rdm.demand.engine import Engine
from rdm.fishery.survey import OtherRun
from rdm.regulations import calendar, schedule
from rdm.regulations.rows import ALL, Place, checked_tier
from rdm.regulations.rules import Rules, schedules, select, with_schedule
from rdm.regulations.schedule import Tiers
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.utils.cache import cached


def rules_of(run: OtherRun, status_quo: Rules) -> Rules:
    """Return the rules that another model's run was given."""
    changed: dict[Place, dict[int, Tiers]] = {}
    for row in run.days_changed:
        tier = checked_tier(row.bag, row.min_size, row.max_size)
        for place in select(status_quo, row.species, row.area, row.mode):
            days = changed.setdefault(place, {})
            for day in calendar.span(row.open, row.close):
                days[day] = (*days.get(day, ()), tier)
    rules = status_quo
    for place, days in changed.items():
        before = enumerate(schedule.by_day(schedules(status_quo)[place]))
        rules = with_schedule(
            rules, place, schedule.from_days([days.get(*each) for each in before])
        )
    return rules


@cached
def compare_runs(engine: Engine, assumptions: Assumptions) -> pd.DataFrame:
    """Tabulate both models' percent changes in pounds, by run, area, species and measure.

    The columns are `theirs`, `ours` and the `gap` between them, in percentage points.
    """
    fishery, rows = engine.fishery, []
    before = engine.run(fishery.first_rules, assumptions)
    for run in fishery.other_runs:
        now = engine.run(rules_of(run, fishery.first_rules), assumptions)
        for area, species, measure, theirs in run.changes:
            focus = Focus(species, () if area == ALL else (area,))
            new, old = (r.figure(f"{measure}_lb", focus) for r in (now, before))
            if old:
                rows.append((run.name, area, species, measure, theirs, 100 * (new / old - 1)))
    table = pd.DataFrame(rows, columns=["run", "area", "species", "measure", "theirs", "ours"])
    return table.assign(gap=(table.ours - table.theirs).abs())
