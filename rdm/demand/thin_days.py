"""Find the changes of rules that fall on days for which the survey has little evidence, or none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rdm.fishery.evidence import FEW_INTERVIEWS, LARGE_ERROR
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS, MONTH_NAMES, MONTH_OF_DAY, WAVE_OF_DAY, WAVES
from rdm.regulations.rules import Rules, schedules
from rdm.utils.arrays import Bools, Floats, ratio
from rdm.utils.formatting import listed

NO_DATA = "no data"
_MINOR = 0.05  # of the harvest on all of a species' changed days
_NO_EFFECT = ("no change", "about the same", "0.0%")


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
        unfished = changed.any(axis=0) & ~(changed & fished).any(axis=0)
        if (days := unfished & opened.any(axis=0) if (changed & fished).any() else unfished).any():
            modes = changed[:, days].any(axis=1)
            who = _modes(fishery, modes) if fished[:, days].any() else ""
            when = _months(days, partly=fished[modes].any(axis=0))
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
            modes = changed.any(axis=1)
            who = "" if modes[survey.trips[area] > 0].all() else _modes(fishery, modes)
            names = fishery.areas[area], fishery.species[species]
            when = _months(trips.any(axis=0))
            found[area, species] = ThinDays(*names, when, who, error or np.nan, interviews)
    matters = at_stake >= _MINOR * at_stake.sum(axis=0)
    return [days for at, days in found.items() if matters[at]]


def change_or_no_data(change: str, lacks_data: bool) -> str:
    """Return a worded percent change, or "no data" where the lack of it left no change to show."""
    return NO_DATA if lacks_data and change in _NO_EFFECT else change


def _changed_days(
    fishery: Fishery, before: Rules, now: Rules
) -> Iterator[tuple[int, int, Bools, Bools]]:
    """Yield each changed area and species, with its changed and its opened days by mode and day."""
    old, new, modes = schedules(before), schedules(now), len(fishery.modes)
    for species, area in np.argwhere(fishery.modelled.T):
        places = [each[species] for each in fishery.places[area * modes : (area + 1) * modes]]
        changed, opened = np.zeros((2, modes, DAYS), np.bool_)
        for mode, place in enumerate(places):
            if old[place] != new[place]:
                pairs = zip(schedule.by_day(old[place]), schedule.by_day(new[place]), strict=True)
                changed[mode] = [was != is_now for was, is_now in pairs]
                opened[mode] = schedule.is_open(new[place]) & ~schedule.is_open(old[place])
        if changed.any():
            yield area, species, changed, opened


def _daily_trips(fishery: Fishery, area: int) -> Floats:
    return np.asarray(fishery.effort[area] * fishery.survey.trips[area, :, None])


def _modes(fishery: Fishery, chosen: Bools) -> str:
    return listed([fishery.about.modes[mode].label.lower() for mode in np.flatnonzero(chosen)])


def _months(days: Bools, partly: Bools | None = None) -> str:
    """Name the months of some days. One that also has days in `partly` is "part of" a month."""
    months, names = np.unique(MONTH_OF_DAY[days]), []
    in_part = set() if partly is None else set(MONTH_OF_DAY[partly])
    for run in np.split(months, np.flatnonzero(np.diff(months) > 1) + 1):
        own = [("part of " if month in in_part else "") + MONTH_NAMES[month] for month in run]
        names += own if len(own) < 3 else [f"{own[0]} to {own[-1]}"]
    return listed(names)
