"""Build the tables of trips, daily effort and rules."""

from itertools import groupby

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries.layout import layout
from rdm.files.rules import rule_columns
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fishery.description import Source
from rdm.fit.catch import significant, with_errors
from rdm.fit.smoothing import smooth_effort
from rdm.fit.spec import Inputs, TableName
from rdm.regulations import calendar
from rdm.regulations.rules import ALL, checked_tier
from rdm.regulations.schedule import Tier
from rdm.utils.arrays import nearest, ratio

_HALF_MONTH = Column(cells.within(1, 24, whole=True))
_PERIODS = {"half_month": 1, "month": 2, "wave": 4}
_AMOUNT, _SPREAD = Column(cells.amount), Column(cells.amount, default=0.0)


def _cell_columns(inputs: Inputs) -> dict[str, Column]:
    return {"area": columns.area(inputs.about), "mode": columns.mode(inputs.about)}


def trips(inputs: Inputs) -> pd.DataFrame:
    """Trips, by default the sum of the effort, and their cost.

    A `cost_spread` table lends its ratio of sd to mean.
    """
    cell = _cell_columns(inputs)
    costs = {**cell, "cost_usd": _AMOUNT, "cost_sd_usd": _SPREAD}
    if "trips" in inputs.spec.tables or "effort" not in inputs.spec.tables:
        table = with_errors(
            inputs, "trips", {**cell, "trips": _AMOUNT, "trips_se": _SPREAD}, ["trips"]
        )
    else:
        table = (
            _by_half_month(inputs)
            .groupby(list(cell), as_index=False)
            .trips.sum()
            .assign(trips_se=0.0)
        )
    inputs.refuse_repeats("trips", table, list(cell))
    if "effort" in inputs.spec.tables:
        fished = _by_half_month(inputs).query("trips > 0")[list(cell)].merge(table, how="left")
        for row in fished[fished.trips.isna()].itertuples():
            raise inputs.error(
                "trips", f"there is effort but no row for area {row.area}, mode {row.mode}"
            )
    inputs.refuse_repeats("costs", prices := inputs.table("costs", costs), list(cell))
    table = table.merge(prices, how="left")
    if not (spread := inputs.table("cost_spread", costs, optional=True)).empty:
        spread = table[list(cell)].merge(spread, how="left")
        sd = table.cost_usd * ratio(spread.cost_sd_usd.to_numpy(), spread.cost_usd.to_numpy())
        table["cost_sd_usd"] = sd.map(significant).fillna(table.cost_sd_usd)
    for row in table[table.cost_usd.isna()].itertuples():
        raise inputs.error("costs", f"there is no cost for area {row.area}, mode {row.mode}")
    return table


def _by_half_month(inputs: Inputs) -> pd.DataFrame:
    """The effort table. A month's or a wave's trips are shared evenly among its half-months."""
    periods = {
        name: Column(cells.within(1, 24 // size, whole=True), 0) for name, size in _PERIODS.items()
    }
    table = inputs.table("effort", {**_cell_columns(inputs), **periods, "trips": _AMOUNT})
    for number in table.index[(table[list(periods)] > 0).sum(axis=1) == 0]:
        raise inputs.error("effort", f"row {number} needs a half_month, a month or a wave")
    rows = [
        (row["area"], row["mode"], size * (row[name] - 1) + half + 1, row["trips"] / size)
        for row in table.to_dict("records")
        for name, size in [next((name, size) for name, size in _PERIODS.items() if row[name])]
        for half in range(size)
    ]
    return pd.DataFrame(rows, columns=["area", "mode", "half_month", "trips"])


def assumed(inputs: Inputs) -> list[Source]:
    """What the build had to assume, for want of a table."""
    detail = "No table of effort was given, so trips are spread evenly over the year."
    source = Source(what="Trips through the year", basis="assumption", detail=detail)
    return [] if "effort" in inputs.spec.tables else [source]


def effort(inputs: Inputs, rules: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    about = inputs.about
    if "effort" not in inputs.spec.tables:
        every_day = pd.DataFrame({"day": map(calendar.month_day, range(calendar.DAYS)), "share": 1})
        return totals[["area", "mode"]].merge(every_day, how="cross")
    targeted = [species.name for species in about.species if species.targeted]
    rows = []
    for (area, mode), survey in _by_half_month(inputs).groupby(["area", "mode"], sort=False):
        is_open = np.zeros((calendar.DAYS, len(targeted)), dtype=np.bool_)
        here = rules.area.isin([area, ALL]) & rules["mode"].isin([mode, ALL])
        for rule in rules[rules.species.isin(targeted) & here & (rules.bag > 0)].itertuples():
            is_open[calendar.span(rule.open, rule.close), targeted.index(rule.species)] = True
        half_months = np.bincount(survey.half_month - 1, survey.trips, 24).astype(np.float64)
        daily = smooth_effort(half_months, is_open, inputs.spec.smoothing.effort_days).round(7)
        rows += [
            (area, mode, calendar.month_day(d), significant(daily[d]))
            for d in range(calendar.DAYS)
            if daily[d]
        ]
    return pd.DataFrame(rows, columns=["area", "mode", "day", "share"])


def rules(inputs: Inputs) -> pd.DataFrame:
    form = rule_columns(inputs.about)
    dated = inputs.table("rules", form, optional="half_month_rules" in inputs.spec.tables)
    return _with_half_months(inputs, _checked(inputs, "rules", dated), "half_month_rules", form)


def _checked(inputs: Inputs, name: TableName, table: pd.DataFrame) -> pd.DataFrame:
    """While each row still has its number in the analyst's own file."""
    for number, *limits in table[list(Tier._fields)].itertuples():
        try:
            checked_tier(*limits)
        except InputError as error:
            raise inputs.error(name, f"row {number}: {error}") from None
    return table


def presets(inputs: Inputs) -> pd.DataFrame:
    form = layout(inputs.about)["presets"].columns
    return _with_half_months(
        inputs,
        _checked(inputs, "presets", inputs.table("presets", form, True)),
        "half_month_presets",
        form,
    )


def _with_half_months(
    inputs: Inputs, dated: pd.DataFrame, name: TableName, form: dict[str, Column]
) -> pd.DataFrame:
    """Add rules given by half-month, where one with no row takes the nearest one's.

    A size that no fish reaches means closed as a minimum, and none as a maximum.
    """
    undated = {key: column for key, column in form.items() if key not in ("open", "close")}
    table = inputs.table(name, {**undated, "half_month": _HALF_MONTH}, optional=True)
    longest, rows = inputs.about.max_length, []
    keys = [key for key in undated if key not in Tier._fields]
    for place, listed in table.groupby(keys, sort=False):
        limits: dict[int, set[Tier]] = {half: set() for half in listed.half_month - 1}
        for row in listed[(listed.bag != 0) & (listed.min_size < longest)].itertuples():
            limits[row.half_month - 1].add(
                Tier(row.bag, row.min_size, row.max_size if row.max_size < longest else np.inf)
            )
        stand_in = nearest(np.isin(np.arange(24), list(limits)))
        daily = [limits[half_month] for half_month in stand_in[calendar.HALF_MONTH_OF_DAY]]
        for tiers, run in groupby(range(calendar.DAYS), daily.__getitem__):
            season = list(run)
            dates = calendar.month_day(season[0]), calendar.month_day(season[-1])
            rows += [(*place, *dates, *tier) for tier in sorted(tiers) or [Tier(0)]]
    undated_rows = pd.DataFrame(rows, columns=[*keys, "open", "close", *Tier._fields])
    return pd.concat([each for each in (dated, undated_rows) if not each.empty] or [dated])
