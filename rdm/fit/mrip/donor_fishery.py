"""The donor fishery: an existing fishery from which a spec borrows what the survey lacks."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.measures import MEASURES
from rdm.demand.totals import Totals
from rdm.files.fisheries.folders import (
    DEFAULT_FISHERY,
    bundled,
    fishery_in,
    folder_of,
    read_description,
    tables_in,
)
from rdm.files.noaa.regulations import MODES, mode_codes
from rdm.fishery.description import Area, Description, Species
from rdm.fishery.fishery import CATCH_TERMS, PRODUCT_TERMS
from rdm.fit.mrip.selection import is_same_species
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.utils.arrays import Floats, shares
from rdm.utils.paths import DATA, STATES
from rdm.utils.spelling import spelling_key

_OF_A_STOCK = ("stock", "biology", "recruitment", "survival", "age_length")


def bundled_descriptions() -> list[Description]:
    """Return the bundled fisheries' descriptions: the default donor, then the most current."""
    found = [read_description(DATA / name) for name in bundled()]
    return sorted(
        found, key=lambda about: (about.name != DEFAULT_FISHERY, about.historical, -about.year)
    )


def best_donor(species: Sequence[str]) -> str:
    """Return the name of the bundled fishery that has most of these survey species."""

    def in_common(about: Description) -> int:
        return sum(is_same_species(name, each) for name in species for each in about.species)

    return max(bundled_descriptions(), key=in_common).name


class DonorFishery:
    """A bundled or saved fishery, matched to the survey's species, states and modes."""

    def __init__(self, name_or_path: str | Path) -> None:
        self._folder = folder_of(name_or_path)
        self.fishery = fishery_in(self._folder)
        self.about = self.fishery.about
        spellings = {
            spelling_key(each): area
            for area in self.about.areas
            for each in (*area.aliases, area.label, area.name)
        }
        self.states: dict[str, Area] = {}  # the areas that are states, by code
        for state in STATES:
            if area := spellings.get(spelling_key(state.name)) or spellings.get(state.code.lower()):
                self.states[state.code] = area

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The donor's tables as read from its files, by name."""
        return tables_in(self._folder).tables

    def matching_species(self, name: str) -> Species | None:
        """Return the donor's species that has this survey name, or None."""
        return next((each for each in self.about.species if is_same_species(name, each)), None)

    def species_or_stand_in(self, name: str) -> Species:
        """Return the donor's species of this survey name, or else its first targeted one."""
        targeted = next(each for each in self.about.species if each.targeted)
        return self.matching_species(name) or targeted

    def nearest_area(self, state: str) -> Area:
        """Return the donor's state nearest along the coast, or its first area if it has none."""
        order = [each.code for each in STATES]
        nearest = sorted(self.states, key=lambda code: abs(order.index(code) - order.index(state)))
        return self.states[nearest[0]] if nearest else self.about.areas[0]

    def covers(self, state: str) -> bool:
        """Return whether the donor's rules apply in a state. A lone non-state area covers all."""
        return state in self.states or (not self.states and len(self.about.areas) == 1)

    def nearest_mode(self, mode: str) -> str:
        """Return the donor's mode for a survey mode, or else private boats, or else its first."""
        by_code = {code: name for name, code in mode_codes(self.fishery).items()}
        code = next(code for code, names in MODES.items() if mode in names)
        return by_code.get(code) or by_code.get("PR") or self.fishery.modes[0]

    def nearest_rules(self, year: int) -> tuple[int, Rules]:
        """Return the nearest year for which the donor has rules, and those rules."""
        about, presets = self.about, self.fishery.presets
        by_year = {
            about.calibration_year: self.fishery.survey_rules,
            about.status_quo_year: self.fishery.rules,
            **{int(name): rules for name, rules in presets.items() if name.isdecimal()},
        }
        return min(sorted(by_year.items()), key=lambda each: abs(each[0] - year))

    def lengths(self, species: str, state: str, fate: str) -> Floats:
        """Return shares by length bin of a fate's fish, in the nearest area or else in all."""
        fish = MEASURES[fate].formula(self._at_length)[self.fishery.species.index(species)]
        own = fish[self.fishery.areas.index(self.nearest_area(state).name)]
        caught = self.fishery.lengths[:, self.fishery.species.index(species)].sum(axis=0)
        return shares(next((each for each in (own, fish.sum(axis=0)) if each.any()), caught))

    @cached_property
    def _at_length(self) -> Totals:
        """The donor's totals under its status quo, by quantity, species, area and length."""
        return np.asarray(Engine(self.fishery).run().at_length(None).sum(axis=(3, 4)))


def borrowed_tables(
    donor: DonorFishery, species: Mapping[str, str], strata: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the donor's costs, preferences, stocks and so on, relabelled for the new fishery.

    `species` maps the survey's names to the new fishery's. `strata` has `area` and `mode`.
    """
    own, states = donor.tables, list(strata.area.unique())
    same = [species[name] for name in species if donor.matching_species(name)]
    projected = [stock.species for stock in donor.about.stocks if stock.species in same]
    tables = {
        "costs": _costs(donor, strata),
        "preferences": _preferences(donor, species, states),
        "impacts": _for_each(
            own["impacts"], "area", {s: donor.nearest_area(s).name for s in states}
        ),
        "attributes": _for_each(
            own["attributes"], "mode", {m: donor.nearest_mode(m) for m in strata["mode"]}
        ),
        "discard_mortality": own["discard_mortality"][own["discard_mortality"].species.isin(same)],
        **{name: own[name][own[name].species.isin(projected)] for name in _OF_A_STOCK},
    }
    return {name: table for name, table in tables.items() if len(table)}


def _for_each(table: pd.DataFrame, column: str, donor_names: Mapping[str, str]) -> pd.DataFrame:
    """Copy the donor's rows for each new name in `column`, from the name that it maps to."""
    return pd.concat(
        table[table[column] == theirs].assign(**{column: ours})
        for ours, theirs in donor_names.items()
    )


def _costs(donor: DonorFishery, strata: pd.DataFrame) -> pd.DataFrame:
    """Return each stratum's cost from the donor's nearest, or else a mode's or overall mean."""
    costs, rows = donor.tables["trips"], []
    for state, mode in zip(strata.area, strata["mode"], strict=True):
        of_mode = costs[costs["mode"] == donor.nearest_mode(mode)]
        own = of_mode[of_mode.area == donor.nearest_area(state).name]
        found = next(each for each in (own, of_mode, costs) if len(each))
        rows.append((state, mode, found.cost_usd.mean(), found.cost_sd_usd.mean()))
    return pd.DataFrame(rows, columns=["area", "mode", "cost_usd", "cost_sd_usd"])


def _preferences(
    donor: DonorFishery, species: Mapping[str, str], states: Sequence[str]
) -> pd.DataFrame:
    """Return the donor's coefficients. A species that it lacks takes its stand-in's."""
    table = donor.tables["preferences"]
    table = table[table.model.isin([donor.nearest_area(state).preferences for state in states])]
    same = {ours for name, ours in species.items() if donor.matching_species(name)}
    is_product, is_catch = table.term.isin(PRODUCT_TERMS), table.term.isin(CATCH_TERMS)
    has_both = table.of.map(lambda of: set(of.split("*")) <= same)
    donor_names = {ours: donor.species_or_stand_in(name).name for name, ours in species.items()}
    others = table[~is_catch & (~is_product | has_both)]
    return pd.concat([others, _for_each(table[is_catch], "of", donor_names)])


def borrowed_weights(
    donor: DonorFishery, species: str, state: str
) -> list[tuple[int, float, float]]:
    """Return (month, a, b) of kg = a x cm^b, from the nearest area or else any that has them."""
    table = donor.tables["weights"]
    table = table[table.species == species]
    areas = [donor.nearest_area(state).name, ALL, table.area.iloc[0]]
    rows = next(table[table.area == area] for area in areas if (table.area == area).any())
    by_month = {
        month: (row.a, row.b)
        for row in rows.itertuples()
        for month in range(row.first_month, row.last_month + 1)
    }
    first = next(iter(by_month.values()))
    return [(month, *by_month.get(month, first)) for month in range(1, 13)]
