"""Build the tables of the stock: numbers, biology, recruitment and the shift between regions."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from rdm.errors import InputError, unknown
from rdm.files.fisheries.assemble_stocks import biology_from, require_ages, with_past
from rdm.files.fisheries.layout import layout
from rdm.files.inputs.stocks import AGE
from rdm.files.sources import naming
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fit.spec import Inputs, place_column, rows_for
from rdm.fit.tables import sizes
from rdm.fit.tables.catch import significant
from rdm.stock.reconstruction import assessed_years, reconstruct
from rdm.utils.arrays import Floats
from rdm.utils.formatting import some_of
from rdm.utils.units import CM_PER_UNIT

_KEYS = ["assessment", "species"]
_TREND_YEARS = 10


def stock_tables(inputs: Inputs, weights: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Build the tables of the stocks and of their past, by name.

    `weights` is the fishery's table of weight at length.
    """
    form = layout(inputs.about)
    optional = dict.fromkeys(
        ("commercial_weight_kg", "commercial_selectivity", "january_weight_kg"),
        Column(cells.amount, default=np.nan),
    )
    if inputs.format >= 3:
        optional["spawning_weight_kg"] = Column(cells.positive, default=np.nan)
    biology = inputs.table("biology", {**form["biology"].columns, **optional}, optional=True)
    biology = _with_weights_from_key(inputs, _one_row_each(biology, "age"), weights)
    recruits = replace(form["recruitment"].columns["recruits"], default=np.nan)
    past = inputs.table("recruitment", {**form["recruitment"].columns, "recruits": recruits}, True)
    past = _one_row_each(past, "year")
    if blank := [f"{row.species} in {row.year}" for row in past[past.recruits.isna()].itertuples()]:
        inputs.note("recruitment", f"{some_of(blank)} has no recruits, so it is left out")
    past = past.dropna(subset="recruits")
    numbers = inputs.table("stock", form["stock"].columns, optional=True)
    draws = _stock_draws(inputs)
    only_drawn = draws[~draws.species.isin(numbers.species)]
    medians = only_drawn.groupby(["species", "age"], as_index=False).fish.median()
    first = inputs.about.assessments[0].name
    if len(medians):
        numbers = pd.concat([numbers, medians.assign(assessment=first, cv=0.0, shared_error=0.0)])
    other_years = inputs.table("hindcast_stock", form["hindcast_stock"].columns, optional=True)
    other_years = other_years.groupby(["year", "species", "age"], as_index=False).fish.median()
    given = [numbers.assign(year=inputs.about.year), other_years.assign(assessment=first)]
    every_year = pd.concat([each for each in given if len(each)] or given[:1])
    survival = inputs.table("survival", form["survival"].columns, optional=True)
    past_biology = _past_biology(inputs)
    for species in inputs.spec.infer_survival:
        with naming(f"{inputs.name}, infer_survival"):
            if species in set(survival.species):
                raise InputError(f"the survival of {species} is already given")
            ages, deviations = _inferred(inputs, species, biology, past_biology, past, every_year)
        every_year, survival = pd.concat([every_year, ages]), pd.concat([survival, deviations])
    if len(rebuilt := _from_biomass(inputs, biology, past, every_year)):
        every_year = pd.concat([rebuilt, every_year]).drop_duplicates(["year", *_KEYS, "age"])
    now = (every_year.year == inputs.about.year).to_numpy()
    numbers = every_year[now].drop(columns="year").reset_index(drop=True)
    biology = _with_commercial_catch(inputs, biology, numbers)
    return {
        "stock": _with_errors(inputs, draws, numbers),
        "hindcast_stock": every_year[~now],
        "biology": biology,
        "recruitment": past.round({"recruits": 0, "ssb_mt": 0, "catch_mt": 0}),
        "past_biology": past_biology,
        "survival": survival,
        "shift": _shift(inputs),
    }


def _past_biology(inputs: Inputs) -> pd.DataFrame:
    """Build `past_biology`. Rows of one year and age are fleets, whose selectivities add up."""
    form = layout(inputs.about)["past_biology"]
    table = inputs.table("past_biology", form.columns, optional=True)
    share = table.selectivity.astype(float).fillna(1.0) + 1e-9
    fleets = table.assign(share=share, kg=share * table.catch_weight_kg).groupby(list(form.keys))
    joined = fleets[["maturity", "spawning_weight_kg"]].first()
    joined["catch_weight_kg"] = (fleets.kg.sum() / fleets.share.sum()).map(significant)
    joined["selectivity"] = fleets.selectivity.sum(min_count=1).map(significant)
    return joined.reset_index()


def _inferred(
    inputs: Inputs,
    species: str,
    biology: pd.DataFrame,
    past_biology: pd.DataFrame,
    past: pd.DataFrame,
    given: pd.DataFrame,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Reconstruct a species' past under the first assessment, from the ages `given` by `year`.

    Returns its rows of the stock table for the baseline year, unless those are given, and its rows
    of the survival table. Where no selectivity is given, past fishing is taken to follow maturity.
    """
    about, settings = inputs.about, {each.species: each for each in inputs.about.stocks}
    if species not in settings:
        raise unknown("stock", species, settings)
    keys = {"assessment": about.assessments[0].name, "species": species}

    def own(table: pd.DataFrame, order: str = "age") -> pd.DataFrame:
        is_own = (table.assessment == keys["assessment"]) & (table.species == species)
        return table[is_own].sort_values(order)

    at_age, known = own(biology), {}
    stand_ins = {
        "commercial_selectivity": at_age.maturity,
        "commercial_weight_kg": at_age.spawning_weight_kg,
    }
    life = biology_from(at_age.fillna(stand_ins), own(past, "year"), settings[species])
    if len(at_age) < 2 or about.year not in assessed_years(life):
        raise InputError(
            f"{species} needs its biology, and recruits, ssb_mt and catch_mt up to {about.year}"
        )
    for year, rows in own(given).groupby("year"):
        require_ages(rows, species, tuple(at_age.age))
        known[int(year)] = rows.fish.to_numpy(float)
    numbers, deviations = reconstruct(with_past(life, past_biology, tuple(at_age.age)), known)
    fish = list(map(significant, numbers[about.year]))
    ages = at_age[["age"]].assign(**keys, year=about.year, fish=fish, cv=0.0, shared_error=0.0)
    survival = pd.DataFrame(deviations.items(), columns=["year", "deviation"]).assign(**keys)
    return ages[:0] if about.year in known else ages, survival.round(3)


def _with_weights_from_key(
    inputs: Inputs, biology: pd.DataFrame, weights: pd.DataFrame
) -> pd.DataFrame:
    """Fill in missing weights at age: the mean over the age-length key, the areas and the year."""
    about, lacking = inputs.about, biology[biology.spawning_weight_kg.isna()]
    if lacking.empty:
        return biology
    key = sizes.age_length(inputs, biology)
    key = key[key.species.isin(lacking.species)].merge(weights, on="species")
    cm = (key.length + about.length_step / 2) * CM_PER_UNIT[about.length_unit]
    share = key.share * (key.last_month - key.first_month + 1)
    sums = key.assign(kg=share * key.a * cm**key.b, share=share).groupby(["species", "age"])
    mean_kg = (sums.kg.sum() / sums.share.sum()).map(significant).rename("kg")
    kg = lacking.join(mean_kg, on=["species", "age"]).kg
    for row in lacking[kg.isna()].itertuples():
        cause = f"{row.species} has no spawning_weight_kg at age {row.age}, nor lengths at that age"
        raise inputs.error("biology", cause)
    for species in lacking.species.unique():
        inputs.note("biology", f"the weights at age of {species} come from its age-length key")
    return biology.fillna({"spawning_weight_kg": kg, "commercial_weight_kg": kg})


def _one_row_each(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """Merge the rows that several parts give for one age or year. A column's first value wins."""
    return table.groupby([*_KEYS, by], as_index=False, sort=False).first()


def _with_commercial_catch(
    inputs: Inputs, biology: pd.DataFrame, numbers: pd.DataFrame
) -> pd.DataFrame:
    """Fill in commercial selectivity and weights from the baseline year's catch at age."""
    amount = Column(cells.total, default=0.0, blank_is="zero")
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


def _numbers_from_biomass(
    recruits: Floats,
    natural: Floats,
    selectivity: Floats,
    weight_kg: Floats,
    biomass_mt: float,
    time: float,
) -> Floats:
    """Return numbers at age on 1 January, under the constant past F that leaves this biomass.

    Args:
        recruits: Past year classes, newest first. Those beyond the oldest age join it.
        natural, selectivity, weight_kg: By age.
        biomass_mt, time: The biomass, and the share of the year at which it is measured.
    """
    age = np.minimum(np.arange(recruits.size), natural.size - 1)

    def numbers(f: float) -> Floats:
        total = (natural + f * selectivity)[age]
        return np.bincount(age, recruits * np.exp(total - np.cumsum(total))).astype(np.float64)

    def gap(f: float) -> float:
        survivors = numbers(f) * np.exp(-time * (natural + f * selectivity))
        return float(survivors @ weight_kg / 1000 - biomass_mt)

    return numbers(brentq(gap, 0.0, 10.0))


def _scaled_to(
    fish: Floats,
    natural: Floats,
    weight_kg: Floats,
    biomass_mt: float,
    time: float,
    catch_mt: float,
) -> Floats:
    """Scale numbers at age on 1 January to leave this biomass at `time`, a share of the year.

    By Pope's approximation, the catch until then is all taken half way there.
    """
    unfished_mt = biomass_mt + time * catch_mt * np.exp(-natural.mean() * time / 2)
    scale = unfished_mt / (fish * np.exp(-natural * time) @ weight_kg / 1000)
    if not np.isfinite(scale):
        raise ValueError("a weight is missing")
    return np.asarray(fish * scale)


def _from_biomass(
    inputs: Inputs, biology: pd.DataFrame, past: pd.DataFrame, given: pd.DataFrame
) -> pd.DataFrame:
    """Build rows of the stock table, with a `year`, from biomass on 1 January or at spawning.

    Numbers `given` for that year are scaled to the biomass. Otherwise they are rebuilt from past
    year classes, with the median for any that the assessment did not estimate. Where no
    selectivity is given, past fishing is taken to follow maturity.
    """
    about, stock = inputs.about, layout(inputs.about)["stock"].columns
    form = {key: stock[key] for key in (*_KEYS, "cv")} | {
        "biomass_mt": Column(cells.positive, default=np.nan),
        "ssb_mt": Column(cells.positive, default=np.nan, since_format=2),
        "year": Column(cells.count, default=about.year, since_format=2),
        "shared_error": replace(stock["shared_error"], since_format=2),
    }
    spawning_time = {each.species: each.spawning_time for each in about.stocks}
    rows = []
    for row in inputs.table("biomass", form, optional=True).itertuples():
        at_age, history, older = (
            table[(table.assessment == row.assessment) & (table.species == row.species)]
            for table in (biology.sort_values("age"), past, given[given.year == row.year])
        )
        known = history.set_index("year").recruits
        recruits = known.reindex(row.year - np.arange(3 * len(at_age))).fillna(known.median())
        weight, biomass_mt, time = at_age.january_weight_kg, row.biomass_mt, 0.0
        if np.isnan(biomass_mt):
            weight, biomass_mt = at_age.maturity * at_age.spawning_weight_kg, row.ssb_mt
            time = spawning_time.get(row.species, 0.0)
        selectivity = at_age.commercial_selectivity.fillna(at_age.maturity)
        year_classes, natural, selected, weight_kg = (
            each.to_numpy(float)
            for each in (recruits, at_age.natural_mortality, selectivity, weight)
        )
        try:
            if len(older):
                catch_mt = history.catch_mt[history.year == row.year].sum()
                fish = older.sort_values("age").fish.to_numpy(float)
                fish = _scaled_to(fish, natural, weight_kg, biomass_mt, time, catch_mt)
            else:
                fish = _numbers_from_biomass(
                    year_classes, natural, selected, weight_kg, biomass_mt, time
                )
        except ValueError:
            cause = (
                f"the given numbers or recruits and biology cannot leave this much {row.species}"
            )
            raise inputs.error("biomass", f"row {row.Index}: {cause}") from None
        rows += [
            (row.year, row.assessment, row.species, age, significant(n), row.cv, row.shared_error)
            for age, n in zip(at_age.age, fish, strict=True)
        ]
    return pd.DataFrame(rows, columns=["year", *stock])


def _stock_draws(inputs: Inputs) -> pd.DataFrame:
    form = {"species": columns.species(inputs.about), "draw": Column(cells.text), "age": AGE}
    form.update(year=Column(cells.count, inputs.about.year), fish=Column(cells.positive))
    return inputs.table("stock_draws", form, optional=True)


def _with_errors(inputs: Inputs, draws: pd.DataFrame, numbers: pd.DataFrame) -> pd.DataFrame:
    """Set each age's `cv` from the draws, and `shared_error` from their first principal axis."""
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
    """Build each area's relative yearly change in stock share (Carr-Harris 2022, 8.2).

    The change is the slope of a straight line through the last ten years.
    """
    about = inputs.about
    form = {"area": place_column(about), "species": columns.species(about)}
    form.update(year=Column(cells.count), share=Column(cells.amount))
    rows = []
    for species, table in inputs.table("stock_by_region", form, optional=True).groupby("species"):
        for area in about.areas:
            recent = rows_for(table, about, area.name).nlargest(_TREND_YEARS, "year")
            if len(recent) < 2:
                raise inputs.error("stock_by_region", f"{area.name} needs two or more years")
            slope, at_baseline = np.polyfit(recent.year - about.year, recent.share, 1)
            rows.append((area.name, species, significant(slope / at_baseline, 3)))
    return pd.DataFrame(rows, columns=["area", "species", "change_a_year"])
