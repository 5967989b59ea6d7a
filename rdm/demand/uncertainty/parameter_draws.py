"""Parameter uncertainty: draws of what the baseline might really have been.

A parameter draw is one version of the survey's totals, the season's shape, the preferences and the
stock at age, with a calibration of its own. Draws come in batches, which take less Python.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
import scipy
from scipy import special

from rdm.demand.calibration.baseline import Baseline, StatusQuo, make_baseline
from rdm.demand.engine import Behaviour, Engine
from rdm.demand.trips.choice import Anglers
from rdm.fishery.description import Description, Species
from rdm.fishery.fishery import Fishery, Term
from rdm.fishery.stock import Stock
from rdm.fishery.survey import LaterTotals, Survey
from rdm.regulations.calendar import WAVE_OF_DAY, WAVES
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Floats, ratio, shares
from rdm.utils.cache import cached

BATCH = 20
# An assumption, of the spread of an area's lengths: half as much as measured regions differ.
_SPREAD_LOG_SD = 0.08

_Value = TypeVar("_Value", bound=Any)


@dataclass(frozen=True, eq=False)
class ParameterDraws(StatusQuo):
    """A batch of calibrated parameter draws."""

    stock_errors: Mapping[str, Floats]  # draw, then a normal for all ages and one for each

    def numbers(self, stocks: Mapping[str, Stock]) -> dict[str, Floats]:
        """Return each species' baseline fish by draw and age: lognormal, around the estimate."""
        drawn = {}
        for name, stock in stocks.items():
            if (z := self.stock_errors.get(name)) is None:
                drawn[name] = np.tile(stock.numbers, (self.draws, 1))
                continue
            drawn[name] = stock.numbers * errors_at_age(stock, z)
        return drawn


def errors_at_age(stock: Stock, normals: Floats) -> Floats:
    """Return lognormal factors by draw and age, from a normal for all ages and one for each."""
    shared, own = normals[:, :1], normals[:, 1:]
    error = stock.shared_error * shared + np.sqrt(1 - stock.shared_error**2) * own
    return np.asarray(np.exp(log_sd(stock.cv) * error))


def parameter_draws(engine: Engine, assumptions: Assumptions, batch: int | None) -> ParameterDraws:
    """Return the batch of this number or, for None, the central estimate as a batch of one."""
    if batch is None:
        return _stack([engine.baseline(assumptions)], {})
    behaviour = Behaviour.of(assumptions)
    # A step in the lengths is doubtful in itself, so half of its draws do without it.
    in_doubt = assumptions.model_error == "yes" and behaviour.lengths == "step"
    kinds = ("step", "smooth") if in_doubt else (behaviour.lengths,)
    return _draw_batch(engine, tuple(behaviour._replace(lengths=each) for each in kinds), batch)


def _stack(baselines: Sequence[Baseline], stock_errors: Mapping[str, Floats]) -> ParameterDraws:
    coefficients = _joined([each.anglers.coefficients for each in baselines])
    habits = _joined_tuples([each.anglers.habits for each in baselines])
    return ParameterDraws(
        anglers=replace(baselines[0].anglers, coefficients=coefficients, habits=habits),
        catch=_joined([each.catch for each in baselines]),
        occasions=np.concatenate([each.occasions for each in baselines]),
        surplus_usd=np.concatenate([each.surplus_usd for each in baselines]),
        scales=_joined_tuples([each.scales for each in baselines]),
        borrowable=np.concatenate([each.borrowable for each in baselines]),
        usual_trip=baselines[0].usual_trip,
        stock_errors=stock_errors,
    )


@cached
def _draw_batch(engine: Engine, behaviours: tuple[Behaviour, ...], batch: int) -> ParameterDraws:
    """Draw and calibrate one batch, whose draws take turns among the `behaviours`.

    Draws run along a Sobol sequence, so a few of them cover the range evenly.
    """
    centres = [engine.baseline_for_draws(each) for each in behaviours]
    fishery = centres[0].fishery
    sizes = [
        fishery.survey.trips.size + 2 * fishery.survey.harvest.size,
        2 * sum(map(len, fishery.preferences.values())),
        2 * fishery.later.harvest.size if fishery.later else 0,
        *(1 + len(stock.ages) for stock in fishery.stocks.values()),
    ]
    sequence = scipy.stats.qmc.Sobol(sum(sizes), rng=np.random.default_rng(0))
    points = sequence.fast_forward(1 + batch * BATCH).random(BATCH)
    normals = special.ndtri(np.clip(points, 1e-4, 1 - 1e-4))
    of_survey, of_preferences, of_later, *of_stocks = np.split(
        normals, np.cumsum(sizes)[:-1], axis=1
    )
    # In a random order, since alternate points of the sequence differ in a regular way.
    turns = np.random.default_rng(batch).permutation(BATCH) % len(centres)
    baselines, rng = [], np.random.default_rng([batch, 2])
    for turn, survey, preferences, later in zip(
        turns, of_survey, of_preferences, of_later, strict=True
    ):
        centre = centres[turn]
        drawn = replace(
            centre.fishery,
            about=_draw_noncompliance(centre.fishery.about, engine.fishery.about, rng.normal()),
            survey=_draw_survey(fishery.survey, survey),
            effort=_draw_effort(fishery, rng),
            relative_catch=_draw_relative_catch(fishery, rng),
            lengths=_draw_lengths(fishery, rng),
            preferences=_draw_preferences(fishery, iter(preferences)),
            later=_draw_later_totals(fishery.later, later) if fishery.later else None,
        )
        baselines.append(make_baseline(Anglers.of(drawn, centre.anglers.pool), centre))
    return _stack(baselines, dict(zip(fishery.stocks, of_stocks, strict=True)))


def log_sd(cv: Floats) -> Floats:
    """Convert a lognormal's coefficient of variation to the standard deviation of its log."""
    return np.asarray(np.sqrt(np.log1p(cv**2)))


def _draw_survey(survey: Survey, normals: Floats) -> Survey:
    """Draw lognormal survey totals, with the estimates as their means.

    A catch total is trips times a catch rate, so it shares the error of its domain's trips, and
    what is left of its own standard error is independent.
    """
    of_trips, of_catch = np.split(normals, [survey.trips.size])
    sigma = log_sd(ratio(survey.trips_se, survey.trips))
    errors = of_trips.reshape(sigma.shape)
    in_trips = survey.by_domain(survey.trips * sigma)
    spread = np.linalg.norm(in_trips, axis=1, keepdims=True)
    trips_error = ratio((in_trips * survey.by_domain(errors)).sum(axis=1, keepdims=True), spread)
    trips_sigma = ratio(spread, survey.by_domain(survey.trips).sum(axis=1, keepdims=True))
    drawn = {"trips": survey.trips * np.exp(sigma * errors - sigma**2 / 2)}
    for name, own in zip(("harvest", "released"), np.split(of_catch, 2), strict=True):
        total, se = getattr(survey, name), getattr(survey, f"{name}_se")
        whole = np.where(se > 0, log_sd(ratio(se, total)), trips_sigma)
        shared = np.minimum(whole, trips_sigma)
        error = (
            shared * trips_error + np.sqrt(whole**2 - shared**2) * own.reshape(total.shape[::-1]).T
        )
        drawn[name] = total * np.exp(error - whole**2 / 2)
    return replace(survey, **drawn)


def _draw_noncompliance(assumed: Description, given: Description, normal: float) -> Description:
    """Draw the share of trips that ignore the bag, for each species that keeps the fishery's own.

    The log-odds are normal on each side of that share, with its range as their 80% interval.
    """

    def drawn(species: Species, own: Species) -> Species:
        if not own.bag_noncompliance_range or species.bag_noncompliance != own.bag_noncompliance:
            return species
        end = own.bag_noncompliance_range[1 if normal > 0 else 0]
        middle, edge = special.logit(np.clip([own.bag_noncompliance, end], 1e-4, 1 - 1e-4))
        # Not far past the range's ends, since a lopsided range would give absurd shares there.
        steps = min(abs(normal) / special.ndtri(0.9), 1.25)
        share = float(special.expit(middle + steps * (edge - middle)))
        return species.model_copy(update={"bag_noncompliance": share})

    species = tuple(map(drawn, assumed.species, given.species))
    return assumed.model_copy(update={"species": species})


def _draw_effort(fishery: Fishery, rng: np.random.Generator) -> Floats:
    """Draw the shape of the season, with each wave's trips as unsure as its evidence says."""
    sigma = log_sd(np.nan_to_num(fishery.evidence.relative_error))
    return shares(fishery.effort * rng.lognormal(-(sigma**2) / 2, sigma)[..., WAVE_OF_DAY])


def _draw_relative_catch(fishery: Fishery, rng: np.random.Generator) -> Floats:
    """Draw each wave's catch per trip, taken to be as unsure as its trips are."""
    if not (fishery.catch_is_by_wave and fishery.catch_is_by_mode):
        return fishery.relative_catch
    sigma = log_sd(np.nan_to_num(fishery.evidence.relative_error)).reshape(-1, WAVES, 1)
    return fishery.relative_catch * rng.lognormal(-(sigma**2) / 2, sigma)


def _draw_lengths(fishery: Fishery, rng: np.random.Generator) -> Floats:
    """Draw the spread of each species' smooth lengths, on which a size limit's effect rests."""
    if fishery.about.lengths != "smooth":
        return fishery.lengths
    edges, stretched = fishery.length_edges, np.zeros_like(fishery.lengths)
    factors = rng.lognormal(0, _SPREAD_LOG_SD, len(fishery.species))
    means = fishery.lengths @ (edges[1:] + edges[:-1]) / 2
    for area, species in np.ndindex(means.shape):
        mean, below = means[area, species], np.append(0, fishery.lengths[area, species].cumsum())
        were = mean + (edges - mean) / factors[species]
        stretched[area, species] = np.diff(np.interp(were, edges, below))
    return shares(stretched)


def _draw_later_totals(later: LaterTotals, normals: Floats) -> LaterTotals:
    drawn: dict[str, Any] = {}
    for name, errors in zip(("harvest", "released"), np.split(normals, 2), strict=True):
        sigma = log_sd(ratio(getattr(later, f"{name}_se"), getattr(later, name)))
        drawn[name] = getattr(later, name) * np.exp(sigma * errors - sigma**2 / 2)
    return replace(later, **drawn)


def _draw_preferences(fishery: Fishery, normals: Iterator[float]) -> dict[str, tuple[Term, ...]]:
    """Draw coefficients independently, for want of covariances. Cost's keeps its sign."""

    def drawn(term: Term) -> Term:
        error = term.mean_se * next(normals)
        mean = term.mean * np.exp(error / term.mean) if term.kind == "cost" else term.mean + error
        return term._replace(mean=mean, sd=abs(term.sd + term.sd_se * next(normals)))

    return {model: tuple(map(drawn, terms)) for model, terms in fishery.preferences.items()}


def _joined(values: Sequence[_Value]) -> _Value:
    """Join dataclasses of arrays into one, concatenating each field."""
    names = [field.name for field in fields(values[0])]
    arrays = {name: np.concatenate([getattr(each, name) for each in values]) for name in names}
    return replace(values[0], **arrays)


def _joined_tuples(values: Sequence[_Value]) -> _Value:
    """Join named tuples of arrays into one, concatenating each field."""
    joined: _Value = type(values[0])(*map(np.concatenate, zip(*values, strict=True)))
    return joined
