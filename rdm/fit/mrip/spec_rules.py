"""The rules of the survey's year: given, or else borrowed, or else guessed from the fish kept."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.errors import Note
from rdm.files.fisheries.axes import Axes
from rdm.files.rules.printed import PrintedRules
from rdm.files.rules.rows import rows_of_table, rule_columns
from rdm.files.rules.sets import one_set
from rdm.files.sources import TableSource, naming
from rdm.files.tables.reader import OpenTable
from rdm.files.tables.rows import RULES
from rdm.fishery.description import Description, Source
from rdm.fit.mrip.donor_fishery import DonorFishery
from rdm.regulations.calendar import DAYS
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, apply_rows, names_in, schedules, select, with_schedules
from rdm.regulations.schedule import Schedule, Season, Tier
from rdm.utils.formatting import listed

_SHORTEST_KEPT = 0.05  # the share of kept fish under a guessed minimum
_OVER_THE_BAG = 0.01  # the share of trips that kept any, over a guessed bag
_BORROWED, _GUESSED = "Rules, borrowed", "Rules, guessed"  # as a fishery's sources name them


class YearsRules(NamedTuple):
    rules: Rules
    sources: list[Source]
    given: pd.DataFrame | None  # the rows of the file, as they were read


class Kept(NamedTuple):
    """What anglers kept of one species in one state."""

    name: str  # the survey's
    lengths: pd.Series  # shares, by length
    per_trip: pd.Series  # fish, by interview


def survey_years_rules(
    about: Description,
    donor: DonorFishery,
    kept: Mapping[tuple[str, str], Kept],
    given: TableSource | None,
    note: Note,
) -> YearsRules:
    """Return the survey year's rules and their sources: `given`, else the donor's, else guessed.

    `kept` has an entry for each state and species caught, under the new fishery's names.
    """
    axes = Axes(about)
    modelled = [[(a, s) in kept for s in axes.names["species"]] for a in axes.names["area"]]
    rules, sources, named = axes.all_closed(np.array(modelled)), [], set()
    table = None
    if given is not None:
        opened = OpenTable(given, RULES)
        printed = PrintedRules(opened, about, rule_columns(about))
        with naming(printed.name):
            table = one_set(printed)
            rules = apply_rows(rules, rows := rows_of_table(table))
        named = {p for _, row in rows for p in select(rules, row.species, row.area, row.mode)}
        for text in opened.notes():
            note(text)
        sources.append(Source(what="Rules", basis="cited", detail="From the file that was given."))
    year = about.calibration_year
    their_year, their_rules = donor.nearest_rules(year)
    theirs = schedules(their_rules)
    found: dict[Place, Schedule] = {}
    borrowed, guessed = [], []
    for place in (place for place in schedules(rules) if place not in named):
        own = kept[place.area, place.species]
        in_donor = Place(
            donor.nearest_area(place.area).name, place.species, donor.nearest_mode(place.mode)
        )
        if donor.matching_species(own.name) and donor.covers(place.area) and in_donor in theirs:
            found[place] = theirs[in_donor]
            borrowed.append(place)
        else:
            found[place] = _guessed(own, about.length_step)
            guessed.append(place)
    rules = with_schedules(rules, found)
    mend = (
        f"What a change of rules does may be far off until you give the real rules of {year} as a "
        "rules file."
    )
    are_stand_ins = any(source.what in (_BORROWED, _GUESSED) for source in donor.about.sources)
    if borrowed and their_year == year and not are_stand_ins:
        detail = f"Those of {year} in {donor.about.name}, for {_where(rules, borrowed)}."
        sources.append(Source(what="Rules", basis="cited", detail=detail))
    elif borrowed:
        detail = (
            f"The rules of {year} are not known. For {_where(rules, borrowed)}, those that "
            f"{donor.about.name} has for {their_year} stand in. {mend}"
        )
        sources.append(Source(what=_BORROWED, basis="assumption", detail=detail))
    if guessed:
        detail = (
            f"The rules for {_where(rules, guessed)} are only guessed: open all year, with a "
            f"minimum that {1 - _SHORTEST_KEPT:.0%} of kept fish reach, and a bag that "
            f"{1 - _OVER_THE_BAG:.0%} of trips that kept any are within. {mend}"
        )
        sources.append(Source(what=_GUESSED, basis="assumption", detail=detail))
    return YearsRules(rules, sources, table)


def _guessed(kept: Kept, step: float) -> Schedule:
    """Guess an all-year season whose minimum size and bag fit nearly all of the fish kept."""
    lengths = kept.lengths.sort_index().cumsum()
    minimum = float(lengths.index[np.searchsorted(lengths.to_numpy(), _SHORTEST_KEPT)])
    bags = kept.per_trip[kept.per_trip > 0]
    bag = math.ceil(bags.quantile(1 - _OVER_THE_BAG)) if len(bags) else 1
    return (Season(0, DAYS - 1, (Tier(float(bag), max(minimum, step)),)),)


def _where(rules: Rules, places: list[Place]) -> str:
    names = names_in(rules)
    areas: dict[str, list[str]] = {}
    for place in places:
        areas.setdefault(names.label("species", place.species).lower(), []).append(place.area)
    return listed([f"{name} ({names.areas_in_words(own)})" for name, own in areas.items()])
