"""From the answers to a choice experiment to a fishery's preferences. See docs/own-fishery.md."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.inputs.anglers import ChoiceAnswers
from rdm.files.sources import naming
from rdm.fit.estimators.mixed_logit import DRAWS, Answers, fit_mixed_logit
from rdm.fit.estimators.nested_logit import ChoiceSets, fit_nested_logit, losses_if_closed
from rdm.utils.arrays import Floats

_MOST_NESTS = 200
_MOST_DRAWS = 60_000_000  # people x terms x draws, which is half a gigabyte


class Fitted(NamedTuple):
    """Preferences estimated from a choice experiment, with the sample's size and the fit."""

    table: pd.DataFrame  # a fishery's preferences, and then willingness to pay
    anglers: int
    questions: int
    log_likelihood: float
    nests: pd.DataFrame | None = None  # by name: theta, theta_se and loss_if_closed_usd


def design_matrix(answers: ChoiceAnswers, linear: bool) -> tuple[Answers, list[tuple[str, str]]]:
    """Return the answers as arrays, and each term as (kind, what it is of), with cost first."""
    rows, terms = answers.rows, {("cost", ""): answers.cost_usd}
    for (fate, species), fish in answers.fish.items():
        terms[fate if linear else f"sqrt_{fate}", species] = fish if linear else fish**0.5
    for name, values in answers.attributes.items():
        terms["attribute", name] = values
    for name in answers.other_alternatives:
        terms["constant", name] = (rows.alternative == name).astype(float)
    matrix = pd.concat(terms, axis=1)
    with naming(answers.name):
        means = matrix.groupby([rows.angler, rows.question]).transform("mean")
        _refuse_collinear(matrix - means, answers)
    alternatives = rows.groupby(["angler", "question"], sort=False).size()
    questions = alternatives.groupby(level=0, sort=False).size()
    arrays = Answers(
        values=matrix.to_numpy(float),
        chosen=rows.chosen.to_numpy(bool),
        question_starts=np.append(0, np.cumsum(alternatives)),
        person_starts=np.append(0, np.cumsum(questions)),
    )
    return arrays, list(terms)


def _refuse_collinear(within_questions: pd.DataFrame, answers: ChoiceAnswers) -> None:
    for count, (kind, of) in enumerate(within_questions, start=1):
        so_far = within_questions.iloc[:, :count].to_numpy(float)
        if np.linalg.matrix_rank(so_far, rtol=1e-9) == count:
            continue
        if kind == "constant":
            raise InputError(
                f"the alternative '{of}' cannot be told from the others; name this fishery's own "
                "alternatives trip_a, trip_b and so on"
            )
        heading = answers.headings[kind.removeprefix("sqrt_"), of]
        if np.allclose(so_far[:, -1], 0):
            cause = "is the same on every trip of each question"
        else:
            cause = "only ever changes in step with the other columns"
        raise InputError(f"'{heading}' {cause}, so its value cannot be estimated; leave it out")


def estimate(
    given: ChoiceAnswers,
    linear: bool = False,
    model: str = "all",
    draws: int = DRAWS,
    progress: Callable[[float], object] | None = None,
) -> Fitted:
    """Fit the mixed logit. Cost is fixed and every other term is normal (Carr-Harris 2022).

    Args:
        linear: Count fish as they are, and not by their square root.
        model: The name by which a fishery's areas will refer to these preferences.
        draws: Sobol draws for each angler.
        progress: Told roughly the share that is done.
    """
    answers, terms = design_matrix(given, linear)
    anglers = answers.person_starts.size - 1
    if anglers * len(terms) * draws > _MOST_DRAWS:
        raise InputError(
            f"anglers x terms x draws is over the limit of {_MOST_DRAWS:,}; use fewer draws"
        )
    found = fit_mixed_logit(answers, np.arange(len(terms)) > 0, draws, progress)
    table = _table(model, terms, found.mean, found.covariance[: len(terms), : len(terms)])
    table = table.assign(sd=found.sd, sd_se=found.errors[1])
    return Fitted(table, anglers, answers.question_starts.size - 1, found.log_likelihood)


def choice_sets(
    given: ChoiceAnswers, linear: bool
) -> tuple[ChoiceSets, list[tuple[str, str]], list[str]]:
    """Return the answers as arrays for a nested logit, the terms, and the nests' names."""
    answers, terms = design_matrix(given, linear)
    nest, names = pd.factorize(given.rows.nest, sort=True)
    if len(names) > _MOST_NESTS:
        raise InputError(f"{given.name}: it has over the limit of {_MOST_NESTS} nests")
    question = np.arange(answers.question_starts.size - 1).repeat(np.diff(answers.question_starts))
    return ChoiceSets.of(answers.values, answers.chosen, question, nest), terms, list(names)


def estimate_nested(
    given: ChoiceAnswers, linear: bool = False, model: str = "all", theta_by_nest: bool = False
) -> Fitted:
    """Fit a nested logit with fixed coefficients, and value the closing of each nest.

    `theta_by_nest` gives each nest its own dissimilarity. For the other arguments, see `estimate`.
    """
    sets, terms, names = choice_sets(given, linear)
    with naming(given.name):
        found = fit_nested_logit(sets, theta_by_nest)
        table = _table(model, terms, found.coefficients, found.covariance)
    losses = losses_if_closed(sets, found.coefficients, found.theta)
    nests = pd.DataFrame(
        {"theta": found.theta, "theta_se": found.theta_se, "loss_if_closed_usd": losses}, names
    )
    anglers, questions = given.rows.angler.nunique(), int(sets.question[-1]) + 1
    return Fitted(table, anglers, questions, float(found.log_likelihood), nests)


def _table(
    model: str, terms: list[tuple[str, str]], mean: Floats, covariance: Floats
) -> pd.DataFrame:
    """Return a table of preferences with no spread among anglers, and willingness to pay."""
    if (price := mean[0]) >= 0:
        raise InputError(
            "in these answers a higher cost is preferred, so nothing has a value in dollars"
        )
    worth = -mean / price
    # The delta method, for a ratio of two estimates.
    variance = np.diag(covariance) + 2 * worth * covariance[0] + worth**2 * covariance[0, 0]
    table = pd.DataFrame(terms, columns=["term", "of"]).assign(
        mean=mean,
        mean_se=np.sqrt(np.diag(covariance)),
        sd=0.0,
        sd_se=0.0,
        willingness_to_pay_usd=worth,
        willingness_to_pay_se=np.sqrt(np.maximum(variance, 0)) / -price,
    )
    table.loc[0, ["willingness_to_pay_usd", "willingness_to_pay_se"]] = np.nan
    table.insert(0, "model", model)
    return table
