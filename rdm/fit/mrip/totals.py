"""Weighted totals, with standard errors that follow the survey's strata and sampling units."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rdm.fit.mrip.selection import Selection

FEWEST_INTERVIEWS = 30
LARGEST_PSE = 50  # percent
CELL = ["state", "mode", "wave"]
FISH = ["harvest", "released", "harvest_lb"]


def weighted_totals(
    rows: pd.DataFrame, measures: Sequence[str], by: Sequence[str], psus: pd.Series
) -> pd.DataFrame:
    """Each measure's total and its standard error, indexed by `by`.

    A stratum with n sampling units adds n times the sample variance of their sums. Units with
    nothing in the domain count as zeros, and a stratum with only one adds nothing.
    """
    by = list(by) or ["whole"]
    keys = rows.assign(whole=0)[[*by, "stratum", "psu"]]
    weighted = rows[list(measures)].mul(rows.weight, axis=0)
    by_unit = weighted.groupby([keys[name] for name in keys], observed=True).sum()
    sums, squares = (
        each.groupby([*by, "stratum"], observed=True).sum() for each in (by_unit, by_unit**2)
    )
    n = psus.reindex(sums.index.get_level_values("stratum")).to_numpy(float)[:, None]
    variance = ((n * squares - sums**2) / np.maximum(n - 1, 1)).clip(lower=0) * (n > 1)
    totals, variances = (each.groupby(by, observed=True).sum() for each in (sums, variance))
    both = totals.join(np.sqrt(variances).add_suffix("_se"))
    return both[[name + end for name in measures for end in ("", "_se")]]


def trip_totals(chosen: Selection, by: Sequence[str] = (), species: str = "") -> pd.DataFrame:
    """Every trip, and those directed at this species or by default at any that was chosen."""
    directed = chosen.directed[species] if species else chosen.directed.any(axis=1)
    rows = chosen.data.trips.assign(trips=1.0, directed_trips=directed.astype(float))
    totals = weighted_totals(rows, ["trips", "directed_trips"], by, chosen.data.psus)
    groups = rows.assign(whole=0).groupby(list(by) or ["whole"], observed=True)
    return totals.assign(directed_interviews=groups.directed_trips.sum().astype(int))


def catch_totals(chosen: Selection, species: str, by: Sequence[str] = ()) -> pd.DataFrame:
    """One species' trips and catch, with whether they are too thin to trust."""
    catch = chosen.data.catch[chosen.data.catch.species == species]
    fish = weighted_totals(
        catch.assign(caught=catch.harvest + catch.released), [*FISH, "caught"], by, chosen.data.psus
    )
    table = trip_totals(chosen, by, species).join(fish, how="outer").fillna(0)
    imprecise = (table.harvest_se > LARGEST_PSE / 100 * table.harvest) | (
        table.caught_se > LARGEST_PSE / 100 * table.caught
    )
    is_fished = (table.directed_trips > 0) | (table.caught > 0)
    return table.assign(
        directed_interviews=table.directed_interviews.astype(int),
        catch_per_trip=(table.caught / table.directed_trips.where(table.directed_trips > 0)).fillna(
            0
        ),
        thin=is_fished & (imprecise | (table.directed_interviews < FEWEST_INTERVIEWS)),
    ).drop(columns=["caught", "caught_se"])
