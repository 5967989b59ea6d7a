"""Keep another stock's fish out of a fishery. data/stock-boundaries.csv says where stocks end."""

import csv
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from rdm.errors import Note, OptionError
from rdm.fit.mrip.donor_fishery import DonorFishery
from rdm.fit.mrip.selection import Selection, selection_of
from rdm.utils.formatting import percent_of, some_of
from rdm.utils.paths import DATA


class Boundary(NamedTuple):
    """Where one stock of a species is fished."""

    species: str  # the survey's name
    stock: str
    states: list[str]
    counties: dict[str, list[int]]  # FIPS codes, for the states that are only partly inside
    other_counties: dict[str, str]  # what to call the rest of those states

    @property
    def label(self) -> str:
        """The stock's name in a sentence, such as "the northern stock of scup"."""
        return f"the {self.stock} stock of {self.species.replace('_', ' ')}"

    def is_outside(self, table: pd.DataFrame, kept_states: Collection[str] = ()) -> pd.Series:
        """Mark the records from other counties, or from other states than ours or `kept_states`."""
        outside = ~table.state.isin([*self.states, *kept_states])
        for state, counties in self.counties.items():
            outside |= (table.state == state) & table.county.notna() & ~table.county.isin(counties)
        return outside

    def catch_outside(self, catch: pd.DataFrame, kept_states: Collection[str] = ()) -> str:
        """Word where the species was caught outside, and what share that is, or return ""."""
        catch = catch[catch.species == self.species]
        fish = (catch.harvest + catch.released) * catch.weight
        if not (outside := self.is_outside(catch, kept_states) & (fish > 0)).any():
            return ""
        states = catch.state[outside].drop_duplicates().sort_values()
        places = some_of([self.other_counties.get(state, state) for state in states], 21)
        return f"the catch in {places} ({percent_of(fish[outside].sum(), fish.sum())} of it all)"


def boundaries_of(species: Collection[str], donor: DonorFishery | None = None) -> list[Boundary]:
    """Return the known boundaries of these survey species, or just those of a donor's stocks."""
    with (DATA / "stock-boundaries.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    found = []
    for name in species:
        if own := [row for row in rows if row["species"] == name]:
            states = [state for row in own for state in row["states"].split()]
            split = {row["states"]: row for row in own if row["counties"]}
            counties = {key: list(map(int, row["counties"].split())) for key, row in split.items()}
            others = {key: row["other_counties"] for key, row in split.items()}
            found.append(Boundary(name, own[0]["stock"], states, counties, others))
    return [each for each in found if donor is None or _fishes(donor, each)]


def _fishes(donor: DonorFishery, boundary: Boundary) -> bool:
    """Say whether a fishery is on this stock: its states are inside, or an area has its name."""
    is_inside = bool(donor.states) and set(donor.states) <= set(boundary.states)
    is_named = boundary.stock in (area.label for area in donor.about.areas)
    return donor.matching_species(boundary.species) is not None and (is_inside or is_named)


def within_boundaries(
    chosen: Selection, donor: DonorFishery | None, named_states: Collection[str], note: Note
) -> Selection:
    """Leave out the fish of other stocks than the donor's, except in the states that were named.

    With no donor, nothing is left out. Whatever is left out or stays in is noted.
    """
    if donor and (boundaries := boundaries_of(chosen.species, donor)):
        chosen = _without_other_stocks(chosen, {b.species: b for b in boundaries}, named_states)
    for text in chosen.left_out.values():
        note(text)
    catch = chosen.data.catch
    for boundary in boundaries_of(chosen.species):
        if found := boundary.catch_outside(catch):
            note(f"The totals count {found}, which is of another stock than {boundary.label}.")
        own = catch[(catch.species == boundary.species) & catch.state.isin(list(boundary.counties))]
        if unplaced := list(own.state[own.county.isna()].unique()):
            note(
                f"Some catch in {some_of(unplaced)} has no county (CNTY). It is counted, though it "
                f"may be of another stock than {boundary.label}."
            )
    return chosen


def _without_other_stocks(
    chosen: Selection, boundaries: Mapping[str, Boundary], named_states: Collection[str]
) -> Selection:
    """Drop each species' records outside its boundary, and the trips that are outside them all."""
    data, left_out = chosen.data, {}
    outside = pd.DataFrame(False, data.trips.index, chosen.species)
    for name, boundary in boundaries.items():
        if found := boundary.catch_outside(data.catch, named_states):
            left_out[name] = (
                f"Only {boundary.label} is counted, so {found} is left out as another stock's."
            )
        outside[name] = boundary.is_outside(data.trips, named_states)
        catch, sizes = (
            table[(table.species != name) | ~boundary.is_outside(table, named_states)]
            for table in (data.catch, data.sizes)
        )
        target = data.trips.target.mask(outside[name] & (data.trips.target == name))
        data = replace(data, trips=data.trips.assign(target=target), catch=catch, sizes=sizes)
    if (trips := data.trips[~outside.all(axis=1)]).empty:
        raise OptionError(
            f"every interview is from outside {some_of([b.label for b in boundaries.values()])}, "
            "so its fish are another stock's; choose other `states`, or another fishery as `like`"
        )
    return replace(selection_of(replace(data, trips=trips), chosen.species), left_out=left_out)
