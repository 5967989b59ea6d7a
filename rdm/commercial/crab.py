"""Closing a crab season early, to spare soft crab (the dissertation, chapter 4).

Week 1 starts on 1 December. Closing in a week means that the week before is the last one fished.
"""

import datetime as dt
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field
from scipy import interpolate, optimize, special

from rdm.fishery.description import Amount, Section, Share
from rdm.utils.arrays import Floats, ratio

WEEKS = 52
CLOSING_WEEKS = np.arange(21, 39)  # the last is the status quo
SEASONS = 8  # enough to reach a steady state
_WEEKS_SOFT = 12
_LOG_TRIPS_OFFSET = 7  # which equation 4.22 leaves out
_OPENING = dt.date(2000, 12, 1)
_MORTALITIES_TRIED = np.linspace(0, 1, 5)
_Week = Annotated[int, Field(ge=1, le=WEEKS)]
_LogOdds = Annotated[float, Field(ge=-50, le=50)]
_PerDollar = Annotated[float, Field(ge=-1, le=1)]


class Group(Section):
    """A fleet's vessels with one kind of permit, and their additions to its exit and trip terms."""

    vessels: Annotated[float, Field(ge=0, le=1e6)]
    pots: Annotated[float, Field(ge=0, le=1e6)]
    exit: _LogOdds = 0.0
    trips: _LogOdds = 0.0


class CrabFleet(Section):
    """A fleet's terms in log odds of exit and log trips. Revenue is dollars a vessel a week."""

    label: str = ""
    exit_by_week: Annotated[tuple[_LogOdds | Literal["none"], ...], Field(max_length=WEEKS)]
    exit_by_revenue: _PerDollar = 0.0
    exit_by_fuel_price: _LogOdds = 0.0
    idle_constant: _LogOdds = -50.0
    idle_by_week: Annotated[tuple[_LogOdds, ...], Field(max_length=WEEKS)] = ()
    trips_by_week: Annotated[tuple[_LogOdds, ...], Field(max_length=WEEKS)]  # none after these
    trips_by_revenue: _PerDollar = 0.0  # the revenue of the week before
    groups: Annotated[dict[str, Group], Field(min_length=1, max_length=100)]


class CrabFishery(Section):
    """A crab stock and its fleets. Rates are weekly; see data/examples/crab.toml."""

    recruits_lb: Annotated[float, Field(gt=0, le=1e10)]
    soft_mortality: Share
    trip_cost_usd: Annotated[float, Field(ge=0, le=1e7)]
    moult_delay_weeks: Annotated[int, Field(ge=-12, le=12)]
    natural_mortality: Annotated[float, Field(gt=0, le=1)]
    catchability: Annotated[float, Field(gt=0, le=1)]
    undersized_mortality: Share
    legal_mortality: Annotated[dict[_Week, Share], Field(min_length=1)]
    moulting: Annotated[dict[_Week, Share], Field(min_length=1)]
    price_usd_lb: Annotated[
        tuple[Annotated[float, Field(ge=0, le=1e4)], ...], Field(min_length=1, max_length=12)
    ]
    fuel_usd_gallon: Annotated[float, Field(ge=0, le=100)]
    pots_pulled: Annotated[float, Field(ge=0, le=100)]
    pots_decline: Amount
    fleets: Annotated[dict[str, CrabFleet], Field(min_length=1, max_length=40)]


class Closures(NamedTuple):
    """A steady-state season's totals. Every array's last axis is `CLOSING_WEEKS`."""

    opening_lb: Floats  # legal hard crab on 1 December
    landings_lb: Floats
    soft_killed_lb: Floats
    undersized_killed_lb: Floats
    trips: Floats
    profit_usd: Floats  # its first axis is the group of vessels

    @property
    def gain_usd(self) -> Floats:
        """The change in all vessels' profit from the status quo."""
        total = self.profit_usd.sum(axis=0)
        return np.asarray(total - total[..., -1:])


def first_day_of(week: int) -> dt.date:
    """Return the date on which a week of the season starts. Its year is arbitrary."""
    return _OPENING + dt.timedelta(weeks=week - 1)


def _by_week(schedule: dict[int, float], delay: int = 0) -> Floats:
    starts = sorted(schedule)
    holding = np.searchsorted(starts, np.arange(1, WEEKS + 1) - delay, side="right") - 1
    return np.array([schedule[start] for start in starts])[np.maximum(holding, 0)]


def _prices(by_month: tuple[float, ...]) -> Floats:
    """Interpolate dollars a pound by week, between the middles of the months."""
    middles = (np.arange(len(by_month)) + 0.5) * 365 / 12
    return np.asarray(np.interp(7 * np.arange(WEEKS) + 3.5, middles, by_month))


class _Vessels(NamedTuple):
    """The vessels' terms, by week and group or by group, with a last axis of one to broadcast."""

    vessels: Floats
    log_odds_of_exit: Floats
    exit_by_revenue: Floats
    trips: Floats  # for each vessel, had it no revenue the week before
    trips_by_revenue: Floats
    pots: Floats  # on a trip


def _vessels(fishery: CrabFishery) -> _Vessels:
    def padded(terms: tuple[float | str, ...], otherwise: float) -> Floats:
        given = [otherwise if term == "none" else term for term in terms]
        return np.array(given + [otherwise] * (WEEKS - len(given)), np.float64)

    pulled, rows = fishery.pots_pulled * np.exp(-fishery.pots_decline * np.arange(WEEKS)), []
    for fleet in fishery.fleets.values():
        exits = (
            padded(fleet.exit_by_week, -np.inf) + fleet.exit_by_fuel_price * fishery.fuel_usd_gallon
        )
        active = special.expit(-fleet.idle_constant - padded(fleet.idle_by_week, 0.0))
        trips = active * np.exp(_LOG_TRIPS_OFFSET + padded(fleet.trips_by_week, -np.inf))
        rows += [
            _Vessels(
                np.array(group.vessels),
                exits + group.exit,
                np.array(fleet.exit_by_revenue),
                trips * np.exp(group.trips),
                np.array(fleet.trips_by_revenue),
                pulled * group.pots,
            )
            for group in fleet.groups.values()
        ]
    return _Vessels(*(np.stack(each, axis=-1)[..., None] for each in zip(*rows, strict=True)))


def simulate(fishery: CrabFishery, soft_mortality: Floats) -> Closures:
    """Run to a steady state (equations 4.1 to 4.8), by soft-crab mortality and closing week.

    Each week crab harden and moult, then are fished, and then vessels leave.
    """
    shape = soft_mortality.size, CLOSING_WEEKS.size
    closing, of_soft = np.tile(CLOSING_WEEKS, shape[0]), soft_mortality.repeat(shape[1])
    fleet, price = _vessels(fishery), _prices(fishery.price_usd_lb)
    moulting = _by_week(fishery.moulting, fishery.moult_delay_weeks)
    # The share of those caught that die, by week, then for undersized, legal and soft crab.
    mortality = np.empty((WEEKS, 3, closing.size))
    mortality[:, 0], mortality[:, 2] = fishery.undersized_mortality, of_soft
    mortality[:, 1] = _by_week(fishery.legal_mortality)[:, None]
    natural = fishery.natural_mortality
    soft = np.zeros((_WEEKS_SOFT, closing.size))  # by the week in which they moulted, in rotation
    legal = np.full(closing.size, fishery.recruits_lb * np.exp(-natural * WEEKS))
    for season in range(SEASONS):
        opening, hardened = legal, np.zeros(closing.size)  # the hardened moult no more this year
        undersized = np.full(closing.size, fishery.recruits_lb)
        vessels, revenue = fleet.vessels * np.ones(closing.size), np.zeros(1)
        killed, trips = np.zeros((3, closing.size)), np.zeros(closing.size)
        profit = np.zeros_like(vessels)
        for week in range(WEEKS):
            slot = (season * WEEKS + week) % _WEEKS_SOFT
            hardened, soft[slot] = hardened + soft[slot], (undersized + legal) * moulting[week]
            undersized, legal = undersized * (1 - moulting[week]), legal * (1 - moulting[week])
            survival = np.full(3, np.exp(-natural))
            if week + 1 < CLOSING_WEEKS[-1]:
                response = np.exp(np.minimum(fleet.trips_by_revenue * revenue, 10))
                new_trips = vessels * fleet.trips[week] * response * (week + 1 < closing)
                pots = new_trips * fleet.pots[week]
                fishing = mortality[week] * (fishery.catchability * (all_pots := pots.sum(axis=0)))
                survival = np.exp(-(fishing + natural))
                present = np.array([undersized, legal + hardened, soft.sum(axis=0)])
                dead = present * (1 - survival) * fishing / (fishing + natural)
                sales = pots * ratio(price[week] * dead[1], all_pots)
                killed, trips = killed + dead, trips + new_trips.sum(axis=0)
                profit += sales - fishery.trip_cost_usd * new_trips
                revenue = sales / np.maximum(vessels, 1e-12)
                vessels = vessels * special.expit(
                    -fleet.log_odds_of_exit[week] - fleet.exit_by_revenue * revenue
                )
            undersized = undersized * survival[0]
            legal, hardened = legal * survival[1], hardened * survival[1]
            soft *= survival[2]
        legal = legal + hardened
    totals = opening, killed[1], killed[2], killed[0], trips, profit
    return Closures(*(each.reshape(*each.shape[:-1], *shape) for each in totals))


class BreakEven(NamedTuple):
    soft_mortality: float
    week: int  # the closure that pays first


def closures(fishery: CrabFishery) -> tuple[Closures, BreakEven | None]:
    """Return the seasons at the fishery's own soft-crab mortality, and the break-even, if any.

    The break-even is the least mortality at which any closure pays. A closure's gain is nearly
    linear in that mortality, so a spline through a few values serves.
    """
    every = simulate(fishery, np.append(_MORTALITIES_TRIED, fishery.soft_mortality))
    own = Closures(*(each[..., -1, :] for each in every))
    gains = interpolate.CubicSpline(_MORTALITIES_TRIED, every.gain_usd[:-1, :-1])

    def best(mortality: float) -> float:
        return float(gains(mortality).max()) - 0.01  # a closure that changes nothing does not pay

    if best(1.0) <= 0 and best(0.0) <= 0:
        return own, None
    least = 0.0 if best(0.0) > 0 else float(optimize.brentq(best, 0, 1))
    return own, BreakEven(least, int(CLOSING_WEEKS[gains(least).argmax()]))
