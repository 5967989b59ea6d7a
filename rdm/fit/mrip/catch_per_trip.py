"""The catch of each directed trip, with a group's fish shared out, and thin cells pooled."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.fit.mrip.selection import Selection
from rdm.fit.mrip.totals import CELL, FEWEST_INTERVIEWS

NOT_POOLED = "not pooled"


def fish_per_trip(chosen: Selection) -> pd.DataFrame:
    """The directed trips, with columns of fish `caught NAME` and `kept NAME`, maybe in fractions.

    Fish that the interviewer saw are all on the row of a group's leader, so they are shared among
    its anglers. The weighted total stays what it was.
    """
    trips = chosen.directed_trips
    trips = trips[trips.weight > 0].copy()
    group_weight = trips.weight.groupby(trips.leader).sum()
    own_weight = trips.weight.groupby(trips.id).sum()
    for name in chosen.species:
        catch = chosen.data.catch[chosen.data.catch.species == name]
        shared = catch.seen.where(catch.id.isin(group_weight.index), 0.0)

        def spread(
            fish: pd.Series, among: pd.Series, key: str, catch: pd.DataFrame = catch
        ) -> pd.Series:
            totals = (fish * catch.weight).groupby(catch.id).sum()
            return trips[key].map(totals / among).fillna(0.0)

        kept = spread(shared, group_weight, "leader") + spread(
            catch.harvest - shared, own_weight, "id"
        )
        trips[f"kept {name}"] = kept
        trips[f"caught {name}"] = kept + spread(catch.released, own_weight, "id")
    return trips


def in_whole_fish(trips: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """A trip with 2.25 fish becomes three quarters of a trip with 2, and a quarter with 3.

    One cut serves all of a trip's species, so it falls into at most one part more than they.
    """
    fish = trips[columns].to_numpy(float).round(6)
    part = fish - np.floor(fish)
    cuts = np.sort(np.column_stack([np.zeros(len(fish)), part, np.ones(len(fish))]), axis=1)
    row, piece = np.nonzero(np.diff(cuts, axis=1) > 0)
    whole = np.floor(fish[row]) + (part[row] > cuts[row, piece][:, None])
    pieces = trips.iloc[row].reset_index(drop=True)
    pieces[columns] = whole.astype(int)
    return pieces.assign(weight=pieces.weight * np.diff(cuts, axis=1)[row, piece])


class Pooled(NamedTuple):
    state: str
    mode: str
    wave: int
    trips: float  # the cell's own
    how: str
    sample: pd.DataFrame


def pooled_cells(trips: pd.DataFrame) -> Iterator[Pooled]:
    """For each state, mode and wave, the narrowest sample that has enough interviews."""
    for state, in_state in trips.groupby("state", observed=True):
        for (_, mode, wave), own in in_state.groupby(CELL, observed=True):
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
            yield Pooled(str(state), mode, int(wave), own.weight.sum(), how, samples[how])


def distribution(trips: pd.DataFrame, species: str) -> pd.Series:
    """The share of these trips that caught each number."""
    column = f"caught {species}"
    weights = in_whole_fish(trips[[column, "weight"]], [column]).groupby(column).weight.sum()
    return weights / weights.sum()
