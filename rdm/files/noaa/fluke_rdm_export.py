"""Write rules as flukeRDM reads them, so that an option can go to the official run."""

import calendar as civil_calendar
import math
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries.folders import DEFAULT_FISHERY, read_fishery
from rdm.files.noaa.regulations import FLUKE_RDM_SEASONS, MODES, mode_codes
from rdm.fishery.fishery import Fishery
from rdm.regulations import calendar, schedule
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, own_discard_mortality, schedules
from rdm.regulations.schedule import Schedule, Season, Tier
from rdm.utils.formatting import counted, listed
from rdm.utils.spelling import spelling_key
from rdm.utils.units import converted

_SPECIES = {code: row["species"] for (_, code), row in FLUKE_RDM_SEASONS.items()}
_STATES = {state for state, _ in FLUKE_RDM_SEASONS}
# The tool stops if it lacks any of these seasons, and loses any more.
_SEASONS_READ = {
    (*key, mode): int(row[mode]) for key, row in FLUKE_RDM_SEASONS.items() for mode in MODES
}

_CLOSED = Tier(0, 10)


class Export(NamedTuple):
    text: str
    run_name: str
    year: int
    cautions: list[str]

    @property
    def file_name(self) -> str:
        return f"regs_{self.run_name}.csv"

    @property
    def where_it_goes(self) -> str:
        return f"It goes in flukeRDM’s folder, as saved_regs/{self.file_name}."


def species_codes(fishery: Fishery) -> dict[str, str]:
    """Map flukeRDM's species codes to the fishery's names. Empty unless the two share a state."""
    if not _STATES & {area.upper() for area in fishery.areas}:
        return {}
    return {
        code: species.name
        for species in fishery.about.species
        for code, label in _SPECIES.items()
        if {code.lower(), spelling_key(label)}
        & {*map(spelling_key, (species.name, *species.aliases))}
    }


def for_fluke_rdm(fishery: Fishery, rules: Rules, run_name: str, year: int) -> Export:
    """Write every key that flukeRDM reads, for each of its states that the fishery has."""
    if not species_codes(fishery):
        raise InputError(f"flukeRDM covers none of the states and species of {fishery.about.name}")
    # The tool's app writes - for _, and its results cut a name at the first _.
    name = re.sub(r"[^A-Za-z0-9]+", "-", run_name).strip("-") or "option"
    dated = year - 1 if civil_calendar.isleap(year) else year
    rows, filled_in = [], dict[str, list[str]]()
    for area in (area for area in fishery.areas if area.upper() in _STATES):
        for code in _SPECIES:
            for mode in MODES:
                if (seasons := _seasons(fishery, rules, area, code, mode)) is None:
                    seasons = _seasons(_stand_in(), _stand_in().rules, area.upper(), code, mode)
                    filled_in.setdefault(_SPECIES[code], []).append(area)
                keys = _keys(seasons or (), area.upper(), code, mode, dated)
                rows += [(name, area.upper(), key, value) for key, value in keys]
    cautions = [
        f"This fishery has no {species} in {listed(list(dict.fromkeys(areas)))}, but flukeRDM "
        f"stops without those rules, so the status quo of {_stand_in().about.rules_year} is "
        "filled in."
        for species, areas in filled_in.items()
    ]
    cautions += _left_out(fishery, rules)
    if dated != year:
        cautions.append(
            f"{year} is a leap year, but flukeRDM counts the days of a common year, so the dates "
            f"are written in {dated}."
        )
    table = pd.DataFrame(rows, columns=["run_name", "state", "input", "value"])
    return Export(str(table.to_csv(index=False, lineterminator="\n")), name, dated, cautions)


@cache
def _stand_in() -> Fishery:
    """Return the fishery whose status quo fills in for a species that another lacks."""
    return read_fishery(DEFAULT_FISHERY)


def _seasons(fishery: Fishery, rules: Rules, area: str, code: str, mode: str) -> Schedule | None:
    """Return a schedule in inches, or None. A mode that the fishery lacks gets private boats'."""
    by_code = {each: name for name, each in mode_codes(fishery).items()}
    species = species_codes(fishery).get(code, "")
    place = Place(area, species, by_code.get(mode, by_code.get("PR", fishery.modes[0])))
    if (seasons := schedules(rules).get(place)) is None:
        return None
    cannot = (
        f"so it cannot hold the {_SPECIES[code]} rules for "
        f"{fishery.names.area_and_mode(area, place.mode)}"
    )
    if any(len(each.tiers) > 1 or each.tiers[0].max_size < math.inf for each in seasons):
        raise InputError(f"flukeRDM has no maximum size and no tiers, {cannot}")
    if len(seasons) > (most := _SEASONS_READ[area.upper(), code, mode]):
        raise InputError(
            f"there are too many seasons: flukeRDM reads only {counted(most, 'season')} there, "
            f"not {len(seasons)}, {cannot}"
        )
    no_limit = fishery.about.species[fishery.species.index(species)].max_catch

    def in_its_terms(tiers: schedule.Tiers) -> schedule.Tiers:
        bag = no_limit if math.isinf(tiers[0].bag) else tiers[0].bag
        return (Tier(bag, converted(tiers[0].min_size, fishery.about.length_unit, "in")),)

    return schedule.each_season(seasons, in_its_terms)


def _keys(
    seasons: Schedule, state: str, code: str, mode: str, year: int
) -> Iterator[tuple[str, str]]:
    """Yield a schedule's keys and values. Spare seasons win, so they repeat 31 December's rule."""
    last_day = calendar.DAYS - 1
    spare = Season(last_day, last_day, schedule.by_day(seasons)[last_day] or (_CLOSED,))
    spares = [spare] * (_SEASONS_READ[state, code, mode] - len(seasons))
    key = f"{code}{state.lower()}{mode}"
    for number, (first, last, (tier,)) in enumerate([*seasons, *spares], start=1):
        yield f"{key}_seas{number}_op", f"{year}-{calendar.month_day(first)}"
        yield f"{key}_seas{number}_cl", f"{year}-{calendar.month_day(last)}"
        yield f"{key}_{number}_bag", f"{tier.bag:g}"
        yield f"{key}_{number}_len", f"{tier.min_size:g}"


def _left_out(fishery: Fishery, rules: Rules) -> Iterator[str]:
    covered = set(species_codes(fishery).values())
    others = [each.label.lower() for each in fishery.about.species if each.name not in covered]
    others += [area for area in fishery.areas if area.upper() not in _STATES]
    if len(fishery.modes) > 1:
        others += [
            m.label.lower() for m in fishery.about.modes if m.name not in mode_codes(fishery)
        ]
    if others:
        yield f"flukeRDM does not cover {listed(others)}, so those rules are left out."
    if own_discard_mortality(rules):
        yield "flukeRDM’s format cannot hold these rules’ own discard mortality, so it is left out."
