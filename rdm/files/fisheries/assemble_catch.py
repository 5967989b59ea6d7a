"""Build a fishery's arrays of catch: by mode and wave, in pounds, and in a later year."""

import numpy as np
import pandas as pd

from rdm.demand.trips.plan import legal_part
from rdm.errors import InputError
from rdm.files.fisheries.axes import Axes
from rdm.fishery.fishery import length_edges
from rdm.fishery.survey import Anchors, LaterTotals
from rdm.regulations.calendar import WAVE_OF_DAY, WAVES
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.utils.arrays import Bools, Floats, nearest, ratio


def is_by_mode(axes: Axes, catch: pd.DataFrame) -> bool:
    for_all = catch["mode"] == ALL
    if axes.sizes["mode"] == 1 or for_all.all():
        return False
    for number in catch.index[for_all]:
        raise InputError(f"row {number}: other rows are by mode, so this one needs a mode too")
    return True


def by_domain(axes: Axes, catch: pd.DataFrame, column: str) -> Floats:
    """Sum a column by survey domain (an area, or an area and mode) and species."""
    domain = ("area", "mode") if is_by_mode(axes, catch) else ("area",)
    return axes.grid(catch, column, *domain, "species").reshape(-1, axes.sizes["species"])


def by_wave(
    axes: Axes, table: pd.DataFrame, dispersion: Floats, daily_trips: Floats
) -> tuple[Floats, Floats]:
    """Return relative catch and its dispersion, each by domain, period and species.

    A wave with no row takes the nearest one's. `dispersion` is the year's, by domain and species,
    and `daily_trips` are by area, mode and day.
    """
    domains, modes = len(dispersion), len(dispersion) // axes.sizes["area"]
    if table.empty:
        return np.ones_like(dispersion)[:, None], dispersion[:, None]
    relative, own = np.full((2, domains, WAVES, axes.sizes["species"]), np.nan)
    for row in sorted(table.itertuples(), key=lambda row: row.mode != ALL):
        first = axes.names["area"].index(row.area) * modes
        where = slice(first, first + modes)
        if row.mode != ALL and axes.sizes["mode"] > 1:
            if modes == 1:
                raise InputError(f"row {row.Index}: it is by mode, but the totals of catch are not")
            first += axes.names["mode"].index(row.mode)
            where = slice(first, first + 1)
        at = where, row.wave - 1, axes.names["species"].index(row.species)
        relative[at], own[at] = row.relative_catch, row.dispersion
    for domain, species in np.argwhere(~np.isnan(relative).all(axis=1)):
        stand_in = nearest(~np.isnan(relative[domain, :, species]))
        for values in (relative, own):
            values[domain, :, species] = values[domain, stand_in, species]
    trips = (
        daily_trips.reshape(domains, -1, WAVE_OF_DAY.size).sum(axis=1) @ np.eye(WAVES)[WAVE_OF_DAY]
    )
    mean = ratio(
        np.einsum("dws,dw->ds", np.nan_to_num(relative), trips), trips.sum(axis=1)[:, None]
    )
    relative = ratio(np.nan_to_num(relative), mean[:, None], otherwise=1.0)
    return relative, np.where(np.isnan(own), dispersion[:, None], own)


def kept_weight_lb(axes: Axes, table: pd.DataFrame, harvest: Floats) -> Floats:
    """Return a kept fish's mean pounds by area and species, the axes of `harvest` (in fish)."""
    pounds = axes.grid(table, "harvest_lb", "area", "species")
    axes.refuse_gaps(
        (pounds > 0) & (harvest == 0), "there are pounds but no fish", "area", "species"
    )
    return ratio(pounds, harvest)


def later_totals(
    axes: Axes, table: pd.DataFrame, caught: Bools, rules: Rules
) -> LaterTotals | None:
    """Read a later year's totals. `caught` says, by area and species, where the survey has catch.

    A total for "all" covers the areas that have no total of their own.
    """
    if table.empty:
        return None
    about = axes.about
    if about.survey_year is None:
        raise InputError("these are totals of `year`, so the fishery needs an earlier survey_year")
    total_of, counted = np.full(caught.shape, -1), np.zeros_like(caught)
    covered = ~np.isin(axes.names["area"], about.later_survey.left_out)
    rows = sorted(enumerate(table.itertuples()), key=lambda each: each[1].area != ALL)
    for total, row in rows:
        species = axes.names["species"].index(row.species)
        if row.area == ALL:
            total_of[:, species], counted[:, species] = total, covered
        else:
            at = axes.names["area"].index(row.area), species
            total_of[at], counted[at] = total, True
    counted &= caught
    for total, row in rows:
        if not (counted & (total_of == total)).any():
            raise InputError(f"row {row.Index}: the survey year has no such catch to carry forward")
    harvest, harvest_se, released, released_se = (
        table[name].to_numpy(float) for name in ("harvest", "harvest_se", "released", "released_se")
    )
    return LaterTotals(harvest, harvest_se, released, released_se, total_of, counted, rules)


def anchors(
    axes: Axes, table: pd.DataFrame, caught: Bools, later: LaterTotals | None
) -> Anchors | None:
    """Read the anchored totals, which are under the rules of the `later` ones."""
    totals = later and later_totals(axes, table, caught, later.rules)
    if totals is None:
        for number in table.index:
            raise InputError(f"row {number}: anchors need the table later_catch too")
        return None
    years = {}
    for row in table.itertuples():
        if not all(each.isdecimal() for each in row.years.split()):
            raise InputError(f"row {row.Index}: years must be like '2021 2022', not '{row.years}'")
        listed = row.years.split() or [axes.about.calibration_year]
        years[row.area, row.species] = tuple(map(int, listed))
    return Anchors(totals, years)


def discard_mortality(axes: Axes, table: pd.DataFrame) -> Floats:
    """Return the share of released fish that die, by month, species and length.

    A row holds from its length up to the next row's. With no rows, month and length have size 1.
    """
    usual = np.array([species.discard_mortality for species in axes.about.species])[None, :, None]
    if table.empty:
        return usual
    out = np.tile(usual, (12, 1, axes.sizes["length"]))
    for row in table.sort_values("from_length", kind="stable").itertuples():
        species = axes.names["species"].index(row.species)
        if row.first_month > row.last_month:
            raise InputError(f"row {row.Index}: months over New Year need two rows")
        if not 0 < usual[0, species, 0] < 1:
            raise InputError(f"row {row.Index}: give {row.species} their mean as discard_mortality")
        part = legal_part(length_edges(axes.about), row.from_length, np.inf)
        shares = out[row.first_month - 1 : row.last_month, species]
        shares += part * (row.share_dead - shares)
    return out
