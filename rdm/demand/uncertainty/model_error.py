"""The model's own error, which the survey's standard errors leave out.

It is estimated from how far the hindcasts missed each area's harvest, on the log scale.

- The *level* of a year's catch has an error that all areas share, and one for each area. The
  survey that will measure that year adds its own.
- A *change* in rules has its effect multiplied by one lognormal factor. That is only what the
  parameter draws leave out.
- The effect of *opening days* that the survey never saw open has a further, larger error.

Two sets of rules share all of these, so the level's error cancels from a percent change.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from scipy import special

from rdm.demand.engine import Engine
from rdm.demand.totals import BENEFIT, OF_FISH, Totals
from rdm.demand.uncertainty.hindcast import predictions, survey_log_sd
from rdm.demand.uncertainty.parameter_draws import BATCH, log_sd
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import ALL
from rdm.utils.arrays import Floats, ratio, shares
from rdm.utils.cache import cached

_COVERED = 0.8
# An assumption: 8 times in 10, opened days give between half and twice what the model expects.
_OPENED_DAYS_LOG_SD = 0.54
_FEWEST_YEARS, _FEWEST_TOTALS = 3, 20


class ModelError(NamedTuple):
    """The model's errors of a year, an area and a change, as standard deviations of logs."""

    year_sd: float
    area_sd: float
    change_sd: float


BORROWED = ModelError(year_sd=0.3, area_sd=0.2, change_sd=0.25)
"""Assumed for a fishery with too few hindcasts.

The year's and the area's together are those of mid-atlantic-2025 with no anchors. The change's is
also the prior that hindcasts update.
"""


def harvest_hindcasts(engine: Engine, past_only: bool = False) -> pd.DataFrame:
    """Tabulate the harvest hindcasts by area, species and year: in fish if known, else pounds.

    `survey_variance` is that of the log, in the baseline and again in the year predicted.
    """
    fishery, table = engine.fishery, predictions(engine, engine.defaults, past_only)
    if len(fishery.areas) == 1:
        table = table.assign(area=fishery.areas[0])
    table = table[(table.area != ALL) & table.measure.isin(["harvest", "harvest_lb"])]
    table = table[(table[["survey", "model", "same_rules"]] > 0).all(axis=1)]
    table = table.sort_values("measure").drop_duplicates(["year", "area", "species"]).sort_index()
    areas, species = table.area.map(fishery.areas.index), table.species.map(fishery.species.index)
    variance = survey_log_sd(fishery) ** 2 + _baseline_log_sd(fishery) ** 2
    return table.assign(survey_variance=variance[areas.to_numpy(int), species.to_numpy(int)])


def can_be_estimated(hindcasts: pd.DataFrame) -> bool:
    """Return whether `harvest_hindcasts` has enough years and rows to give the model's error."""
    return bool(hindcasts.year.nunique() >= _FEWEST_YEARS and len(hindcasts) >= _FEWEST_TOTALS)


@cached
def model_error(engine: Engine) -> ModelError:
    """Estimate the model's error from all of a fishery's hindcasts."""
    return estimate(harvest_hindcasts(engine))


def estimate(hindcasts: pd.DataFrame) -> ModelError:
    """Estimate the model's error from rows of `harvest_hindcasts`. Too few give `BORROWED`."""
    if not can_be_estimated(hindcasts):
        return BORROWED
    miss = np.log(hindcasts.survey / hindcasts.model)
    effect = np.log(hindcasts.model / hindcasts.same_rules)
    change_sd = _change_sd(hindcasts, miss + effect, effect)
    known = hindcasts.survey_variance + (change_sd * effect) ** 2
    # A quantile and not a mean, because a few small harvests are missed many times over.
    needed = (miss / special.ndtri((1 + _COVERED) / 2)) ** 2 - known
    whole = max(float(needed.quantile(_COVERED)), 0.0)
    # The part that areas share is whatever does not cancel when they are added up.
    excess, room = [], []
    for _, rows in hindcasts.groupby(["year", "species"]):
        weights = (rows.model / rows.model.sum()) ** 2
        total_miss = np.log(rows.survey.sum() / rows.model.sum())
        excess.append(total_miss**2 - weights @ (whole + known[rows.index]))
        room.append(1 - weights.sum())
    shared = float(np.clip(ratio(np.sum(excess), np.sum(room), otherwise=whole), 0.0, whole))
    return ModelError(shared**0.5, (whole - shared) ** 0.5, change_sd)


def _change_sd(hindcasts: pd.DataFrame, observed: pd.Series, predicted: pd.Series) -> float:
    """Estimate how far from 1 the slope of observed on predicted effects may be, as a log sd.

    Each species has a fixed effect for each area and for each year, so the slope rests on areas
    whose rules changed when others' did not. That says little, so it is combined with a normal
    prior around 1. Otherwise the test's own noise would be counted as the model's error.
    """
    fixed = [
        pd.get_dummies(hindcasts.species + hindcasts[by].astype(str)) for by in ("area", "year")
    ]
    weights = (hindcasts.survey_variance.to_numpy() + BORROWED.area_sd**2) ** -0.5
    dummies = np.hstack(fixed) * weights[:, None]
    both = np.stack([predicted, observed], axis=1) * weights[:, None]
    coefficients, _, rank, _ = np.linalg.lstsq(dummies, both)
    x, y = (both - dummies @ coefficients).T
    if x @ x < 1e-6 or len(x) <= rank + 1:
        return BORROWED.change_sd
    slope = x @ y / (x @ x)
    variance = np.sum((y - slope * x) ** 2) / (len(x) - rank - 1) / (x @ x)
    weight = BORROWED.change_sd**2 / (BORROWED.change_sd**2 + variance)
    mean_square = (weight * (slope - 1)) ** 2 + weight * variance
    return float(log_sd(np.array(min(np.sqrt(mean_square), 1.0))))


def _baseline_log_sd(fishery: Fishery) -> Floats:
    """Return the standard deviation of the log of the baseline's harvest, by area and species."""
    if fishery.anchors is None:
        return survey_log_sd(fishery)
    totals = fishery.anchors.totals
    return np.append(log_sd(ratio(totals.harvest_se, totals.harvest)), 0.0)[totals.total_of]


@dataclass(frozen=True, eq=False)
class ErrorDraws:
    """Draws of the model's own error."""

    level: Floats  # species, area, 1, draw: the factor on a year's catch, the same for every mode
    change: Floats  # draw: the factor on the effect of a change in rules
    opened_days: Floats  # draw: the factor on the effect of newly opened days

    def applied(self, totals: Totals, status_quo: Totals, opened: Totals) -> Totals:
        """Return totals with the error in them. All are by quantity, species, area, mode and draw.

        `opened` is the part of `totals` that comes from newly opened days.
        """
        least = np.where(np.arange(len(totals)) == BENEFIT, -np.inf, 0.0)
        totals = np.maximum((totals + opened * (self.opened_days - 1)).T, least).T
        scaled, fell = status_quo + (totals - status_quo) * self.change, totals < status_quo
        fell[BENEFIT] = False
        # A fall is scaled on the log scale, so that it never passes zero and a ban stays a ban.
        powers = np.broadcast_to(self.change, totals.shape)[fell]
        scaled[fell] = status_quo[fell] * (totals[fell] / status_quo[fell]) ** powers
        scaled[BENEFIT] = totals[BENEFIT] * self.change
        scaled[OF_FISH] *= self.level
        return scaled


@cached
def draw_errors(engine: Engine, error: ModelError, draws: int) -> ErrorDraws:
    """Draw the model's error. The first draws are the same however many are asked for."""
    fishery = engine.fishery
    areas, species = fishery.modelled.shape
    sequence = scipy.stats.qmc.Sobol(1 + species * (1 + areas), rng=np.random.default_rng(1))
    batches = math.ceil(draws / BATCH)
    points = sequence.fast_forward(1).random(batches * BATCH).reshape(batches, BATCH, -1)
    # Shuffled within each batch, or they would move in step with the parameter draws.
    shuffled = [np.random.default_rng([n, 1]).permutation(p) for n, p in enumerate(points)]
    normals = special.ndtri(np.clip(np.concatenate(shuffled)[:draws], 1e-4, 1 - 1e-4))
    of_change, of_year, of_area = np.split(normals, [1, 1 + species], axis=1)
    own_sd = np.hypot(error.area_sd, survey_log_sd(fishery))
    logs = error.year_sd * of_year[:, None] + own_sd * of_area.reshape(draws, areas, species)
    # A sum of lognormals has a median above the sum of theirs, so they are lowered to match.
    weights = shares(fishery.survey.by_area(fishery.survey.harvest).T).T
    excess = own_sd**2 - ((weights * own_sd) ** 2).sum(axis=0)
    level = np.exp(logs - excess / 2).T[:, :, None]
    opened_days = np.random.default_rng(2).lognormal(0, _OPENED_DAYS_LOG_SD, draws)
    return ErrorDraws(level, np.exp(error.change_sd * of_change[:, 0]), opened_days)
