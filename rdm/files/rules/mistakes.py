"""Find rules that can be read, but are probably not what their author meant."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rdm.demand.trips.plan import legal_part
from rdm.fishery.fishery import Fishery
from rdm.regulations import calendar, schedule
from rdm.regulations.rows import ALL, NumberedRule, Place, Rule
from rdm.regulations.rules import schedules, select
from rdm.utils.formatting import in_rows, spelled_size

_FEW_FISH = 1e-3  # of the catch
_FAR_BELOW = 0.5  # of the smallest minimum in the status quo


def likely_mistakes(rows: Sequence[NumberedRule], fishery: Fishery) -> list[str]:
    """Return a caution for each likely mistake, starting with the numbers of its rows."""
    by_place: dict[Place, list[NumberedRule]] = defaultdict(list)
    for row in rows:
        by_place[Place(row.rule.area, row.rule.species, row.rule.mode)].append(row)
    found: dict[str, list[int]] = defaultdict(list)
    for named, own in by_place.items():
        if places := select(fishery.rules, named.species, named.area, named.mode):
            for number, text in _mistakes(own, places, fishery):
                found[text].append(number)
        for_all = by_place.get(named._replace(mode=ALL), [])
        if named.mode != ALL and set() < _open_days(own) < _open_days(for_all):
            who = fishery.label("mode", named.mode).lower()
            text = (
                f"{who} take only their own rows, so they are closed on the other days that are "
                "open to all. If this is a bonus season, give them those days too"
            )
            found[text].append(own[0].number)
    return [f"{in_rows(numbers)}: {text}." for text, numbers in found.items()]


def _open_days(rows: list[NumberedRule]) -> set[int]:
    return {day for _, rule in rows if rule.bag for day in calendar.span(rule.open, rule.close)}


def _mistakes(
    rows: list[NumberedRule], places: list[Place], fishery: Fishery
) -> Iterator[tuple[int, str]]:
    species = fishery.species.index(places[0].species)
    label, unit = fishery.about.species[species].label.lower(), fishery.about.length_unit
    open_rows = [row for row in rows if row.rule.bag > 0]
    if not open_rows:
        days = {day for _, rule in rows for day in calendar.span(rule.open, rule.close)}
        if len(days) < calendar.DAYS:
            text = (
                f"only a closure is given for {label}. Days with no row are closed too, so it is "
                "closed all year there. To close only those days, give the open seasons as well"
            )
            yield rows[0].number, text
        return
    areas = [fishery.areas.index(place.area) for place in places]
    lengths = fishery.lengths[areas, species].mean(axis=0)
    in_unit = f"Sizes here are in {'inches' if unit == 'in' else 'centimetres (cm)'}"
    usual = _smallest_minimum(fishery, places[0].species)
    smallest = min(rule.min_size for _, rule in open_rows)
    has_tiers = any(np.isfinite(rule.max_size) for _, rule in open_rows)
    for number, rule in open_rows:
        if rule.open > rule.close and not _is_usual_winter_season(rule, places, fishery):
            text = (
                f"the season runs over New Year, from {calendar.date_name(rule.open)} to "
                f"{calendar.date_name(rule.close)}. If that is not meant, its dates may be swapped"
            )
            yield number, text
        is_lowest_tier = rule.min_size == smallest or not has_tiers
        legal = lengths @ legal_part(fishery.length_edges, rule.min_size, rule.max_size)
        is_beyond = rule.min_size >= fishery.about.max_length
        if is_beyond or (is_lowest_tier and lengths.any() and legal < _FEW_FISH * lengths.sum()):
            size = spelled_size(rule.min_size, unit)
            which = f"reach {size}" if np.isinf(rule.max_size) else "are of those sizes"
            yield number, f"next to no {label} {which}, so it is as good as closed. {in_unit}"
        elif 0 < rule.min_size < _FAR_BELOW * usual:
            text = (
                f"a minimum of {spelled_size(rule.min_size, unit)} is under half of any in use for "
                f"{label}. {in_unit}, and the bag and the size may be swapped"
            )
            yield number, text
        if np.isfinite(rule.bag) and rule.bag > fishery.about.species[species].max_catch * 2:
            yield number, f"no angler catches {rule.bag:g} {label} in a day, so it is no limit"


def _smallest_minimum(fishery: Fishery, species: str) -> float:
    sizes = [
        season.tiers[0].min_size
        for place, seasons in schedules(fishery.rules).items()
        if place.species == species
        for season in seasons
    ]
    return min(filter(None, sizes), default=0.0)


def _is_usual_winter_season(rule: Rule, places: list[Place], fishery: Fishery) -> bool:
    """Say whether a season over New Year has most of the trips, and is like the status quo."""
    closed = np.ones(calendar.DAYS, np.bool_)
    closed[calendar.span(rule.open, rule.close)] = False
    for place in places:
        is_open = schedule.is_open(schedules(fishery.rules)[place])
        trips = fishery.effort[fishery.areas.index(place.area)].sum(axis=0)
        is_alike = is_open[0] and is_open[-1] and (closed & ~is_open).any()
        if is_alike and trips[closed].sum() <= trips[~closed].sum():
            return True
    return not closed.any()
