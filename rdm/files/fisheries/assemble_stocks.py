"""Build a fishery's stocks from its tables, under each of its assessments."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.fishery.description import Description, StockSettings
from rdm.fishery.stock import AT_AGE, Biology, Stock
from rdm.utils.arrays import Floats, shares

_LEAST_SURVIVAL_YEARS = 10  # to estimate the deviations' spread and correlation


def assessments(
    about: Description,
    tables: Mapping[str, pd.DataFrame],
    by_length: Callable[[pd.DataFrame], Floats],
    checking: Callable[[str], AbstractContextManager[None]],
) -> dict[str, dict[str, Stock]]:
    """Return stocks by assessment and species. The first assessment fills in for missing rows."""
    first, managed = about.assessments[0].name, {each.species: each for each in about.stocks}

    def rows(table: str, species: str, assessment: str, order: str = "age") -> pd.DataFrame:
        found = tables[table][tables[table].species == species]
        own = found[found.assessment == assessment]
        return (found[found.assessment == first] if own.empty else own).sort_values(order)

    def stock(species: str, assessment: str) -> Stock:
        numbers, biology = rows("stock", species, assessment), None
        ages = tuple(int(age) for age in rows("stock", species, first).age)
        with checking("stock"):
            if len(ages) < 2 or set(np.diff(ages)) != {1} or not numbers.fish.any():
                raise InputError(
                    f"{species} needs fish, in two or more ages with none between missing"
                )
            require_ages(numbers, species, ages)
        with checking("age_length"):
            key = tables["age_length"][tables["age_length"].species == species]
            lengths = np.stack([by_length(key[key.age == age]) for age in ages])
            for index in np.flatnonzero(~lengths.any(axis=1)):
                raise InputError(f"{species} has no lengths for age {ages[index]}")
        if species in managed:
            with checking("biology"):
                require_ages(at_age := rows("biology", species, assessment), species, ages)
                if not (at_age.commercial_selectivity.any() and at_age.maturity.any()):
                    raise InputError(f"{species} needs some maturity and some selectivity")
            with checking("recruitment"):
                past = rows("recruitment", species, assessment, "year")
                if not (past.year <= about.year).any():
                    raise InputError(f"{species} has no recruits in or before {about.year}")
            with checking("survival"):
                survival = _survival(rows("survival", species, assessment, "year"), species)
            biology = replace(biology_from(at_age, past, managed[species]), survival=survival)
            with checking("past_biology"):
                biology = with_past(biology, tables["past_biology"], ages)
        columns = (numbers[name].to_numpy(float) for name in ("fish", "cv", "shared_error"))
        fish, cv, shared_error = columns
        return Stock(ages, fish, cv, shared_error, shares(lengths), biology)

    for name in ("survival", "past_biology"):
        with checking(name):
            for number, species in tables[name].species.items():
                if species not in managed:
                    raise InputError(f"row {number}: {species} is not among the fishery's `stocks`")
    names = [s.name for s in about.species if s.name in {*tables["stock"].species, *managed}]
    return {each.name: {n: stock(n, each.name) for n in names} for each in about.assessments}


def numbers_at_age(table: pd.DataFrame, stocks: Mapping[str, Stock]) -> dict[str, Floats]:
    """Read fish at age by species, each of which must have the ages of its baseline stock."""
    found = {}
    for name, rows in table.sort_values("age").groupby("species"):
        if name not in stocks:
            raise InputError(f"row {rows.index[0]}: {name} has no baseline stock")
        require_ages(rows, name, stocks[name].ages)
        found[name] = rows.fish.to_numpy(float)
    return found


def require_ages(table: pd.DataFrame, species: str, ages: tuple[int, ...]) -> None:
    if tuple(table.age) != ages:
        raise InputError(f"{species} needs one row for each age from {ages[0]} to {ages[-1]}")


def _survival(rows: pd.DataFrame, species: str) -> dict[int, float]:
    if len(rows) and (len(rows) < _LEAST_SURVIVAL_YEARS or (np.diff(rows.year) > 1).any()):
        raise InputError(
            f"{species} needs {_LEAST_SURVIVAL_YEARS} or more years, with none between missing"
        )
    return dict(zip(map(int, rows.year), map(float, rows.deviation), strict=True))


def with_past(biology: Biology, table: pd.DataFrame, ages: tuple[int, ...]) -> Biology:
    """Return a biology with its species' years from the table `past_biology`."""
    species, past = biology.settings.species, {}
    for year, rows in table[table.species == species].sort_values("age").groupby("year"):
        require_ages(rows, f"{species} in {year}", ages)
        given = rows.selectivity.to_numpy(float)
        selectivity = biology.commercial_selectivity if np.isnan(given).all() else given
        if not (selectivity.max() > 0 and rows.maturity.any()):
            raise InputError(
                f"{species} in {year} needs some maturity, and a selectivity for all ages or none"
            )
        past[int(year)] = replace(
            biology,
            maturity=rows.maturity.to_numpy(float),
            spawning_weight_kg=rows.spawning_weight_kg.to_numpy(float),
            commercial_weight_kg=rows.catch_weight_kg.to_numpy(float),
            commercial_selectivity=selectivity / selectivity.max(),
        )
    return replace(biology, past=past)


def biology_from(at_age: pd.DataFrame, past: pd.DataFrame, settings: StockSettings) -> Biology:
    """Build one stock's `Biology` from its rows of `biology` by age, and `recruitment` by year."""
    columns = {name: at_age[name].to_numpy(float) for name in AT_AGE}
    columns["commercial_selectivity"] = (
        columns["commercial_selectivity"] / at_age.commercial_selectivity.max()
    )
    return Biology(
        **columns,
        recruit_years=past.year.to_numpy(int),
        recruits=past.recruits.to_numpy(float),
        ssb_mt=past.ssb_mt.to_numpy(float),
        catch_mt=past.catch_mt.to_numpy(float),
        settings=settings,
    )
