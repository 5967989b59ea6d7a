"""Build the tables that the model is tested on: other years, and another model's runs."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries.axes import Axes
from rdm.files.fisheries.layout import layout
from rdm.files.rules.rows import FIELDS, rules_from_table
from rdm.files.tables import cells
from rdm.files.tables.reader import Column
from rdm.fit.spec import Inputs, TableName
from rdm.regulations import calendar, schedule
from rdm.regulations.rows import ALL, Place
from rdm.regulations.rules import Rules, schedules
from rdm.regulations.schedule import Tier

_KEYS = ["year", "area", "species"]


def hindcast_tables(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Build the tables of other years' catch and biomass, adding up each year and area's rows."""
    form = layout(inputs.about)
    own = {k: v for k, v in form["hindcast"].columns.items() if not k.startswith("noaa_")}

    def summed(name: TableName) -> pd.DataFrame:
        return _added(inputs.table(name, own, optional=True))

    survey = summed("hindcast")
    totals = pd.concat([survey, _whole_fishery(inputs, survey)]).sort_index()
    totals = totals.join(summed("hindcast_noaa").add_prefix("noaa_")).fillna(0)
    biomass = inputs.table("hindcast_biomass", form["hindcast_biomass"].columns, optional=True)
    return {"hindcast": totals.reset_index(), "hindcast_biomass": biomass}


def _added(table: pd.DataFrame) -> pd.DataFrame:
    """Sum rows by year, area and species, adding standard errors in quadrature."""
    table = table.set_index(_KEYS).astype(float)
    powers = [2 if column.endswith("_se") else 1 for column in table]
    return (table.pow(powers).groupby(_KEYS).sum() ** np.reciprocal(powers, dtype=float)).round()


def _whole_fishery(inputs: Inputs, survey: pd.DataFrame) -> pd.DataFrame:
    """Return totals for "all", for each year and species that has every area but no total."""
    table = survey.reset_index()
    areas = table.groupby(["year", "species"]).area
    complete = areas.transform("nunique") == len(inputs.about.areas)
    has_a_sum = areas.transform(lambda names: (names == ALL).any()).astype(bool)
    counted = ~table.area.isin(inputs.about.later_survey.left_out)
    return _added(table[complete & ~has_a_sum & counted].assign(area=ALL))


def other_run_tables(inputs: Inputs, status_quo: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Build the tables of another model's runs: the days that each changed, and its results.

    Results are kept only for the species whose rules differ from the status quo.
    """
    form, base = layout(inputs.about), inputs.spec.other_runs_base
    written = inputs.table("other_run_rules", form["other_run_changes"].columns, optional=True)
    if written.empty and "other_runs" not in inputs.spec.tables:
        return {}
    axes = Axes(inputs.about)
    closed = axes.all_closed(np.ones((axes.sizes["area"], axes.sizes["species"]), np.bool_))
    before, rows = rules_from_table(status_quo.reset_index(drop=True), closed), []
    for run, own in written.groupby("run", sort=False):
        try:
            changed = _days_changed(before, rules_from_table(own, before))
        except InputError as error:
            raise inputs.error("other_run_rules", str(error)) from None
        if run == base and changed:
            raise inputs.error("other_run_rules", f"the run '{base}' is not the status quo")
        rows += [(run, *row) for row in changed]
    changes = pd.DataFrame(rows, columns=["run", *FIELDS[:-1]])
    results = _changes_found(inputs).merge(changes[["run", "species"]].drop_duplicates())
    return {"other_runs": results, "other_run_changes": changes[changes.run.isin(results.run)]}


def _changes_found(inputs: Inputs) -> pd.DataFrame:
    """Read each run's percent change, given outright or as an `amount` beside the base run's."""
    form = layout(inputs.about)["other_runs"]
    percent = replace(form.columns["change_percent"], default=np.nan)
    more = {"change_percent": percent, "amount": Column(cells.amount, default=np.nan)}
    table = inputs.table("other_runs", form.columns | more)
    inputs.refuse_repeats("other_runs", table, list(form.keys))
    base = table[table.run == inputs.spec.other_runs_base]
    before = table[list(form.keys[1:])].merge(base, how="left").amount.to_numpy()
    from_amounts = (100 * (table.amount / np.where(before > 0, before, np.nan) - 1)).round(2)
    percents = np.where(table.change_percent.isna(), from_amounts, table.change_percent)
    return table.assign(change_percent=percents).dropna(subset="change_percent")


def _days_changed(before: Rules, now: Rules) -> list[tuple[object, ...]]:
    """Return rule rows for the days on which `now` differs. Modes that change alike share a row."""
    by_mode: dict[tuple[str, str], dict[str, list[tuple[object, ...]]]] = {}
    for place in schedules(now):
        modes = by_mode.setdefault((place.area, place.species), {})
        modes[place.mode] = _stretches(before, now, place)
    rows: list[tuple[object, ...]] = []
    for (area, species), modes in by_mode.items():
        first, *others = modes.values()
        for mode, own in ({ALL: first} if all(each == first for each in others) else modes).items():
            rows += [(area, species, mode, *stretch) for stretch in own]
    return rows


def _stretches(before: Rules, now: Rules, place: Place) -> list[tuple[object, ...]]:
    old, new = (schedule.by_day(schedules(each)[place]) for each in (before, now))
    rows: list[tuple[object, ...]] = []
    runs = groupby(range(calendar.DAYS), lambda day: (new[day], new[day] != old[day]))
    for (tiers, differs), run in runs:
        days = list(run)
        if differs:
            dates = calendar.month_day(days[0]), calendar.month_day(days[-1])
            rows += [(*dates, *tier) for tier in tiers or [Tier(0.0)]]
    return rows
