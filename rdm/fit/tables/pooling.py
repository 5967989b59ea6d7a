"""Pool each cell's trips and catch per trip over survey years, and record what it rests on.

A cell is one area, mode and two-month wave. Pooling moves trips and catch between a stratum's
waves. The stratum's totals for the year stay those of the survey year.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.files.fisheries.layout import layout
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fishery.evidence import FEW_INTERVIEWS
from rdm.fishery.fishery import Fishery
from rdm.fit.spec import Inputs
from rdm.fit.tables.catch import significant
from rdm.regulations import calendar, schedule
from rdm.regulations.calendar import WAVE_OF_DAY, WAVES
from rdm.regulations.rules import Rules, schedules
from rdm.utils.arrays import Bools, Floats, ratio, shares
from rdm.utils.formatting import some_of

_CELL = ["area", "mode", "wave"]
_UNLIKE_SEASON = 1 / 3  # of a wave's days, open in one year and closed in the other
_MAIN_SPECIES = 0.1  # of a stratum's catch; the seasons of rarer species do not shape its trips
_IN_WAVE = np.eye(WAVES)[WAVE_OF_DAY]  # day, wave

Cell = tuple[int, int, int]  # the indexes of an area, a mode and a wave


class Pooled(NamedTuple):
    """One cell's years that are like the survey year, with the weight of each."""

    years: pd.DataFrame  # rows of `trips_by_year`, indexed by year
    weights: Floats  # by year; they add up to one
    relative_error: float


def pooled_tables(inputs: Inputs, fishery: Fishery) -> dict[str, pd.DataFrame]:
    """Return the tables that `trips_by_year` and `catch_by_year` add to a fishery or change in it.

    Args:
        inputs: The spec, which has those tables.
        fishery: As built from the survey year alone.
    """
    year, drift = fishery.about.calibration_year, inputs.spec.smoothing.yearly_drift
    own_trips = (fishery.effort * fishery.survey.trips[..., None]) @ _IN_WAVE
    pooled = {
        cell: Pooled(years, *weigh_years(years, year, drift))
        for cell, years in _alike_years(inputs, fishery, own_trips)
    }
    trips = own_trips.copy()
    for cell, (years, weights, _) in pooled.items():
        # As a difference, so that the table may count just part of the fishery's trips.
        trips[cell] = max(trips[cell] + weights @ years.trips - years.trips[year], 0.0)
    tables = {"evidence": _evidence(fishery, pooled, trips)}
    if any(len(each.years) > 1 for each in pooled.values()):
        tables["effort"] = _effort(fishery, trips)
    if rates := _pooled_catch_rates(inputs, fishery, pooled):
        tables["catch_by_wave"] = _catch_by_wave(fishery, rates, pooled, trips)
    return tables


def weigh_years(years: pd.DataFrame, survey_year: int, drift: float) -> tuple[Floats, float]:
    """Return each year's weight in a cell's trips, and the relative error of the weighted mean.

    The true trips follow a random walk, and each year's estimate adds a sampling error. The weights
    are those of generalised least squares. So a well-sampled cell leans on the survey year, and a
    thin one on every year. A year's own standard error is not used alone, because it is smallest
    where the estimate is too low: the cell's mean variance is shared out by `all_interviews`.

    Args:
        years: Rows of `trips_by_year`, indexed by year.
        survey_year: The year whose trips are wanted.
        drift: The standard deviation of the true trips' relative change in one year.
    """
    if not years.trips.any():
        return shares(np.ones(len(years))), np.nan
    variance = np.nan_to_num((years.trips_se**2).mean()) / years.trips.mean() ** 2
    if (interviews := years.interviews.mean(skipna=False)) > 0:
        variance = max(variance, 1 / interviews)  # the survey can give one site-day an error of 0
    if not variance:
        return np.asarray(years.index == survey_year, float), np.nan
    met = years.all_interviews.clip(lower=1)
    sampling = variance * (met.mean() / met).fillna(1.0).to_numpy()
    away = years.index.to_numpy() - survey_year
    shared_steps = np.minimum.outer(abs(away), abs(away)) * (np.outer(away, away) > 0)
    precision = np.linalg.solve(np.diag(sampling) + drift**2 * shared_steps, np.ones(len(years)))
    return precision / precision.sum(), float(precision.sum() ** -0.5)


def _cell_columns(inputs: Inputs) -> dict[str, Column]:
    evidence = layout(inputs.about)["evidence"].columns
    return {"year": Column(cells.count), **{name: evidence[name] for name in _CELL}}


def _trips_by_year(inputs: Inputs) -> pd.DataFrame:
    """Read `trips_by_year`. Within a part's years, waves and areas, a missing row is zero."""
    keys, if_known = _cell_columns(inputs), Column(cells.total, default=np.nan)
    amounts = {
        "trips": Column(cells.total, np.nan, needs_heading=True),
        "trips_se": Column(cells.total, np.nan, needs_heading=True),
        "interviews": if_known,
        "all_interviews": if_known,
    }
    form = {**keys, "target": Column(cells.text, default=""), **amounts}
    if "trips_by_year" not in inputs.spec.tables:
        raise inputs.error("trips_by_year", "the spec needs this table beside catch_by_year")
    if "evidence" in inputs.spec.tables:
        raise inputs.error("evidence", "trips_by_year makes this table; keep only one of them")
    parts = []
    for _, rows in inputs.parts("trips_by_year", form):
        inputs.refuse_repeats("trips_by_year", rows, [*keys, "target"])
        rows = rows.assign(trips_se=rows.trips_se**2)
        added = rows.groupby(list(keys))[list(amounts)].sum(skipna=False)
        strata = pd.DataFrame(product(rows.area.unique(), [m.name for m in inputs.about.modes]))
        surveyed = rows.dropna(subset="trips")[["year", "wave"]].drop_duplicates()
        covered = surveyed.merge(strata.set_axis(["area", "mode"], axis=1), how="cross")
        missing = pd.MultiIndex.from_frame(covered[list(keys)]).difference(added.index)
        counted = 0.0 if rows.interviews.notna().any() else np.nan
        zeros = pd.DataFrame({"trips": 0.0, "trips_se": 0.0, "interviews": counted}, missing)
        parts += [added.assign(trips_se=added.trips_se**0.5).dropna(subset="trips"), zeros]
    table = pd.concat(parts)
    for year, area, mode, wave in table.index[table.index.duplicated()]:
        raise inputs.error(
            "trips_by_year", f"two parts cover wave {wave} of {year} for {area}, {mode}"
        )
    return table.sort_index().reset_index()


def _alike_years(
    inputs: Inputs, fishery: Fishery, own_trips: Floats
) -> Iterator[tuple[Cell, pd.DataFrame]]:
    """Yield each cell's rows for the years in which its main species had about the same season.

    A year's rules are the preset named for it. `own_trips`, by area, mode and wave, stand in where
    the table lacks the survey year.
    """
    table, survey_year = _trips_by_year(inputs), fishery.about.calibration_year
    others = sorted(set(table.year) - {survey_year})
    if unknown := [year for year in others if str(year) not in fishery.presets]:
        inputs.note(
            "trips_by_year",
            f"no preset is named {some_of(unknown)}, so the seasons then are taken to be those "
            f"of {survey_year}",
        )
    catch = (fishery.survey.harvest + fishery.survey.released)[fishery.domain_of_stratum]
    is_main = (shares(catch) >= _MAIN_SPECIES)[..., None]
    then, unlike = _open_share(fishery, fishery.survey_rules), dict[int, Bools]()
    for year in set(others) - set(unknown):
        gap = abs(_open_share(fishery, fishery.presets[str(year)]) - then)
        unlike[year] = np.reshape((is_main & (gap > _UNLIKE_SEASON)).any(axis=1), own_trips.shape)
    for (area, mode, wave), rows in table.groupby(_CELL):
        cell = fishery.areas.index(area), fishery.modes.index(mode), wave - 1
        years = rows.set_index("year").drop(columns=_CELL)
        years = years.drop([year for year in years.index if year in unlike and unlike[year][cell]])
        if survey_year not in years.index:
            years.loc[survey_year, "trips"] = own_trips[cell]
        yield cell, years.sort_index()


def _open_share(fishery: Fishery, rules: Rules) -> Floats:
    """Return the share of each wave's days that are open, by stratum, species and wave."""
    seasons = schedules(rules)
    is_open = [[schedule.is_open(seasons.get(each, ())) for each in own] for own in fishery.places]
    return np.asarray(np.array(is_open) @ _IN_WAVE / _IN_WAVE.sum(axis=0))


def _evidence(fishery: Fishery, pooled: Mapping[Cell, Pooled], trips: Floats) -> pd.DataFrame:
    """Tabulate what each cell rests on. One with no row has the survey year alone, or no trips."""
    rows = [
        (
            fishery.areas[area],
            fishery.modes[mode],
            wave + 1,
            " ".join(map(str, years.index[weights > 0])),
            years.interviews[weights > 0].sum(skipna=False),
            round(error, 3) if trips[area, mode, wave] else np.nan,
        )
        for (area, mode, wave), (years, weights, error) in sorted(pooled.items())
    ]
    return pd.DataFrame(rows, columns=list(layout(fishery.about)["evidence"].columns))


def _effort(fishery: Fishery, trips: Floats) -> pd.DataFrame:
    """Tabulate daily shares from `trips` by area, mode and wave. Each wave keeps its own shape."""
    had_trips = (fishery.effort @ _IN_WAVE > 0)[..., WAVE_OF_DAY]
    shape = np.where(had_trips, fishery.effort, 1.0)
    daily = shares(shape * ratio(trips, shape @ _IN_WAVE)[..., WAVE_OF_DAY]).round(7)
    rows = [
        (fishery.areas[a], fishery.modes[m], calendar.month_day(day), significant(daily[a, m, day]))
        for a, m, day in np.argwhere(daily * fishery.survey.trips[..., None])
    ]
    return pd.DataFrame(rows, columns=["area", "mode", "day", "share"])


def _domain(fishery: Fishery, cell: Cell) -> int:
    return int(fishery.domain_of_stratum[cell[0] * len(fishery.modes) + cell[1]])


def _pooled_catch_rates(
    inputs: Inputs, fishery: Fishery, pooled: Mapping[Cell, Pooled]
) -> dict[tuple[int, int, int], float]:
    """Return fish a trip by domain, wave and species: the years' weighted catch over their trips.

    A missing row is zero, within the years, waves and species that `catch_by_year` has.
    """
    keys = {**_cell_columns(inputs), "species": columns.species(inputs.about)}
    form = keys | dict.fromkeys(("harvest", "released"), Column(cells.total))
    table = inputs.table("catch_by_year", form, optional=True)
    inputs.refuse_repeats("catch_by_year", table, list(keys))
    caught = table.set_index(list(keys)).sum(axis=1).to_dict()
    covered, sums = set(zip(table.year, table.wave, strict=True)), dict[tuple[int, ...], Floats]()
    for cell, (years, weights, _) in pooled.items():
        area, mode, wave = fishery.areas[cell[0]], fishery.modes[cell[1]], cell[2] + 1
        weights = weights * [(year, wave) in covered for year in years.index]
        for name in table.species.unique() if np.count_nonzero(weights) > 1 else ():
            fish = [caught.get((year, area, mode, wave, name), 0.0) for year in years.index]
            at = _domain(fishery, cell), cell[2], fishery.species.index(name)
            sums[at] = sums.get(at, 0.0) + np.array([fish, years.trips]) @ weights
    if len(table) and not sums:
        inputs.note("catch_by_year", "no cell has two years here and in trips_by_year to pool")
    return {(d, w, s): fish / trips for (d, w, s), (fish, trips) in sums.items() if trips}


def _catch_by_wave(
    fishery: Fishery,
    pooled_rates: Mapping[tuple[int, int, int], float],
    pooled: Mapping[Cell, Pooled],
    trips: Floats,
) -> pd.DataFrame:
    """Tabulate fish a trip in each wave with trips: pooled where it can be, or else as it was.

    A pooled wave keeps its own dispersion only if the survey year had enough trips to fit it.
    """
    survey, every_wave = fishery.survey, np.ones((WAVES, 1))
    mean = ratio(survey.harvest + survey.released, survey.by_domain(survey.trips).sum(1)[:, None])
    rates = fishery.relative_catch * mean[:, None] * every_wave
    dispersion, interviews = fishery.dispersion * every_wave, np.zeros(rates.shape[:2])
    for cell, each in pooled.items():
        own = each.years.interviews[fishery.about.calibration_year]
        interviews[_domain(fishery, cell), cell[2]] += own
    for at, rate in pooled_rates.items():
        if not (rates[at] and interviews[at[:2]] >= FEW_INTERVIEWS):
            dispersion[at] = np.nan  # the year's
        rates[at] = rate
    rates[trips.reshape(len(rates), -1, WAVES).sum(axis=1) == 0] = np.nan
    modes = fishery.modes if fishery.catch_is_by_mode else ("all",)
    domains = list(product(fishery.areas, modes))
    rows = [
        (*domains[d], fishery.species[s], w + 1, *map(significant, (rate, dispersion[d, w, s])))
        for d, s in np.argwhere((mean > 0) & (np.nansum(rates, axis=1) > 0))
        for w, rate in enumerate(rates[d, :, s])
        if not np.isnan(rate)
    ]
    return pd.DataFrame(rows, columns=list(layout(fishery.about)["catch_by_wave"].columns))
