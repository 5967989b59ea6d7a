"""Build the tables of catch: totals, catch per trip through the year, and the copula."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import numpy as np
import pandas as pd

from rdm.files.fisheries.layout import layout
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fishery.fishery import CATCH_TERMS
from rdm.fit.spec import Inputs, TableName, place_column, rows_for
from rdm.fit.tables.distributions import Dependence, Margin, fit_negative_binomial, fit_t_copula
from rdm.regulations.calendar import WAVES
from rdm.regulations.rows import ALL
from rdm.utils.formatting import in_rows, some_of

_TRIPS = Column(cells.amount, if_left_out="1", aliases=("weight",), may_be_left_out=True)
_WAVE = Column(cells.wave, default=0, since_format=2)
_KEYS = ["area", "mode", "species"]
_MEASURES = ("harvest", "released")
_LARGEST_PSE = 200  # a survey's error is about 100% for a total that rests on one interview
AS_GOOD_AS_POISSON = 500.0  # a size past which the likelihood is so flat that machines disagree


def significant(value: float, digits: int = 4) -> float:
    """Round a fitted value to significant digits, so that builds agree between machines."""
    return float(f"{value:.{digits}g}")


def catch_totals(inputs: Inputs, preferences: pd.DataFrame) -> pd.DataFrame:
    """Read harvest and releases, in fish, by area, mode and species.

    A species is left out of an area whose preferences ignore it, unless all preferences do.
    """
    form = layout(inputs.about)["catch"].columns
    form = {name: each for name, each in form.items() if name not in ("fitted_mean", "dispersion")}
    totals = with_errors(inputs, "catch_totals", form, _MEASURES)
    by_mode = (totals["mode"] != ALL).any()
    inputs.refuse_repeats("catch_totals", totals, _KEYS if by_mode else ["area", "species"])
    valued = preferences[preferences.term.isin(CATCH_TERMS)]
    pairs = [
        (area.name, species.name)
        for species in inputs.about.species
        for area in inputs.about.areas
        if area.preferences in (models := set(valued.model[valued.of == species.name]))
        or not models
    ]
    places = zip(totals.area, totals.species, strict=True)
    if unvalued := [f"{s} in {a}" for a, s in dict.fromkeys(places) if (a, s) not in pairs]:
        left_out = f"the preferences there do not value {some_of(unvalued)}"
        inputs.note("catch_totals", f"{left_out}, so that catch is left out")
    given = set(zip(totals.area, totals.species, strict=True))
    if missing := [f"{s} in {a}" for a, s in pairs if (a, s) not in given]:
        inputs.note("catch_totals", f"there is no row for {some_of(missing)}, so none is caught")
    modelled = pd.DataFrame(pairs, columns=["area", "species"])
    return _with_shared_errors(inputs, modelled.merge(totals))


def with_errors(
    inputs: Inputs, name: TableName, form: Mapping[str, Column], totals: Sequence[str]
) -> pd.DataFrame:
    """Read a table in which each of `totals` has a standard error, as `_se` or percent `_pse`."""
    columns = dict(form)
    for each in totals:

        def has_no_error(table: pd.DataFrame, each: str = each) -> pd.Series:
            given = table.filter([f"{each}_se", f"{each}_pse"]).sum(axis=1)
            return (given == 0) & (table.get(each, 1) > 0)

        error = Column(cells.total, 0.0, blank_is="no error at all", blank_matters=has_no_error)
        columns[f"{each}_se"] = error
        columns[f"{each}_pse"] = replace(error, parse=cells.in_percent(cells.amount))
    table = inputs.table(name, columns)
    for each in totals:
        if doubt := _doubt_about_errors(table, each):
            inputs.note(name, doubt)
        from_percent = (table[each] * table.pop(f"{each}_pse") / 100).round()
        table[f"{each}_se"] = table[f"{each}_se"].where(table[f"{each}_se"] > 0, from_percent)
    return table


def _doubt_about_errors(table: pd.DataFrame, total: str) -> str:
    """Say why a total's standard errors seem to be in the wrong unit, or return ""."""
    se, pse = table[f"{total}_se"], table[f"{total}_pse"]
    if 0 < pse.max() < 1:
        return f"every {total}_pse is under one percent. Write 20% as 20"
    if (far := pse > _LARGEST_PSE).any():
        return (
            f"{total}_pse is far over 100 percent in {in_rows(table.index[far])}. It may be a "
            f"standard error, whose heading is {total}_se"
        )
    if (far := (se > _LARGEST_PSE / 100 * table[total]) & (table[total] > 0)).any():
        return (
            f"{total}_se is far over the total itself in {in_rows(table.index[far])}. Check that "
            "they are in one unit, and that it is not a variance"
        )
    if 0 < se.max() <= 100 and se.sum() < table[total][se > 0].sum() / 100:
        return (
            f"{total}_se is under one percent of the totals. It may be a percent, whose heading "
            f"is {total}_pse"
        )
    return ""


def _with_shared_errors(inputs: Inputs, totals: pd.DataFrame) -> pd.DataFrame:
    """Fill missing standard errors by sharing a species' variance in proportion to catch.

    No row's error exceeds its own total.
    """
    form = {"species": columns.species(inputs.about)}
    form |= {f"{name}_se": Column(cells.total, 0.0) for name in _MEASURES}
    errors = inputs.table("catch_errors", form, optional=True)
    inputs.refuse_repeats("catch_errors", errors, ["species"])
    for name in _MEASURES if len(errors) else ():
        whole = totals.species.map(errors.set_index("species")[f"{name}_se"])
        share = totals[name] / totals.groupby("species")[name].transform("sum")
        own = np.minimum(whole * np.sqrt(share), totals[name]).fillna(0).round()
        totals[f"{name}_se"] = totals[f"{name}_se"].where(totals[f"{name}_se"] > 0, own)
    return totals


@lru_cache(maxsize=1)
def _trips(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Read the `joint_catch` and `catch_per_trip` tables, adding identical trips together."""
    about = inputs.about
    wave = replace(_WAVE, blank_is="unknown, and left out of the pattern through the year")
    where = {"area": place_column(about), "mode": columns.optional_mode(about), "wave": wave}
    counts = {
        each.name: Column(
            cells.count,
            np.nan,
            (each.label, *each.aliases),
            blank_is="not recorded, and not as no fish",
        )
        for each in about.species
    }
    single = {"species": columns.species(about), "caught": Column(cells.count)}

    def summed(name: TableName, form: Mapping[str, Column]) -> pd.DataFrame:
        table = inputs.table(name, {**where, **form, "trips": _TRIPS}, optional=True)
        return table.groupby([*where, *form], as_index=False, dropna=False).trips.sum()

    return summed("joint_catch", counts), summed("catch_per_trip", single)


def joint_catch(inputs: Inputs, area: str) -> pd.DataFrame:
    """Return an area's sampled `trips`, with a column of fish caught for each species."""
    return rows_for(_trips(inputs)[0], inputs.about, area, inputs.spec.pool_by_region)


def observed_catch(inputs: Inputs, area: str, mode: str, species: str) -> pd.DataFrame:
    """Return the `trips` that `caught` each number of a species, by `wave` (0 if unknown).

    Of the two tables of trips, prefer one with this mode, then one with waves, then the joint one.
    """
    single = _trips(inputs)[1]
    both = (
        joint_catch(inputs, area).dropna(subset=species).rename(columns={species: "caught"}),
        rows_for(single[single.species == species], inputs.about, area, inputs.spec.pool_by_region),
    )

    def has_the_mode(table: pd.DataFrame) -> bool:
        return mode != ALL and bool((table["mode"] == mode).any())

    best = max(both, key=lambda each: (has_the_mode(each), each.wave.any(), not each.empty))
    rows = best[best["mode"] == mode] if has_the_mode(best) else best
    return rows[["wave", "caught", "trips"]].astype(float)


def _fit(trips: pd.DataFrame) -> Margin:
    return fit_negative_binomial(trips.caught.to_numpy(), trips.trips.to_numpy())


def margins(
    inputs: Inputs, totals: pd.DataFrame, stand_ins: Mapping[tuple[str, str], Margin]
) -> pd.DataFrame:
    """Add the negative binomial's `fitted_mean` and `dispersion` to each row of `totals`.

    `stand_ins`, by area and species, are used where no trips were sampled.
    """
    fits = []
    for row in totals.itertuples():
        trips = observed_catch(inputs, row.area, row.mode, row.species)
        fit = _fit(trips)
        if not trips.trips.any() and row.harvest + row.released > 0:
            if (row.area, row.species) not in stand_ins:
                raise inputs.error("catch_per_trip", f"no trips for {row.species} in {row.area}")
            fit = stand_ins[row.area, row.species]
        fits.append([significant(value) for value in fit])
    means, dispersions = np.reshape(fits, (-1, 2)).T
    return totals.assign(fitted_mean=means, dispersion=dispersions)


def by_wave(inputs: Inputs, totals: pd.DataFrame) -> pd.DataFrame:
    """Build the table of catch per trip by wave, from `catch_rates` or else from sampled trips."""
    rates, rows = _catch_rates(inputs), []
    for row in totals[totals.harvest + totals.released > 0].itertuples():
        key = row.area, row.mode, row.species
        trips = observed_catch(inputs, *key).query("wave > 0 and trips > 0")
        fits = {int(wave): _fit(own) for wave, own in trips.groupby("wave")}
        if given := rates.get(key) or rates.get((row.area, ALL, row.species)):
            fits = {wave: Margin(rate, np.nan) for wave, rate in given.items()}
        if len(fits) > 1 and any(fit.mean for fit in fits.values()):
            rows += [
                (*key, wave, significant(mean), significant(min(size, AS_GOOD_AS_POISSON)))
                for wave, (mean, size) in fits.items()
            ]
    return pd.DataFrame(rows, columns=list(layout(inputs.about)["catch_by_wave"].columns))


def _catch_rates(inputs: Inputs) -> dict[tuple[str, str, str], dict[int, float]]:
    """Read fish a trip by (area, mode, species) and wave. A row with no wave fills the rest."""
    about, amount = inputs.about, Column(cells.amount)
    form = {name: layout(about)["catch"].columns[name] for name in _KEYS}
    form |= {"wave": _WAVE, "harvest": amount, "released": amount, "trips": Column(cells.positive)}
    table = inputs.table("catch_rates", form, optional=True)
    inputs.refuse_repeats("catch_rates", table, [*_KEYS, "wave"])
    found = {}
    for key, rows in table.groupby(_KEYS):
        rate = dict(zip(rows.wave, (rows.harvest + rows.released) / rows.trips, strict=True))
        waves = [wave for wave in range(1, WAVES + 1) if wave in rate or 0 in rate]
        found[key] = {wave: rate[wave if wave in rate else 0] for wave in waves}
    return found


def copulas(
    inputs: Inputs, totals: pd.DataFrame, progress: Callable[[float], object]
) -> pd.DataFrame:
    """Build the copula table: for each area, a fit over the species whose catch varies by trip."""
    pairs = []
    fits: dict[bytes, Dependence] = {}
    for done, area in enumerate(inputs.about.areas):
        progress(done / len(inputs.about.areas))
        trips = joint_catch(inputs, area.name).query("trips > 0")
        names = [
            name
            for name in totals.species[totals.area == area.name].unique()
            if trips[name].notna().all() and trips[name].nunique() > 1
        ]
        if len(names) < 2:
            continue
        data = trips[[*names, "trips"]].to_numpy(float)
        if (key := data.tobytes()) not in fits:
            fits[key] = fit_t_copula(data[:, :-1], data[:, -1])
        correlation, df = fits[key]
        pairs += [
            (area.name, names[i], names[j], round(correlation[i, j], 3), significant(df, 2))
            for i, j in combinations(range(len(names)), 2)
        ]
    return pd.DataFrame(pairs, columns=list(layout(inputs.about)["copula"].columns))
