"""Build the tables of trips, daily effort and rules."""

from itertools import groupby

import numpy as np
import pandas as pd

from rdm import days
from rdm.arrays import nearest, ratio
from rdm.files import cells, columns
from rdm.files.rules import FIELDS, rule_columns
from rdm.files.tables import Column
from rdm.fit.catch import figures
from rdm.fit.smoothing import smooth_effort
from rdm.fit.spec import Inputs
from rdm.rules import ALL

_HALF_MONTH = Column(cells.within(1, 24, whole=True))
_AMOUNT, _SPREAD = Column(cells.amount), Column(cells.amount, default=0.0)


def _cell_columns(inputs: Inputs) -> dict[str, Column]:
    return {"area": columns.area(inputs.about), "mode": columns.mode(inputs.about)}


def trips(inputs: Inputs) -> pd.DataFrame:
    """Trips and their cost. A `cost_spread` table lends its ratio of sd to mean."""
    cell = _cell_columns(inputs)
    costs = {**cell, "cost_usd": _AMOUNT, "cost_sd_usd": _SPREAD}
    table = inputs.table("trips", {**cell, "trips": _AMOUNT, "trips_se": _SPREAD})
    table = table.merge(inputs.table("costs", costs), how="left")
    if not (spread := inputs.table("cost_spread", costs, optional=True)).empty:
        spread = table[list(cell)].merge(spread, how="left")
        sd = table.cost_usd * ratio(spread.cost_sd_usd.to_numpy(), spread.cost_usd.to_numpy())
        table["cost_sd_usd"] = sd.map(figures).fillna(table.cost_sd_usd)
    for row in table[table.cost_usd.isna()].itertuples():
        raise inputs.error("costs", f"there is no cost for area {row.area}, mode {row.mode}")
    return table


def effort(inputs: Inputs, rules: pd.DataFrame) -> pd.DataFrame:
    about = inputs.about
    form = {**_cell_columns(inputs), "half_month": _HALF_MONTH, "trips": _AMOUNT}
    targeted = [species.name for species in about.species if species.targeted]
    rows = []
    for (area, mode), survey in inputs.table("effort", form).groupby(["area", "mode"], sort=False):
        is_open = np.zeros((days.DAYS, len(targeted)), dtype=np.bool_)
        here = rules.area.isin([area, ALL]) & rules["mode"].isin([mode, ALL])
        for rule in rules[rules.species.isin(targeted) & here & (rules.bag > 0)].itertuples():
            is_open[days.span(rule.open, rule.close), targeted.index(rule.species)] = True
        half_months = np.bincount(survey.half_month - 1, survey.trips, 24).astype(np.float64)
        daily = smooth_effort(half_months, is_open, inputs.spec.smoothing.effort_days).round(7)
        rows += [
            (area, mode, days.month_day(d), figures(daily[d])) for d in range(days.DAYS) if daily[d]
        ]
    return pd.DataFrame(rows, columns=["area", "mode", "day", "share"])


def rules(inputs: Inputs) -> pd.DataFrame:
    """The baseline rules. A half-month with no row takes the rule of the nearest one that has."""
    form = rule_columns(inputs.about)
    dated = inputs.table("rules", form)
    undated = {name: column for name, column in form.items() if name not in ("open", "close")}
    table = inputs.table("half_month_rules", {**undated, "half_month": _HALF_MONTH}, optional=True)
    rows = []
    for place, listed in table.groupby(["area", "species", "mode"], sort=False):
        limits = {
            row.half_month - 1: (row.bag, row.min_size, row.max_size) for row in listed.itertuples()
        }
        stand_in = nearest(np.isin(np.arange(24), list(limits)))
        daily = [limits[half_month] for half_month in stand_in[days.HALF_MONTH_OF_DAY]]
        for limit, run in groupby(range(days.DAYS), daily.__getitem__):
            season = list(run)
            rows.append((*place, days.month_day(season[0]), days.month_day(season[-1]), *limit))
    return pd.concat([dated, pd.DataFrame(rows, columns=FIELDS)]) if rows else dated
