"""Site choice by a nested logit, and what closing a nest costs (Hutniczak et al. 2019, 6 to 9).

A *group* is one nest's alternatives in one question.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from rdm.errors import InputError
from rdm.utils.arrays import Bools, Floats, Ints

_LOG_THETA_BOUND = 4.6  # theta from 0.01 to 100: at or below zero the model means nothing


class ChoiceSets(NamedTuple):
    """Choices as arrays, with a row for each alternative offered, by question and then nest."""

    values: Floats  # row, term; cost is first
    chosen: Bools  # row
    group: Ints  # row
    question: Ints  # group
    nest: Ints  # group

    @classmethod
    def of(cls, values: Floats, chosen: Bools, question: Ints, nest: Ints) -> "ChoiceSets":
        """Sort rows given in any order into choice sets. Questions and nests count from 0."""
        order = np.lexsort((nest, question))
        pairs, group = np.unique(
            np.column_stack([question, nest])[order], axis=0, return_inverse=True
        )
        return cls(values[order], chosen[order], group.ravel(), pairs[:, 0], pairs[:, 1])


class NestedFit(NamedTuple):
    coefficients: Floats  # term
    covariance: Floats  # of the coefficients
    theta: Floats  # nest
    theta_se: Floats  # NaN where it is held at 1
    log_likelihood: float


def _log_sums(values: Floats, by: Ints) -> Floats:
    """Return the log of the sum of exp(values) for each number in `by`, sorted with no gaps."""
    starts = np.flatnonzero(np.diff(by, prepend=-1))
    top = np.maximum.reduceat(values, starts)
    return np.asarray(top + np.log(np.add.reduceat(np.exp(values - top[by]), starts)))


def _log_likelihood(
    sets: ChoiceSets, coefficients: Floats, theta: Floats
) -> tuple[float, Floats, Floats]:
    """Return the log-likelihood, and its gradients in the coefficients and in theta.

    This is equation 7, with the theta that its last sum omits.
    """
    of_group = theta[sets.nest]
    scaled = sets.values @ coefficients / of_group[sets.group]
    inclusive = _log_sums(scaled, sets.group)
    whole = _log_sums(of_group * inclusive, sets.question)
    within = np.exp(scaled - inclusive[sets.group])
    of_nest = np.exp(of_group * inclusive - whole[sets.question])
    is_chosen = np.bincount(sets.group, sets.chosen)
    total = scaled @ sets.chosen + is_chosen @ ((of_group - 1) * inclusive) - whole.sum()
    by_scaled = sets.chosen + within * (is_chosen * (of_group - 1) - of_nest * of_group)[sets.group]
    through_scale = np.bincount(sets.group, by_scaled * scaled) / of_group
    by_theta = (is_chosen - of_nest) * inclusive - through_scale
    return (
        float(total),
        by_scaled / of_group[sets.group] @ sets.values,
        np.bincount(sets.nest, by_theta).astype(np.float64),
    )


def fit_nested_logit(sets: ChoiceSets, theta_by_nest: bool) -> NestedFit:
    """Fit a nested logit by maximum likelihood, with standard errors from the Hessian.

    A nest that never offers two alternatives says nothing of its own theta, which is held at 1.
    """
    terms, questions = sets.values.shape[1], sets.question[-1] + 1
    has_a_choice = np.bincount(sets.nest, np.bincount(sets.group) > 1) > 0
    if not has_a_choice.any() or sets.question.size == questions:
        raise InputError(
            "nests need some question with two of them, and some nest with two alternatives"
        )
    # 1 where a nest (row) takes an estimated theta (column).
    owns = (
        np.eye(has_a_choice.size)[:, has_a_choice]
        if theta_by_nest
        else np.ones((has_a_choice.size, 1))
    )
    scale = np.maximum(sets.values.std(axis=0), 1e-12)  # so that every term has a like size
    scaled = sets._replace(values=sets.values / scale)

    def loss(x: Floats) -> tuple[float, Floats]:
        theta = np.exp(owns @ x[terms:])
        total, by_coefficient, by_theta = _log_likelihood(scaled, x[:terms], theta)
        return -total / questions, -np.append(by_coefficient, by_theta * theta @ owns) / questions

    x = np.zeros(terms + owns.shape[1])
    for reach in (0.0, _LOG_THETA_BOUND):  # the plain logit gives a start
        bounds = [(None, None)] * terms + [(-reach, reach)] * owns.shape[1]
        options = {"gtol": 1e-8, "ftol": 1e-15, "maxiter": 1000, "maxcor": 30}
        x = scipy.optimize.minimize(loss, x, jac=True, bounds=bounds, options=options).x
    hessian = np.array([loss(x + step)[1] - loss(x - step)[1] for step in 1e-5 * np.eye(x.size)])
    information = questions * (hessian + hessian.T) / 4e-5
    if np.abs(loss(x)[1]).max() > 1e-5 or np.linalg.eigvalsh(information)[0] <= 1e-3:
        raise InputError(
            "the nested logit did not converge; there may be too few choices, one term may decide "
            "them all, or a nest may never be chosen"
            + ("; try one theta for all the nests, which needs fewer" if theta_by_nest else "")
        )
    covariance, theta = np.linalg.inv(information), np.exp(owns @ x[terms:])
    theta_se = np.where(
        owns.any(axis=1), theta * (owns @ np.sqrt(np.diag(covariance)[terms:])), np.nan
    )
    of_coefficients = covariance[:terms, :terms] / np.outer(scale, scale)
    return NestedFit(x[:terms] / scale, of_coefficients, theta, theta_se, -loss(x)[0] * questions)


def losses_if_closed(sets: ChoiceSets, coefficients: Floats, theta: Floats) -> Floats:
    """Return the dollars a choice that closing each nest would cost anglers (equation 9).

    The mean is over the questions that offer two or more nests.
    """
    inclusive = theta[sets.nest] * _log_sums(
        sets.values @ coefficients / theta[sets.nest][sets.group], sets.group
    )
    whole, offers_two = _log_sums(inclusive, sets.question), np.bincount(sets.question) > 1
    losses = np.zeros(theta.size)
    for nest in range(theta.size):
        # A question's only nest stays open, so that question adds nothing.
        rest = (sets.nest != nest) | ~offers_two[sets.question]
        losses[nest] = (whole - _log_sums(inclusive[rest], sets.question[rest])).sum()
    return np.asarray(losses / offers_two.sum() / -coefficients[0])


def simulated_choices(anglers: int = 600, theta: float = 0.5, seed: int = 0) -> pd.DataFrame:
    """Simulate example choices of 12 sites, with coefficients of -0.03 a dollar and 0.3 a fish."""
    rng, miles = np.random.default_rng(seed), np.arange(12) * 15
    ports = np.array(["North", "Middle", "South"]).repeat(4)
    homes = rng.uniform(0, miles[-1], (anglers, 1))
    cost = np.abs(homes - miles) + rng.uniform(10, 30, (anglers, 12))
    cost, fish = cost.round(2), rng.gamma(3, 1, (anglers, 12)).round(1)
    scaled = ((0.3 * fish - 0.03 * cost) / theta).reshape(anglers, 3, 4)
    of_nest = scipy.special.softmax(theta * scipy.special.logsumexp(scaled, axis=2), axis=1)
    chances = (of_nest[..., None] * scipy.special.softmax(scaled, axis=2)).reshape(anglers, 12)
    return pd.DataFrame(
        {
            "angler": np.arange(1, anglers + 1).repeat(12),
            "question": 1,
            "alternative": np.tile(np.arange(1, 13), anglers),
            "coast": np.tile(ports, anglers),
            "chosen": rng.multinomial(1, chances).ravel(),
            "cost": cost.ravel(),
            "expected_fish": fish.ravel(),
        }
    )
