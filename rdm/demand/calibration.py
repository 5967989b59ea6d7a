"""Make the baseline rules give the survey's trips, harvest and releases (section 6)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from rdm.demand.bag import KEPT, RELEASED
from rdm.demand.catch import Catch, reshape_lengths
from rdm.demand.choice import Anglers, Choices, choose
from rdm.demand.plan import RulePlan, make_plan
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats, ratio

# The unknowns are the log of mean catch and the log-odds that a fish is legal, on the first axis.
_LOWEST = np.array([np.log(1e-9), logit(1e-7)])[:, None, None]
_HIGHEST = np.array([np.log(200.0), logit(0.999)])[:, None, None]
_LONGEST_STEP = 1.5
_DIFFERENCE_STEP = 1e-3
_MOST_ITERATIONS = 60
MISS = 0.01  # a larger relative gap from the survey is reported


@dataclass(frozen=True, eq=False)
class Baseline:
    """A calibrated fishery: everything that a scenario holds fixed or is measured against."""

    anglers: Anglers
    plan: RulePlan
    catch: Catch
    occasions: Floats  # cell, day
    surplus_usd: Floats  # cell, day: per occasion
    spending_scale: Floats  # cell
    fish: Floats  # harvest and releases, area, species
    # By area and species: equation 9's factor on fish under the size limit, over that on the rest.
    step: Floats
    solution: Floats  # unknown, area, species
    jacobian: tuple[Floats, ...]  # for each unknown: log harvest and log releases, area, species

    @property
    def fishery(self) -> Fishery:
        return self.anglers.fishery


class _Evaluation(NamedTuple):
    catch: Catch
    choices: Choices
    fish: Floats


def calibrate(
    anglers: Anglers, warm_start: Baseline | None = None, tolerance: float = 1e-7
) -> Baseline:
    """Solve for each area's mean catch and legal share (the paper's d*) by Newton's method.

    Species affect one another only through who goes fishing, so the Jacobian is taken as block
    diagonal: all are differenced at once, and each takes its own two-by-two step. Where the legal
    share reaches its bound, harvest is met and releases are not.

    Args:
        anglers: The fishery, whose survey totals are the targets, and its occasions.
        warm_start: A similar baseline, whose solution and Jacobian are the starting point.
        tolerance: The step, in log units, under which the solution is accepted.
    """
    fishery, survey = anglers.fishery, anglers.fishery.survey
    plan = warm_start.plan if warm_start else make_plan(fishery, fishery.rules)
    daily_trips = _daily_trips(fishery, plan)
    trips = plan.by_regime(daily_trips)[:, 0]
    legal = _busiest_legal_sizes(fishery, plan, trips)
    observed = (fishery.lengths * legal).sum(axis=-1)
    has_trips = survey.trips.sum(axis=1, keepdims=True) > 0
    caught = fishery.modelled & has_trips & (survey.harvest + survey.released > 0)
    kept = caught & (survey.harvest > 0) & (observed > 0)
    fixed_share = np.where(caught & (observed > 0), 0.0, observed)

    def evaluate(x: Floats) -> _Evaluation:
        share = np.where(kept, expit(x[1]), fixed_share)
        lengths = reshape_lengths(fishery.lengths, legal, share)
        catch = Catch(np.where(caught, np.exp(x[0]), 0.0), fishery.dispersion, lengths)
        choices = choose(anglers, plan, catch)
        fish = np.zeros((*caught.shape, 2))
        by_regime = choices.fish[..., [KEPT, RELEASED]] * ratio(trips, choices.trips)[:, None, None]
        np.add.at(fish, plan.regime_cell // len(fishery.modes), by_regime)
        return _Evaluation(catch, choices, np.moveaxis(fish, -1, 0))

    target = _log(np.stack([survey.harvest, survey.released]))
    x, jacobian = _first_guess(fishery), warm_start.jacobian if warm_start else ()
    x = np.clip(
        x + (warm_start.solution - _first_guess(warm_start.fishery) if warm_start else 0),
        _LOWEST,
        _HIGHEST,
    )
    current, size = evaluate(x), 0.0
    for iteration in range(_MOST_ITERATIONS):
        now = _log(current.fish)
        if (
            not jacobian or size > 0.2 or iteration % 6 == 5
        ):  # near the solution the last one serves
            perturbed = (evaluate(x + _DIFFERENCE_STEP * unit[:, None, None]) for unit in np.eye(2))
            jacobian = tuple((_log(each.fish) - now) / _DIFFERENCE_STEP for each in perturbed)
        step = np.where(caught, _newton_step(x, target - now, jacobian[0], jacobian[1], kept), 0.0)
        size = np.abs(step).max()
        if size < tolerance:
            break
        x = x + step
        current = evaluate(x)

    occasions = ratio(daily_trips, current.choices.trips[plan.regime_of_day])
    spent = (occasions * current.choices.cost_usd[plan.regime_of_day]).sum(axis=1)
    share = (current.catch.lengths * legal).sum(axis=-1)
    return Baseline(
        anglers=anglers,
        plan=plan,
        catch=current.catch,
        occasions=occasions,
        surplus_usd=current.choices.surplus_usd[plan.regime_of_day],
        # The survey's cost is that of trips taken, and cheap occasions more often become trips.
        spending_scale=ratio((survey.trips * fishery.cost_usd).ravel(), spent),
        fish=current.fish,
        step=ratio((1 - share) * observed, share * (1 - observed), otherwise=1.0),
        solution=x,
        jacobian=jacobian,
    )


def compare_with_survey(baseline: Baseline) -> pd.DataFrame:
    """Harvest and releases by area and species, in fish: the survey's, and the model's."""
    fishery = baseline.fishery
    targets = np.stack([fishery.survey.harvest, fishery.survey.released])
    rows = [
        (fishery.areas[a], fishery.species[s], measure, targets[m, a, s], baseline.fish[m, a, s])
        for s, a in np.argwhere(fishery.modelled.T)
        for m, measure in enumerate(("harvest", "released"))
    ]
    table = pd.DataFrame(rows, columns=["area", "species", "measure", "survey", "model"])
    table["reached"] = (table.model - table.survey).abs() <= np.maximum(MISS * table.survey, 1.0)
    return table


def calibration_misses(baseline: Baseline) -> list[dict[str, Any]]:
    """The rows of `compare_with_survey` that calibration could not reach."""
    table = compare_with_survey(baseline)
    misses: list[dict[str, Any]] = table[~table.reached].drop(columns="reached").to_dict("records")
    return misses


def _log(fish: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(fish, 1e-9)))


def _first_guess(fishery: Fishery) -> Floats:
    survey = fishery.survey
    caught = survey.harvest + survey.released
    per_trip = ratio(caught, survey.trips.sum(axis=1, keepdims=True))
    return np.stack([_log(per_trip), logit(np.clip(ratio(survey.harvest, caught), 1e-6, 0.99))])


def _daily_trips(fishery: Fishery, plan: RulePlan) -> Floats:
    """Survey trips by cell and day, on the days when a trip is possible."""
    possible = plan.has_trips[plan.regime_of_day]
    effort = np.where(possible, fishery.effort.reshape(possible.shape), 0.0)
    return effort * ratio(fishery.survey.trips.ravel(), effort.sum(axis=1))[:, None]


def _busiest_legal_sizes(fishery: Fishery, plan: RulePlan, trips: Floats) -> Floats:
    """The legal part of each length bin under the open limit that the most trips fish under."""
    used = np.zeros(plan.cell.size + 1)
    np.add.at(used, plan.regime_limits, trips[:, None])
    legal = np.zeros_like(fishery.lengths)
    for limit in np.argsort(used[:-1], kind="stable"):
        if used[limit] > 0 and plan.bags[limit].any():
            legal[plan.area[limit], plan.species[limit]] = plan.legal[limit].sum(axis=0)
    return legal


def _newton_step(x: Floats, gap: Floats, by_mean: Floats, by_share: Floats, kept: Floats) -> Floats:
    """The step in both unknowns. Where nothing is kept, mean catch aims at releases instead."""
    low = np.maximum(_LOWEST - x, -_LONGEST_STEP)
    high = np.minimum(_HIGHEST - x, _LONGEST_STEP)
    determinant = by_mean[0] * by_share[1] - by_mean[1] * by_share[0]
    # More legal fish for the same harvest always means fewer releases, so the determinant is
    # negative. Near a bound it is small enough for the other species' perturbations to flip it.
    share = (by_mean[0] * gap[1] - by_mean[1] * gap[0]) / np.minimum(determinant, -1e-4)
    share = np.where(kept, np.clip(share, low[1], high[1]), 0.0)
    mean = np.where(
        kept,
        (gap[0] - by_share[0] * share) / np.maximum(by_mean[0], 1e-4),
        gap[1] / np.maximum(by_mean[1], 1e-4),
    )
    return np.stack([np.clip(mean, low[0], high[0]), share])
