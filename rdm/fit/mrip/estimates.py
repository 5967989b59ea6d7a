"""Design-based estimates from the survey: totals with standard errors, and catch per trip."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.fishery.evidence import FEW_INTERVIEWS
from rdm.fit.mrip.selection import Selection
from rdm.utils.arrays import ratio

FEWEST_INTERVIEWS = FEW_INTERVIEWS
LARGEST_PSE = 50  # percent
STATE_MODE_WAVE = ["state", "mode", "wave"]
FISH = ["harvest", "released", "harvest_lb"]
NOT_POOLED = "not pooled"


def _weighted_totals(
    rows: pd.DataFrame, measures: Sequence[str], by: Sequence[str], psus: pd.Series
) -> pd.DataFrame:
    """Return each measure's weighted total and standard error (`_se`), indexed by `by`.

    A sampling stratum with n units adds n times the sample variance of their sums. Units with
    nothing in the domain count as zeros, and a stratum with only one unit adds nothing.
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
    """Estimate `trips` and `directed_trips`, with standard errors, indexed by the columns `by`.

    Directed trips are for `species`, or by default for any chosen species. `directed_interviews`
    leaves out those with a weight of zero.
    """
    directed = chosen.directed[species] if species else chosen.directed.any(axis=1)
    rows = chosen.data.trips.assign(trips=1.0, directed_trips=directed.astype(float))
    totals = _weighted_totals(rows, ["trips", "directed_trips"], by, chosen.data.psus)
    counted = rows.assign(whole=0, interviews=directed & (rows.weight > 0))
    groups = counted.groupby(list(by) or ["whole"], observed=True)
    return totals.assign(directed_interviews=groups.interviews.sum().astype(int))


def evidence(chosen: Selection) -> pd.DataFrame:
    """Tabulate the `years`, `interviews` and `relative_error` of each cell's directed trips.

    Interviews that NOAA borrowed from other years are not counted. One site-day can give a standard
    error of zero, so the error is at least that of a count of the interviews.
    """
    trips, table = chosen.directed_trips, trip_totals(chosen, STATE_MODE_WAVE)
    met = trips[(trips.weight > 0) & ~trips.imputed].groupby(STATE_MODE_WAVE, observed=True).size()
    error = np.maximum(
        table.directed_trips_se / table.directed_trips, table.directed_interviews**-0.5
    )
    by_wave = chosen.data.surveyed.sort_values("year").groupby(["state", "wave"], observed=True)
    years = by_wave.year.agg(lambda own: " ".join(str(int(year)) for year in own)).rename("years")
    table = table.assign(interviews=met.reindex(table.index, fill_value=0), relative_error=error)
    table = table.reset_index().join(years, on=["state", "wave"]).round({"relative_error": 3})
    return table[[*STATE_MODE_WAVE, "years", "interviews", "relative_error"]]


def catch_totals(chosen: Selection, species: str, by: Sequence[str] = ()) -> pd.DataFrame:
    """Estimate a species' trips, fish and pounds by the columns `by`, marking `thin` rows."""
    catch = chosen.data.catch[chosen.data.catch.species == species]
    fish = _weighted_totals(
        catch.assign(caught=catch.harvest + catch.released), [*FISH, "caught"], by, chosen.data.psus
    )
    table = trip_totals(chosen, by, species).join(fish, how="outer").fillna(0)
    imprecise = (table.harvest_se > LARGEST_PSE / 100 * table.harvest) | (
        table.caught_se > LARGEST_PSE / 100 * table.caught
    )
    is_fished = (table.directed_trips > 0) | (table.caught > 0)
    return table.assign(
        directed_interviews=table.directed_interviews.astype(int),
        catch_per_trip=ratio(table.caught, table.directed_trips),
        thin=is_fished & (imprecise | (table.directed_interviews < FEWEST_INTERVIEWS)),
    ).drop(columns=["caught", "caught_se"])


def fish_per_trip(chosen: Selection) -> pd.DataFrame:
    """Return the directed trips, with fractional fish in columns `caught NAME` and `kept NAME`.

    Fish that the interviewer saw are all on the row of a group's leader, so they are shared among
    its anglers. The weighted total stays what it was.
    """
    trips = chosen.directed_trips
    trips = trips[trips.weight > 0].copy()

    def spread(catch: pd.DataFrame, fish: pd.Series, key: str) -> pd.Series:
        totals = (fish * catch.weight).groupby(catch.id).sum()
        return trips[key].map(totals / trips.weight.groupby(trips[key]).sum()).fillna(0.0)

    for name in chosen.species:
        catch = chosen.data.catch[chosen.data.catch.species == name]
        shared = catch.seen.where(catch.id.isin(trips.leader), 0.0)
        kept = spread(catch, shared, "leader") + spread(catch, catch.harvest - shared, "id")
        trips[f"kept {name}"] = kept
        trips[f"caught {name}"] = kept + spread(catch, catch.released, "id")
    return trips


def in_whole_fish(trips: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Split trips so that `columns` hold whole fish, keeping each column's weighted mean.

    A trip with 2.25 fish becomes three quarters of a trip with 2, and a quarter with 3. The same
    cuts serve all of a trip's species, so n species give at most n + 1 parts.
    """
    fish = trips[columns].to_numpy(float).round(6)
    part = fish - np.floor(fish)
    cuts = np.sort(np.column_stack([np.zeros(len(fish)), part, np.ones(len(fish))]), axis=1)
    row, piece = np.nonzero(np.diff(cuts, axis=1) > 0)
    whole = np.floor(fish[row]) + (part[row] > cuts[row, piece][:, None])
    pieces = trips.iloc[row].reset_index(drop=True)
    pieces[columns] = whole.astype(int)
    return pieces.assign(weight=pieces.weight * np.diff(cuts, axis=1)[row, piece])


class PooledSample(NamedTuple):
    state: str
    mode: str
    wave: int
    trips: float  # estimated for this state, mode and wave alone
    how: str  # how it was pooled, in words
    sample: pd.DataFrame


def pooled_samples(trips: pd.DataFrame) -> Iterator[PooledSample]:
    """Yield for each state, mode and wave the narrowest sample that has enough interviews."""
    for state, in_state in trips.groupby("state", observed=True):
        for (_, mode, wave), own in in_state.groupby(STATE_MODE_WAVE, observed=True):
            near = (in_state.wave - wave).abs() <= 1
            samples = {
                NOT_POOLED: own,
                "with the waves beside it": in_state[near & (in_state["mode"] == mode)],
                "with the waves beside it, in all modes": in_state[near],
                "with the whole state": in_state,
                "with all states": trips,
            }
            enough = (how for how, each in samples.items() if len(each) >= FEWEST_INTERVIEWS)
            how = next(enough, "with all states")
            yield PooledSample(str(state), mode, int(wave), own.weight.sum(), how, samples[how])


def distribution(trips: pd.DataFrame, species: str) -> pd.Series:
    """Return the weighted share of these trips, indexed by the number of a species caught."""
    column = f"caught {species}"
    weights = in_whole_fish(trips[[column, "weight"]], [column]).groupby(column).weight.sum()
    return weights / weights.sum()
