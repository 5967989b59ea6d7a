"""Build the tables of the stock: numbers, biology, recruitment and the shift between regions."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from rdm.files.fisheries.layout import layout
from rdm.files.stocks import AGE
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fit.catch import significant
from rdm.fit.spec import Inputs, TableName, place_column, rows_for
from rdm.utils.arrays import Floats

_KEYS = ["assessment", "species"]
_TOTALS = ("harvest", "harvest_se", "released", "released_se")
_TREND_YEARS = 10


def stock_tables(inputs: Inputs) -> dict[str, pd.DataFrame]:
    form = layout(inputs.about)
    optional = dict.fromkeys(
        ("commercial_weight_kg", "commercial_selectivity", "january_weight_kg"),
        Column(cells.amount, default=np.nan),
    )
    biology = _one_row_each(
        inputs.table("biology", {**form["biology"].columns, **optional}, True), "age"
    )
    recruits = replace(form["recruitment"].columns["recruits"], default=np.nan)
    past = inputs.table("recruitment", {**form["recruitment"].columns, "recruits": recruits}, True)
    past = _one_row_each(past, "year").dropna(subset="recruits")
    numbers = inputs.table("stock", form["stock"].columns, optional=True)
    draws = _draws(inputs)
    medians = (
        draws[~draws.species.isin(numbers.species)]
        .groupby(["species", "age"], as_index=False)
        .fish.median()
    )
    first = inputs.about.assessments[0].name
    numbers = (
        pd.concat([numbers, medians.assign(assessment=first, cv=0.0, shared_error=0.0)])
        if len(medians)
        else numbers
    )
    biology = _with_commercial_catch(inputs, biology, numbers)
    rebuilt = _from_biomass(inputs, biology, past)
    return {
        "stock": _with_errors(inputs, draws, pd.concat([*rebuilt, numbers], ignore_index=True)),
        "biology": biology,
        "recruitment": past.round({"recruits": 0, "ssb_mt": 0, "catch_mt": 0}),
        "shift": _shift(inputs),
    }


def _one_row_each(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """Parts may each give some of a row's columns. The first to give a value wins."""
    return table.groupby([*_KEYS, by], as_index=False, sort=False).first()


def _with_commercial_catch(
    inputs: Inputs, biology: pd.DataFrame, numbers: pd.DataFrame
) -> pd.DataFrame:
    """Selectivity from the share of each age that the fleet took in the baseline year."""
    amount = Column(cells.amount, default=0.0)
    form = {
        "species": columns.species(inputs.about),
        "age": AGE,
        "fish": amount,
        "weight_kg": amount,
    }
    catch = inputs.table("commercial_catch", form, optional=True)
    if catch.empty:
        return biology
    catch = catch.assign(caught=catch.fish, kg=catch.fish * catch.weight_kg)
    totals = catch.groupby(["species", "age"], as_index=False)[["caught", "kg"]].sum()
    joined = biology.merge(totals, how="left").merge(numbers[[*_KEYS, "age", "fish"]], how="left")
    rate = joined.caught / joined.fish
    selectivity = rate / rate.groupby([joined[key] for key in _KEYS]).transform("max")
    fitted = {
        "commercial_selectivity": selectivity,
        "commercial_weight_kg": joined.kg / joined.caught,
    }
    return biology.fillna({name: values.map(significant) for name, values in fitted.items()})


def numbers_from_biomass(
    recruits: Floats, natural: Floats, selectivity: Floats, weight_kg: Floats, biomass_mt: float
) -> Floats:
    """Numbers at age from past recruits, newest first, under the one past fishing rate that leaves
    this biomass. Cohorts beyond the oldest age join it."""
    age = np.minimum(np.arange(recruits.size), natural.size - 1)

    def numbers(f: float) -> Floats:
        total = (natural + f * selectivity)[age]
        return np.bincount(age, recruits * np.exp(total - np.cumsum(total))).astype(np.float64)

    return numbers(brentq(lambda f: numbers(f) @ weight_kg / 1000 - biomass_mt, 0.0, 10.0))


def _from_biomass(inputs: Inputs, biology: pd.DataFrame, past: pd.DataFrame) -> list[pd.DataFrame]:
    """A year class that the assessment did not see is given the median of those that it did."""
    form = {key: layout(inputs.about)["stock"].columns[key] for key in _KEYS}
    form.update(biomass_mt=Column(cells.positive), cv=Column(cells.amount, default=0.0))
    frames = []
    for row in inputs.table("biomass", form, optional=True).itertuples():
        at_age, history = (
            table[(table.assessment == row.assessment) & (table.species == row.species)]
            for table in (biology.sort_values("age"), past)
        )
        known = history.set_index("year").recruits
        recruits = known.reindex(inputs.about.year - np.arange(3 * len(at_age))).fillna(
            known.median()
        )
        names = ("natural_mortality", "commercial_selectivity", "january_weight_kg")
        natural, selectivity, weight = (at_age[name].to_numpy(float) for name in names)
        try:
            fish = numbers_from_biomass(
                recruits.to_numpy(float), natural, selectivity, weight, row.biomass_mt
            )
        except ValueError:
            cause = f"no fishing on the given recruits and biology leaves this much {row.species}"
            raise inputs.error("biomass", cause) from None
        found = {"fish": list(map(significant, fish)), "cv": row.cv, "shared_error": 0.0}
        frames.append(at_age[[*_KEYS, "age"]].assign(**found))
    return frames


def _draws(inputs: Inputs) -> pd.DataFrame:
    form = {"species": columns.species(inputs.about), "draw": Column(cells.text), "age": AGE}
    form.update(year=Column(cells.count, inputs.about.year), fish=Column(cells.positive))
    return inputs.table("stock_draws", form, optional=True)


def hindcast_tables(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Rows of one year add up, as areas do; those of the stock are draws, and give their median."""
    form, keys = layout(inputs.about), ["year", "species"]
    of_survey = {name: form["hindcast"].columns[name] for name in keys}
    of_survey |= {name: Column(cells.amount, 0.0) for name in _TOTALS}

    def summed(name: TableName) -> pd.DataFrame:
        table = inputs.table(name, of_survey, optional=True).set_index(keys).astype(float)
        powers = [2 if column.endswith("_se") else 1 for column in table]
        return (table.pow(powers).groupby(keys).sum() ** np.reciprocal(powers, dtype=float)).round()

    totals = summed("hindcast").join(summed("hindcast_noaa").add_prefix("noaa_")).fillna(0)
    draws = inputs.table("hindcast_stock", form["hindcast_stock"].columns, optional=True)
    numbers = draws.groupby([*keys, "age"], as_index=False).fish.median()
    return {"hindcast": totals.reset_index(), "hindcast_stock": numbers}


def _with_errors(inputs: Inputs, draws: pd.DataFrame, numbers: pd.DataFrame) -> pd.DataFrame:
    """Each year class's spread over a year's draws, and its part in their first component."""
    for species, rows in draws.groupby("species"):
        fish = rows.pivot_table(index="draw", columns="age", values="fish")
        values, vectors = np.linalg.eigh(np.log(fish).corr())
        loading = vectors[:, -1] * np.sign(vectors[:, -1].sum()) * np.sqrt(values[-1])
        fitted = {"cv": fish.std() / fish.mean(), "shared_error": pd.Series(loading, fish.columns)}
        own = numbers.species == species
        ages = (numbers.age[own] + rows.year.max() - inputs.about.year).clip(*fish.columns[[0, -1]])
        for name, by_age in fitted.items():
            numbers.loc[own, name] = ages.map(by_age).round(2)
    return numbers


def _shift(inputs: Inputs) -> pd.DataFrame:
    """Each region's straight-line trend over its last ten years (Carr-Harris 2022, 8.2)."""
    about = inputs.about
    form = {"area": place_column(about), "species": columns.species(about)}
    form.update(year=Column(cells.count), share=Column(cells.amount))
    rows = []
    for species, table in inputs.table("stock_by_region", form, optional=True).groupby("species"):
        for area in about.areas:
            recent = rows_for(table, about, area.name, pooled=False).nlargest(_TREND_YEARS, "year")
            if len(recent) < 2:
                raise inputs.error("stock_by_region", f"{area.name} needs two or more years")
            slope, at_baseline = np.polyfit(recent.year - about.year, recent.share, 1)
            rows.append((area.name, species, significant(slope / at_baseline, 3)))
    return pd.DataFrame(rows, columns=["area", "species", "change_a_year"])
