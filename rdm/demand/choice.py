"""Who goes fishing and what it is worth to them (Carr-Harris 2022, equations 5 and 13)."""

from dataclasses import dataclass

import numpy as np

from rdm.arrays import Bools, Floats, Ints, kernel
from rdm.demand.bag import banded_tables
from rdm.demand.catch import Catch, catch_per_trip
from rdm.demand.occasions import BANDS, Pool, Tastes
from rdm.demand.plan import Plan
from rdm.fishery import Fishery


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


def choose(anglers: Anglers, plan: Plan, catch: Catch, wanted: Bools | None = None) -> Choices:
    """Evaluate the wanted regimes, by default all. The others come back as zeros."""
    about, tastes = anglers.fishery.about, anglers.tastes
    if wanted is None:
        wanted = np.ones(plan.regime_cell.size, dtype=np.bool_)
    needed = np.zeros(plan.cell.size + 1, dtype=np.bool_)
    needed[plan.regime_limits[wanted & plan.has_trips]] = True
    chances = np.einsum("ktl,kl->kt", plan.legal, catch.lengths[plan.area, plan.species])
    tables, first_band = banded_tables(
        needed[:-1],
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
    members = anglers.pool.members
    of_catch = _utility_of_catch(
        tables,
        first_band,
        plan.cell,
        plan.species,
        members,
        tastes.term_species,
        tastes.term_column,
        tastes.coefficients,
    )
    chance, log_sum, cost = _logit(
        wanted,
        plan.has_trips,
        plan.regime_cell,
        plan.regime_limits,
        of_catch,
        tastes.trip,
        tastes.others,
        anglers.pool.cost_usd,
    )
    trips = chance.mean(axis=1)
    if about.realised_catch == "independent":
        per_trip = np.append(tables.mean(axis=1), np.zeros((1, tables.shape[2])), axis=0)
        fish = trips[:, None, None] * per_trip[plan.regime_limits]
    else:
        fish = _weighted_catch(
            wanted, chance, tables, first_band, plan.regime_cell, plan.regime_limits, members
        )
    return Choices(trips, log_sum * tastes.usd_per_util[plan.regime_cell], cost, fish, chances)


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
        draws = members[c, species[limit]]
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
def _logit(
    wanted: Bools,
    has_trips: Bools,
    cell: Ints,
    limits: Ints,
    of_catch: Floats,
    trip: Floats,
    others: Floats,
    cost_usd: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Each occasion's chance of a trip, and each regime's mean log-sum and spending.

    The log-sum is measured from that of the other alternatives, which no rule changes.
    """
    occasions = trip.shape[1]
    chance = np.zeros((wanted.size, occasions))
    log_sum, cost = np.zeros(wanted.size), np.zeros(wanted.size)
    for regime in np.flatnonzero(wanted & has_trips):
        c = cell[regime]
        advantage = trip[c] - others[c]
        for limit in limits[regime]:
            if limit >= 0:
                advantage += of_catch[limit]
        total = spent = 0.0
        product = 1.0
        for occasion in range(occasions):
            v = advantage[occasion]
            odds = np.exp(-abs(v))
            p = (1.0 if v > 0 else odds) / (1 + odds)
            chance[regime, occasion] = p
            spent += p * cost_usd[c, occasion]
            total += max(v, 0.0)
            # Each factor is at most 2, so hundreds of them can share one logarithm.
            product *= 1 + odds
            if product > 1e250:
                total += np.log(product)
                product = 1.0
        log_sum[regime] = (total + np.log(product)) / occasions
        cost[regime] = spent / occasions
    return chance, log_sum, cost


@kernel
def _weighted_catch(
    wanted: Bools,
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
    for regime in np.flatnonzero(wanted):
        p = chance[regime]
        for species in range(limits.shape[1]):
            limit = limits[regime, species]
            if limit < 0:
                continue
            draws = members[cell[regime], species]
            for band in range(first_band[limit], bands):
                weight = 0.0
                for slot in range(slots):
                    weight += p[draws[band, slot]]
                for column in range(tables.shape[2]):
                    out[regime, species, column] += weight * tables[limit, band, column]
    out /= bands * slots
    return out
