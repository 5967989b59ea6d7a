"""Build the tables of length, length at age, and weight at length."""

from itertools import groupby

import numpy as np
import pandas as pd
from scipy import optimize, special

from rdm.errors import InputError, unknown
from rdm.files.fisheries.layout import layout
from rdm.files.inputs.stocks import AGE
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fishery.description import Description
from rdm.fishery.fishery import length_edges
from rdm.fit.spec import Inputs, Part, TableName, place_column, rows_for
from rdm.fit.tables.catch import significant
from rdm.utils.arrays import Floats, shares
from rdm.utils.units import CM_PER_UNIT

_WEIGHT = Column(
    cells.amount, default=0.0, if_left_out="1", aliases=("share", "count"), blank_is="no fish"
)


def lengths(inputs: Inputs, totals: pd.DataFrame) -> pd.DataFrame:
    """Build the smoothed shares of catch at length, for each area and species in `totals`."""
    about = inputs.about
    table = measured(inputs, "lengths", area=place_column(about))
    rows = []
    for row in totals.itertuples():
        fish = rows_for(table[table.species == row.species], about, row.area)
        if fish.fish.sum() > 0:
            smooth = _smoothed(about, fish, inputs.spec.smoothing.lengths)
            rows += [(row.area, row.species, *each) for each in smooth]
    return pd.DataFrame(rows, columns=["area", "species", "length", "share"])


def age_length(inputs: Inputs, stock: pd.DataFrame) -> pd.DataFrame:
    """Build smoothed length at age. From spec format 2, older fish join the stock's oldest age."""
    smoothing, table = inputs.spec.smoothing, measured(inputs, "age_length", age=AGE)
    names = [species.name for species in inputs.about.species]
    for name in smoothing.pool_ages_from.keys() - set(names):
        raise InputError(f"{inputs.name}, pool_ages_from: {unknown('species', name, names)}")
    rows = []
    for species, aged in table.groupby("species"):
        ages = sorted({*stock.age[stock.species == species]} or {*aged.age})
        pooled_from = ages[-1] if inputs.format > 1 else np.inf
        pooled_from = smoothing.pool_ages_from.get(species, pooled_from)
        for age in ages:
            fish = aged[np.minimum(aged.age, pooled_from) == min(age, pooled_from)]
            smooth = _smoothed(inputs.about, fish, smoothing.age_length) if len(fish) else []
            rows += [(species, age, *each) for each in smooth]
    return pd.DataFrame(rows, columns=["species", "age", "length", "share"])


def weights(inputs: Inputs, totals: pd.DataFrame) -> pd.DataFrame:
    """Build a and b of kg = a x cm^b, with one row for each run of months that shares them."""
    about = inputs.about
    table = inputs.table(
        "weights",
        {
            "area": place_column(about),
            "species": columns.species(about),
            "month": Column(cells.month, default=0),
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
        found = rows_for(table[table.species == species], about, area)
        by_month = {row.month: (row.a, row.b) for row in found.dropna(subset="a").itertuples()}
        pairs = {month: by_month.get(month, by_month.get(0)) for month in range(1, 13)}
        for pair, run in groupby(pairs, pairs.__getitem__):
            months = list(run)
            if pair is None:
                raise inputs.error("weights", f"none for {species} in {area} in month {months[0]}")
            rows.append((area, species, months[0], months[-1], *pair))
    return pd.DataFrame(rows, columns=list(layout(about)["weights"].columns))


def measured(inputs: Inputs, name: TableName, **keys: Column) -> pd.DataFrame:
    """Read a table of `fish` by `length` and bin `width`, converted to the fishery's unit."""
    about = inputs.about
    form = {
        **keys,
        "species": columns.species(about),
        "length": Column(cells.total),
        "fish": _WEIGHT,
    }

    def converted(part: Part, table: pd.DataFrame) -> pd.DataFrame:
        scale = CM_PER_UNIT[part.length_unit or about.length_unit] / CM_PER_UNIT[about.length_unit]
        table = table.assign(length=(table.length * scale).round(9), width=part.length_bin * scale)
        for number in table.index[(table.length >= about.max_length) & (table.fish > 0)]:
            raise inputs.error(
                name,
                f"row {number} of {part.file}: {table.length[number]:g} {about.length_unit} is "
                f"over the fishery's max_length of {about.max_length:g}; check the length_unit",
            )
        return table

    frames = [converted(part, table) for part, table in inputs.parts(name, form)]
    return pd.concat(frames) if frames else pd.DataFrame(columns=[*form, "width"])


def _smoothed(
    about: Description, fish: pd.DataFrame, bandwidth: float | str
) -> list[tuple[float, float]]:
    edges = length_edges(about)
    totals = fish.groupby(["length", "width"], as_index=False).fish.sum()
    lower, width, count = (totals[name].to_numpy(float) for name in ("length", "width", "fish"))
    if isinstance(bandwidth, str):
        fitted = gamma_lengths(lower, width, count, edges).round(7)
    else:
        fitted = smooth_lengths(lower, width, count, edges, bandwidth).round(7)
    return [(edges[index], significant(fitted[index])) for index in np.flatnonzero(fitted)]


def smooth_lengths(
    lower: Floats, width: Floats, fish: Floats, edges: Floats, bandwidth: float
) -> Floats:
    """Return shares between `edges`, for fish spread evenly over bins and then blurred.

    The bins start at `lower`. The blur is a normal kernel with standard deviation `bandwidth`.
    """

    def integral(distance: Floats) -> Floats:  # of the kernel's distribution function
        z = distance / bandwidth
        return np.asarray(z * special.ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))

    distance = edges[:, None] - lower
    below = (integral(distance) - integral(distance - width)) @ (fish / width)
    return shares(np.maximum(np.diff(below), 0.0))


def gamma_lengths(lower: Floats, width: Floats, fish: Floats, edges: Floats) -> Floats:
    """Return shares between `edges`, from a gamma fitted to binned fish by maximum likelihood."""
    weights, middles = fish / fish.sum(), lower + width / 2

    def below(log_mean_and_sd: Floats, lengths: Floats) -> Floats:
        mean, sd = np.exp(log_mean_and_sd)
        return np.asarray(special.gammainc((mean / sd) ** 2, lengths * mean / sd**2))

    def negative_log_likelihood(x: Floats) -> float:
        return -float(weights @ np.log(below(x, lower + width) - below(x, lower) + 1e-300))

    mean = weights @ middles
    start = np.log([mean, np.sqrt(weights @ ((middles - mean) ** 2 + width**2 / 12))])
    best = optimize.minimize(
        negative_log_likelihood,
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    return shares(np.diff(below(best.x, edges)))
