"""Where competing fleets fish, by four methods (the dissertation, equations 3.20 to 3.33).

Effort is in days, by fleet and area. Every method looks one week ahead at most.
"""

from collections.abc import Callable
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from rdm.commercial.effort import Week, nash, sole_owner
from rdm.fishery.description import Section
from rdm.utils.arrays import Floats, shares

_Amount = Annotated[float, Field(ge=0, le=1e12)]
_MOST_CHOICES = 600  # fleets x areas
_DAYS_A_WEEK = 7


class Fleet(Section):
    """One fleet's catchability, weekly limit on days and costs."""

    catchability: Annotated[float, Field(gt=0, le=1)]  # the fishing rate of one day
    days: Annotated[float, Field(ge=0, le=1e7)]  # the most in a week
    cost: tuple[_Amount, ...]  # dollars a day, by area
    name: str = ""


class Grounds(Section):
    """The fishing areas, their stocks, and the fleets that compete in them for a season."""

    stock: Annotated[tuple[_Amount, ...], Field(min_length=1)]  # by area, in the unit of the price
    price: _Amount
    fleets: Annotated[tuple[Fleet, ...], Field(min_length=1)]
    natural_mortality: Annotated[float, Field(ge=0, le=1)] = 0.004  # a week
    weeks: Annotated[int, Field(ge=1, le=520)] = 52
    closed: tuple[int, ...] = ()  # areas, counted from 1

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        areas = len(self.stock)
        for number, fleet in enumerate(self.fleets, start=1):
            if len(fleet.cost) != areas:
                raise ValueError(f"fleet {number} needs a cost for each of the {areas} areas")
        if not all(1 <= area <= areas for area in self.closed):
            raise ValueError(f"a closed area must be a number from 1 to {areas}")
        if areas * len(self.fleets) > _MOST_CHOICES:
            raise ValueError(f"fleets x areas is over the limit of {_MOST_CHOICES}")
        return self


class Season(NamedTuple):
    effort: Floats  # week, fleet, area
    profit_usd: Floats  # fleet


def gravity(week: Week, last: Floats | None) -> Floats:
    """Spread all days over the profitable areas, in proportion to a first day's profit (3.29)."""
    return week.days[:, None] * shares(np.maximum(week.first_day_usd(), 0.0))


def best_area(week: Week, last: Floats | None) -> Floats:
    """Put all of each fleet's days where a first day pays most, or none if no area pays."""
    pays = week.first_day_usd()
    is_best = np.arange(pays.shape[1]) == pays.argmax(axis=1)[:, None]
    return np.where(is_best & (pays > 0), week.days[:, None], 0.0)


class Method(NamedTuple):
    label: str
    choose: Callable[[Week, Floats | None], Floats]  # given last time's effort, as a first guess
    choices_a_week: int = 1


METHODS = {
    "nash": Method("Each does its best, given the others (Nash)", nash),
    "gravity": Method("In proportion to what each area pays (gravity)", gravity),
    "sequential": Method("Each day, to the best area (sequential)", best_area, _DAYS_A_WEEK),
    "sole_owner": Method("As one owner of them all would", sole_owner),
}


def first_week(grounds: Grounds, parts: int = 1) -> Week:
    """Return the opening week, or the first of its `parts`. A closed area is given no fish."""
    is_open = ~np.isin(np.arange(1, len(grounds.stock) + 1), grounds.closed)
    return Week(
        stock_usd=grounds.price * np.array(grounds.stock) * is_open,
        natural_mortality=grounds.natural_mortality / parts,
        catchability=np.array([fleet.catchability for fleet in grounds.fleets]),
        days=np.array([fleet.days for fleet in grounds.fleets]) / parts,
        cost_usd=np.array([fleet.cost for fleet in grounds.fleets]),
    )


def season(grounds: Grounds, method: Method) -> Season:
    """Simulate the season, with effort chosen by one of `METHODS` as the stocks are fished down."""
    week, effort, chosen = first_week(grounds, method.choices_a_week), [], None
    profit = np.zeros(len(grounds.fleets))
    for _ in range(grounds.weeks * method.choices_a_week):
        effort.append(chosen := method.choose(week, chosen))
        profit += week.profit_usd(chosen)
        week = week.after(chosen)
    by_week = np.reshape(effort, (grounds.weeks, -1, *week.cost_usd.shape)).sum(axis=1)
    return Season(by_week, profit)
