"""Parameter uncertainty: draws of what the baseline might really have been.

A parameter draw is one version of the survey's totals, the preference estimates and the stock at
age, with a calibration of its own. Draws come in batches whose arrays hold one draw's cells after
another's, so that the demand model treats a batch as one fishery with many areas.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
import scipy
from scipy import special

from rdm.demand.calibration import Baseline, calibrate
from rdm.demand.catch import Catch
from rdm.demand.choice import Anglers
from rdm.demand.occasions import tastes_of
from rdm.fishery.fishery import Fishery, Survey, Term
from rdm.fishery.stock import Stock
from rdm.utils.arrays import Floats, ratio

BATCH = 20
_TOLERANCE = 2e-3
_Value = TypeVar("_Value", bound=Any)


@dataclass(frozen=True, eq=False)
class ParameterDraws:
    anglers: Anglers
    catch: Catch
    occasions: Floats  # draw, cell, day
    spending_scale: Floats  # draw, cell
    stock_errors: Mapping[str, Floats]  # draw, then a normal for all ages and one for each

    def __len__(self) -> int:
        return len(self.occasions)

    def numbers(self, stocks: Mapping[str, Stock]) -> dict[str, Floats]:
        """Each draw's baseline numbers at age: lognormal, with the estimate as the median."""
        drawn = {}
        for name, stock in stocks.items():
            if (z := self.stock_errors.get(name)) is None:
                drawn[name] = np.tile(stock.numbers, (len(self), 1))
                continue
            error = stock.shared_error * z[:, :1] + np.sqrt(1 - stock.shared_error**2) * z[:, 1:]
            drawn[name] = stock.numbers * np.exp(_sigma(stock.cv) * error)
        return drawn


def stack(baselines: Sequence[Baseline], stock_errors: Mapping[str, Floats]) -> ParameterDraws:
    tastes = _joined([each.anglers.tastes for each in baselines])
    return ParameterDraws(
        anglers=replace(baselines[0].anglers, tastes=tastes),
        catch=_joined([each.catch for each in baselines]),
        occasions=np.stack([each.occasions for each in baselines]),
        spending_scale=np.stack([each.spending_scale for each in baselines]),
        stock_errors=stock_errors,
    )


def draw_parameters(central: Baseline, batch: int) -> ParameterDraws:
    """One batch. Draws run along a Sobol sequence, so a few of them cover the range evenly."""
    fishery = central.fishery
    sizes = [
        fishery.survey.trips.size + 2 * fishery.survey.harvest.size,
        2 * sum(map(len, fishery.preferences.values())),
        *(1 + len(stock.ages) for stock in fishery.stocks.values()),
    ]
    sequence = scipy.stats.qmc.Sobol(sum(sizes), rng=np.random.default_rng(0))
    points = sequence.fast_forward(1 + batch * BATCH).random(BATCH)
    normals = special.ndtri(np.clip(points, 1e-4, 1 - 1e-4))
    of_survey, of_tastes, *of_stocks = np.split(normals, np.cumsum(sizes)[:-1], axis=1)
    baselines = []
    for survey, tastes in zip(of_survey, of_tastes, strict=True):
        drawn = replace(
            fishery,
            survey=_draw_survey(fishery.survey, survey),
            preferences=_draw_preferences(fishery, iter(tastes)),
        )
        anglers = replace(
            central.anglers, fishery=drawn, tastes=tastes_of(drawn, central.anglers.pool)
        )
        baselines.append(calibrate(anglers, central, _TOLERANCE))
    return stack(baselines, dict(zip(fishery.stocks, of_stocks, strict=True)))


def _sigma(cv: Floats) -> Floats:
    return np.asarray(np.sqrt(np.log1p(cv**2)))


def _draw_survey(survey: Survey, normals: Floats) -> Survey:
    """Lognormal totals, with the estimates as their means.

    A catch total is trips times a catch rate, so it shares the error of its area's trips, and
    what is left of its own standard error is independent.
    """
    of_trips, of_catch = np.split(normals, [survey.trips.size])
    sigma = _sigma(ratio(survey.trips_se, survey.trips))
    errors = of_trips.reshape(sigma.shape)
    spread = np.linalg.norm(survey.trips * sigma, axis=1, keepdims=True)
    area_error = ratio((survey.trips * sigma * errors).sum(axis=1, keepdims=True), spread)
    area_sigma = ratio(spread, survey.trips.sum(axis=1, keepdims=True))
    drawn = {"trips": survey.trips * np.exp(sigma * errors - sigma**2 / 2)}
    for name, own in zip(("harvest", "released"), np.split(of_catch, 2), strict=True):
        total, se = getattr(survey, name), getattr(survey, f"{name}_se")
        whole = np.where(se > 0, _sigma(ratio(se, total)), area_sigma)
        shared = np.minimum(whole, area_sigma)
        error = (
            shared * area_error + np.sqrt(whole**2 - shared**2) * own.reshape(total.shape[::-1]).T
        )
        drawn[name] = total * np.exp(error - whole**2 / 2)
    return replace(survey, **drawn)


def _draw_preferences(fishery: Fishery, normals: Iterator[float]) -> dict[str, tuple[Term, ...]]:
    """Independent draws, since the papers give no covariances. Cost is lognormal: never a gain."""

    def drawn(term: Term) -> Term:
        error = term.mean_se * next(normals)
        mean = term.mean * np.exp(error / term.mean) if term.kind == "cost" else term.mean + error
        return term._replace(mean=mean, sd=abs(term.sd + term.sd_se * next(normals)))

    return {model: tuple(map(drawn, terms)) for model, terms in fishery.preferences.items()}


def _joined(values: Sequence[_Value]) -> _Value:
    """One value whose every array holds those of all these, one after another."""
    names = [field.name for field in fields(values[0])]
    arrays = {name: np.concatenate([getattr(each, name) for each in values]) for name in names}
    return replace(values[0], **arrays)
