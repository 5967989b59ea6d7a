"""A level of catch that rests on several survey years, and not on one noisy year.

Each year's survey is compared with the model under that year's rules, as a log ratio. The level is
a weighted mean of those ratios, in two parts: the whole fishery's, and each area's departure from
it. The survey year counts too, with a ratio of zero, since the model is calibrated to it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.regulations.rows import ALL
from rdm.utils.arrays import Floats

# These three are assumptions. The whole fishery's total is precise and moves with the stock, so its
# past fades quickly. An area's share is noisy and drifts slowly, so its past fades slowly.
WHOLE_HALF_LIFE_YEARS = 1
AREA_HALF_LIFE_YEARS = 5
_REAL_SD = 0.2  # of a log ratio from year to year, apart from the survey's error


class Level(NamedTuple):
    """A mean of log ratios of the survey to the model, with its variance and its years."""

    log_ratio: float
    variance: float
    years: tuple[int, ...]


def whole_level(ratios: pd.DataFrame, year: int) -> Level:
    """Return the whole fishery's level in a year.

    Args:
        ratios: One species' and one measure's, with the columns year, area, survey, model and
            variance, which is that of the survey's log. The area may be "all".
        year: Other years count for less, the farther they are from it.
    """
    rows = ratios[ratios.area == ALL]
    logs = np.log(rows.survey / rows.model)
    return _mean(rows, logs, year, WHOLE_HALF_LIFE_YEARS)


def area_levels(ratios: pd.DataFrame, year: int, weights: pd.Series) -> dict[str, Level]:
    """Return each area's level in a year. Added up by `weights`, they give the `whole_level`.

    `weights` are the model's catch in the areas that the whole fishery's totals cover, and zero in
    the others. The other arguments are those of `whole_level`.
    """
    whole, rows = whole_level(ratios, year), ratios[ratios.area != ALL]
    # A year's departures are from its own areas' sum if that covers them all, and else the level.
    by_year = rows[rows.area.map(weights) > 0].groupby("year")[["survey", "model"]].sum()
    covered = rows.area.map(weights).groupby(rows.year).sum() > 0.95 * weights.sum()
    common = np.log(by_year.survey / by_year.model).where(covered)
    logs = np.log(rows.survey / rows.model) - rows.year.map(common).fillna(whole.log_ratio)
    own = {
        area: _mean(rows[rows.area == area], logs[rows.area == area], year, AREA_HALF_LIFE_YEARS)
        for area in weights.index
    }
    factors = np.exp([each.log_ratio for each in own.values()])
    shift = whole.log_ratio - np.log(factors @ weights / weights.sum())
    return {
        area: Level(each.log_ratio + shift, each.variance + whole.variance, each.years)
        for area, each in own.items()
    }


def _mean(rows: pd.DataFrame, logs: pd.Series, year: int, half_life_years: float) -> Level:
    """Average log ratios, each weighted by its precision and by how near its year is."""
    if rows.empty:
        return Level(0.0, 0.0, ())
    years, variance = rows.year.to_numpy(), rows.variance.to_numpy()
    weights: Floats = 0.5 ** (abs(years - year) / half_life_years) / (variance + _REAL_SD**2)
    weights /= weights.sum()
    return Level(weights @ logs.to_numpy(), weights**2 @ variance, tuple(sorted(years.tolist())))
