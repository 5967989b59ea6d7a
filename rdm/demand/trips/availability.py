"""How many fish anglers have before them, against the baseline (Carr-Harris 2022, 7 and 8.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from rdm.demand.trips.catch import Catch, respond_to_stock
from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.fishery.stock import Stock
from rdm.fishery.survey import LaterTotals, Survey
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Floats, ratio

NumbersAtAge = Mapping[str, Sequence[float] | Floats]
"""Fish on 1 January by species, youngest age first."""
NowAndBaseline = Mapping[str, tuple[Floats, Floats]]
"""By species, fish at age now and in the baseline year, each by age or by draw and age."""

_Z_95 = 1.959964
_LEAST_SHARE = 0.05  # of an estimate that its lower bound keeps, however wide its error

# The slopes on log biomass for summer flounder, in Table C1 of Hutniczak et al. 2019.
ODDS_OF_ANY_SLOPE = 1.177
NUMBER_IF_ANY_SLOPE = 0.149


def survey_under(fishery: Fishery, effort: str) -> Survey:
    """The survey, or the lower ends of its 95% intervals.

    A catch with no standard error falls in step with its trips.
    """
    survey = fishery.survey
    if effort == "survey":
        return survey

    def kept_share(name: str) -> Floats:
        cv = ratio(getattr(survey, f"{name}_se"), getattr(survey, name))
        return np.maximum(1 - _Z_95 * cv, _LEAST_SHARE)

    shares = {"trips": kept_share("trips")}
    trips = survey.by_domain(survey.trips)
    of_trips = ratio((trips * survey.by_domain(shares["trips"])).sum(axis=1), trips.sum(axis=1))
    for name in ("harvest", "released"):
        shares[name] = np.where(getattr(survey, f"{name}_se"), kept_share(name), of_trips[:, None])
    fields = ((name + end, share) for name, share in shares.items() for end in ("", "_se"))
    return replace(survey, **{name: getattr(survey, name) * share for name, share in fields})


def later_totals_under(fishery: Fishery, effort: str) -> LaterTotals | None:
    """At the lower ends, they fall by as much as the survey year's totals of their species."""
    if (later := fishery.later) is None or effort == "survey":
        return later
    lower, changes = survey_under(fishery, effort), dict[str, Any]()
    species = [np.nonzero(later.total_of == total)[1][0] for total in range(later.harvest.size)]
    for name in ("harvest", "released"):
        low, best = (getattr(survey, name).sum(axis=0) for survey in (lower, fishery.survey))
        share = ratio(low, best, otherwise=1.0)[species]
        changes |= {key: getattr(later, key) * share for key in (name, f"{name}_se")}
    return replace(later, **changes)


@lru_cache(maxsize=32)
def stocks_under(fishery: Fishery, assessment: str, effort: str) -> Mapping[str, Stock]:
    """The baseline stocks. With lower effort they shrink in proportion, as in section 8.2."""
    stocks = fishery.assessments[assessment]
    if effort == "survey":
        return stocks
    scale = float(ratio(survey_under(fishery, effort).trips.sum(), fishery.survey.trips.sum(), 1))
    return {name: stock.scaled(scale) for name, stock in stocks.items()}


def starting_numbers(
    fishery: Fishery, assumptions: Assumptions, species: str, numbers: Floats
) -> Floats:
    """Numbers at age after the assumed stock size and year class."""
    index = fishery.species.index(species)
    singled_out = np.equal(fishery.stocks[species].ages, assumptions.year_class_age[index])
    strength = np.where(singled_out, assumptions.year_class[index], 1.0)
    return numbers * strength * assumptions.stock_size[index]


def catch_from(
    fishery: Fishery,
    baseline: Catch,
    assumptions: Assumptions,
    numbers: NowAndBaseline,
    years_on: int = 0,
) -> Catch:
    """The catch per trip and at length from a stock other than the baseline's.

    Args:
        fishery, assumptions: They give the age-length keys, the elasticity and any shift north.
        baseline: The calibrated catch. In a batch it holds one parameter draw's domains after
            another's.
        numbers: A species that is left out follows its `stock_size` setting.
        years_on: Years since the baseline year.
    """
    domains, (_, species, lengths) = fishery.area_of_domain.size, fishery.lengths.shape
    abundance = np.ones((len(baseline.mean) // domains, 1, species, lengths))
    for index, name in enumerate(fishery.species):
        if name in numbers:
            now, then = (each @ fishery.stocks[name].filled_key for each in numbers[name])
            abundance[:, :, index] = ratio(now, then, otherwise=1.0)[..., None, :]
        else:
            abundance[:, :, index] = assumptions.stock_size[index]
    years = assumptions.years_shifted + (years_on if assumptions.northward_shift == "yes" else 0)
    if years:
        shift = fishery.shift[fishery.area_of_domain]
        abundance = abundance * np.maximum(1 + years * shift, 0.0)[..., None]  # equation 14
    if (abundance == 1).all():
        return baseline
    by_run = abundance.reshape(-1, species, lengths)
    if assumptions.catch_response == "two_part":
        return _respond_in_two_parts(baseline, by_run)
    return respond_to_stock(baseline, by_run, assumptions.array("catch_elasticity"))


def one_years_numbers(
    fishery: Fishery,
    assumptions: Assumptions,
    baselines: Mapping[str, Floats],
    given: NumbersAtAge | None = None,
) -> dict[str, tuple[Floats, Floats]]:
    """The `numbers` of `catch_from`, for a given stock or else for the baseline's own."""
    named = {fishery.names.resolve("species", name): each for name, each in (given or {}).items()}
    now = {name: _checked(fishery, name, each) for name, each in named.items()}
    return {
        name: (starting_numbers(fishery, assumptions, name, now.get(name, then)), then)
        for name, then in baselines.items()
    }


def _checked(fishery: Fishery, species: str, given: Sequence[float] | Floats) -> Floats:
    if species not in fishery.stocks:
        known = ", ".join(fishery.stocks) or "none"
        raise InputError(f"there is no stock data for '{species}'; species that have it: {known}")
    ages, numbers = fishery.stocks[species].ages, np.asarray(given, dtype=np.float64)
    if numbers.shape != (len(ages),) or not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise InputError(
            f"the stock of {species} needs a number of fish, zero or more, for each age from "
            f"{ages[0]} to {ages[-1]}"
        )
    return numbers


def two_part_response(
    empty: Floats | float,
    stock: Floats,
    odds_slope: float = ODDS_OF_ANY_SLOPE,
    number_slope: float = NUMBER_IF_ANY_SLOPE,
) -> tuple[Floats, Floats]:
    """Return the factor on mean catch, and the new share of empty trips (Hutniczak's equation 8a).

    Args:
        empty: That share now.
        stock: The fish to be met, over those now.
    """
    odds_factor = np.maximum(stock, 1e-12) ** odds_slope
    total = empty + (1 - empty) * odds_factor
    factor = odds_factor / total * np.maximum(stock, 1e-12) ** number_slope
    return np.where(stock > 0, factor, 0.0), np.asarray(empty / total)


def _respond_in_two_parts(catch: Catch, abundance: Floats) -> Catch:
    """As `respond_to_stock`. Catch stays negative binomial, with the new mean and empty share."""
    in_proportion = respond_to_stock(catch, abundance, np.ones(catch.mean.shape[-1]))
    stock = ratio(in_proportion.mean, catch.mean, otherwise=1.0)
    factor, empty = two_part_response(_empty_share(catch.mean, catch.dispersion), stock)
    mean, same = catch.mean * factor, stock == 1
    return Catch(
        np.where(same, catch.mean, mean),
        np.where(same, catch.dispersion, _size_giving(mean, empty)),
        in_proportion.lengths,
    )


def _empty_share(mean: Floats, size: Floats) -> Floats:
    spread = mean / size
    return np.asarray(np.exp(-mean * ratio(np.log1p(spread), spread, otherwise=1.0)))


def _size_giving(mean: Floats, empty: Floats) -> Floats:
    """Infinite, for a Poisson, where even that has too many empty trips.

    With x the mean over the size, log(1 + x) / x must be -log(empty) / mean. Newton's method
    starts above the root of that concave function, and stays above it.
    """
    goal = ratio(-np.log(np.maximum(empty, 1e-300)), mean, otherwise=1.0)
    is_poisson = (goal >= 1 - 1e-6) | (goal <= 0)
    goal = np.where(is_poisson, 0.5, goal)
    x = 1 / goal**2 - 1
    for _ in range(12):
        x -= (np.log1p(x) - goal * x) / (1 / (1 + x) - goal)
    return np.where(is_poisson, np.inf, mean / x)
