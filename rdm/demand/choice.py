"""Who goes fishing and what it is worth to them (Carr-Harris 2022, equations 5 and 13).

The parameter draws of a batch share one pool, so a cell's place in the pool is a remainder.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rdm.demand.bag import banded_tables
from rdm.demand.catch import Catch, catch_per_trip
from rdm.demand.occasions import BANDS, Pool, Tastes
from rdm.demand.plan import Regimes
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Bools, Floats, Ints, kernel, summing_kernel
from rdm.utils.interruption import pause

_BLOCK = 512  # occasions that share one logarithm; each factor is at most 2, so none overflows


@dataclass(frozen=True, eq=False)
class Anglers:
    """A fishery's anglers: their occasions, their tastes and how they treat a legal fish."""

    fishery: Fishery
    pool: Pool
    tastes: Tastes
    noncompliance: Floats  # species
    voluntary_release: Floats  # species


@dataclass(frozen=True, eq=False)
class Choices:
    """What the average choice occasion gives under each regime."""

    trips: Floats  # regime: the chance of a trip
    surplus_usd: Floats  # regime: the log-sum in dollars; only differences have meaning
    cost_usd: Floats  # regime
    fish: Floats  # regime, species, column of the bag table
    tier_chances: Floats  # limit, tier: the share of the catch inside it


class _Tables(NamedTuple):
    tier_chances: Floats  # limit, tier
    by_band: Floats  # limit, band, column
    first_band: Ints  # limit
    utility: Floats  # limit, occasion


def choose(anglers: Anglers, plan: Regimes, catch: Catch, fixed: Floats | None = None) -> Choices:
    """Each regime's choice probabilities, log-sum and expected catch, averaged over occasions.

    Args:
        anglers: The pool of occasions, with its tastes.
        plan: The regimes to evaluate.
        catch: What a trip meets.
        fixed: By regime and occasion, the utility of any species that the plan leaves out.
    """
    pause()
    tastes, pool = anglers.tastes, anglers.pool
    tier_chances, by_band, first_band, utility = _tables(anglers, plan, catch)
    base_utility = tastes.base_utility[plan.regime_cell]
    if fixed is not None:
        base_utility += fixed
    _add_limits(base_utility, plan.regime_limits, utility)
    del utility  # in a large fishery, fresh memory costs more than the arithmetic
    odds = np.copysign(base_utility, -1)
    np.exp(odds, out=odds)  # NumPy's is several times as fast as numba's
    chance, trips, log_sum, cost = _logit(
        plan.has_trips, plan.regime_cell, base_utility, odds, pool.cost_usd
    )
    if anglers.fishery.about.realised_catch == "independent":
        per_trip = np.zeros((len(by_band) + 1, by_band.shape[2]))
        per_trip[:-1] = np.full(BANDS, 1 / BANDS) @ by_band
        fish = trips[:, None, None] * per_trip[plan.regime_limits]
    else:
        fish = _weighted_catch(
            chance, by_band, first_band, plan.regime_cell, plan.regime_limits, pool.members
        )
    surplus = log_sum * tastes.usd_per_util[plan.regime_cell]
    return Choices(trips, surplus, cost, fish, tier_chances)


def utility_of(anglers: Anglers, plan: Regimes, catch: Catch) -> Floats:
    """The utility of the catch, by regime and occasion."""
    by_limit = _tables(anglers, plan, catch).utility
    utility = np.zeros((plan.regime_cell.size, by_limit.shape[1]))
    _add_limits(utility, plan.regime_limits, by_limit)
    return utility


def _tables(anglers: Anglers, plan: Regimes, catch: Catch) -> _Tables:
    about, tastes = anglers.fishery.about, anglers.tastes
    chances = np.einsum("ktl,kl->kt", plan.legal, catch.lengths[plan.area, plan.species])
    tables, first_band = banded_tables(
        plan.area,
        plan.species,
        chances,
        plan.bags,
        catch_per_trip(anglers.fishery, catch),
        np.array([species.max_catch for species in about.species]),
        np.array([species.stops_at_full_bag for species in about.species]),
        anglers.noncompliance,
        1 - anglers.voluntary_release,
        BANDS,
    )
    utility = _utility_of_catch(
        tables,
        first_band,
        plan.cell,
        plan.species,
        anglers.pool.members,
        tastes.term_species,
        tastes.term_column,
        tastes.coefficients,
    )
    return _Tables(chances, tables, first_band, utility)


@kernel
def _utility_of_catch(
    tables: Floats,
    first_band: Ints,
    cell: Ints,
    species: Ints,
    members: Ints,
    term_species: Ints,
    term_column: Ints,
    coefficients: Floats,
) -> Floats:
    """Each occasion's utility from each limit's catch, averaged over its catch draws."""
    occasions = coefficients.shape[2]
    bands, slots = members.shape[2:]
    per_draw = occasions / (bands * slots)
    out = np.zeros((tables.shape[0], occasions))
    for limit in range(tables.shape[0]):
        c, utility = cell[limit], out[limit]
        draws = members[c % len(members), species[limit]]
        for term in range(term_species.shape[1]):
            if term_species[c, term] != species[limit]:
                continue
            taste = coefficients[c, term]
            for band in range(first_band[limit], bands):
                value = tables[limit, band, term_column[c, term]] * per_draw
                for slot in range(slots):
                    occasion = draws[band, slot]
                    utility[occasion] += taste[occasion] * value
    return out


@kernel
def _add_limits(by_regime: Floats, limits: Ints, by_limit: Floats) -> None:
    for regime in range(len(limits)):
        total = by_regime[regime]
        for limit in limits[regime]:
            if limit >= 0:
                own = by_limit[limit]
                for occasion in range(total.size):
                    total[occasion] += own[occasion]


@summing_kernel
def _logit(
    has_trips: Bools, cell: Ints, base_utility: Floats, odds: Floats, cost_usd: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each occasion's chance of a trip, and each regime's mean chance, log-sum and spending.

    `odds` are those of the less likely choice, a trip or none, and the chances overwrite them. The
    log-sum is measured from that of the other alternatives, which no rule changes.
    """
    occasions, means = base_utility.shape[1], np.zeros((3, cell.size))
    for regime in range(cell.size):
        if not has_trips[regime]:
            odds[regime] = 0.0
            continue
        for first in range(0, occasions, _BLOCK):
            block = slice(first, first + _BLOCK)
            v, p = base_utility[regime, block], odds[regime, block]
            price = cost_usd[cell[regime] % len(cost_usd), block]
            trips, gains, spent, product = 0.0, 0.0, 0.0, 1.0
            for n in range(v.size):
                less = p[n]
                p[n] = (1.0 if v[n] > 0 else less) / (1 + less)
                trips += p[n]
                spent += p[n] * price[n]
                gains += v[n] if v[n] > 0 else 0.0
                product *= 1 + less
            means[0, regime] += trips / occasions
            means[1, regime] += (gains + np.log(product)) / occasions
            means[2, regime] += spent / occasions
    return odds, means[0], means[1], means[2]


@kernel
def _weighted_catch(
    chance: Floats,
    tables: Floats,
    first_band: Ints,
    cell: Ints,
    limits: Ints,
    members: Ints,
) -> Floats:
    """The bag table's columns per occasion, with each catch draw weighted by its trip's chance."""
    bands, slots = members.shape[2:]
    out = np.zeros((limits.shape[0], limits.shape[1], tables.shape[2]))
    for regime in range(cell.size):
        p = chance[regime]
        for species in range(limits.shape[1]):
            limit = limits[regime, species]
            if limit < 0:
                continue
            draws = members[cell[regime] % len(members), species]
            for band in range(first_band[limit], bands):
                weight = 0.0
                for slot in range(slots):
                    weight += p[draws[band, slot]]
                for column in range(tables.shape[2]):
                    out[regime, species, column] += weight * tables[limit, band, column]
    out /= bands * slots
    return out
