"""Make the baseline rules give the survey's trips, harvest and releases (section 6)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from rdm.demand.bag import KEPT, RELEASED
from rdm.demand.catch import Catch, reshape_lengths
from rdm.demand.choice import Anglers, Choices, choose
from rdm.demand.plan import Plan, make_plan
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats, ratio

# The unknowns are the log of mean catch and the log-odds that a fish is legal, on the first axis.
_LOWEST = np.array([np.log(1e-9), logit(1e-7)])[:, None, None]
_HIGHEST = np.array([np.log(200.0), logit(0.999)])[:, None, None]
_LONGEST_STEP = 1.5
_NUDGE = 1e-3
_ROUNDS = 60
MISS = 0.01  # a larger relative gap from the survey is reported


@dataclass(frozen=True, eq=False)
class Baseline:
    """A calibrated fishery: everything that a scenario holds fixed or is measured against."""

    anglers: Anglers
    plan: Plan
    catch: Catch
    occasions: Floats  # cell, day
    surplus_usd: Floats  # cell, day: per occasion
    spending_scale: Floats  # cell
    fish: Floats  # harvest and releases, area, species
    step: (
        Floats  # area, species: what equation 9 does to the fish under the limit against those over
    )
    solution: Floats
    slopes: tuple[Floats, ...]  # of log harvest and log releases, in each unknown

    @property
    def fishery(self) -> Fishery:
        return self.anglers.fishery


class _Trial(NamedTuple):
    catch: Catch
    choices: Choices
    fish: Floats


def calibrate(anglers: Anglers, like: Baseline | None = None, tolerance: float = 1e-7) -> Baseline:
    """Solve for each area's mean catch and legal share (the paper's d*) by Newton's method.

    Species affect one another only through who goes fishing, so all are nudged at once and each
    takes its own two-by-two step. The step in mean catch always aims at harvest: where the legal
    share runs into its bound, harvest is met and releases are not. A baseline `like` the one
    sought lends its answer and its slopes as a start.
    """
    fishery, survey = anglers.fishery, anglers.fishery.survey
    plan = like.plan if like else make_plan(fishery, fishery.rules)
    daily_trips = _daily_trips(fishery, plan)
    trips = plan.by_regime(daily_trips)[:, 0]
    legal = _busiest_legal_sizes(fishery, plan, trips)
    observed = (fishery.lengths * legal).sum(axis=-1)
    has_trips = survey.trips.sum(axis=1, keepdims=True) > 0
    caught = fishery.modelled & has_trips & (survey.harvest + survey.released > 0)
    kept = caught & (survey.harvest > 0) & (observed > 0)
    fixed_share = np.where(caught & (observed > 0), 0.0, observed)

    def attempt(x: Floats) -> _Trial:
        share = np.where(kept, expit(x[1]), fixed_share)
        lengths = reshape_lengths(fishery.lengths, legal, share)
        catch = Catch(np.where(caught, np.exp(x[0]), 0.0), fishery.dispersion, lengths)
        choices = choose(anglers, plan, catch)
        fish = np.zeros((*caught.shape, 2))
        by_regime = choices.fish[..., [KEPT, RELEASED]] * ratio(trips, choices.trips)[:, None, None]
        np.add.at(fish, plan.regime_cell // len(fishery.modes), by_regime)
        return _Trial(catch, choices, np.moveaxis(fish, -1, 0))

    target = _log(np.stack([survey.harvest, survey.released]))
    x, slopes = _first_guess(fishery), like.slopes if like else ()
    x = np.clip(x + (like.solution - _first_guess(like.fishery) if like else 0), _LOWEST, _HIGHEST)
    trial, size = attempt(x), 0.0
    for done in range(_ROUNDS):
        now = _log(trial.fish)
        if not slopes or size > 0.2 or done % 6 == 5:  # close to the answer the last slopes serve
            nudged = (attempt(x + _NUDGE * unit[:, None, None]) for unit in np.eye(2))
            slopes = tuple((_log(each.fish) - now) / _NUDGE for each in nudged)
        step = _newton_step(x, target - now, slopes[0], slopes[1], kept) * caught
        size = np.abs(step).max()
        if size < tolerance:
            break
        x = x + step
        trial = attempt(x)

    occasions = ratio(daily_trips, trial.choices.trips[plan.regime_of_day])
    spent = (occasions * trial.choices.cost_usd[plan.regime_of_day]).sum(axis=1)
    share = (trial.catch.lengths * legal).sum(axis=-1)
    return Baseline(
        anglers=anglers,
        plan=plan,
        catch=trial.catch,
        occasions=occasions,
        surplus_usd=trial.choices.surplus_usd[plan.regime_of_day],
        # The survey's cost is that of trips taken, and cheap occasions more often become trips.
        spending_scale=ratio((survey.trips * fishery.cost_usd).ravel(), spent),
        fish=trial.fish,
        step=ratio((1 - share) * observed, share * (1 - observed), otherwise=1.0),
        solution=x,
        slopes=slopes,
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


def _log(fish: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(fish, 1e-9)))


def _first_guess(fishery: Fishery) -> Floats:
    survey = fishery.survey
    caught = survey.harvest + survey.released
    per_trip = ratio(caught, survey.trips.sum(axis=1, keepdims=True))
    return np.stack([_log(per_trip), logit(np.clip(ratio(survey.harvest, caught), 1e-6, 0.99))])


def _daily_trips(fishery: Fishery, plan: Plan) -> Floats:
    """Survey trips by cell and day, on the days when a trip is possible."""
    effort = fishery.effort.reshape(plan.regime_of_day.shape) * plan.has_trips[plan.regime_of_day]
    return effort * ratio(fishery.survey.trips.ravel(), effort.sum(axis=1))[:, None]


def _busiest_legal_sizes(fishery: Fishery, plan: Plan, trips: Floats) -> Floats:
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
    # negative. Near a bound it is small enough for the other species' nudges to flip its sign.
    share = (by_mean[0] * gap[1] - by_mean[1] * gap[0]) / np.minimum(determinant, -1e-4)
    share = np.clip(share, low[1], high[1]) * kept
    mean = np.where(
        kept,
        (gap[0] - by_share[0] * share) / np.maximum(by_mean[0], 1e-4),
        gap[1] / np.maximum(by_mean[1], 1e-4),
    )
    return np.stack([np.clip(mean, low[0], high[0]), share])
