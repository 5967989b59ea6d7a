"""How catch follows the stock's size against the baseline (sections 7 and 8.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rdm.demand.trips.catch import Catch, respond_to_stock
from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.fishery.stock import Stock
from rdm.fishery.survey import LaterTotals, Survey
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.utils.arrays import Floats, ratio

NumbersAtAge = Mapping[str, Sequence[float] | Floats]
"""Fish on 1 January by species, youngest age first."""
CheckedStock = tuple[tuple[str, tuple[float, ...]], ...]
"""`NumbersAtAge` that have been checked, in a form that can be part of a cache's key."""
NowAndBaseline = Mapping[str, tuple[Floats, Floats]]
"""By species, fish at age now and in the baseline year, each by age or by draw and age."""

Z_95 = 1.959964  # standard errors, from an estimate to each end of its 95% interval
_LEAST_SHARE = 0.05  # of an estimate that its lower bound keeps, however wide its error

# The slopes on log biomass for summer flounder, in Table C1 of Hutniczak et al. 2019.
_ODDS_OF_ANY_SLOPE = 1.177
_NUMBER_IF_ANY_SLOPE = 0.149


def survey_under(fishery: Fishery, effort: str) -> Survey:
    """Return the survey or, unless `effort` is "survey", the lower ends of its 95% intervals.

    A catch with no standard error falls in step with its trips.
    """
    survey = fishery.survey
    if effort == "survey":
        return survey

    def kept_share(name: str) -> Floats:
        cv = ratio(getattr(survey, f"{name}_se"), getattr(survey, name))
        return np.maximum(1 - Z_95 * cv, _LEAST_SHARE)

    shares = {"trips": kept_share("trips")}
    trips = survey.by_domain(survey.trips)
    of_trips = ratio((trips * survey.by_domain(shares["trips"])).sum(axis=1), trips.sum(axis=1))
    for name in ("harvest", "released"):
        shares[name] = np.where(getattr(survey, f"{name}_se"), kept_share(name), of_trips[:, None])
    fields = ((name + end, share) for name, share in shares.items() for end in ("", "_se"))
    return replace(survey, **{name: getattr(survey, name) * share for name, share in fields})


def later_totals_under(fishery: Fishery, carry_forward: str, effort: str) -> LaterTotals | None:
    """Return any totals that catch rates are carried to, lowered in step with `survey_under`."""
    later = None if carry_forward == "no" else fishery.later
    if fishery.anchors and carry_forward == "yes":
        later = fishery.anchors.totals
    if later is None or effort == "survey":
        return later
    lower, changes = survey_under(fishery, effort), dict[str, Any]()
    species = [np.nonzero(later.total_of == total)[1][0] for total in range(later.harvest.size)]
    for name in ("harvest", "released"):
        low, best = (getattr(survey, name).sum(axis=0) for survey in (lower, fishery.survey))
        share = ratio(low, best, otherwise=1.0)[species]
        changes |= {key: getattr(later, key) * share for key in (name, f"{name}_se")}
    return replace(later, **changes)


def stocks_under(fishery: Fishery, assessment: str, effort: str) -> Mapping[str, Stock]:
    """Return an assessment's stocks by species. They shrink with lower effort (section 8.2)."""
    stocks = fishery.assessments[assessment]
    if effort == "survey":
        return stocks
    scale = float(ratio(survey_under(fishery, effort).trips.sum(), fishery.survey.trips.sum(), 1))
    return {name: stock.scaled(scale) for name, stock in stocks.items()}


def starting_numbers(
    fishery: Fishery, assumptions: Assumptions, species: str, numbers: Floats
) -> Floats:
    """Apply the assumed stock size and year class to numbers of fish, whose last axis is age."""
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
    """Return the catch per trip and at length from a stock other than the baseline's.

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


def catch_today(fishery: Fishery, surveyed: Catch) -> Catch:
    """Move the catch of the latest totals by any change in the stock since they were caught."""
    since = {
        name: (fishery.stocks[name].numbers, then) for name, then in fishery.survey_stock.items()
    }
    return catch_from(fishery, surveyed, assume(fishery), since) if since else surveyed


def one_years_numbers(
    fishery: Fishery,
    assumptions: Assumptions,
    baselines: Mapping[str, Floats],
    given: CheckedStock = (),
) -> dict[str, tuple[Floats, Floats]]:
    """Pair each species' fish at age now with its `baselines`, as `catch_from` takes them.

    The fish now are those `given`, or else the baseline's, times the assumed size and year class.
    """
    now = {name: np.array(numbers) for name, numbers in given}
    return {
        name: (starting_numbers(fishery, assumptions, name, now.get(name, then)), then)
        for name, then in baselines.items()
    }


def checked_stock(fishery: Fishery, given: NumbersAtAge | None) -> CheckedStock:
    """Check a user's numbers at age, and give each species its own name."""
    named = {fishery.names.resolve("species", name): each for name, each in (given or {}).items()}
    return tuple((name, tuple(_checked(fishery, name, each))) for name, each in named.items())


def _checked(fishery: Fishery, species: str, given: Sequence[float] | Floats) -> Floats:
    if species not in fishery.stocks:
        known = ", ".join(fishery.stocks) or "none"
        raise InputError(f"there is no stock data for '{species}'; species that have it: {known}")
    ages = fishery.stocks[species].ages
    try:
        numbers = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array([])
    if numbers.shape != (len(ages),) or not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise InputError(
            f"the stock of {species} needs a number of fish, zero or more, for each age from "
            f"{ages[0]} to {ages[-1]}"
        )
    return numbers


def two_part_response(
    empty: Floats | float,
    stock: Floats,
    odds_slope: float = _ODDS_OF_ANY_SLOPE,
    number_slope: float = _NUMBER_IF_ANY_SLOPE,
) -> tuple[Floats, Floats]:
    """Return the factor on mean catch, and the new share of empty trips (Hutniczak's equation 8a).

    Args:
        empty: The share of trips that catch nothing now.
        stock: The fish to be met, as a multiple of those now.
        odds_slope, number_slope: The slopes on log biomass of the log-odds of catching any fish,
            and of the log of the number caught on trips that catch some.
    """
    odds_factor = np.maximum(stock, 1e-12) ** odds_slope
    total = empty + (1 - empty) * odds_factor
    factor = odds_factor / total * np.maximum(stock, 1e-12) ** number_slope
    return np.where(stock > 0, factor, 0.0), np.asarray(empty / total)


def _respond_in_two_parts(catch: Catch, abundance: Floats) -> Catch:
    """Return a negative binomial catch with the mean and empty share of `two_part_response`."""
    in_proportion = respond_to_stock(catch, abundance, np.ones(catch.mean.shape[-1]))
    stock = ratio(in_proportion.mean, catch.mean, otherwise=1.0)
    factor, empty = two_part_response(_empty_share(catch.mean, catch.dispersion), stock)
    mean, same = catch.mean * factor, stock == 1
    return replace(
        in_proportion,
        mean=np.where(same, catch.mean, mean),
        dispersion=np.where(same, catch.dispersion, _size_giving(mean, empty)),
    )


def _empty_share(mean: Floats, size: Floats) -> Floats:
    spread = mean / size
    return np.asarray(np.exp(-mean * ratio(np.log1p(spread), spread, otherwise=1.0)))


def _size_giving(mean: Floats, empty: Floats) -> Floats:
    """Return the negative binomial size that has this mean and this share of empty trips.

    It is infinite where even a Poisson has too many empty trips. With x the mean over the size,
    log(1 + x) / x must be -log(empty) / mean. Newton's method starts above the root of that concave
    function, and stays above it.
    """
    goal = ratio(-np.log(np.maximum(empty, 1e-300)), mean, otherwise=1.0)
    is_poisson = (goal >= 1 - 1e-6) | (goal <= 0)
    goal = np.where(is_poisson, 0.5, goal)
    x = 1 / goal**2 - 1
    for _ in range(12):
        x -= (np.log1p(x) - goal * x) / (1 / (1 + x) - goal)
    return np.where(is_poisson, np.inf, mean / x)
