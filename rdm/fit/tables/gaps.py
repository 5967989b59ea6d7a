"""Note the rows that a spec's tables seem to lack, since a missing row is taken as zero."""

from collections.abc import Mapping, Set
from itertools import product

import pandas as pd

from rdm.fit.spec import Inputs, TableName
from rdm.regulations.rows import ALL
from rdm.utils.formatting import some_of


def note_missing_totals(inputs: Inputs, totals: pd.DataFrame, trips: pd.DataFrame) -> None:
    """Note each stratum that has trips but no catch of a modelled species, or has no trips row."""
    for species, places in _without_a_row(totals, totals, trips).items():
        inputs.note(
            "catch_totals",
            f"{species} has no row for {places}, so none is caught there. If that is right, give "
            "it a row of zeros",
        )
    about, given = inputs.about, set(zip(trips.area, trips["mode"], strict=True))
    strata = product((area.name for area in about.areas), (mode.name for mode in about.modes))
    if missing := [stratum for stratum in strata if stratum not in given]:
        inputs.note("trips", f"there is no row for {_in_words(missing)}, so nobody fishes there")


def note_missing_rules(
    inputs: Inputs, name: TableName, rules: pd.DataFrame, totals: pd.DataFrame, trips: pd.DataFrame
) -> None:
    """Note each stratum with trips in which no row of `rules` covers a modelled species."""
    for species, places in _without_a_row(rules, totals, trips).items():
        inputs.note(
            name,
            f"{species} has no rule for {places}, so it is closed there all year. If that is "
            "right, give it a row with a bag of 0",
        )


def note_missing_periods(
    inputs: Inputs, name: TableName, period: str, given: Mapping[tuple[str, str], Set[int]]
) -> None:
    """Note the periods that a stratum lacks between two that it has, or that all the others have.

    `given` has the numbers of the periods, such as waves, that have a row, by area and mode.
    """
    for stratum, own in given.items():
        others = [set(periods) for each, periods in given.items() if each != stratum]
        usual = set.intersection(*others) if len(others) > 1 else set()
        if missing := sorted({*range(min(own), max(own)), *usual} - set(own)):
            inputs.note(
                name,
                f"{_in_words([stratum])} has no row for {period.replace('_', '-')} "
                f"{some_of(missing)}, so it has no trips then. If that is right, give it a row "
                "with 0 trips",
            )


def _without_a_row(
    table: pd.DataFrame, totals: pd.DataFrame, trips: pd.DataFrame
) -> dict[str, str]:
    """Name, by species, the fished strata in which it is modelled and `table` has no row for it."""
    given = set(zip(table.species, table.area, table["mode"], strict=True))
    fished = trips[trips.trips > 0][["area", "mode"]]
    missing: dict[str, list[tuple[str, str]]] = {}
    modelled = totals[["species", "area"]].drop_duplicates().merge(fished)
    for species, area, mode in modelled.itertuples(index=False):
        if given.isdisjoint(product((species, ALL), (area, ALL), (mode, ALL))):
            missing.setdefault(species, []).append((area, mode))
    return {species: _in_words(strata) for species, strata in missing.items()}


def _in_words(strata: list[tuple[str, str]]) -> str:
    return some_of([area if mode == ALL else f"{area} ({mode})" for area, mode in strata])
