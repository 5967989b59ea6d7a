"""Estimate the share of trips that ignore the bag and the season, from the survey's interviews.

In the model such a trip keeps every fish of legal size. So it goes over the bag, which is zero on a
closed day, whenever it catches more legal fish than that. The estimate is the trips that went over
the bag, divided by the trips expected to have had the chance.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.fit.mrip.estimates import fish_per_trip
from rdm.fit.mrip.selection import Selection
from rdm.regulations import calendar, schedule
from rdm.regulations.rows import Place
from rdm.regulations.rules import schedules
from rdm.utils.arrays import ratio


class Noncompliance(NamedTuple):
    """The share of trips that ignore the bag and the season, with its 80% range."""

    share: float
    low: float
    high: float
    interviews: int  # of anglers who caught more fish than the bag, once for each species
    over_the_bag: int  # of those who kept more than the bag


def catch_and_bags(chosen: Selection, fishery: Fishery, names: Mapping[str, str]) -> pd.DataFrame:
    """Tabulate each interview's fish `caught` and `kept`, and that day's `bag`, by `species`.

    A year's rules are the fishery's preset of that name. Interviews with no date or no rules are
    left out, and so are those that NOAA borrowed from other years.

    Args:
        chosen: The interviews.
        fishery: Its areas and modes are named as the survey's states and modes.
        names: The fishery's name for each of the survey's species.
    """
    trips, rows = fish_per_trip(chosen).query("not imputed"), []
    trips["date"] = pd.to_datetime(trips.date, format="%Y%m%d", errors="coerce")
    places = trips.dropna(subset="date").groupby(["year", "state", "mode"], observed=True)
    for (year, state, mode), own in places:
        rules = schedules(fishery.presets[str(year)]) if str(year) in fishery.presets else {}
        days = own.date.dt.strftime("%m-%d").map(calendar.last_day)
        for name, species in names.items():
            if (place := Place(state, species, mode)) in rules:
                bags = [sum(tier.bag for tier in day) for day in schedule.by_day(rules[place])]
                fish = {"caught": own[f"caught {name}"], "kept": own[f"kept {name}"]}
                kept_columns = own[["mode", "psu", "weight"]]
                rows.append(kept_columns.assign(species=species, bag=np.take(bags, days), **fish))
    if not rows:
        raise InputError(f"{fishery.about.name} has no preset with the rules of these interviews")
    return pd.concat(rows, ignore_index=True).query("caught > 0")


def bag_noncompliance(trips: pd.DataFrame) -> Noncompliance:
    """Estimate the share from a table of `catch_and_bags`, for all of its species together.

    The chance that a fish is of legal size is the share kept, by species and mode, on trips that
    caught no more than the bag. Few trips go over, so the range is Jeffreys' interval for a share,
    on Kish's effective number of site-days. It allows only for sampling.
    """
    group = trips.groupby(["species", "mode"], observed=True).ngroup().to_numpy()
    caught, kept, bag, weight = trips[["caught", "kept", "bag", "weight"]].to_numpy(float).T
    within = caught <= bag
    free_kept, free_caught = (np.bincount(group, weight * within * fish) for fish in (kept, caught))
    legal = ratio(free_kept, free_caught)[group]
    if not (tested := ~within & (legal > 0)).any():
        raise InputError("no angler in these interviews had the chance to go over the bag")
    # The binomial chance of more legal fish than the bag. A group's shared fish leave fractions.
    chance = special.betainc(bag[tested] + 1, (caught - bag)[tested], legal[tested])
    over = np.clip(kept - bag, 0, 1)[tested]
    by_site_day = np.bincount(pd.factorize(trips.psu[tested])[0], weight[tested] * chance)
    share = min(float(weight[tested] @ over / by_site_day.sum()), 1.0)
    sample = by_site_day.sum() ** 2 / (by_site_day**2).sum()
    low, high = stats.beta.ppf([0.1, 0.9], sample * share + 0.5, sample * (1 - share) + 0.5)
    ends = min(float(low), share), max(float(high), share)
    return Noncompliance(share, *ends, len(over), int(np.count_nonzero(over)))
