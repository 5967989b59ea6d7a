"""Make the survey year's rules give its trips, harvest and releases (section 6)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from rdm.demand.totals import HARVEST_LB, SPENDING, Scales, Totals, add_up, stretches_of
from rdm.demand.trips.bag import KEPT, RELEASED
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import Anglers, Choices, choose
from rdm.demand.trips.lengths import LengthAdjustment
from rdm.demand.trips.plan import RulePlan, make_plan
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Bools, Floats, ratio

# The unknowns are the log of mean catch and the log-odds that a fish is legal, on the first axis.
_LOWEST = np.array([np.log(1e-9), np.log(1e-7 / (1 - 1e-7))])[:, None, None]
_HIGHEST = np.array([np.log(200.0), np.log(0.999 / (1 - 0.999))])[:, None, None]
_LONGEST_STEP = 1.5
_DIFFERENCE_STEP = 1e-3
_MOST_ITERATIONS = 60
_FAR = 0.2  # after a longer step, the Jacobian is taken again
_TOLERANCE, _DRAW_TOLERANCE = 1e-7, 5e-3  # the step, in log units, at which to stop
_DRAW_STEPS = 3


class Evaluation(NamedTuple):
    """What the model gives for one value of the unknowns."""

    choices: Choices
    fish: Floats  # harvest and releases, and then the axes of the unknowns


class Solution(NamedTuple):
    x: Floats  # the two unknowns, and then the axes of the targets
    jacobian: tuple[Floats, ...]  # for each unknown: log harvest and log releases


class CatchModel(NamedTuple):
    """The catch as a function of the two unknowns. Arrays are by domain and species."""

    fishery: Fishery
    adjustment: LengthAdjustment
    caught: Bools
    kept: Bools
    fixed_share: Floats  # the legal share where nothing is kept

    def legal_share(self, x: Floats) -> Floats:
        return np.where(self.kept, special.expit(x[1]), self.fixed_share)

    def catch(self, x: Floats) -> Catch:
        mean = np.where(self.caught, np.exp(x[0]), 0.0)[:, None] * self.fishery.relative_catch
        return Catch(mean, self.fishery.dispersion, *self.adjustment.adjusted(self.legal_share(x)))


@dataclass(frozen=True, eq=False)
class SurveyYear:
    """The model calibrated to the survey year's rules and totals."""

    fishery: Fishery
    plan: RulePlan
    choices: Choices
    occasions: Floats  # stratum, day
    scales: Scales
    fish: Floats  # harvest and releases, domain, species
    harvest_lb: Floats  # area, species
    step: Floats  # domain, species: see `LengthAdjustment.step`
    model: CatchModel
    solution: Solution


def calibrate(anglers: Anglers, warm_start: SurveyYear | None) -> SurveyYear:
    """Solve for each domain's mean catch and legal share (the paper's d*).

    The targets are the survey's totals. Where the legal share reaches its bound, harvest is met and
    releases are not. A `warm_start` must have the same rules.
    """
    fishery, survey = anglers.fishery, anglers.fishery.survey
    plan = warm_start.plan if warm_start else make_plan(fishery, fishery.survey_rules)
    daily_trips = _daily_trips(fishery, plan)
    trips = plan.by_regime(daily_trips)
    measured = fishery.lengths[fishery.area_of_domain]
    legal, short = _busiest_sizes(fishery, plan, trips)
    smooth = fishery.about.lengths == "smooth"
    adjustment = LengthAdjustment(measured, legal, short, smooth)
    observed = (measured * legal).sum(axis=-1)
    has_trips = survey.by_domain(survey.trips).sum(axis=1, keepdims=True) > 0
    caught = has_trips & (survey.harvest + survey.released > 0)
    kept = caught & (survey.harvest > 0) & (observed > 0)
    fixed_share = np.where(caught & (observed > 0), 0.0, observed)

    model = CatchModel(fishery, adjustment, caught, kept, fixed_share)

    def evaluate(x: Floats) -> Evaluation:
        choices = choose(anglers, plan, model.catch(x))
        return Evaluation(choices, fish_by_domain(choices, ratio(trips, choices.trips)))

    def step(x: Floats, gap: Floats, jacobian: tuple[Floats, ...], with_sizes: bool) -> Floats:
        room = (_LOWEST - x, _HIGHEST - x)
        return np.where(caught, newton_step(gap, jacobian, kept, room, with_sizes), 0.0)

    x, jacobian = _first_guess(fishery), tuple[Floats, ...]()
    if warm_start:
        x += warm_start.solution.x - _first_guess(warm_start.fishery)
        jacobian = warm_start.solution.jacobian
    start = Solution(np.clip(x, _LOWEST, _HIGHEST), jacobian)
    targets = np.stack([survey.harvest, survey.released])
    solution, (choices, fish) = solve(evaluate, step, targets, start)

    occasions = ratio(daily_trips, choices.trips[plan.regime_of_day])
    totals = _unscaled_totals(fishery, plan, choices, occasions)
    pounds = np.ascontiguousarray(totals[HARVEST_LB].sum(axis=2).T)
    weighed = survey.kept_weight_lb * survey.by_area(fish[0])
    weight_scale = np.where(weighed > 0, ratio(weighed, pounds, otherwise=1.0), 1.0)
    # The survey's cost is that of trips taken, and cheap occasions more often become trips.
    spending_scale = ratio(survey.trips * fishery.cost_usd, totals[SPENDING, 0]).ravel()
    return SurveyYear(
        fishery=fishery,
        plan=plan,
        choices=choices,
        occasions=occasions,
        scales=Scales(spending_scale, weight_scale),
        fish=fish,
        harvest_lb=pounds * weight_scale,
        step=adjustment.step(model.legal_share(solution.x)),
        model=model,
        solution=solution,
    )


def solve(
    evaluate: Callable[[Floats], Evaluation],
    step: Callable[[Floats, Floats, tuple[Floats, ...], bool], Floats],
    targets: Floats,
    start: Solution,
) -> tuple[Solution, Evaluation]:
    """Solve for the unknowns by Newton's method, on the logs of harvest and releases.

    Species affect one another only through who goes fishing, so the Jacobian is taken as block
    diagonal: all are differenced at once, and each takes its own two-by-two step.

    Args:
        evaluate: From the unknowns to the fish.
        step: From the unknowns, the gap to the targets, the Jacobian and whether sizes may move,
            to the next step.
        targets: Harvest and releases, in fish.
        start: A parameter draw starts with the central estimate's Jacobian. It takes only a few
            steps, the last aimed at harvest alone, as its totals are far less sure than that.
    """
    x, jacobian = start
    is_draw, units = bool(jacobian), np.eye(2).reshape(2, 2, *[1] * (x.ndim - 1))
    steps, tolerance = (_DRAW_STEPS, _DRAW_TOLERANCE) if is_draw else (_MOST_ITERATIONS, _TOLERANCE)
    current, size = evaluate(x), np.inf
    for iteration in range(steps):
        now = _log(current.fish)
        if not is_draw and (size > _FAR or iteration % 6 == 5):  # near the end, the last one serves
            perturbed = (evaluate(x + _DIFFERENCE_STEP * unit) for unit in units)
            jacobian = tuple((_log(each.fish) - now) / _DIFFERENCE_STEP for each in perturbed)
        move = step(x, _log(targets) - now, jacobian, iteration < steps - 1)
        size = np.abs(move).max()
        if size < tolerance:
            break
        x = x + move
        current = evaluate(x)
    return Solution(x, jacobian), current


def newton_step(
    gap: Floats,
    jacobian: tuple[Floats, ...],
    kept: Bools,
    room: tuple[Floats, Floats],
    with_sizes: bool,
) -> Floats:
    """Return Newton's step in both unknowns. It aims at releases where nothing is kept."""
    by_mean, by_share = jacobian
    low, high = np.maximum(room[0], -_LONGEST_STEP), np.minimum(room[1], _LONGEST_STEP)
    determinant = by_mean[0] * by_share[1] - by_mean[1] * by_share[0]
    # More legal fish for the same harvest always means fewer releases, so the determinant is
    # negative. Near a bound it is small enough for the other species' perturbations to flip it.
    share = (by_mean[0] * gap[1] - by_mean[1] * gap[0]) / np.minimum(determinant, -1e-4)
    share = np.where(kept & with_sizes, np.clip(share, low[1], high[1]), 0.0)
    mean = np.where(
        kept,
        (gap[0] - by_share[0] * share) / np.maximum(by_mean[0], 1e-4),
        gap[1] / np.maximum(by_mean[1], 1e-4),
    )
    return np.stack([np.clip(mean, low[0], high[0]), share])


def fish_by_domain(choices: Choices, occasions: Floats) -> Floats:
    """Return harvest and releases in fish, by domain and species. `occasions` are by regime."""
    fish = np.zeros((*choices.catch.lengths.shape[:2], 2))
    by_regime = choices.fish[..., [KEPT, RELEASED]] * occasions[:, None, None]
    np.add.at(fish, choices.regimes.regime_domain, by_regime)
    return np.moveaxis(fish, -1, 0)


def _unscaled_totals(
    fishery: Fishery, plan: RulePlan, choices: Choices, occasions: Floats
) -> Totals:
    """Add up the year by area and mode, at the costs and the weights of the fishery's tables."""
    daily = occasions[None]
    stretches = stretches_of(fishery, plan, daily, np.zeros_like(daily), ("area", "mode"))
    ones = Scales(np.ones(len(fishery.places)), np.ones(fishery.modelled.shape))
    return add_up(fishery, choices, stretches, ones, np.zeros((1, 1, len(fishery.species), 1)))


def _log(fish: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(fish, 1e-9)))


def _first_guess(fishery: Fishery) -> Floats:
    survey = fishery.survey
    caught = survey.harvest + survey.released
    per_trip = ratio(caught, survey.by_domain(survey.trips).sum(axis=1, keepdims=True))
    return np.stack(
        [_log(per_trip), special.logit(np.clip(ratio(survey.harvest, caught), 1e-6, 0.99))]
    )


def _daily_trips(fishery: Fishery, plan: RulePlan) -> Floats:
    """Spread the survey's trips over the days when a trip is possible, by stratum and day."""
    possible = plan.has_trips[plan.regime_of_day]
    effort = np.where(possible, fishery.effort.reshape(possible.shape), 0.0)
    return effort * ratio(fishery.survey.trips.ravel(), effort.sum(axis=1))[:, None]


def _busiest_sizes(fishery: Fishery, plan: RulePlan, trips: Floats) -> Floats:
    """Return the busiest limit's legal and short parts, each by domain, species and length."""
    used = np.zeros(plan.species.size + 1)
    np.add.at(used, plan.regime_limits, trips[:, None])
    parts = np.zeros((2, *fishery.survey.harvest.shape, fishery.about.length_bins))
    sizes = np.stack([plan.legal, plan.short])[:, :, 1:].sum(axis=2)
    for limit in np.argsort(used[:-1], kind="stable"):
        if used[limit] > 0 and plan.bags[limit, 0] > 0:
            parts[:, plan.domain[limit], plan.species[limit]] = sizes[:, limit]
    return parts
