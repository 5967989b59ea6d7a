"""The fixed pool of choice occasions: coefficients, a cost and catch draws for each."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from rdm.demand.trips.stratification import stratify
from rdm.fishery.fishery import (
    ATTRIBUTE_POWERS,
    CATCH_TERMS,
    PRODUCT_TERMS,
    TRIP,
    Copula,
    Fishery,
    Term,
)
from rdm.utils.arrays import Floats, Ints, ratio

OCCASIONS = 1024  # in each stratum, at least
OCCASIONS_IN_ALL = 8192
BANDS = 256
SEED = 0


@dataclass(frozen=True, eq=False)
class Pool:
    """The random draws behind each stratum's choice occasions."""

    normals: Floats  # stratum, term, occasion
    cost_usd: Floats  # stratum, occasion
    attributes: dict[str, Floats]  # stratum, occasion
    # stratum, species, band, slot: the occasion of each catch draw that falls in that quantile band
    members: Ints
    pairs: Ints  # pair, first and second: the species of each product term
    # stratum, pair, band, slot: for each of the first species' draws, the second species' band
    partner_bands: Ints


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A pool's utilities with no catch, and its coefficients on the catch."""

    # stratum, occasion: a trip with no fish, less the log-sum of the alternatives
    base_utility: Floats
    usd_per_util: Floats  # stratum
    term_species: Ints  # stratum, term: a catch term's species, or -1
    term_pair: Ints  # stratum, term: a product term's row of `Pool.pairs`, or -1
    term_column: Ints  # stratum, term: its column of the bag table
    of_catch: Floats  # stratum, term, occasion


def draw_pool(fishery: Fishery, occasions: int, seed: int = SEED) -> Pool:
    """Draw every stratum's occasions from a scrambled Sobol sequence of its own.

    Args:
        fishery: It gives the preferences, the costs and the copulas.
        occasions: How many in each stratum. Times `catch_draws`, it must be a multiple of `BANDS`.
        seed: Seeds the scrambling.
    """
    n_modes, n_species = len(fishery.modes), len(fishery.species)
    strata = len(fishery.areas) * n_modes
    n_terms = max(len(terms) for terms in fishery.preferences.values())
    names = sorted({name for _, name in fishery.attributes})
    draws = fishery.about.catch_draws
    sizes = [n_terms, 1, len(names), (n_species + 1) * draws]

    normals = np.empty((strata, n_terms, occasions))
    cost = np.empty((strata, occasions))
    attributes = {name: np.zeros((strata, occasions)) for name in names}
    members = np.empty((strata, n_species, BANDS, occasions * draws // BANDS), dtype=np.uint32)
    rngs = [np.random.default_rng([seed, stratum]) for stratum in range(strata)]
    for stratum in range(strata):
        area, mode = divmod(stratum, n_modes)
        points = scipy.stats.qmc.Sobol(sum(sizes), rng=rngs[stratum]).random(occasions)
        # Each point moves to the middle of its interval, so every margin is the same in every pool.
        uniform = (np.floor(points.T * occasions) + 0.5) / occasions
        uniform[_by_utility_variance(fishery, area, mode, n_terms)] = uniform[: n_terms + 1].copy()
        coefficient, price, features, catch = np.split(uniform, np.cumsum(sizes)[:-1])
        normals[stratum] = special.ndtri(coefficient)
        cost[stratum] = _gamma(
            price[0], fishery.cost_usd[area, mode], fishery.cost_sd_usd[area, mode]
        )
        for name, quantile in zip(names, features, strict=True):
            if (found := fishery.attributes.get((mode, name))) is not None:
                picks = np.searchsorted(np.cumsum(found.shares)[:-1], quantile)
                attributes[name][stratum] = found.values[picks]
        scores = _copula_scores(catch.reshape(n_species + 1, -1), fishery.copulas.get(area))
        members[stratum] = np.argsort(scores, axis=1, kind="stable").reshape(n_species, BANDS, -1)
    pairs = np.array(_pairs(fishery), dtype=np.int64).reshape(-1, 2)
    pool = Pool(normals, cost, attributes, members, pairs, _partner_bands(members, pairs))
    coefficients = coefficients_of(fishery, pool)
    for stratum, rng in enumerate(rngs):  # until here, the members are draws and not occasions
        occasion = _occasion_of_each_draw(fishery, coefficients, stratum, members[stratum], rng)
        members[stratum] = occasion[members[stratum]]
    return pool


def _pair_of(fishery: Fishery, term: Term) -> tuple[int, ...]:
    return tuple(map(fishery.species.index, term.of.split("*")))


def _pairs(fishery: Fishery) -> list[tuple[int, ...]]:
    terms = (term for model in fishery.preferences.values() for term in model)
    return sorted({_pair_of(fishery, term) for term in terms if term.kind in PRODUCT_TERMS})


def _partner_bands(draws: Ints, pairs: Ints) -> Ints:
    """Return `Pool.partner_bands`, from draws by stratum, species, band and slot."""
    found = np.empty((len(draws), len(pairs), *draws.shape[2:]), dtype=np.uint8)
    band_of_draw = np.empty(draws[0, 0].size, dtype=np.uint8)
    for stratum, pair in np.ndindex(found.shape[:2]):
        first, second = draws[stratum, pairs[pair]]
        band_of_draw[second] = np.arange(BANDS)[:, None]
        found[stratum, pair] = band_of_draw[first]
    return found


def _by_utility_variance(fishery: Fishery, area: int, mode: int, n_terms: int) -> Ints:
    """Order the coefficients and the cost, which has the last index, by their spread in utility.

    A Sobol sequence's first dimensions are its most even, so they go to what matters most.
    """
    spreads = np.zeros(n_terms + 1)
    for index, term in enumerate(fishery.preferences[fishery.about.areas[area].preferences]):
        if term.kind == "cost":
            spreads[-1] = abs(term.mean) * fishery.cost_sd_usd[area, mode]
        else:
            spreads[index] = term.sd
    return np.argsort(-spreads, kind="stable")


def _occasion_of_each_draw(
    fishery: Fishery,
    coefficients: Coefficients,
    stratum: int,
    draws: Ints,
    rng: np.random.Generator,
) -> Ints:
    """Assign a stratum's catch draws, which come by species, band and slot, to its occasions."""
    survey, domain = fishery.survey, fishery.domain_of_stratum[stratum]
    trips = survey.by_domain(survey.trips)[domain].sum()
    kept, released = ratio([survey.harvest[domain], survey.released[domain]], trips)
    per_trip = np.array([kept, released, kept + released])
    terms = coefficients.term_species[stratum] >= 0
    species = coefficients.term_species[stratum, terms]
    columns = coefficients.term_column[stratum, terms]
    usual = np.vstack([per_trip, np.sqrt(per_trip)])[columns, species]
    valued = np.unique(species)
    bands = np.empty((valued.size, draws[0].size), dtype=np.int64)
    for row, each in zip(bands, valued, strict=True):
        row[draws[each]] = np.arange(BANDS)[:, None]
    return stratify(
        coefficients.base_utility[stratum], coefficients.of_catch[stratum, terms], usual, bands, rng
    )


def _gamma(quantile: Floats, mean: float, sd: float) -> Floats:
    if mean == 0 or sd == 0:
        return np.full_like(quantile, mean)
    return np.asarray(special.gammaincinv((mean / sd) ** 2, quantile) * sd**2 / mean)


def _copula_scores(uniform: Floats, copula: Copula | None) -> Floats:
    """Return scores whose ranks follow the t copula. The last row of `uniform` sets its scale."""
    scores: Floats = special.ndtri(uniform[:-1])
    if copula is not None:
        joined, df = list(copula.species), copula.degrees_of_freedom
        levels, level_of_draw = np.unique(uniform[-1], return_inverse=True)
        scale = np.sqrt(special.chdtri(df, levels) / df)[level_of_draw]
        scores[joined] = np.linalg.cholesky(copula.correlation) @ scores[joined] / scale
    return scores


def coefficients_of(fishery: Fishery, pool: Pool) -> Coefficients:
    """Apply the fishery's preference estimates (the mixed logit of equation 1) to a pool."""
    strata, n_terms, occasions = pool.normals.shape
    trip, others = np.zeros((strata, occasions)), np.zeros((strata, occasions))
    usd_per_util = np.zeros(strata)
    term_species = np.full((strata, n_terms), -1)
    term_column = np.zeros((strata, n_terms), np.int64)
    term_pair, pairs = np.full((strata, n_terms), -1), _pairs(fishery)
    coefficients = np.zeros((strata, n_terms, occasions))
    paid = [TRIP, *(each.name for each in fishery.about.alternatives if each.has_cost)]
    for stratum in range(strata):
        area = fishery.about.areas[stratum // len(fishery.modes)]
        utility = {each.name: np.zeros(occasions) for each in fishery.about.alternatives}
        utility[TRIP] = trip[stratum]
        terms: tuple[Term, ...] = fishery.preferences[area.preferences]
        for index, term in enumerate(terms):
            coefficient = term.mean + term.sd * pool.normals[stratum, index]
            if term.kind == "cost":
                usd_per_util[stratum] = -1 / term.mean
                for name in paid:
                    utility[name] += coefficient * pool.cost_usd[stratum]
            elif term.kind == "constant":
                utility[term.of] += coefficient
            elif term.kind in ATTRIBUTE_POWERS:
                values = pool.attributes[term.of][stratum]
                utility[TRIP] += coefficient * values ** ATTRIBUTE_POWERS[term.kind]
            elif term.kind in PRODUCT_TERMS:
                term_pair[stratum, index] = pairs.index(_pair_of(fishery, term))
                term_column[stratum, index] = PRODUCT_TERMS.index(term.kind)
                coefficients[stratum, index] = coefficient
            else:
                term_species[stratum, index] = fishery.species.index(term.of)
                term_column[stratum, index] = CATCH_TERMS.index(term.kind)
                coefficients[stratum, index] = coefficient
        del utility[TRIP]
        others[stratum] = np.logaddexp.reduce(list(utility.values()))
    return Coefficients(
        trip - others, usd_per_util, term_species, term_pair, term_column, coefficients
    )


def enough_occasions(fishery: Fishery) -> int:
    """Return the default number of occasions in each stratum.

    A fishery of few strata takes more in each, as their errors have less chance to cancel. Where
    catch is by wave, each occasion is evaluated six times over, so fewer serve.
    """
    occasions = OCCASIONS // 2 if fishery.catch_is_by_wave else OCCASIONS
    while occasions * len(fishery.areas) * len(fishery.modes) < OCCASIONS_IN_ALL:
        occasions *= 2
    return occasions


def fewer_occasions(fishery: Fishery) -> int:
    """Return the occasions a stratum for parameter draws, whose spread dwarfs the pool's error."""
    return BANDS if fishery.about.catch_draws >= 4 else OCCASIONS
