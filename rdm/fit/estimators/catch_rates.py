"""The two-part model of catch per trip (Hutniczak et al. 2019, equation 8a)."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import special

from rdm.errors import InputError
from rdm.utils.paths import EXAMPLES

SLOPES = ("biomass", "hours", "experience")  # each enters as its log
_BASE_MODE = "shore"
_MOST_MODES = 20


class CatchRates(NamedTuple):
    """A fitted two-part model. Each part is a table of `estimate` and `se`, indexed by term."""

    any_catch: pd.DataFrame  # a logit
    if_any: pd.DataFrame  # a gamma regression with a log link
    log_likelihood: float  # of the logit
    trips: int
    empty_share: float
    base_mode: str
    biomass_range: tuple[float, float]  # the lowest and highest, over the mean

    @property
    def elasticity(self) -> float:
        """The elasticity of mean catch per trip with respect to biomass."""
        odds, number = (part.estimate["biomass"] for part in (self.any_catch, self.if_any))
        return float(number + odds * self.empty_share)


def fit_catch_rates(trips: pd.DataFrame) -> CatchRates:
    """Fit the two-part model to trips with fish `caught`, a `mode` and each of `SLOPES`."""
    has_fish, modes = trips.caught > 0, sorted(trips["mode"].unique())
    if min(has_fish.sum(), (~has_fish).sum()) < 10:
        raise InputError("it needs at least 10 trips that caught fish, and 10 that caught none")
    if len(modes) > _MOST_MODES:
        raise InputError(f"it has over the limit of {_MOST_MODES} modes")
    for name in (name for name in SLOPES if trips[name][has_fish].nunique() == 1):
        raise InputError(
            f"'{name}' is the same on every trip with fish, so its slope cannot be estimated"
        )
    for mode, share in has_fish.groupby(trips["mode"]).mean().items():
        if share in (0, 1):
            every = "every" if share else "no"
            raise InputError(f"{every} trip of the mode '{mode}' caught fish; join it to another")
    base = _BASE_MODE if _BASE_MODE in modes else modes[0]
    terms = np.log(trips[list(SLOPES)]).assign(
        **{f"mode_{mode}": (trips["mode"] == mode).astype(float) for mode in modes if mode != base},
        constant=1.0,
    )
    if np.linalg.matrix_rank(terms[has_fish], rtol=1e-9) < terms.shape[1]:
        raise InputError(
            "some of its columns only ever change in step, so they cannot be told apart"
        )
    gamma = sm.families.Gamma(sm.families.links.Log())
    try:
        with warnings.catch_warnings(action="ignore"):  # a fit that fails is refused below
            logit = sm.Logit(has_fish.astype(float), terms).fit(disp=False, maxiter=100)
            number = sm.GLM(trips.caught[has_fish], terms[has_fish], gamma).fit()
            parts = [
                pd.DataFrame({"estimate": fit.params, "se": fit.bse}) for fit in (logit, number)
            ]
        converged = logit.mle_retvals["converged"] and number.converged and np.isfinite(parts).all()
    except (np.linalg.LinAlgError, ValueError):
        converged = False
    if not converged:
        raise InputError(
            "the fit did not converge; one column may decide whether any fish is caught"
        )
    biomass = trips.biomass / trips.biomass.mean()
    return CatchRates(
        parts[0],
        parts[1],
        float(logit.llf),
        len(trips),
        float(1 - has_fish.mean()),
        base,
        (biomass.min(), biomass.max()),
    )


def table_c1() -> pd.DataFrame:
    """Read the estimates in Table C1 of Hutniczak et al. (2019), indexed by term."""
    return pd.read_csv(EXAMPLES / "catch-rates.csv", comment="#", index_col="term")


def simulated_trips(count: int = 20_000, seed: int = 0) -> pd.DataFrame:
    """Simulate example trips whose catch follows the estimates of Table C1."""
    rng, slopes = np.random.default_rng(seed), table_c1()
    trips = pd.DataFrame(
        {
            "mode": rng.choice([_BASE_MODE, "for_hire", "private"], count),
            "hours": rng.integers(1, 9, count),
            "experience": rng.geometric(0.04, count),
            "biomass": rng.choice(np.linspace(0.6, 1.4, 11), count).round(2),
        }
    )
    terms = (
        np.log(trips[list(SLOPES)]).join(pd.get_dummies(trips["mode"], "mode")).assign(constant=1)
    )
    log_odds, log_mean = (terms[slopes.index].astype(float) @ slopes).T.to_numpy()
    fish = np.maximum(rng.exponential(np.exp(log_mean)).round(2), 0.01)
    return trips.assign(caught=fish * (rng.random(count) < special.expit(log_odds)))
