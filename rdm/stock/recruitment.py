"""Next year's youngest fish, from this year's spawning biomass (Lee et al. 2017, equation 10)."""

from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from rdm.errors import InputError
from rdm.fishery.stock import Biology
from rdm.utils.arrays import Floats

RECENT_YEARS = 10


class BevertonHolt(NamedTuple):
    """A curve of mean recruits, `most` x S / (`half_mt` + S), with AR(1) lognormal errors."""

    most: float
    half_mt: float
    sigma: float
    rho: float


def history(biology: Biology, baseline_year: int) -> Floats:
    """Return each year's number of recruits, up to and including the baseline year."""
    return biology.recruits[biology.recruit_years <= baseline_year]


def fit_beverton_holt(biology: Biology, baseline_year: int) -> BevertonHolt:
    """Fit recruits to the year before's spawning biomass, by least squares on the logs."""
    years, spawners, recruits = biology.recruit_years[1:], biology.ssb_mt[:-1], biology.recruits[1:]
    usable = (np.diff(biology.recruit_years) == 1) & (spawners > 0) & (years <= baseline_year)
    if usable.sum() < 5:
        raise InputError(
            f"Beverton-Holt recruitment for {biology.settings.species} needs at least five "
            "years of recruits with the spawning biomass of the year before"
        )
    spawners, recruits = spawners[usable], recruits[usable]

    def log_ceilings(log_half: float) -> Floats:
        return np.asarray(np.log(recruits * (1 + np.exp(log_half) / spawners)))

    # Data with no slope would put the bend at zero, and data with no bend at infinity.
    bounds = np.log([spawners.min() / 20, spawners.max() * 2])
    log_half = scipy.optimize.minimize_scalar(
        lambda x: log_ceilings(x).var(), bounds=bounds, method="bounded"
    ).x
    logs = log_ceilings(log_half)
    errors, sigma = logs - logs.mean(), float(logs.std(ddof=2))
    rho = float(errors[1:] @ errors[:-1] / max(errors @ errors, 1e-12))
    return BevertonHolt(np.exp(logs.mean() + sigma**2 / 2), np.exp(log_half), sigma, rho)


class Recruitment:
    """Recruits in each draw and year.

    Args:
        biology: It gives the past year classes.
        year: The baseline year.
        kind: "history", "recent" or "beverton_holt".
        hinge_mt: The spawning biomass under which resampled recruitment falls in proportion.
        normals: Standard normal deviates by draw and year. Scenarios that share them have common
            random numbers. With None, every year has the mean.
    """

    def __init__(
        self, biology: Biology, year: int, kind: str, hinge_mt: float, normals: Floats | None
    ) -> None:
        self._hinge_mt = max(hinge_mt * biology.scale, 1e-9)
        self._known_ssb_mt = dict(zip(biology.recruit_years - year, biology.ssb_mt, strict=True))
        self._known = dict(zip(biology.recruit_years - year, biology.recruits, strict=True))
        self._curve = fit_beverton_holt(biology, year) if kind == "beverton_holt" else None
        past = np.sort(history(biology, year)[-RECENT_YEARS if kind == "recent" else 0 :])
        self._mean = self._curve.most if self._curve else float(past.mean())
        if normals is None:
            self._drawn = None
        elif self._curve is None:
            picks = np.minimum(special.ndtr(normals) * past.size, past.size - 1)
            self._drawn = past[picks.astype(int)]
        else:
            most, _, sigma, rho = self._curve
            errors = normals.copy()
            for n in range(1, errors.shape[1]):
                errors[:, n] = rho * errors[:, n - 1] + np.sqrt(1 - rho**2) * normals[:, n]
            self._drawn = most * np.exp(sigma * errors - sigma**2 / 2)

    def recruits(self, years_on: int, ssb_mt: Floats) -> Floats:
        """Return recruits by draw, `years_on` from the baseline, given last year's spawners."""
        if years_on in self._known:
            enough = np.fmin(self._known_ssb_mt.get(years_on - 1, np.nan), self._hinge_mt)
            return np.asarray(self._known[years_on] * np.minimum(ssb_mt / max(enough, 1e-9), 1.0))
        level = self._mean if self._drawn is None else self._drawn[:, years_on - 1]
        if self._curve is not None:
            return level * ssb_mt / (self._curve.half_mt + ssb_mt)
        return np.asarray(level * np.minimum(ssb_mt / self._hinge_mt, 1.0))
