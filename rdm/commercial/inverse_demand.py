"""How dock prices follow landings (Hutniczak et al. 2019, equations 1 to 3).

The synthetic inverse demand system is fitted by maximum likelihood: generalised least squares,
repeated until it settles. The equations add up, so the last is dropped.
"""

from typing import NamedTuple

import numpy as np

from rdm.errors import InputError
from rdm.utils.arrays import Floats

_MOST_ROUNDS = 5000


class Coefficients(NamedTuple):
    """The coefficients of the inverse demand system (equation 1)."""

    quantities: Floats  # good, good
    scale: Floats  # good
    theta_1: Floats
    theta_2: Floats


class Flexibilities(NamedTuple):
    """The percent change in a good's price, for one percent more quantity."""

    compensated: Floats  # good, and the good of which there is more
    scale: Floats  # good: of all goods together
    uncompensated: Floats  # good: of itself, which the price really follows


class Demand(NamedTuple):
    shares: Floats  # good: of spending, as a mean of the years'
    theta_1: float
    theta_2: float
    flexibilities: Flexibilities
    own_se: Floats  # good: of its own compensated flexibility


def flexibilities(found: Coefficients, shares: Floats) -> Flexibilities:
    """Return the flexibilities at these shares of spending, by good (equations 2 and 3)."""
    compensated = found.quantities / shares[:, None] + found.theta_2 * (
        shares - np.eye(shares.size)
    )
    scale = found.scale / shares - found.theta_1
    return Flexibilities(compensated, scale, np.diag(compensated) + shares * scale)


def _coefficients(free: Floats, goods: int) -> tuple[Floats, Coefficients]:
    """Expand the free parameters into constants and coefficients, by symmetry and adding up."""
    kept = goods - 1
    constants, scale, upper, (theta_1, theta_2) = np.split(free, [kept, 2 * kept, free.size - 2])
    inner = np.zeros((kept, kept))
    inner[np.triu_indices(kept)] = upper
    inner += np.triu(inner, 1).T
    adding_up = np.vstack([np.eye(kept), -np.ones(kept)])
    whole_scale = np.append(scale, theta_1 - 1 - scale.sum())
    return constants, Coefficients(adding_up @ inner @ adding_up.T, whole_scale, theta_1, theta_2)


def fit_inverse_demand(pounds: Floats, value_usd: Floats) -> Demand:
    """Fit the demand system to landings and their value, each by consecutive year and good."""
    years, goods = pounds.shape
    count = 2 * goods + goods * (goods - 1) // 2
    if years < (fewest := 2 * goods + 4):
        raise InputError(f"{goods} goods need at least {fewest} years, and there are {years}")
    yearly_shares = value_usd / value_usd.sum(axis=1, keepdims=True)
    w = (yearly_shares[1:] + yearly_shares[:-1]) / 2
    quantity, price = (np.diff(np.log(each), axis=0) for each in (pounds, value_usd / pounds))
    index = (w * quantity).sum(axis=1, keepdims=True)
    explained = (w * (price - (w * price).sum(axis=1, keepdims=True) - index))[:, :-1]

    def predicted(free: Floats) -> Floats:
        constants, (of_quantities, of_scale, theta_1, theta_2) = _coefficients(free, goods)
        mixing = w * (theta_1 * index + theta_2 * (quantity - index))
        return np.asarray(
            constants + (quantity @ of_quantities + index * of_scale - mixing)[:, :-1]
        )

    # Both the equations and the flexibilities are linear in the free parameters.
    design = np.stack([predicted(unit) for unit in np.eye(count)], axis=-1)
    free, covariance = _iterated_gls(design, explained)
    shares = yearly_shares.mean(axis=0)
    slopes = np.array(
        [
            np.diag(flexibilities(_coefficients(unit, goods)[1], shares).compensated)
            for unit in np.eye(count)
        ]
    )
    found = _coefficients(free, goods)[1]
    own_se = np.sqrt(np.einsum("pg,pq,qg->g", slopes, covariance, slopes))
    return Demand(
        shares, float(found.theta_1), float(found.theta_2), flexibilities(found, shares), own_se
    )


def _iterated_gls(design: Floats, explained: Floats) -> tuple[Floats, Floats]:
    """Return estimates and their covariance, for a `design` by year, equation and parameter."""
    years, equations, count = design.shape
    flat = design.reshape(-1, count)
    if np.linalg.matrix_rank(flat / np.maximum(np.abs(flat).max(axis=0), 1e-12), rtol=1e-9) < count:
        raise InputError(
            "these landings cannot tell the flexibilities apart; the pounds of each good must vary "
            "from year to year, and not all in step"
        )
    whitening: Floats = np.eye(equations)
    free: Floats = np.zeros(count)
    for _ in range(_MOST_ROUNDS):
        x, y = (whitening @ design).reshape(-1, count), (explained @ whitening.T).ravel()
        free, last = np.asarray(np.linalg.lstsq(x, y)[0]), free
        if np.abs(free - last).max() < 1e-10:
            return free, np.asarray(np.linalg.pinv(x.T @ x, hermitian=True))
        residuals = explained - design @ free
        variances, axes = np.linalg.eigh(residuals.T @ residuals / years)
        whitening = (axes / np.sqrt(np.maximum(variances, 1e-12 * variances[-1] + 1e-30))).T
    raise InputError("the demand system did not converge; give more years, or fewer goods")
