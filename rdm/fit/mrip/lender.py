"""The fishery that lends whatever the survey lacks, matched to its species, states and modes."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.outcomes import FATES
from rdm.files.fisheries.folders import bundled, fishery_in, folder_of, read_description, tables_in
from rdm.files.noaa.regulations import MODES, mode_codes
from rdm.fishery.description import Area, Description, Species
from rdm.fit.mrip.selection import is_same_species
from rdm.utils.arrays import Floats, shares
from rdm.utils.paths import DATA
from rdm.utils.spelling import spelling_key
from rdm.utils.states import STATES

_USUAL = "mid-atlantic-2025"


def bundled_descriptions() -> list[Description]:
    """Today's first."""
    found = [read_description(DATA / name) for name in bundled()]
    return sorted(found, key=lambda about: (about.name != _USUAL, about.historical, -about.year))


def best_lender(species: Sequence[str]) -> str:
    """The bundled fishery that has most of these species."""

    def in_common(about: Description) -> int:
        return sum(is_same_species(name, each) for name in species for each in about.species)

    return max(bundled_descriptions(), key=in_common).name


class Lender:
    def __init__(self, name_or_path: str | Path) -> None:
        folder = folder_of(name_or_path)
        self.fishery, self._folder = fishery_in(folder), folder
        self.about = self.fishery.about
        spellings = {
            spelling_key(each): area
            for area in self.about.areas
            for each in (*area.aliases, area.label, area.name)
        }
        self.states = {
            state.code: area
            for state in STATES
            if (
                area := spellings.get(spelling_key(state.name)) or spellings.get(state.code.lower())
            )
        }

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return tables_in(self._folder).tables

    def same_species(self, name: str) -> Species | None:
        return next((each for each in self.about.species if is_same_species(name, each)), None)

    def species(self, name: str) -> Species:
        """The same one, or else a stand-in."""
        targeted = next(each for each in self.about.species if each.targeted)
        return self.same_species(name) or targeted

    def area(self, state: str) -> Area:
        """The same state, or else the nearest along the coast, or else the first area."""
        order = [each.code for each in STATES]
        nearest = sorted(self.states, key=lambda code: abs(order.index(code) - order.index(state)))
        return self.states[nearest[0]] if nearest else self.about.areas[0]

    def covers(self, state: str) -> bool:
        """Whether its rules are that state's. One area that is not a state covers any."""
        return state in self.states or (not self.states and len(self.about.areas) == 1)

    def mode(self, mode: str) -> str:
        """The same one, or else private boats, or else the first."""
        by_code = {code: name for name, code in mode_codes(self.fishery).items()}
        code = next(code for code, names in MODES.items() if mode in names)
        return by_code.get(code) or by_code.get("PR") or self.fishery.modes[0]

    def lengths(self, species: str, state: str, fate: str) -> Floats:
        """Shares by length bin of the fish kept or released, in that area if it has any."""
        fish = self._at_length[:, self.fishery.species.index(species), FATES.index(fate)]
        own = fish[self.fishery.areas.index(self.area(state).name)]
        caught = self.fishery.lengths[:, self.fishery.species.index(species)].sum(axis=0)
        return shares(next((each for each in (own, fish.sum(axis=0)) if each.any()), caught))

    @cached_property
    def _at_length(self) -> Floats:
        """By area, species, fate and length, under the status quo."""
        fish: Floats = Engine(self.fishery).run().at_length(None).fish.sum(axis=(1, 2))
        return fish
