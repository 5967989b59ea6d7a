"""Rules laid out as arrays of limits and regimes, so that each regime is evaluated once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS, WAVE_OF_DAY
from rdm.regulations.rules import Rules, schedules
from rdm.regulations.schedule import Schedule, Tiers, open_days
from rdm.utils.arrays import Bools, Floats, Ints, kernel
from rdm.utils.units import CM_PER_UNIT

_WHOLE_YEAR = np.zeros_like(WAVE_OF_DAY)
_SHORT_CM = 7.62  # a short fish that is kept is within 3 inches of the minimum, as in NOAA's model


@dataclass(frozen=True, eq=False)
class Regimes:
    """Some regimes and their limits. The regimes of one stratum and period lie together."""

    domain: Ints  # limit
    species: Ints  # limit
    bags: Floats  # limit, tier; zero is padding
    # By limit, then for the trips that ignore the bag and for each tier, then by length: the part
    # of each length bin that is kept.
    legal: Floats
    short: Floats  # as `legal`, for the sizes just under the smallest legal one
    regime_stratum: Ints  # regime
    regime_domain: Ints
    regime_period: Ints
    regime_limits: Ints  # regime, species; -1 where the species has no part
    has_trips: Bools  # regime

    def part(self, regimes: Bools, species: Bools) -> "Regimes":
        """Return the regimes in one mask, with only the limits of the species in another."""
        limits = np.where(species, self.regime_limits[regimes], -1)
        used = np.unique(limits[limits >= 0])
        return Regimes(
            self.domain[used],
            self.species[used],
            self.bags[used],
            self.legal[used],
            self.short[used],
            self.regime_stratum[regimes],
            self.regime_domain[regimes],
            self.regime_period[regimes],
            np.where(limits < 0, -1, np.searchsorted(used, limits)),
            self.has_trips[regimes],
        )

    def repeated(self, fishery: Fishery, draws: int) -> "Regimes":
        """Return a copy of these regimes for each draw of a batch, with strata of its own."""
        if draws == 1:
            return self

        def tiled(values: Any, step: int = 0) -> Any:
            copies = np.concatenate([values] * draws)
            return copies + step * np.arange(draws).repeat(len(values)) if step else copies

        domains, limits = fishery.area_of_domain.size, tiled(self.regime_limits)
        first_limit = tiled(np.zeros_like(self.regime_stratum), self.species.size)
        return Regimes(
            tiled(self.domain, domains),
            tiled(self.species),
            tiled(self.bags),
            tiled(self.legal),
            tiled(self.short),
            tiled(self.regime_stratum, len(fishery.places)),
            tiled(self.regime_domain, domains),
            tiled(self.regime_period),
            np.where(limits < 0, -1, limits + first_limit[:, None]),
            tiled(self.has_trips),
        )


def _with_equal_tiers(arrays: Sequence[Floats]) -> Floats:
    """Join arrays that are by limit and tier, padding the tiers with zeros."""
    most = max(each.shape[1] for each in arrays)

    def padded(each: Floats) -> Floats:
        return np.pad(each, [(0, 0), (0, most - each.shape[1]), *[(0, 0)] * (each.ndim - 2)])

    return np.concatenate([each if each.shape[1] == most else padded(each) for each in arrays])


@dataclass(frozen=True, eq=False)
class RulePlan(Regimes):
    """The regimes of some strata, and the days on which each regime holds."""

    strata: Ints
    regime_of_day: Ints  # stratum, day

    def open_days(self) -> Bools:
        """Return whether a fish may be kept, by stratum, day and species."""
        is_open = np.append(self.bags.any(axis=1), False)
        return np.asarray(is_open[self.regime_limits].take(self.regime_of_day, axis=0))

    def limits_by_day(self) -> Ints:
        """Return the index of the limit that holds, or -1, by stratum, day and species."""
        return self.regime_limits.take(self.regime_of_day, axis=0)

    def by_regime(self, daily: Floats) -> Floats:
        """Sum an amount that is given by stratum and day over the days of each regime."""
        sums = np.bincount(self.regime_of_day.ravel(), daily.ravel(), self.regime_stratum.size)
        return sums.astype(np.float64)


def refuse_other_rules(fishery: Fishery, rules: Rules) -> None:
    """Raise `InputError` unless the rules cover exactly this fishery's places."""
    if schedules(rules).keys() != schedules(fishery.rules).keys():
        raise InputError(f"these rules are for another fishery, not for {fishery.about.name}")


class Limits(NamedTuple):
    """Some limits as arrays, with sizes in the fishery's unit of length."""

    stratum: Ints  # limit
    species: Ints  # limit
    tiers: Floats  # see `tiers_array`


def make_plan(fishery: Fishery, rules: Rules, strata: Sequence[int] | None = None) -> RulePlan:
    """Find the distinct limits and regimes of some rules, in some strata or by default in all."""
    if strata is None:
        refuse_other_rules(fishery, rules)
        strata = range(len(fishery.places))
    written = schedules(rules).get
    by_place = [
        _distinct_limits(written(place)) for stratum in strata for place in fishery.places[stratum]
    ]
    tiers, limit_of_day = zip(*by_place, strict=True)

    chosen = np.array(strata)
    by_day = np.concatenate(limit_of_day).reshape(chosen.size, -1, DAYS)
    periods = WAVE_OF_DAY if fishery.catch_is_by_wave else _WHOLE_YEAR
    stratum, species, regime_stratum, period, limits, regime_of_day = _find_regimes(
        chosen, by_day, periods
    )
    found = regimes_of(
        fishery, Limits(stratum, species, _with_equal_tiers(tiers)), regime_stratum, period, limits
    )
    return RulePlan(**vars(found), strata=chosen, regime_of_day=regime_of_day)


def tiers_array(limits: Sequence[Tiers]) -> Floats:
    """Return the bag, minimum and maximum size, by limit and tier. Zeros are padding."""
    array = np.zeros((len(limits), max([1, *map(len, limits)]), 3))
    for row, tiers in zip(array, limits, strict=True):
        if tiers:
            row[: len(tiers)] = tiers
    return array


@lru_cache(maxsize=2048)
def _distinct_limits(seasons: Schedule | None) -> tuple[Floats, Ints]:
    """Return one place's limits and each day's index in them, or -1 if it is not modelled."""
    if seasons is None:
        return tiers_array([]), np.full(DAYS, -1)
    limits: dict[Tiers, int] = {(): 0} if open_days(seasons) < DAYS else {}
    limit_of_day = np.zeros(DAYS, np.int64)
    for first, last, tiers in seasons:
        limit_of_day[first : last + 1] = limits.setdefault(tiers, len(limits))
    return tiers_array(list(limits)), limit_of_day


@kernel
def _find_regimes(
    strata: Ints, limit_of_day: Ints, period_of_day: Ints
) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints]:
    """Find the distinct regimes of each stratum.

    `limit_of_day` is by stratum, species and day, and numbers each place's limits from 0. Returns
    each limit's stratum and species; each regime's stratum, period and limits; and the regime of
    each stratum and day.
    """
    species = limit_of_day.shape[1]
    of_limit = [(0, 0) for _ in range(0)]  # empty, but of a type that numba can infer
    of_regime = np.empty((strata.size * DAYS, 2 + species), np.int64)
    regime_of_day = np.empty((strata.size, DAYS), np.int64)
    first_limit = np.empty(species, np.int64)
    count = regime = 0
    for row, stratum in enumerate(strata):
        first_regime, own = count, limit_of_day[row]
        for s in range(species):
            first_limit[s] = len(of_limit)
            of_limit += [(stratum, s) for _ in range(own[s].max() + 1)]
        for day in range(DAYS):
            is_new = day == 0 or period_of_day[day] != period_of_day[day - 1]
            for s in range(species):
                is_new |= own[s, day] != own[s, day - 1]
            if is_new:
                today = of_regime[count]
                today[0], today[1] = stratum, period_of_day[day]
                for s in range(species):
                    today[2 + s] = own[s, day] + first_limit[s] if own[s, day] >= 0 else -1
                regime = first_regime
                while not np.array_equal(of_regime[regime], today):
                    regime += 1
                count = max(count, regime + 1)
            regime_of_day[row, day] = regime
    limit_stratum = np.array([each[0] for each in of_limit])
    limit_species = np.array([each[1] for each in of_limit])
    found = of_regime[:count]
    regime_stratum, period, limits = found[:, 0].copy(), found[:, 1].copy(), found[:, 2:].copy()
    return limit_stratum, limit_species, regime_stratum, period, limits, regime_of_day


def regimes_of(
    fishery: Fishery,
    limits: Limits,
    regime_stratum: Ints,
    regime_period: Ints,
    regime_limits: Ints,
) -> Regimes:
    """Build `Regimes` from arrays named as its fields are, applying the fishery's `closed_day`."""
    bags = limits.tiers[..., 0].copy()
    # A trip that ignores the bag keeps any size that is legal, or was in the survey year.
    customary = fishery.customary_minimum[limits.stratum, limits.species]
    has_trips = np.ones(regime_stratum.size, np.bool_)
    if (closed_day := fishery.about.closed_day) != "catch_and_release":
        targeted = np.array([species.targeted for species in fishery.about.species])
        is_open = np.append(bags.any(axis=1), False)[regime_limits]
        any_is_open = (is_open & targeted).any(axis=1)
        if closed_day == "no_trip":
            has_trips = any_is_open
        elif closed_day == "empty_trip":
            regime_limits = np.where(any_is_open[:, None], regime_limits, -1)
        else:
            regime_limits = np.where(targeted & ~is_open, -1, regime_limits)
    reach = _SHORT_CM / CM_PER_UNIT[fishery.about.length_unit]
    legal, short = _legal_parts(fishery.length_edges, limits.tiers, customary, reach)
    return Regimes(
        domain=fishery.domain_of_stratum[limits.stratum],
        species=limits.species,
        bags=bags,
        legal=legal,
        short=short,
        regime_stratum=regime_stratum,
        regime_domain=fishery.domain_of_stratum[regime_stratum],
        regime_period=regime_period,
        regime_limits=regime_limits,
        has_trips=has_trips,
    )


@kernel
def legal_part(edges: Floats, min_size: float, max_size: float) -> Floats:
    """Return the part of each length bin that lies between two sizes."""
    parts = np.empty(edges.size - 1)
    _fill_legal_part(edges, min_size, max_size, parts)
    return parts


@kernel
def _fill_legal_part(edges: Floats, min_size: float, max_size: float, parts: Floats) -> None:
    for at in range(parts.size):
        inside = min(edges[at + 1], max_size) - max(edges[at], min_size)
        parts[at] = max(inside, 0.0) / (edges[at + 1] - edges[at])


@kernel
def _legal_parts(
    edges: Floats, tiers: Floats, customary_minimum: Floats, reach: float
) -> tuple[Floats, Floats]:
    """Return `Regimes.legal` and `Regimes.short`. A short fish is within `reach` of the minimum."""
    legal = np.empty((tiers.shape[0], 1 + tiers.shape[1], edges.size - 1))
    short = np.zeros((tiers.shape[0], 1 + tiers.shape[1], edges.size - 1))
    for limit, own in enumerate(tiers):
        smallest = own[0, 1] if own[0, 0] > 0 else np.inf
        with_no_bag = min(smallest, customary_minimum[limit])
        _fill_legal_part(edges, with_no_bag, np.inf, legal[limit, 0])
        _fill_legal_part(edges, with_no_bag - reach, with_no_bag, short[limit, 0])
        _fill_legal_part(edges, smallest - reach, smallest, short[limit, 1])
        for tier in range(len(own)):
            _fill_legal_part(edges, own[tier, 1], own[tier, 2], legal[limit, 1 + tier])
    return legal, short
