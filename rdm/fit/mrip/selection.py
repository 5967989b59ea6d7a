"""The species and states that were asked for, and the trips that were directed at them."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from rdm.errors import InputError, Note
from rdm.fishery.description import Named
from rdm.fit.mrip.microdata import Microdata
from rdm.utils.formatting import quoted, some_of
from rdm.utils.paths import STATES
from rdm.utils.spelling import Spellings, spelling_key

_MOST_SPECIES = 20
_STRAY = re.compile(r"[^A-Z ,.'()/&-]")  # in a species' name
_STATES = Spellings("state", {each.code: (each.name, str(each.fips)) for each in STATES})


@dataclass(frozen=True, eq=False)
class Selection:
    """Microdata of some states, with the catch and sizes of only some species."""

    data: Microdata
    species: list[str]
    directed: pd.DataFrame  # by trip and species: whether it sought or caught that species
    left_out: Mapping[str, str] = field(default_factory=dict)  # by species: other stocks, in words

    @property
    def directed_trips(self) -> pd.DataFrame:
        """The interviews directed at any of the chosen species, each once."""
        return self.data.trips[self.directed.any(axis=1)]


def is_same_species(name: str, other: Named) -> bool:
    """Return whether the survey's name, with or without "atlantic_", is a fishery's species."""
    spellings = set(map(spelling_key, (other.name, other.label, *other.aliases)))
    return bool({name, name.removeprefix("atlantic_")} & spellings)


def state_codes(given: Iterable[str]) -> list[str]:
    """Return two-letter state codes from codes, names, and runs along the coast like ME-VA."""
    order, codes = [state.code for state in STATES], list[str]()
    for part in (part.strip() for each in given for part in str(each).split(",")):
        if run := re.fullmatch(r"([A-Za-z]{2}) ?[-–] ?([A-Za-z]{2})", part):
            first, last = sorted(order.index(_STATES.resolve(end)) for end in run.groups())
            codes += order[first : last + 1]
        elif part:
            codes.append(_STATES.resolve(part))
    return list(dict.fromkeys(codes))


def select(
    data: Microdata,
    species: Sequence[str],
    states: Sequence[str],
    known: Sequence[Named],
    note: Note,
) -> Selection:
    """Narrow the microdata to some species and states, or to all states if none is given.

    A species may be named by an alias of any of the `known` species.
    """
    written = pd.concat([data.catch.species, data.trips.target]).unique()
    keys = {name: spelling_key(name) for name in written if name}
    names = list(dict.fromkeys(_species_named(each, keys, known) for each in species))
    if len(names) > _MOST_SPECIES:
        raise InputError(f"that is over the limit of {_MOST_SPECIES} species")
    ours = {name: key for name, key in keys.items() if key in names}
    if garbled := [repr(name) for name in keys if name not in ours and _STRAY.search(name)]:
        note(f"These names have stray characters, and count as other species: {some_of(garbled)}.")
    if states:
        if absent := [state for state in states if state not in data.states]:
            if len(absent) == len(states):
                raise InputError(
                    f"the files have no interview in {some_of(absent, 12)}, only in "
                    f"{some_of(data.states, 21)}"
                )
            note(f"The files have no interview in {some_of(absent, 12)}.")
        data = data.each(lambda table: table[table.state.isin(states)])

    def only_ours(table: pd.DataFrame) -> pd.DataFrame:
        kept = table[table.species.isin(list(ours))]
        return kept.assign(species=kept.species.map(ours).astype("str"))

    trips = data.trips.assign(target=data.trips.target.map(ours))
    data = replace(data, trips=trips, catch=only_ours(data.catch), sizes=only_ours(data.sizes))
    return selection_of(data, names)


def selection_of(data: Microdata, species: list[str]) -> Selection:
    """Mark the trips directed at each species, in microdata that hold no other species."""
    return Selection(data, species, pd.DataFrame({name: _directed(data, name) for name in species}))


def _species_named(given: str, keys: Mapping[str, str], known: Sequence[Named]) -> str:
    key, found = spelling_key(str(given)), set(keys.values())
    if key in found:
        return key
    meant = [each for each in known if is_same_species(key, each)]
    for name in sorted(found):
        if name == f"atlantic_{key}" or any(is_same_species(name, each) for each in meant):
            return name
    alike = sorted(name for name in found if key and key in name)
    alike += difflib.get_close_matches(key, sorted(found - set(alike)), n=3)
    hint = f"; the nearest are {some_of([each.replace('_', ' ') for each in alike], 8)}"
    raise InputError(
        f"no angler in these files sought or caught {quoted(str(given))}{hint if alike else ''}"
    )


def _directed(data: Microdata, species: str) -> pd.Series:
    """Mark the trips that first targeted or caught a species, or whose group landed it.

    This is how NOAA's demand model counts directed trips.
    """
    trips, catch = data.trips, data.catch[data.catch.species == species]
    in_a_group = trips.leader.isin(catch.id[catch.seen > 0])
    return (trips.target == species) | trips.id.isin(catch.id) | in_a_group
