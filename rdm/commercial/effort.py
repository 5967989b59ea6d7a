"""One week's effort at the Baranov-Nash equilibrium, and under a sole owner."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from rdm.errors import InputError
from rdm.utils.arrays import Bools, Floats, ratio

_SETTLED = 1e-8  # the largest miss in the conditions of an equilibrium, once they are scaled
_LEAST_USD = 1e-9  # a day that pays less is on a ground too empty to compute with
_MOST_ROUNDS = 60
_NEWTON_STEPS = 30
_PROMISING = 3  # the best areas, which each fleet may enter in one round
_QUICK_BY_NEWTON = 100  # the most fleets x areas for which Newton's method is tried first


class Week(NamedTuple):
    """The grounds and fleets in one week. Its methods take effort in days, by fleet and area."""

    stock_usd: Floats  # area: the fish there, at their price
    natural_mortality: float
    catchability: Floats  # fleet
    days: Floats  # fleet: its limit
    cost_usd: Floats  # fleet, area: of a day

    def rates(self, effort: Floats) -> tuple[Floats, Floats]:
        """Return fishing mortality by fleet and area, and total mortality by area."""
        own = self.catchability[:, None] * effort
        return own, self.natural_mortality + own.sum(axis=0)

    def profit_usd(self, effort: Floats) -> Floats:
        """Return each fleet's profit (equations 3.22 and 3.26)."""
        own, total = self.rates(effort)
        gains = self.stock_usd * own * _mean_survival(total)[0] - self.cost_usd * effort
        return np.asarray(gains.sum(axis=1))

    def first_day_usd(self) -> Floats:
        """Return a day's profit where nobody is fishing, by fleet and area (equation 3.32)."""
        alive = special.exprel(-self.natural_mortality)  # Baranov's (1 - exp(-M)) / M
        return np.asarray(np.outer(self.catchability, self.stock_usd * alive) - self.cost_usd)

    def after(self, effort: Floats) -> "Week":
        return self._replace(stock_usd=self.stock_usd * np.exp(-self.rates(effort)[1]))

    def only(self, fleets: Bools, areas: Bools) -> "Week":
        return self._replace(
            stock_usd=self.stock_usd[areas],
            catchability=self.catchability[fleets],
            days=self.days[fleets],
            cost_usd=self.cost_usd[np.ix_(fleets, areas)],
        )


def _mean_survival(z: Floats) -> tuple[Floats, Floats, Floats]:
    """Return Baranov's (1 - exp(-Z)) / Z and its first two derivatives, by a series near zero."""
    is_small = z < 1e-2
    safe = np.where(is_small, 1.0, z)
    left = np.exp(-safe)
    mean = (1 - left) / safe
    slope = (left - mean) / safe
    return (
        np.where(is_small, 1 + z * (-1 / 2 + z * (1 / 6 + z * (z / 120 - 1 / 24))), mean),
        np.where(is_small, -1 / 2 + z * (1 / 3 + z * (z / 30 - 1 / 8)), slope),
        np.where(is_small, 1 / 3 + z * (z / 10 - 1 / 4), -(left + 2 * slope) / safe),
    )


def _where_it_pays(
    week: Week, last: Floats | None, solve: Callable[[Week, Floats], Floats]
) -> Floats:
    """Solve for only the fleets and areas in which a first day pays."""
    pays = (week.first_day_usd() > _LEAST_USD) & (week.days[:, None] > 0)
    fleets, areas = (np.asarray(pays.any(axis=axis)) for axis in (1, 0))
    effort = np.zeros(pays.shape)
    if fleets.any():
        guess = week.days[:, None] * pays / pays.shape[1] if last is None else last
        effort[np.ix_(fleets, areas)] = solve(
            week.only(fleets, areas), guess[np.ix_(fleets, areas)]
        )
    return effort


def nash(week: Week, last: Floats | None = None) -> Floats:
    """Return days by fleet and area at which no fleet gains by moving, or fishing more or less."""
    return _where_it_pays(week, last, _nash)


def _nash(week: Week, effort: Floats) -> Floats:
    """Solve all fleets' conditions at once. Failing that, take best replies in turn, and retry."""
    effort = effort.copy()
    for _ in range(_MOST_ROUNDS):
        if (found := _Conditions(week).solved_from(effort)) is not None:
            return found
        for fleet in range(len(effort)):
            alone = np.arange(len(effort)) == fleet
            others = week.rates(effort * ~alone[:, None])[1]
            own = week.only(alone, np.ones(week.stock_usd.size, np.bool_))
            effort[fleet] = _most_profit(own, others, effort[alone])[0][0]
    raise InputError(
        "the fleets' equilibrium did not converge; check that the inputs are in like units"
    )


class _Conditions:
    """The Kuhn-Tucker conditions, as equations in the Fischer-Burmeister form a + b - hypot(a, b).

    The unknowns are each fleet's share of its days in each area, then each fleet's shadow price of
    a day, both scaled to about one. With `one_owner`, a fleet counts what it takes from the others.
    """

    def __init__(self, week: Week, one_owner: bool = False) -> None:
        self._week, self._shape, self._one_owner = week, week.cost_usd.shape, one_owner
        rate = week.catchability * week.days
        # A fleet counts its effort in all its days, or in those that give a fishing rate of one.
        self._unit_days = week.days / np.maximum(rate, 1.0)
        self._unit_usd = week.catchability * week.stock_usd.max() * min(rate.sum(), 1.0)

    def solved_from(self, effort: Floats) -> Floats | None:
        is_full = effort.sum(axis=1) > 0.999 * self._week.days
        prices = np.maximum(self._marginal(effort)[0].max(axis=1), 0) * is_full
        start = np.append(effort / self._unit_days[:, None], prices)
        found = self._newton(start)
        if found is None and not self._one_owner:
            found = optimize.root(self._residuals, start, jac=self._jacobian, tol=1e-13).x
        if found is None or not np.abs(self._residuals(found)).max() < _SETTLED:
            return None
        return self._effort(np.where(found < _SETTLED, 0.0, found))

    def _newton(self, unknowns: Floats) -> Floats | None:
        """Solve by Newton's method: less sure than SciPy, but far quicker with many unknowns."""
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                residuals = self._residuals(unknowns)
                if np.abs(residuals).max() < _SETTLED / 100:
                    return unknowns
                unknowns = unknowns - np.linalg.solve(self._jacobian(unknowns), residuals)
        return None

    def _effort(self, unknowns: Floats) -> Floats:
        return unknowns[: -self._shape[0]].reshape(self._shape) * self._unit_days[:, None]

    def _marginal(self, effort: Floats) -> tuple[Floats, Floats, Floats]:
        """Return marginal profit (3.27), its slope in any fleet's F, and the extra in one's own."""
        week = self._week
        own, total = week.rates(effort)
        own = own.sum(axis=0) if self._one_owner else own
        mean, slope, curvature = _mean_survival(np.maximum(total, -1.0))
        worth = np.outer(week.catchability / self._unit_usd, week.stock_usd)
        marginal = worth * (mean + own * slope) - week.cost_usd / self._unit_usd[:, None]
        return marginal, worth * (slope + own * curvature), worth * slope

    def _pairs(self, unknowns: Floats, marginal: Floats) -> Floats:
        """Return each unknown's complementary slack: a shortfall in profit, or days to spare."""
        prices, effort = unknowns[-self._shape[0] :], self._effort(unknowns)
        spare = (self._week.days - effort.sum(axis=1)) / self._unit_days
        return np.append(prices[:, None] - marginal, spare)

    def _residuals(self, unknowns: Floats) -> Floats:
        pairs = self._pairs(unknowns, self._marginal(self._effort(unknowns))[0])
        return np.asarray(unknowns + pairs - np.hypot(unknowns, pairs))

    def _jacobian(self, unknowns: Floats) -> Floats:
        fleets, areas = self._shape
        marginal, by_anyone, by_own = self._marginal(self._effort(unknowns))
        rate = self._week.catchability * self._unit_days
        is_own = np.ones((fleets, fleets)) if self._one_owner else np.eye(fleets)
        slopes = (by_anyone[..., None] + by_own[..., None] * is_own[:, None]) * rate
        of_effort = np.einsum("fag,ab->fagb", slopes, np.eye(areas)).reshape(marginal.size, -1)
        of_fleet = np.eye(fleets).repeat(areas, axis=0)
        of_pairs = np.block([[-of_effort, of_fleet], [-of_fleet.T, np.zeros((fleets, fleets))]])
        pairs = self._pairs(unknowns, marginal)
        length = np.maximum(np.hypot(unknowns, pairs), 1e-12)
        return np.asarray(np.diag(1 - unknowns / length) + (1 - pairs / length)[:, None] * of_pairs)


def sole_owner(week: Week, last: Floats | None = None) -> Floats:
    """Return the days by fleet and area that maximise joint profit (equation 3.30).

    Identical fleets could split their effort in many ways, and split it in proportion to days.
    """
    return _where_it_pays(week, last, _sole_owner)


def _sole_owner(week: Week, effort: Floats) -> Floats:
    described = np.column_stack([week.catchability, week.cost_usd])
    kinds, kind_of = np.unique(described, axis=0, return_inverse=True)
    member = np.arange(len(kinds))[:, None] == kind_of.ravel()
    merged = week._replace(catchability=kinds[:, 0], days=member @ week.days, cost_usd=kinds[:, 1:])
    best = _owners_plan(merged, member @ effort)
    return np.asarray(best[kind_of.ravel()] * ratio(week.days, merged.days @ member)[:, None])


def _owners_plan(week: Week, effort: Floats) -> Floats:
    """Maximise joint profit from last week's effort: by Newton's method, or else by SLSQP."""
    is_small = effort.size <= _QUICK_BY_NEWTON
    if is_small and (found := _Conditions(week, one_owner=True).solved_from(effort)) is not None:
        return found
    natural = np.full(week.stock_usd.size, week.natural_mortality)
    for _ in range(_MOST_ROUNDS):
        effort, converged = _most_profit(week, natural, effort)
        if converged:
            return effort
    raise InputError(
        "the sole owner's plan did not converge; check that the inputs are in like units"
    )


def _most_profit(week: Week, other_mortality: Floats, guess: Floats) -> tuple[Floats, bool]:
    """Improve the fleets' joint profit, and return the new effort and whether it is optimal.

    The optimum uses few pairs of fleet and area, so one call varies only the pairs in use and each
    fleet's most promising ones.
    """
    # Effort is counted in fishing rate, and scaled so that all of it is about one.
    unit_rate = min(float(week.catchability @ week.days), 1.0)
    unit_days = unit_rate / week.catchability[:, None]
    unit_usd = week.stock_usd.max() * unit_rate * max(unit_rate, 0.01)
    costs, worth = week.cost_usd * unit_days / unit_usd, week.stock_usd * unit_rate / unit_usd
    units, limits = guess / unit_days, week.days / unit_days[:, 0]

    def profit_and_gains() -> tuple[float, Floats]:
        fished = units.sum(axis=0)
        mean, slope, _ = _mean_survival(other_mortality + unit_rate * fished)
        gains = worth * (mean + unit_rate * fished * slope) - costs
        return float(worth @ (fished * mean) - (costs * units).sum()), gains

    def loss(flat: Floats) -> tuple[float, Floats]:
        units[is_free] = flat
        profit, gains = profit_and_gains()
        return -profit, -gains[is_free]

    gains = profit_and_gains()[1]
    is_free = (units > 0) | (gains >= np.sort(gains, axis=1)[:, -_PROMISING:][:, :1])
    of_fleet = (np.arange(limits.size)[:, None] == np.nonzero(is_free)[0]).astype(float)
    found = optimize.minimize(
        loss,
        units[is_free],
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(0, np.inf),
        constraints={
            "type": "ineq",
            "fun": lambda x: limits - of_fleet @ x,
            "jac": lambda x: -of_fleet,
        },
        options={"ftol": 1e-13 / max(unit_rate, 0.01), "maxiter": 500},
    )
    units[is_free] = found.x
    units[units < 1e-9 * np.minimum(limits, 1.0)[:, None]] = 0.0
    units *= (limits / np.maximum(units.sum(axis=1), limits))[:, None]
    # Profit is concave, so this is the most that any other plan could add.
    profit, gains = profit_and_gains()
    most_to_gain = (
        np.minimum(limits, 50 / unit_rate) @ np.maximum(gains.max(axis=1), 0)
        - (gains * units).sum()
    )
    return units * unit_days, bool(most_to_gain < 1e-5 * max(abs(profit), 1.0))
