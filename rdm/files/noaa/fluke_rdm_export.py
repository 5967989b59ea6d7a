"""Write rules as flukeRDM saves them, so that an option can go to the official run."""

import math

import pandas as pd

from rdm.errors import InputError
from rdm.files.noaa.regulations import MODES, Note, mode_codes
from rdm.files.tables.writing import as_plain_text
from rdm.fishery.fishery import Fishery
from rdm.regulations import calendar
from rdm.regulations.rules import Place, Rules, own_discard_mortality, schedules
from rdm.regulations.schedule import Season, Tier
from rdm.utils.formatting import listed
from rdm.utils.spelling import spelling_key
from rdm.utils.units import CM_PER_UNIT

_SPECIES = ("SF", "BSB", "SCUP")
_SLOTS = 5  # the most seasons that a species has in the tool's own saved file
_UNUSED = Season(calendar.DAYS - 1, calendar.DAYS - 1, (Tier(0, 10),))


def species_codes(fishery: Fishery) -> dict[str, str]:
    """By name, for the species that the tool covers. None, unless every area is a state."""
    states = all(len(area) == 2 and area.isascii() and area.isalpha() for area in fishery.areas)
    return {
        species.name: code
        for species in fishery.about.species
        for code in _SPECIES
        if states and code.lower() in map(spelling_key, (species.name, *species.aliases))
    }


def fluke_rdm_csv(fishery: Fishery, rules: Rules, run_name: str, year: int, note: Note) -> str:
    """Every mode is written out. One that the fishery lacks gets the private-boat rule."""
    if not (codes := species_codes(fishery)):
        raise InputError(f"flukeRDM covers none of the states and species of {fishery.about.name}")
    by_code = {code: name for name, code in mode_codes(fishery).items()}
    inches = CM_PER_UNIT[fishery.about.length_unit] / CM_PER_UNIT["in"]
    rows, absent = [], []
    for area, species in (
        (a, s) for a in fishery.areas for s in fishery.about.species if s.name in codes
    ):
        for code in MODES:
            place = Place(
                area, species.name, by_code.get(code, by_code.get("PR", fishery.modes[0]))
            )
            if (seasons := schedules(rules).get(place)) is None:
                absent.append(f"{species.label.lower()} in {area}")
                continue
            if len(seasons) > _SLOTS or any(
                len(s.tiers) > 1 or s.tiers[0].max_size < math.inf for s in seasons
            ):
                raise InputError(
                    f"flukeRDM’s format has no maximum size, no tiers and at most {_SLOTS} "
                    f"seasons, so it cannot hold the {species.label.lower()} rules for "
                    f"{fishery.names.area_and_mode(area, place.mode)}"
                )
            key = f"{codes[species.name]}{area.lower()}{code}"
            for slot, (first, last, (tier,)) in enumerate(
                (*seasons, *[_UNUSED] * _SLOTS)[:_SLOTS], 1
            ):
                bag = species.max_catch if math.isinf(tier.bag) else tier.bag
                rows += [
                    (area, f"{key}_seas{slot}_op", f"{year}-{calendar.month_day(first)}"),
                    (area, f"{key}_seas{slot}_cl", f"{year}-{calendar.month_day(last)}"),
                    (area, f"{key}_{slot}_bag", f"{bag:g}"),
                    (area, f"{key}_{slot}_len", f"{tier.min_size * inches:g}"),
                ]
    if own_discard_mortality(rules):
        note("flukeRDM’s format cannot hold these rules’ own discard mortality, so it is left out.")
    if absent:
        note(
            f"The model has no {listed(list(dict.fromkeys(absent)))}. Add those rules in flukeRDM."
        )
    table = pd.DataFrame(rows, columns=["state", "input", "value"])
    table.insert(0, "run_name", as_plain_text(run_name))
    return str(table.to_csv(index=False, lineterminator="\n"))
