"""The panel mixed logit, by simulated maximum likelihood (Carr-Harris 2022, equations 1-4)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from rdm.errors import InputError
from rdm.utils.arrays import Bools, Floats, Ints, kernel

DRAWS = 1024
_LIKELY_STEPS = 80


class Answers(NamedTuple):
    """Choices as arrays, with a row for each alternative offered, by person and then question."""

    values: Floats  # row, term
    chosen: Bools  # row
    question_starts: Ints  # each question's first row, and then the number of rows
    person_starts: Ints  # each person's first question, and then the number of questions


class Estimates(NamedTuple):
    """The fitted mean and standard deviation of each coefficient across people."""

    mean: Floats  # term
    sd: Floats
    covariance: Floats  # of the means, and then of every sd
    log_likelihood: float

    @property
    def errors(self) -> Floats:
        """The standard errors, by term: one row for the means, and one for the sds."""
        return np.sqrt(np.diag(self.covariance)).reshape(2, -1)


@kernel
def _log_likelihood(
    values: Floats,
    chosen: Bools,
    questions: Ints,
    people: Ints,
    normals: Floats,
    mean: Floats,
    sd: Floats,
) -> tuple[float, Floats]:
    """Return the log-likelihood and its gradient (mean or sd, term).

    `normals` are standard normal draws, by person, term and draw.
    """
    terms, draws = normals.shape[1:]
    total, gradient = 0.0, np.zeros((2, terms))
    odds = np.empty(((questions[1:] - questions[:-1]).max(), draws))
    for person in range(people.size - 1):
        coefficients = mean.reshape(-1, 1) + sd.reshape(-1, 1) * normals[person]
        log_chance, score = np.zeros(draws), np.zeros((terms, draws))
        for question in range(people[person], people[person + 1]):
            first, end = questions[question], questions[question + 1]
            picked, whole = first + chosen[first:end].argmax(), np.ones(draws)
            # Everything is measured from the alternative chosen, whose odds are then 1.
            for row in range(first, end):
                if row != picked:
                    own = odds[row - first]
                    own[:] = 0.0
                    for term in range(terms):
                        gap = values[row, term] - values[picked, term]
                        if gap != 0:
                            for draw in range(draws):
                                own[draw] += gap * coefficients[term, draw]
                    for draw in range(draws):
                        own[draw] = np.exp(min(own[draw], 500.0))
                        whole[draw] += own[draw]
            log_chance -= np.log(whole)
            for row in range(first, end):
                if row != picked:
                    chance = odds[row - first] / whole
                    for term in range(terms):
                        gap = values[row, term] - values[picked, term]
                        if gap != 0:
                            for draw in range(draws):
                                score[term, draw] -= gap * chance[draw]
        weight = np.exp(log_chance - log_chance.max())
        total += log_chance.max() + np.log(weight.mean())
        weight /= weight.sum()
        for term in range(terms):
            for draw in range(draws):
                gradient[0, term] += weight[draw] * score[term, draw]
                gradient[1, term] += weight[draw] * score[term, draw] * normals[person, term, draw]
    return total, gradient


def fit_mixed_logit(
    answers: Answers,
    varies: Bools,
    draws: int = DRAWS,
    progress: Callable[[float], object] | None = None,
) -> Estimates:
    """Fit coefficients that are normal across people where `varies`, and otherwise fixed."""
    people, terms = answers.person_starts.size - 1, varies.size
    scale = np.maximum(answers.values.std(axis=0), 1e-12)  # so that every term has a like size
    data = answers._replace(values=np.ascontiguousarray(answers.values / scale))
    points = scipy.stats.qmc.Sobol(terms, rng=np.random.default_rng(0)).random_base2(
        (people * draws - 1).bit_length()
    )
    normals = special.ndtri(points[: people * draws] + 2.0**-31).reshape(people, draws, terms)
    normals = normals.transpose(0, 2, 1).copy()
    free, steps = np.concatenate([np.ones(terms, np.bool_), varies]), iter(range(1, 10**6))

    def loss(x: Floats, normals: Floats = normals) -> tuple[float, Floats]:
        if progress:
            progress(1 - 0.5 ** (2 * next(steps) / _LIKELY_STEPS))
        both = np.zeros(2 * terms)
        both[free] = x
        total, gradient = _log_likelihood(*data, normals, both[:terms], both[terms:])
        return -total / people, -gradient.ravel()[free] / people

    # The plain logit gives a start. An sd's sign is free, but each sign has its own simulation
    # error, so all are made positive and polished again.
    no_spread = np.zeros((people, terms, 1))
    x = scipy.optimize.minimize(loss, np.zeros(free.sum()), args=(no_spread,), jac=True).x
    x[terms:] = 0.1 + 0.3 * np.abs(x[:terms][varies])
    for _ in range(2):
        best = scipy.optimize.minimize(
            loss, x, jac=True, method="BFGS", options={"gtol": 1e-5, "maxiter": 300}
        )
        x = np.concatenate([best.x[:terms], np.abs(best.x[terms:])])
        if (best.x[terms:] > -0.05).all():
            break
    hessian = np.array(
        [(loss(best.x + 1e-5 * unit)[1] - best.jac) / 1e-5 for unit in np.eye(x.size)]
    )
    information = people * (hessian + hessian.T) / 2
    if np.abs(best.jac).max() > 1e-3 or np.linalg.eigvalsh(information)[0] <= 1e-3:
        raise InputError(
            "these answers cannot tell the terms apart; there may be too few of them, or one term "
            "may decide every choice"
        )
    scales, both, covariance = np.tile(scale, 2), np.zeros(2 * terms), np.zeros((2 * terms,) * 2)
    both[free], covariance[np.ix_(free, free)] = x, np.linalg.inv(information)
    mean, sd = (both / scales).reshape(2, terms)
    return Estimates(mean, sd, covariance / np.outer(scales, scales), -best.fun * people)
