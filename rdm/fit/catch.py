"""Build the catch, copula, length and weight tables."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, groupby

import numpy as np
import pandas as pd

from rdm.files.fisheries.layout import layout
from rdm.files.stocks import AGE
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fishery.description import Description
from rdm.fishery.fishery import CATCH_TERMS, length_edges
from rdm.fit.copula import Dependence, fit_t_copula
from rdm.fit.margins import Margin, fit_negative_binomial
from rdm.fit.smoothing import smooth_lengths
from rdm.fit.spec import Inputs, Part, TableName, place_column, rows_for
from rdm.utils.arrays import Floats
from rdm.utils.units import CM_PER_UNIT

_WEIGHT = Column(cells.amount, default=0.0, if_left_out="1", aliases=("share", "count"))
_TRIPS = Column(cells.amount, if_left_out="1", aliases=("weight",), may_be_left_out=True)
_TRIP_TABLES: tuple[TableName, ...] = ("joint_catch", "catch_per_trip")


def significant(value: float, digits: int = 4) -> float:
    """Round a fitted value, so that a build gives the same files on any machine."""
    return float(f"{value:.{digits}g}")


def catch_totals(inputs: Inputs, preferences: pd.DataFrame) -> pd.DataFrame:
    """The totals of the species that enter each area's utility function, or that enter none."""
    form = layout(inputs.about)["catch"].columns
    form = {name: each for name, each in form.items() if name not in ("fitted_mean", "dispersion")}
    totals = with_errors(inputs, "catch_totals", form, ("harvest", "released"))
    inputs.refuse_repeats("catch_totals", totals, ["area", "species"])
    valued = preferences[preferences.term.isin(CATCH_TERMS)]
    pairs = [
        (area.name, species.name)
        for species in inputs.about.species
        for area in inputs.about.areas
        if area.preferences in (models := set(valued.model[valued.of == species.name]))
        or not models
    ]
    return pd.DataFrame(pairs, columns=["area", "species"]).merge(totals)


def with_errors(
    inputs: Inputs, name: TableName, form: Mapping[str, Column], totals: Sequence[str]
) -> pd.DataFrame:
    """A table whose standard errors may be given in percent."""
    table = inputs.table(
        name, {**form, **{f"{each}_pse": Column(cells.amount, 0.0) for each in totals}}
    )
    for each in totals:
        from_percent = (table[each] * table.pop(f"{each}_pse") / 100).round()
        table[f"{each}_se"] = table[f"{each}_se"].where(table[f"{each}_se"] > 0, from_percent)
    return table


@lru_cache(maxsize=1)
def _trips(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The two tables of catch per trip, with like trips added together."""
    about, place = inputs.about, place_column(inputs.about)
    counts = {
        each.name: Column(cells.count, np.nan, (each.label, *each.aliases))
        for each in about.species
    }
    single = {"species": columns.species(about), "caught": Column(cells.count)}
    tables = [
        inputs.table(name, {"area": place, **form, "trips": _TRIPS}, optional=True)
        .groupby(["area", *form], as_index=False, dropna=False)
        .trips.sum()
        for name, form in zip(_TRIP_TABLES, (counts, single), strict=True)
    ]
    return tables[0], tables[1]


def joint_catch(inputs: Inputs, area: str) -> pd.DataFrame:
    return rows_for(_trips(inputs)[0], inputs.about, area, inputs.spec.pool_by_region)


def observed_catch(inputs: Inputs, area: str, species: str) -> tuple[Floats, Floats]:
    """Numbers caught, and the trips that caught each."""
    trips = joint_catch(inputs, area).dropna(subset=species).rename(columns={species: "caught"})
    if trips.empty:
        single = _trips(inputs)[1]
        trips = rows_for(
            single[single.species == species], inputs.about, area, inputs.spec.pool_by_region
        )
    return trips.caught.to_numpy(float), trips.trips.to_numpy(float)


def margins(
    inputs: Inputs, totals: pd.DataFrame, stand_ins: Mapping[tuple[str, str], Margin]
) -> pd.DataFrame:
    """The totals with their fits. `stand_ins` are, by area and species, for those with no trips."""
    fits = []
    for row in totals.itertuples():
        caught, weights = observed_catch(inputs, row.area, row.species)
        fit = fit_negative_binomial(caught, weights)
        if not weights.any() and row.harvest + row.released > 0:
            if (row.area, row.species) not in stand_ins:
                raise inputs.error("catch_per_trip", f"no trips for {row.species} in {row.area}")
            fit = stand_ins[row.area, row.species]
        fits.append([significant(value) for value in fit])
    means, dispersions = np.reshape(fits, (-1, 2)).T
    return totals.assign(fitted_mean=means, dispersion=dispersions)


def copulas(
    inputs: Inputs, totals: pd.DataFrame, progress: Callable[[float], object]
) -> pd.DataFrame:
    """Over each area's species that vary from trip to trip."""
    pairs = []
    fits: dict[bytes, Dependence] = {}
    for done, area in enumerate(inputs.about.areas):
        progress(done / len(inputs.about.areas))
        trips = joint_catch(inputs, area.name).query("trips > 0")
        names = [
            name
            for name in totals.species[totals.area == area.name]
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


def lengths(inputs: Inputs, totals: pd.DataFrame) -> pd.DataFrame:
    about = inputs.about
    table = measured(inputs, "lengths", area=place_column(about))
    rows = []
    for row in totals.itertuples():
        fish = rows_for(table[table.species == row.species], about, row.area, pooled=False)
        if fish.fish.sum() > 0:
            smooth = _smoothed(about, fish, inputs.spec.smoothing.lengths)
            rows += [(row.area, row.species, *each) for each in smooth]
    return pd.DataFrame(rows, columns=["area", "species", "length", "share"])


def age_length(inputs: Inputs) -> pd.DataFrame:
    rows = [
        (species, age, *each)
        for (species, age), fish in measured(inputs, "age_length", age=AGE).groupby(
            ["species", "age"]
        )
        for each in _smoothed(inputs.about, fish, inputs.spec.smoothing.age_length)
    ]
    return pd.DataFrame(rows, columns=["species", "age", "length", "share"])


def weights(inputs: Inputs, totals: pd.DataFrame) -> pd.DataFrame:
    """The length-weight coefficients, with one row for each run of months that shares them."""
    about = inputs.about
    table = inputs.table(
        "weights",
        {
            "area": place_column(about),
            "species": columns.species(about),
            "month": Column(cells.within(1, 12, whole=True), default=0),
            "a": Column(cells.positive, default=np.nan),
            "ln_a": Column(cells.number, default=np.nan),
            "b": Column(cells.positive),
        },
    )
    distinct = table[~table.duplicated()]
    inputs.refuse_repeats("weights", distinct[distinct.month == 0], ["area", "species"])
    inputs.refuse_repeats("weights", distinct, ["area", "species", "month"])
    table["a"] = table.a.fillna(np.exp(table.ln_a).map(lambda a: significant(a, 6)))
    rows = []
    for area, species in zip(totals.area, totals.species, strict=True):
        found = rows_for(table[table.species == species], about, area, pooled=False).dropna(
            subset="a"
        )
        by_month = {row.month: (row.a, row.b) for row in found.itertuples()}
        pairs = {month: by_month.get(month, by_month.get(0)) for month in range(1, 13)}
        for pair, run in groupby(pairs, pairs.__getitem__):
            months = list(run)
            if pair is None:
                raise inputs.error("weights", f"none for {species} in {area} in month {months[0]}")
            rows.append((area, species, months[0], months[-1], *pair))
    return pd.DataFrame(rows, columns=list(layout(about)["weights"].columns))


def measured(inputs: Inputs, name: TableName, **keys: Column) -> pd.DataFrame:
    """A table of fish by length, with lengths and bin widths in the fishery's unit."""
    about = inputs.about
    form = {
        **keys,
        "species": columns.species(about),
        "length": Column(cells.amount),
        "fish": _WEIGHT,
    }

    def converted(part: Part, table: pd.DataFrame) -> pd.DataFrame:
        scale = CM_PER_UNIT[part.length_unit or about.length_unit] / CM_PER_UNIT[about.length_unit]
        table = table.assign(length=table.length * scale, width=part.length_bin * scale)
        for number in table.index[(table.length >= about.max_length) & (table.fish > 0)]:
            raise inputs.error(
                name,
                f"row {number} of {part.file}: {table.length[number]:g} {about.length_unit} is "
                "over "
                f"the fishery's max_length of {about.max_length:g}; check the length_unit",
            )
        return table

    frames = [converted(part, table) for part, table in inputs.parts(name, form)]
    return pd.concat(frames) if frames else pd.DataFrame(columns=[*form, "width"])


def _smoothed(
    about: Description, fish: pd.DataFrame, bandwidth: float
) -> list[tuple[float, float]]:
    edges = length_edges(about)
    totals = fish.groupby(["length", "width"], as_index=False).fish.sum()
    lower, width, count = (totals[name].to_numpy(float) for name in ("length", "width", "fish"))
    shares: Floats = smooth_lengths(lower, width, count, edges, bandwidth).round(7)
    return [(edges[index], significant(shares[index])) for index in np.flatnonzero(shares)]
