"""Build the tables of trips, daily effort and rules."""

from itertools import groupby

import numpy as np
import pandas as pd
from scipy import linalg

from rdm.errors import InputError
from rdm.files.fisheries.layout import layout
from rdm.files.rules.rows import rule_columns
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fishery.description import Description
from rdm.fit.spec import Inputs, TableName
from rdm.fit.tables.catch import significant, with_errors
from rdm.fit.tables.gaps import note_missing_periods
from rdm.regulations import calendar
from rdm.regulations.rows import ALL, checked_tier
from rdm.regulations.schedule import Tier
from rdm.utils.arrays import Bools, Floats, nearest, ratio, shares

_EFFORT_ROUNDS = 200
_HALF_MONTH = Column(cells.within(1, 24, whole=True))
_PERIODS = {"half_month": 1, "month": 2, "wave": 4}
_AMOUNT, _SPREAD = Column(cells.total), Column(cells.total, default=0.0)
_SHARE = Column(cells.amount)  # of the year's trips, or the trips themselves


def _stratum_columns(inputs: Inputs) -> dict[str, Column]:
    return {"area": columns.area(inputs.about), "mode": columns.mode(inputs.about)}


def trips(inputs: Inputs) -> pd.DataFrame:
    """Build the table of trips and their cost in dollars, by stratum.

    With no `trips` table, effort is added up. `cost_spread` gives the ratio of cost's sd to mean.
    """
    stratum = _stratum_columns(inputs)
    costs = {
        **stratum,
        "cost_usd": Column(cells.dollars),
        "cost_sd_usd": Column(cells.dollars, 0.0),
    }
    any_mode = {"mode": columns.mode(inputs.about, or_all=True)}
    if "trips" in inputs.spec.tables or "effort" not in inputs.spec.tables:
        table = with_errors(
            inputs, "trips", {**stratum, "trips": _AMOUNT, "trips_se": _SPREAD}, ["trips"]
        )
    else:
        table = _by_period(inputs).groupby(list(stratum), as_index=False).trips.sum()
        table["trips_se"] = 0.0
    inputs.refuse_repeats("trips", table, list(stratum))
    if "effort" in inputs.spec.tables:
        fished = _by_period(inputs).query("trips > 0")[list(stratum)].merge(table, how="left")
        for row in fished[fished.trips.isna()].itertuples():
            raise inputs.error(
                "trips", f"there is effort but no row for area {row.area}, mode {row.mode}"
            )
    inputs.refuse_repeats("costs", prices := inputs.table("costs", costs), list(stratum))
    table = table.merge(prices, how="left")
    if not (spread := inputs.table("cost_spread", costs | any_mode, optional=True)).empty:
        keys = ["area"] if (spread["mode"] == ALL).all() else list(stratum)
        inputs.refuse_repeats("cost_spread", spread, keys)
        spread = table[keys].merge(spread, how="left", on=keys)
        sd = table.cost_usd * ratio(spread.cost_sd_usd.to_numpy(), spread.cost_usd.to_numpy())
        table["cost_sd_usd"] = sd.map(significant).fillna(table.cost_sd_usd)
    for row in table[table.cost_usd.isna()].itertuples():
        raise inputs.error("costs", f"there is no cost for area {row.area}, mode {row.mode}")
    return table


def _by_period(inputs: Inputs) -> pd.DataFrame:
    """Read `effort` as trips in periods of so many `half_months`, from the `first` (0 to 23).

    A wave is split between its months by `effort_by_month`, where that table has trips in the wave.
    """
    parsers = {"half_month": _HALF_MONTH.parse, "month": cells.month, "wave": cells.wave}
    periods = {name: Column(parse, 0) for name, parse in parsers.items()}
    stratum = _stratum_columns(inputs)
    table = inputs.table("effort", {**stratum, **periods, "trips": _SHARE})
    for number in table.index[(table[list(periods)] > 0).sum(axis=1) == 0]:
        raise inputs.error("effort", f"row {number} needs a half_month, a month or a wave")
    month = Column(cells.month)
    shape = inputs.table("effort_by_month", {**stratum, "month": month, "trips": _SHARE}, True)
    for name in _PERIODS:
        in_one_unit = table.groupby(list(stratum))[name].transform("min") > 0
        given = table[in_one_unit].groupby(list(stratum))[name].agg(set).to_dict()
        note_missing_periods(inputs, "effort", name, given)
    by_month = shape.groupby([*stratum, "month"]).trips.sum().to_dict()
    rows = []
    for row in table.to_dict("records"):
        name = next(name for name in _PERIODS if row[name])
        where, size = (row["area"], row["mode"]), _PERIODS[name]
        first = size * (row[name] - 1)
        months = np.array([by_month.get((*where, first // 2 + n), 0.0) for n in (1, 2)])
        if name == "wave" and months.any():
            rows += [(*where, first + 2 * n, 2, row["trips"] * shares(months)[n]) for n in (0, 1)]
        else:
            rows.append((*where, first, size, row["trips"]))
    return pd.DataFrame(rows, columns=["area", "mode", "first", "half_months", "trips"])


def _daily_shares(inputs: Inputs, periods: pd.DataFrame, is_open: Bools) -> Floats:
    by_half_month, even = np.zeros(24), np.zeros(calendar.DAYS)
    for row in periods.itertuples():
        own = np.arange(row.first, row.first + row.half_months)
        by_half_month[own] += row.trips / own.size
        days = np.isin(calendar.HALF_MONTH_OF_DAY, own)
        even[days] += row.trips / days.sum()
    bandwidth = inputs.spec.smoothing.effort_days
    return smooth_effort(by_half_month, is_open, bandwidth) if bandwidth else shares(even)


def smooth_effort(half_months: Floats, is_open: Bools, bandwidth_days: float) -> Floats:
    """Return each day's share of the year's trips, from 24 half-months' trips.

    Trips diffuse between neighbouring days, but never across an opening or a closing in `is_open`
    (day, species). A half-month with both open and closed days is split between them by
    rescaling to the survey and smoothing in turn, which lets each side follow its own neighbours.
    """
    no_step = (is_open == np.roll(is_open, -1, axis=0)).reshape(calendar.DAYS, -1).all(axis=1)
    tomorrow = np.where(no_step[:, None], np.roll(np.eye(calendar.DAYS), 1, axis=1), 0.0)
    links = tomorrow + tomorrow.T
    blur = linalg.expm((links - np.diag(links.sum(axis=1))) * bandwidth_days**2 / 2)
    daily = np.ones(calendar.DAYS)
    for _ in range(_EFFORT_ROUNDS):
        scale = ratio(half_months, np.bincount(calendar.HALF_MONTH_OF_DAY, daily))
        daily = blur @ (daily * scale[calendar.HALF_MONTH_OF_DAY])
    return shares(np.maximum(daily, 0.0))


def effort(inputs: Inputs, rules: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """Build each stratum's daily shares of its trips, given the survey year's `rules`."""
    about = inputs.about
    if "effort" not in inputs.spec.tables:
        every_day = pd.DataFrame({"day": map(calendar.month_day, range(calendar.DAYS)), "share": 1})
        return totals[["area", "mode"]].merge(every_day, how="cross")
    targeted = [species.name for species in about.species if species.targeted]
    rows = []
    for (area, mode), survey in _by_period(inputs).groupby(["area", "mode"], sort=False):
        is_open = np.zeros((calendar.DAYS, len(targeted)), dtype=np.bool_)
        here = rules.area.isin([area, ALL]) & rules["mode"].isin([mode, ALL])
        for rule in rules[rules.species.isin(targeted) & here & (rules.bag > 0)].itertuples():
            is_open[calendar.span(rule.open, rule.close), targeted.index(rule.species)] = True
        daily = _daily_shares(inputs, survey, is_open).round(7)
        rows += [
            (area, mode, calendar.month_day(d), significant(daily[d]))
            for d in range(calendar.DAYS)
            if daily[d]
        ]
    return pd.DataFrame(rows, columns=["area", "mode", "day", "share"])


def rules(inputs: Inputs) -> pd.DataFrame:
    """Build the status quo's table of rules, from rows by date and rows by half-month."""
    form = rule_columns(inputs.about)
    given_otherwise = bool(inputs.about.status_quo) or "half_month_rules" in inputs.spec.tables
    dated = dated_rules(inputs, "rules", form, optional=given_otherwise)
    return _with_half_months(inputs, dated, "half_month_rules", form)


def dated_rules(
    inputs: Inputs, name: TableName, form: dict[str, Column], optional: bool = True
) -> pd.DataFrame:
    """Read a table of rules, checking each row while it has its number in the analyst's file."""
    table = inputs.table(name, form, optional)
    for number, *limits in table[list(Tier._fields)].itertuples():
        try:
            checked_tier(*limits)
        except InputError as error:
            raise inputs.error(name, f"row {number}: {error}") from None
    return table


def presets(inputs: Inputs) -> pd.DataFrame:
    """Build the presets' table of rules, from rows by date and rows by half-month."""
    form = layout(inputs.about)["presets"].columns
    dated = dated_rules(inputs, "presets", form)
    return _with_half_months(inputs, dated, "half_month_presets", form)


def with_modes_joined(presets: pd.DataFrame, about: Description) -> pd.DataFrame:
    """Restate rules that are identical in all of an area's modes once, for the mode "all"."""
    if presets.empty or len(about.modes) == 1:
        return presets
    stated = []
    for _, rows in presets.groupby(["preset", "area", "species"], sort=False):
        by_mode = [own.assign(mode=ALL).reset_index(drop=True) for _, own in rows.groupby("mode")]
        every_mode = set(rows["mode"]) == {mode.name for mode in about.modes}
        alike = every_mode and all(own.equals(by_mode[0]) for own in by_mode)
        stated.append(by_mode[0] if alike else rows)
    return pd.concat(stated)


def _with_half_months(
    inputs: Inputs, dated: pd.DataFrame, name: TableName, form: dict[str, Column]
) -> pd.DataFrame:
    """Append rules given by half-month to `dated`. A missing half-month copies the nearest.

    A size that no fish reaches means closed as a minimum, and none as a maximum.
    """
    left_out = ("open", "close", "discard_mortality")
    undated = {key: column for key, column in form.items() if key not in left_out}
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
