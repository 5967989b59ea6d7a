"""Find the changes of rules that fall on days for which the survey has little evidence, or none."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from rdm.fishery.evidence import FEW_INTERVIEWS, LARGE_ERROR
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.calendar import MONTH_NAMES, MONTH_OF_DAY, WAVE_OF_DAY, WAVES
from rdm.regulations.rules import Rules, schedules
from rdm.regulations.schedule import Schedule
from rdm.utils.arrays import Bools, Floats, Ints, ratio
from rdm.utils.formatting import listed

NO_DATA = "no data"
_MINOR = 0.05  # of the harvest on all of a species' changed days
NO_EFFECT = ("no change", "about the same", "0.0%")


class ThinDays(NamedTuple):
    """The days of one area on which a change to a species' rules has little or no evidence."""

    area: str
    species: str
    when: str  # such as "February" or "part of October"
    who: str  # the modes, if the other modes do have evidence; otherwise ""
    relative_error: float = np.nan  # of the trips on those days, if known
    interviews: float = np.nan


def without_data(fishery: Fishery, before: Rules, now: Rules) -> list[ThinDays]:
    """List the opened days on which the survey has no trips, or all changed days if none has any.

    A change to a whole year's bag is not listed just because nobody fishes in January.
    """
    found = []
    for area, species, changed, opened in _changed_days(fishery, before, now):
        fished = _daily_trips(fishery, area) > 0
        has_trips = (changed & fished).any(axis=0)
        if (days := (opened if has_trips.any() else changed).any(axis=0) & ~has_trips).any():
            modes = np.flatnonzero(changed[:, days].any(axis=1))
            who = _modes(fishery, modes) if fished[:, days].any() else ""
            when = _months(np.flatnonzero(days), np.flatnonzero(fished[modes].any(axis=0)))
            found.append(ThinDays(fishery.areas[area], fishery.species[species], when, who))
    return found


def with_thin_evidence(fishery: Fishery, before: Rules, now: Rules) -> list[ThinDays]:
    """List the changes whose days, taken together, have a large error or few interviews.

    Each mode and wave counts by its harvest on those days. Their errors are independent, so a
    change to a long season is surer than one to a week of it. An area with a minor part in a
    wider change is not listed.
    """
    survey, evidence, found = fishery.survey, fishery.evidence, {}
    per_trip = ratio(survey.harvest, survey.by_domain(survey.trips).sum(axis=1, keepdims=True))
    rates = fishery.relative_catch * per_trip[:, None]  # domain, period, species
    domains = fishery.domain_of_stratum.reshape(survey.trips.shape)
    at_stake = np.zeros(fishery.modelled.shape)  # fish kept on the changed days
    for area, species, changed, _ in _changed_days(fishery, before, now):
        trips = _daily_trips(fishery, area) * changed
        by_wave = trips @ np.eye(WAVES)[WAVE_OF_DAY]
        harvest = by_wave * rates[domains[area], :, species]
        at_stake[area, species] = harvest.sum()
        if not (weights := harvest if harvest.any() else by_wave).any():
            continue
        errors = np.nan_to_num(evidence.relative_error[area]) * weights / weights.sum()
        error = float(np.linalg.norm(errors))
        interviews = float(evidence.interviews[area][weights > 0].sum())
        if error > LARGE_ERROR or interviews < FEW_INTERVIEWS:
            modes = np.flatnonzero(changed.any(axis=1))
            who = (
                "" if {*np.flatnonzero(survey.trips[area])} <= {*modes} else _modes(fishery, modes)
            )
            names = fishery.areas[area], fishery.species[species]
            when = _months(np.flatnonzero(trips.any(axis=0)))
            found[area, species] = ThinDays(*names, when, who, error or np.nan, interviews)
    matters = at_stake >= _MINOR * at_stake.sum(axis=0)
    return [days for at, days in found.items() if matters[at]]


def is_unknown(
    fishery: Fishery, before: Rules, now: Rules, species: str = "", area: str = ""
) -> bool:
    """Say whether the rules changed, but only on days with no data.

    Give a `species` or an `area` to ask about its rules alone.
    """
    has_data = [
        _daily_trips(fishery, place)[changed].any()
        for place, fish, changed, _ in _changed_days(fishery, before, now)
        if changed.any()
        and species in ("", fishery.species[fish])
        and area in ("", fishery.areas[place])
    ]
    return bool(has_data) and not any(has_data)


def change_or_no_data(change: str, lacks_data: bool) -> str:
    """Return a worded percent change, or "no data" where the lack of it left no change to show."""
    return NO_DATA if lacks_data and change in NO_EFFECT else change


def _changed_days(
    fishery: Fishery, before: Rules, now: Rules
) -> Iterator[tuple[int, int, Bools, Bools]]:
    """Yield each changed area and species, with its changed and its opened days by mode and day."""
    old, new, modes = schedules(before), schedules(now), len(fishery.modes)
    for species, area in np.argwhere(fishery.modelled.T).tolist():
        places = (each[species] for each in fishery.places[area * modes : (area + 1) * modes])
        pairs = [(old[place], new[place]) for place in places]
        if any(was != is_now for was, is_now in pairs):
            days = {pair: _changed_and_opened(*pair) for pair in set(pairs)}  # modes often agree
            changed, opened = np.array([days[pair] for pair in pairs]).swapaxes(0, 1)
            yield area, species, changed, opened


def _changed_and_opened(old: Schedule, new: Schedule) -> tuple[Bools, Bools]:
    was_open, is_open = schedule.is_open(old), schedule.is_open(new)
    changed = was_open | is_open
    for one, other in product(old, new):
        if one.tiers == other.tiers:
            changed[max(one.first, other.first) : min(one.last, other.last) + 1] = False
    return changed, is_open & ~was_open


def _daily_trips(fishery: Fishery, area: int) -> Floats:
    return np.asarray(fishery.effort[area] * fishery.survey.trips[area, :, None])


def _modes(fishery: Fishery, modes: Ints) -> str:
    return listed([fishery.about.modes[mode].label.lower() for mode in modes])


def _months(days: Ints, partly: Ints | None = None) -> str:
    """Name the months of some days. One that also has days in `partly` is "part of" a month."""
    months, names = np.unique(MONTH_OF_DAY[days]), []
    in_part = set() if partly is None else set(MONTH_OF_DAY[partly])
    for run in np.split(months, np.flatnonzero(np.diff(months) > 1) + 1):
        own = [("part of " if month in in_part else "") + MONTH_NAMES[month] for month in run]
        names += own if len(own) < 3 else [f"{own[0]} to {own[-1]}"]
    return listed(names)
