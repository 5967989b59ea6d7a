"""Put rules, and the differences between two sets of rules, into words and lines of a table."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS, MONTH_NAMES, MONTH_OF_DAY, day_name
from rdm.regulations.names import Names
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, names_in, own_discard_mortality, schedules
from rdm.regulations.schedule import Schedule, Tier, Tiers
from rdm.utils.formatting import counted, listed, size, spelled_size

_MOST_PHRASES = 5


class _Change(NamedTuple):
    before: Schedule
    now: Schedule


def tier_in_words(tier: Tier, unit: str) -> str:
    """Describe a tier, such as "3 fish, 18 in and up"."""
    bag = "any number" if math.isinf(tier.bag) else f"{tier.bag:g} fish"
    if math.isfinite(tier.max_size):
        return f"{bag}, {round(tier.min_size, 2):g} to under {size(tier.max_size, unit)}"
    return f"{bag}, {size(tier.min_size, unit)} and up" if tier.min_size else f"{bag}, any size"


def dates_in_words(first: int, last: int) -> str:
    """Describe a span of days, numbered from 0, such as "May 24–Sep 21" or "all year"."""
    return "all year" if (first, last) == (0, DAYS - 1) else f"{day_name(first)}–{day_name(last)}"


def tiers_in_words(tiers: Tiers, unit: str) -> str:
    """Describe one day's tiers, joined by "plus"."""
    return " plus ".join(tier_in_words(tier, unit) for tier in tiers)


@lru_cache(maxsize=1024)
def _seasons_in_words(seasons: Schedule, unit: str) -> tuple[str, ...]:
    dates: dict[Tiers, list[str]] = {}
    for first, last, tiers in seasons:
        dates.setdefault(tiers, []).append(dates_in_words(first, last))
    parts = [f"{tiers_in_words(tiers, unit)}, {listed(spans)}" for tiers, spans in dates.items()]
    return tuple(parts) or ("closed all year",)


def place_in_words(rules: Rules, place: Place, between: str = "; ") -> str:
    """Describe a place's limits with their dates, and any discard mortality that the rules set."""
    parts = _seasons_in_words(schedules(rules)[place], names_in(rules).length_unit)
    if place in (mortality := own_discard_mortality(rules)):
        parts += (_dying(mortality[place]),)
    return between.join(parts)


def rules_in_words(rules: Rules, species: str) -> dict[str, str]:
    """Describe one species' rules, keyed by the label of each area, or of modes that differ."""
    return {line.label: place_in_words(rules, line.place) for line in rule_lines(species, rules)}


def _dying(share: float) -> str:
    return f"{100 * share:.3g}% of released fish dying"


def rules_summary(rules: Rules, species: str) -> str:
    """Describe the range of one species' bags, minimums and season lengths."""
    every = [seasons for place, seasons in schedules(rules).items() if place.species == species]
    tiers = [schedule.as_one_tier(season.tiers) for seasons in every for season in seasons]
    if not tiers:
        return "closed all year"

    def ends(values: list[float]) -> str:
        both = dict.fromkeys((min(values), max(values)))
        return " to ".join("any number of" if math.isinf(end) else f"{end:g}" for end in both)

    is_uniform = len({(tier.bag, tier.min_size) for tier in tiers}) == 1
    varies = "" if is_uniform else ", depending on the place"
    slot = ", with a maximum" if any(math.isfinite(tier.max_size) for tier in tiers) else ""
    return (
        f"{ends([tier.bag for tier in tiers])} fish, minimum "
        f"{ends([tier.min_size for tier in tiers])} "
        f"{names_in(rules).length_unit}{slot}, "
        f"open {ends([schedule.open_days(seasons) for seasons in every])} days{varies}"
    )


def changes_in_words(before: Rules, now: Rules, about: str = "") -> str:
    """Describe a change of rules in a phrase to follow "With", or return "" for no change.

    The species that the sentence is `about` goes unnamed if no other one changed.
    """
    names, old, new = names_in(now), schedules(before), schedules(now)
    phrases: dict[str, list[str]] = {}
    for species in names.of("species"):
        pairs = {p: _Change(old[p], new[p]) for p in old if p.species == species}
        found = _mortality_change(before, now, list(pairs))
        if any(pair.before != pair.now for pair in pairs.values()):
            found = _of_one_species(names, pairs) + found
        if found:
            phrases[species] = found
    labels = {species: names.label("species", species).lower() for species in phrases}
    if sum(map(len, phrases.values())) > _MOST_PHRASES:
        return f"new rules for {listed([labels[name] for name in phrases])}"
    if list(phrases) == [about]:
        return listed(phrases[about])
    return ", and ".join(f"{listed(each)} for {labels[name]}" for name, each in phrases.items())


def _mortality_change(before: Rules, now: Rules, places: list[Place]) -> list[str]:
    old, new = own_discard_mortality(before), own_discard_mortality(now)
    by_share: dict[float | None, list[Place]] = {}
    for place in places:
        if old.get(place) != new.get(place):
            by_share.setdefault(new.get(place), []).append(place)
    return [
        ("released fish dying as they do today" if share is None else _dying(share))
        + _where(names_in(now), changed, len(places))
        for share, changed in by_share.items()
    ]


def _of_one_species(names: Names, pairs: Mapping[Place, _Change]) -> list[str]:
    unit = names.length_unit
    changed = {place: pair for place, pair in pairs.items() if pair.before != pair.now}
    tiered = [p for p, (old, new) in changed.items() if _tiered(new) - _tiered(old)]
    every, pairs = pairs, {place: pair for place, pair in pairs.items() if place not in tiered}
    found = [
        ("new size tiers", tiered),
        _limit_change(
            pairs, "bag", "new bags", _bag, lambda gap: _more(gap, "fish", "fish") + " in the bag"
        ),
        _limit_change(
            pairs,
            "min_size",
            "new minimum sizes",
            lambda length: (
                f"a minimum of {spelled_size(length, unit)}" if length else "no minimum size"
            ),
            lambda gap: (
                f"a minimum {spelled_size(abs(gap), unit)} {'higher' if gap > 0 else 'lower'}"
            ),
        ),
        _limit_change(
            pairs,
            "max_size",
            "new maximum sizes",
            lambda top: (
                "no maximum size" if math.isinf(top) else f"a maximum of {spelled_size(top, unit)}"
            ),
            lambda gap: (
                f"a maximum {spelled_size(abs(gap), unit)} {'higher' if gap > 0 else 'lower'}"
            ),
        ),
        _season_change(every),
    ]
    by_where: dict[str, list[str]] = {}
    for phrase, places in [each for each in found if each[1]] or [("new size tiers", [*changed])]:
        by_where.setdefault(_where(names, places, len(every)), []).append(phrase)
    return [listed(phrases) + where for where, phrases in by_where.items()]


def _tiered(seasons: Schedule) -> set[Tiers]:
    return {season.tiers for season in seasons if len(season.tiers) > 1}


def _bag(fish: float) -> str:
    return "no bag limit" if math.isinf(fish) else f"a bag of {fish:g} fish"


def _more(gap: float, one: str, many: str = "") -> str:
    number, _, noun = counted(abs(gap), one, many).partition(" ")
    return f"{number} {'more' if gap > 0 else 'fewer'} {noun}"


def _where(names: Names, places: list[Place], of_all: int) -> str:
    where = ""
    if len(names.of("area")) > 1:
        areas = names.areas_in_words(place.area for place in places)
        where = " everywhere" if len(places) == of_all > 3 else f" in {areas}"
    modes = list(dict.fromkeys(place.mode for place in places))
    if len(modes) < len(names.of("mode")):
        where += f" ({listed([names.label('mode', mode).lower() for mode in modes])})"
    return where


def _limit_change(
    pairs: Mapping[Place, _Change],
    field: str,
    mixed: str,
    as_value: Callable[[float], str],
    as_gap: Callable[[float], str],
) -> tuple[str, list[Place]]:
    """Describe one limit's change on days open both before and now, and list where it changed."""
    moves, places = set(), []
    for place, (before, now) in pairs.items():
        here = {
            tuple(getattr(schedule.as_one_tier(season.tiers), field) for season in (old, new))
            for old in before
            for new in now
            if old.first <= new.last and new.first <= old.last
        }
        if differing := {move for move in here if move[0] != move[1]}:
            moves |= differing
            places.append(place)
    values, gaps = {new for _, new in moves}, {round(new - old, 6) for old, new in moves}
    if len(values) == 1:
        tiers = (season.tiers for _, now in pairs.values() for season in now)
        shared = {getattr(schedule.as_one_tier(each), field) for each in tiers} == values
        own = (season.tiers for place in places for season in pairs[place][1])
        partly = {getattr(schedule.as_one_tier(each), field) for each in own} != values
        phrase = as_value(values.pop()) + (" on some days" if partly else "")
        return phrase, [*pairs] if shared and len(places) > 3 else places
    return as_gap(gaps.pop()) if len(gaps) == 1 and math.isfinite(min(gaps)) else mixed, places


def _season_change(pairs: Mapping[Place, _Change]) -> tuple[str, list[Place]]:
    is_open = {
        place: np.array([schedule.is_open(each) for each in pair]) for place, pair in pairs.items()
    }
    places = [place for place, (old, new) in is_open.items() if (old != new).any()]
    if not places:
        return "", []
    old, new = np.stack([is_open[place] for place in places], axis=1)
    if not new.any():
        return "no open season", places
    months = np.unique(MONTH_OF_DAY[(old != new).any(axis=0)])
    if len(months) <= 3 and not new[:, np.isin(MONTH_OF_DAY, months)].any():
        return f"{listed([MONTH_NAMES[month] for month in months])} closed", places
    days = np.flatnonzero(new[0])
    if (new == new[0]).all() and days.size == days[-1] - days[0] + 1:
        dates = dates_in_words(days[0], days[-1])
        return ("the season open all year" if days.size == DAYS else f"a season of {dates}"), places
    gaps = set(new.sum(axis=1) - old.sum(axis=1))
    if len(gaps) == 1 and 0 not in gaps:
        return _more(gaps.pop(), "open day"), places
    signs = np.sign(new.sum(axis=1) - old.sum(axis=1))
    counts = {"shorter": int((signs < 0).sum()), "longer": int((signs > 0).sum())}
    if all(counts.values()):
        return f"new seasons ({counts['shorter']} shorter, {counts['longer']} longer)", places
    return f"{next((word for word in counts if counts[word]), 'new')} seasons", places


class Line(NamedTuple):
    """One line of a table of regulations: an area, or those of its modes that share a rule."""

    area: str
    modes: tuple[str, ...]  # none where all of them share a rule
    place: Place  # one of the places that the line stands for
    who: str  # its modes in words, or nothing
    label: str  # its area and its modes in words


def rule_lines(species: str, *every: Rules) -> list[Line]:
    """Lay out one species' rules as lines. Modes share a line if they agree in each set given."""
    names, by_area = names_in(every[0]), dict[str, dict[object, list[Place]]]()
    for place in schedules(every[0]):
        if place.species == species:
            rule = tuple((schedules(r)[place], own_discard_mortality(r).get(place)) for r in every)
            by_area.setdefault(place.area, {}).setdefault(rule, []).append(place)
    lines = []
    for area, groups in by_area.items():
        for places in groups.values():
            modes = tuple(place.mode for place in places) if len(groups) > 1 else ()
            who = listed([names.label("mode", mode) for mode in modes]).capitalize()
            parts = [names.label("area", area)] if len(names.of("area")) > 1 or not who else []
            lines.append(Line(area, modes, places[0], who, ", ".join(filter(None, [*parts, who]))))
    return lines
