"""A statistical catch-at-age assessment (Hutniczak et al. 2019, Appendix A).

It estimates the first year's numbers, each year's recruits and fishing rate, both selectivities and
the survey's catchability, by maximum likelihood. Natural mortality is taken as known. The oldest
three ages are fully selected, since a dome could not be told from a different stock size.
"""

from typing import NamedTuple

import numpy as np
import scipy

from rdm.utils.arrays import Floats, kernel

_FLAT_AGES = 3
_PRIOR_SD = 2.0  # of weak priors on the logs, which only steady what the data leave open
_STEPS = 60


class Errors(NamedTuple):
    """The log SDs of the catch and the survey, and the fish aged from each (Table A3)."""

    catch_sd: float = 0.2
    survey_sd: float = 0.29
    sample_size: int = 100


class Data(NamedTuple):
    catch_mt: Floats  # year
    catch_shares: Floats  # year, age
    survey: Floats  # year
    survey_shares: Floats  # year, age


class Estimate(NamedTuple):
    numbers: Floats  # year, age
    rates: Floats  # year
    selectivity: Floats  # age
    survey: Floats  # log catchability, the age at half selection, and the log of its slope


def survey_selectivity(ages: int, half: float, slope: float) -> Floats:
    """Return logistic selectivity by age, where the youngest age counts as 1 (equation S6a)."""
    return np.asarray(1 / (1 + np.exp(-(np.arange(1, ages + 1) - half) / slope)))


@kernel
def _log_predictions(
    x: Floats, years: int, natural: Floats, fitted_ages: int
) -> tuple[Floats, Floats]:
    """Return log numbers, catch and survey by year and age, and their derivatives by parameter.

    The parameters are the logs of recruits, rates, the first year's older fish and the younger
    ages' selectivity; and then the survey's three.
    """
    ages = natural.size
    first, selected, survey = 2 * years, 2 * years + ages - 1, x.size - 3
    logs, derivatives = np.zeros((3, years, ages)), np.zeros((3, years, ages, x.size))
    n, dn = logs[0], derivatives[0]
    for age in range(1, ages):
        n[0, age], dn[0, age, first + age - 1] = x[first + age - 1], 1.0
    for year in range(years):
        n[year, 0], dn[year, 0, year] = x[year], 1.0
        for age in range(ages):
            log_f = x[years + year] + (x[selected + age] if age < fitted_ages else 0.0)
            f = np.exp(log_f)
            z = natural[age] + f
            logs[1, year, age] = n[year, age] + log_f + np.log(-np.expm1(-z) / z)
            derivatives[1, year, age] = dn[year, age]
            by_rate = 1 + f * (1 / np.expm1(z) - 1 / z)
            derivatives[1, year, age, years + year] += by_rate
            left = dn[year, age].copy()
            left[years + year] -= f
            if age < fitted_ages:
                derivatives[1, year, age, selected + age] += by_rate
                left[selected + age] -= f

            above = (age + 1 - x[survey + 1]) / np.exp(x[survey + 2])
            missed = 1 / (1 + np.exp(above))
            logs[2, year, age] = n[year, age] + x[survey] - np.logaddexp(0.0, -above)
            derivatives[2, year, age] = dn[year, age]
            derivatives[2, year, age, survey] = 1.0
            derivatives[2, year, age, survey + 1] = -missed / np.exp(x[survey + 2])
            derivatives[2, year, age, survey + 2] = -missed * above

            if year + 1 < years and age + 1 < ages:
                n[year + 1, age + 1], dn[year + 1, age + 1] = n[year, age] - z, left
            elif year + 1 < years:
                both = np.logaddexp(n[year + 1, age], n[year, age] - z)
                stayed = np.exp(n[year, age] - z - both)
                n[year + 1, age] = both
                dn[year + 1, age] += stayed * (left - dn[year + 1, age])
    return logs, derivatives


class _Fit(NamedTuple):
    """The fit at one set of parameters, with residuals and Jacobian weighted for Fisher scoring."""

    objective: float  # the penalised negative log-likelihood
    residuals: Floats
    jacobian: Floats
    log_numbers: Floats  # year, age


class _Problem:
    def __init__(
        self, data: Data, natural: Floats, weight_mt: Floats, errors: Errors, guess: Estimate
    ) -> None:
        self.data, self.natural, self.weight_mt, self.errors = data, natural, weight_mt, errors
        self.years, self.fitted_ages = data.survey.size, max(natural.size - _FLAT_AGES, 1)
        extra = (0, self.years - guess.rates.size)
        recruits = np.pad(np.log(guess.numbers[:, 0]), extra, mode="mean")
        rates = np.pad(np.log(guess.rates), extra, mode="edge")
        selectivity = guess.selectivity[: self.fitted_ages]
        self.start = np.concatenate(
            [recruits, rates, np.log([*guess.numbers[0, 1:], *selectivity]), guess.survey]
        )
        # Recruits and rates are held loosely to their own means, and the shapes to ordinary ones.
        self.prior, self.centre = np.eye(self.start.size), np.zeros(self.start.size)
        for block in (slice(self.years), slice(self.years, 2 * self.years)):
            self.prior[block, block] -= 1 / self.years
        free = [*range(2 * self.years, 2 * self.years + natural.size - 1), self.start.size - 3]
        self.prior[free, free] = 0
        self.centre[-2] = 1.0
        self.prior /= _PRIOR_SD

    def at(self, x: Floats) -> _Fit:
        data, errors = self.data, self.errors
        logs, derivatives = _log_predictions(x, self.years, self.natural, self.fitted_ages)
        residuals, jacobian = [self.prior @ (self.centre - x)], [self.prior]
        objective = residuals[0] @ residuals[0] / 2
        series = (
            (1, self.weight_mt, data.catch_mt, errors.catch_sd, data.catch_shares),
            (2, 1.0, data.survey, errors.survey_sd, data.survey_shares),
        )
        for index, weight, totals, sd, observed in series:
            fish = np.exp(logs[index]) + 1e-30
            total, shares = (fish * weight).sum(axis=1), fish / fish.sum(axis=1, keepdims=True)
            residuals.append((np.log(totals / total) + sd**2 / 2) / sd)
            jacobian.append(
                ((fish * weight / total[:, None])[:, None] @ derivatives[index])[:, 0] / sd
            )
            objective += residuals[-1] @ residuals[-1] / 2
            objective -= (
                errors.sample_size
                * (observed * np.log(shares / np.maximum(observed, 1e-300))).sum()
            )
            scale = np.sqrt(errors.sample_size * shares)
            residuals.append((scale * (observed / shares - 1)).ravel())
            jacobian.append(
                (
                    scale[..., None] * (derivatives[index] - shares[:, None] @ derivatives[index])
                ).reshape(-1, x.size)
            )
        return _Fit(float(objective), np.concatenate(residuals), np.concatenate(jacobian), logs[0])


def assess(
    data: Data, natural: Floats, weight_mt: Floats, errors: Errors, last: Estimate | None
) -> Estimate | None:
    """Fit the assessment by damped Fisher scoring (Levenberg-Marquardt), or return None.

    Args:
        data: The catch and the survey.
        natural: By age, natural mortality a year.
        weight_mt: By age, a fish's weight in the catch.
        errors: The observation errors, which are taken as known.
        last: The assessment to start from. Without one, the start is from the catch alone.
    """
    problem = _Problem(
        data, natural, weight_mt, errors, last or _first_guess(data, natural, weight_mt)
    )
    x, damping = problem.start, 1e-3
    with np.errstate(all="ignore"):  # a wild step is simply refused
        fit = problem.at(x)
        for _ in range(_STEPS):
            information, score = fit.jacobian.T @ fit.jacobian, fit.jacobian.T @ fit.residuals
            try:
                step = scipy.linalg.cho_solve(
                    scipy.linalg.cho_factor(information + damping * np.eye(x.size)), score
                )
            except (np.linalg.LinAlgError, ValueError):
                return None
            if step @ score < 2e-3 and damping <= 1e-3:
                rates = np.exp(x[problem.years : 2 * problem.years])
                young = np.exp(x[-3 - problem.fitted_ages : -3])
                selectivity = np.pad(young, (0, natural.size - young.size), constant_values=1)
                return Estimate(np.exp(fit.log_numbers), rates, selectivity, x[-3:])
            step /= max(np.abs(step).max(), 1.0)
            tried = problem.at(x + step)
            if tried.objective < fit.objective:
                x, damping, fit = x + step, damping / 10, tried
            else:
                damping = max(100 * damping, 1e-2)
    return None


def _first_guess(data: Data, natural: Floats, weight_mt: Floats) -> Estimate:
    """Return an equilibrium stock that gives the average catch at a middling fishing rate."""
    years, selectivity = data.survey.size, np.minimum(np.arange(1, natural.size + 1) / 4, 1.0)
    total = natural + 0.4 * selectivity
    alive = np.exp(total - np.cumsum(total))
    numbers = alive * data.catch_mt.mean() / ((alive * 0.3 * selectivity) @ weight_mt)
    survey = np.array([np.log(data.survey.mean() / numbers.sum()), 1.0, 0.0])
    return Estimate(np.tile(numbers, (years, 1)), np.full(years, 0.4), selectivity, survey)
