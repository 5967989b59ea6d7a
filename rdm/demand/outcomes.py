"""From choices per occasion to a year's totals (Carr-Harris 2022, section 8)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rdm.demand.trips.bag import CAUGHT, KEEPS_ANY, KEPT_IN_TIER, KEPT_OF_ANY_SIZE, KEPT_WITH_NO_BAG
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import Anglers, Choices, choose
from rdm.demand.trips.plan import Regimes, RulePlan
from rdm.regulations.calendar import MONTH_OF_DAY
from rdm.utils.arrays import Floats, Ints, kernel, summing_kernel

FATES = ("harvest", "released", "dead_discards")


class StatusQuo(NamedTuple):
    """What calibration gives a scenario to scale by, and to be measured from."""

    occasions: Floats  # stratum, day
    surplus_usd: Floats  # stratum, day: per occasion
    spending_scale: Floats  # stratum
    weight_scale: Floats  # area, species


class Outcomes(NamedTuple):
    """Totals. Every array starts with the axes area, mode and month."""

    trips: Floats
    angler_benefit_usd: Floats
    spending_usd: Floats
    trips_keeping: Floats  # ..., species
    fish: Floats  # ..., species, fate
    pounds: Floats  # ..., species, fate

    def of_area(self, position: int) -> "Outcomes":
        return Outcomes(*(values[position : position + 1] for values in self))

    @staticmethod
    def joined(areas: Sequence["Outcomes"]) -> "Outcomes":
        return Outcomes(*map(np.concatenate, zip(*areas, strict=True)))


class AtLength(NamedTuple):
    """By area, mode, month, species, fate and length."""

    fish: Floats
    pounds: Floats


class Tally:
    """Sums anglers' choices over a year's occasions, in the whole areas that a plan covers.

    Args:
        anglers, status_quo: Who chooses, what to scale by, and what to measure benefit from.
        plan, catch: The scenario.
        occasions: By the plan's strata and by day.
        mortality: From `discard_mortality`, for all strata.
    """

    def __init__(
        self,
        anglers: Anglers,
        status_quo: StatusQuo,
        plan: RulePlan,
        catch: Catch,
        occasions: Floats,
        mortality: Floats,
    ) -> None:
        self._fishery, self._status_quo, self._plan = anglers.fishery, status_quo, plan
        self._occasions, self._mortality = occasions, mortality
        self._by_month = plan.by_regime(occasions, MONTH_OF_DAY)
        with_occasions = replace(plan, has_trips=plan.has_trips & self._by_month.any(axis=1))
        self._choices = choose(anglers, with_occasions, catch)
        self._kept, self._released = fish_at_length(plan, catch, self._choices)

    def outcomes(self) -> Outcomes:
        """Angler benefit is equation 13's compensating variation, positive for a gain.

        It is taken day by day, so a day whose rules and fish are the status quo's adds exactly 0.
        """
        plan, choices, before = self._plan, self._choices, self._status_quo
        trips, benefit, spending, keeping = _sum_trips(
            plan.strata,
            plan.regime_of_day,
            self._occasions,
            choices.trips,
            choices.surplus_usd,
            choices.cost_usd,
            choices.fish,
            before,
        )
        fish, pounds = self._fates(by_length=False)
        totals = trips, benefit, spending, keeping, fish[..., 0], pounds[..., 0]
        return Outcomes(*map(self._by_area_and_mode, totals))

    def at_length(self) -> AtLength:
        return AtLength(*map(self._by_area_and_mode, self._fates(by_length=True)))

    def by_day(self) -> Floats:
        """By stratum, day and measure: benefit, trips, pounds kept by species, and pounds removed."""
        plan, choices, before = self._plan, self._choices, self._status_quo
        area = plan.regime_stratum // len(self._fishery.modes)
        weight_lb = self._fishery.weight_lb[area] * before.weight_scale[area][:, None, :, None]
        harvest = np.einsum("rsl,rtsl->rts", self._kept, weight_lb)
        dead = np.einsum(
            "rsl,rtsl->rts", self._released, weight_lb * self._mortality[plan.regime_stratum]
        )
        regime = plan.regime_of_day
        gain = choices.surplus_usd[regime] - before.surplus_usd[plan.strata]
        pounds = np.concatenate([harvest, harvest + dead], axis=2)[regime, MONTH_OF_DAY]
        return np.asarray(
            self._occasions[..., None] * np.dstack([gain, choices.trips[regime], pounds])
        )

    def _by_area_and_mode(self, by_stratum: Floats) -> Floats:
        return by_stratum.reshape(-1, len(self._fishery.modes), *by_stratum.shape[1:])

    def _fates(self, by_length: bool) -> tuple[Floats, Floats]:
        strata, species, lengths = self._plan.strata, *self._kept.shape[1:]
        fish, pounds = np.zeros(
            (2, strata.size, 12, species, len(FATES), lengths if by_length else 1)
        )
        _sum_fates(
            fish,
            pounds,
            strata,
            self._plan.regime_stratum,
            self._by_month,
            self._kept,
            self._released,
            self._mortality,
            self._fishery.weight_lb,
            self._status_quo.weight_scale,
        )
        return fish, pounds


@kernel
def _sum_trips(
    strata: Ints,
    regime_of_day: Ints,
    occasions: Floats,
    trips: Floats,
    surplus_usd: Floats,
    cost_usd: Floats,
    fish: Floats,
    before: StatusQuo,
) -> tuple[Floats, Floats, Floats, Floats]:
    sums, keeping = np.zeros((3, strata.size, 12)), np.zeros((strata.size, 12, fish.shape[1]))
    for row, day in np.ndindex(regime_of_day.shape):
        stratum, regime, month = strata[row], regime_of_day[row, day], MONTH_OF_DAY[day]
        count = occasions[row, day]
        sums[0, row, month] += count * trips[regime]
        sums[1, row, month] += count * (surplus_usd[regime] - before.surplus_usd[stratum, day])
        sums[2, row, month] += count * cost_usd[regime] * before.spending_scale[stratum]
        for species in range(fish.shape[1]):
            keeping[row, month, species] += count * fish[regime, species, KEEPS_ANY]
    return sums[0], sums[1], sums[2], keeping


@summing_kernel
def _sum_fates(
    fish: Floats,
    pounds: Floats,
    strata: Ints,
    regime_stratum: Ints,
    occasions: Floats,
    kept: Floats,
    released: Floats,
    mortality: Floats,
    weight_lb: Floats,
    weight_scale: Floats,
) -> None:
    """Into `fish` and `pounds`, whose last axis has every length, or one for their sum."""
    modes, lengths = len(mortality) // len(weight_lb), kept.shape[2]
    each = np.empty((len(FATES), lengths))
    for regime, month in np.argwhere(occasions > 0):
        stratum, count = regime_stratum[regime], occasions[regime, month]
        row, area = np.searchsorted(strata, stratum), stratum // modes
        for species in range(kept.shape[1]):
            dying = mortality[stratum, min(month, mortality.shape[1] - 1), species]
            weight, scale = weight_lb[area, month, species], weight_scale[area, species]
            for at in range(lengths):
                each[0, at] = count * kept[regime, species, at]
                each[1, at] = count * released[regime, species, at]
                each[2, at] = each[1, at] * dying[min(at, dying.size - 1)]
            for fate in range(len(FATES)):
                own, to = each[fate], (row, month, species, fate)
                if fish.shape[4] > 1:
                    for at in range(lengths):
                        fish[to][at] += own[at]
                        pounds[to][at] += own[at] * weight[at] * scale
                    continue
                number = weighed = 0.0
                for at in range(lengths):
                    number += own[at]
                    weighed += own[at] * weight[at]
                fish[to][0] += number
                pounds[to][0] += weighed * scale


def fish_at_length(
    plan: Regimes, catch: Catch, choices: Choices, species: Ints | None = None
) -> tuple[Floats, Floats]:
    """Fish kept and released per occasion, by regime, species (by default all) and length.

    A fish's length does not depend on when in the trip it is caught, so the catch at length is
    the total catch times the length distribution even when anglers stop at a full bag.
    """
    return _split_by_length(
        np.arange(choices.fish.shape[1]) if species is None else species,
        choices.fish,
        plan.regime_limits,
        plan.regime_domain,
        catch.lengths,
        plan.legal,
        choices.size_chances,
    )


@kernel
def _split_by_length(
    wanted: Ints,
    fish: Floats,
    limits: Ints,
    domain: Ints,
    lengths: Floats,
    legal: Floats,
    size_chances: Floats,
) -> tuple[Floats, Floats]:
    kept = np.zeros((len(limits), wanted.size, legal.shape[2]))
    released = np.zeros_like(kept)
    for regime, column in np.ndindex(kept.shape[:2]):
        species = wanted[column]
        limit, row, keeps = limits[regime, species], fish[regime, species], kept[regime, column]
        if limit < 0 or row[CAUGHT] == 0:
            continue
        for sizes in range(legal.shape[1]):
            if size_chances[limit, sizes] > 0:
                inside = row[KEPT_IN_TIER + sizes - 1] if sizes else row[KEPT_WITH_NO_BAG]
                per_legal_fish, parts = inside / size_chances[limit, sizes], legal[limit, sizes]
                for at in range(keeps.size):
                    keeps[at] += per_legal_fish * parts[at]
        shares, lets_go = lengths[domain[regime], species], released[regime, column]
        for at in range(keeps.size):
            rate = keeps[at] + row[KEPT_OF_ANY_SIZE]
            keeps[at] = rate * shares[at]
            lets_go[at] = max(row[CAUGHT] - rate, 0.0) * shares[at]
    return kept, released
