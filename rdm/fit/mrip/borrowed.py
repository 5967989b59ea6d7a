"""The tables that a survey cannot give, taken from another fishery under the survey's names."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from rdm.fishery.fishery import CATCH_TERMS, PRODUCT_TERMS
from rdm.fit.mrip.lender import Lender
from rdm.regulations.rows import ALL

_OF_A_STOCK = ("stock", "biology", "recruitment", "age_length")


def borrowed_tables(
    lender: Lender, species: Mapping[str, str], cells: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """`species` gives our name for each of the survey's. `cells` has `area` and `mode`."""
    own, states = lender.tables, list(cells.area.unique())
    same = [species[name] for name in species if lender.same_species(name)]
    projected = [stock.species for stock in lender.about.stocks if stock.species in same]
    tables = {
        "costs": _costs(lender, cells),
        "preferences": _preferences(lender, species, states),
        "impacts": _for_each(own["impacts"], "area", {s: lender.area(s).name for s in states}),
        "attributes": _for_each(
            own["attributes"], "mode", {m: lender.mode(m) for m in cells["mode"]}
        ),
        "discard_mortality": own["discard_mortality"][own["discard_mortality"].species.isin(same)],
        **{name: own[name][own[name].species.isin(projected)] for name in _OF_A_STOCK},
    }
    return {name: table for name, table in tables.items() if len(table)}


def _for_each(table: pd.DataFrame, column: str, lent_by: Mapping[str, str]) -> pd.DataFrame:
    return pd.concat(
        table[table[column] == theirs].assign(**{column: ours}) for ours, theirs in lent_by.items()
    )


def _costs(lender: Lender, cells: pd.DataFrame) -> pd.DataFrame:
    """Of the same area and mode, or else the mean of that mode, or of all."""
    costs, rows = lender.tables["trips"], []
    for state, mode in zip(cells.area, cells["mode"], strict=True):
        of_mode = costs[costs["mode"] == lender.mode(mode)]
        own = of_mode[of_mode.area == lender.area(state).name]
        found = next(each for each in (own, of_mode, costs) if len(each))
        rows.append((state, mode, found.cost_usd.mean(), found.cost_sd_usd.mean()))
    return pd.DataFrame(rows, columns=["area", "mode", "cost_usd", "cost_sd_usd"])


def _preferences(lender: Lender, species: Mapping[str, str], states: Sequence[str]) -> pd.DataFrame:
    """A species that the lender lacks is valued as its stand-in is."""
    table = lender.tables["preferences"]
    table = table[table.model.isin([lender.area(state).preferences for state in states])]
    same = {ours for name, ours in species.items() if lender.same_species(name)}
    is_product, is_catch = table.term.isin(PRODUCT_TERMS), table.term.isin(CATCH_TERMS)
    has_both = table.of.map(lambda of: set(of.split("*")) <= same)
    lent_by = {ours: lender.species(name).name for name, ours in species.items()}
    others = table[~is_catch & (~is_product | has_both)]
    return pd.concat([others, _for_each(table[is_catch], "of", lent_by)])


def borrowed_weights(lender: Lender, species: str, state: str) -> list[tuple[int, float, float]]:
    """Each month's a and b, of the same area or else of the first that has any."""
    table = lender.tables["weights"]
    table = table[table.species == species]
    areas = [lender.area(state).name, ALL, table.area.iloc[0]]
    rows = next(table[table.area == area] for area in areas if (table.area == area).any())
    by_month = {
        int(month): (row.a, row.b)
        for row in rows.itertuples()
        for month in np.arange(row.first_month, row.last_month + 1)
    }
    first = next(iter(by_month.values()))
    return [(month, *by_month.get(month, first)) for month in range(1, 13)]
