"""A stock's history, replayed under catch rules (the dissertation, equations 2.1 to 2.11).

Arrays of fish are in thousands, by sex (females first) and age, so with kg they give metric tons.
"""

from collections.abc import Callable
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import optimize, special

from rdm.errors import InputError
from rdm.fishery.description import Section
from rdm.limits.control_rules import forty_ten_share
from rdm.limits.db_sra import db_sra
from rdm.utils.arrays import Floats, ratio

_MAX_F = 5.0  # a year; a catch that needs more is cut short
_PROXY_SPR = 0.5  # the spawning potential ratio at FMSY, as for West Coast rockfish
_FIRST_SPAWNING_AGE = 2
_Rate = Annotated[float, Field(ge=0.005, le=3)]
_Age = Annotated[float, Field(ge=0, le=200)]
_Length = Annotated[float, Field(ge=1, le=1000)]


class LifeHistory(Section):
    """A stock's mortality, maturity and growth. data/examples/rebuild.toml explains each field."""

    unfished_recruits_thousands: Annotated[float, Field(gt=0, le=1e12)]
    natural_mortality: _Rate
    old_female_mortality: _Rate
    old_from_ages: tuple[_Age, _Age]
    age_mature: Annotated[float, Field(ge=1, le=50)]
    maturity_slope: Annotated[float, Field(gt=0, le=100)]
    weight_a: Annotated[float, Field(ge=1e-9, le=1)]
    weight_b: Annotated[float, Field(ge=1, le=5)]
    longest_cm: tuple[_Length, _Length]
    growth_rate: tuple[_Rate, _Rate]
    age_at_no_length: tuple[
        Annotated[float, Field(ge=-10, le=2)], Annotated[float, Field(ge=-10, le=2)]
    ]
    oldest_age: Annotated[int, Field(ge=3, le=200)]

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.old_from_ages[0] > self.old_from_ages[1] or self.age_mature > self.oldest_age:
            raise ValueError("old_from_ages must rise, and age_mature be no more than oldest_age")
        return self


class Replay(Section):
    """A replay's settings: the first year under a rule, the stock, and its history's file name."""

    start: int
    steepness: Annotated[float, Field(gt=0.2, le=1)]
    age_selected: _Age
    series: str
    biology: LifeHistory


class Series(NamedTuple):
    """Catch and recruitment in every year, from one in which the stock was unfished."""

    years: tuple[int, ...]
    catch_mt: tuple[float, ...]
    recruits_thousands: tuple[float, ...]


class Trajectory(NamedTuple):
    """Spawning biomass and catch, by year."""

    ssb_mt: Floats
    catch_mt: Floats


class Stock:
    """A replay's population model by sex and age, with its unfished state and proxy for FMSY."""

    def __init__(self, replay: Replay) -> None:
        self.replay, life = replay, replay.biology
        ages = np.arange(life.oldest_age + 1)
        ends = life.natural_mortality, life.old_female_mortality
        self._natural = np.stack(
            [np.interp(ages, life.old_from_ages, ends), np.full(ages.size, ends[0])]
        )
        longest, rate, start = (
            np.array(each)[:, None]
            for each in (life.longest_cm, life.growth_rate, life.age_at_no_length)
        )
        length_cm = np.maximum(longest * -np.expm1(-rate * (ages - start)), 0.0)
        self._weight_kg = life.weight_a * length_cm**life.weight_b
        mature = special.expit(life.maturity_slope * (ages - life.age_mature))
        self._spawning_kg = mature * self._weight_kg[0] * (ages >= _FIRST_SPAWNING_AGE)
        self._selected = special.expit(ages - replay.age_selected)
        self.unfished = life.unfished_recruits_thousands * self._per_recruit(0.0)
        self.unfished_mt = self.spawners_mt(self.unfished)
        goal = _PROXY_SPR * self.spawners_mt(self._per_recruit(0.0))
        self.f_msy = _rate_at(lambda f: goal - self.spawners_mt(self._per_recruit(f)))

    def spawners_mt(self, fish: Floats) -> float:
        return float(fish[0] @ self._spawning_kg)

    def depletion(self, fish: Floats) -> float:
        return self.spawners_mt(fish) / self.unfished_mt

    def catch_mt(self, fish: Floats, f: float) -> float:
        """Return the catch at the rate `f`: equation 2.7, with the weights that it omits."""
        total = self._natural + f * self._selected
        return float(
            (fish * self._weight_kg * f * self._selected / total * -np.expm1(-total)).sum()
        )

    def fish_a_year(self, fish: Floats, catch_mt: float) -> tuple[Floats, float]:
        """Return the survivors a year older, before recruitment, and the catch (equation 2.1)."""
        f = _rate_at(lambda f: self.catch_mt(fish, f) - catch_mt)
        left = fish * np.exp(-self._natural - f * self._selected)
        older = np.roll(left, 1, axis=1)
        older[:, 0], older[:, -1] = 0.0, left[:, -2] + left[:, -1]
        return older, self.catch_mt(fish, f)

    def expected_recruits(self, spawners_mt: float) -> float:
        """Return Beverton-Holt recruitment as a share of the unfished (equation 2.2)."""
        h, depletion = self.replay.steepness, spawners_mt / self.unfished_mt
        return float(ratio(4 * h * depletion, 1 - h + (5 * h - 1) * depletion))

    def _per_recruit(self, f: float) -> Floats:
        total = self._natural + f * self._selected
        alive = 0.5 * np.exp(total - np.cumsum(total, axis=1))
        alive[:, -1] /= -np.expm1(-total[:, -1])
        return np.asarray(alive)


def _rate_at(excess: Callable[[float], float]) -> float:
    """Solve for the fishing mortality at which a rising function reaches zero."""
    if excess(0.0) >= 0:
        return 0.0
    return _MAX_F if excess(_MAX_F) <= 0 else float(optimize.brentq(excess, 0, _MAX_F))


Rule = Callable[[Stock, Floats, Floats], float]
"""A year's limit in metric tons, from the fish at its start and every earlier catch."""


def forty_ten(stock: Stock, fish: Floats, earlier_mt: Floats) -> float:
    return forty_ten_share(stock.depletion(fish)) * stock.catch_mt(fish, stock.f_msy)


def stock_reduction(stock: Stock, fish: Floats, earlier_mt: Floats) -> float:
    """Return the median OFL in metric tons by DB-SRA, which is told the true depletion."""
    life, depletion = stock.replay.biology, np.clip(stock.depletion(fish), 0.05, 0.95)
    draws = db_sra(earlier_mt, life.natural_mortality, depletion, round(life.age_mature))
    return float(np.median(draws.ofl))


RULES: dict[str, Rule] = {"40-10": forty_ten, "db-sra": stock_reduction}


def trajectory(
    stock: Stock,
    series: Series,
    rule: Rule | None = None,
    progress: Callable[[float], object] = lambda _: None,
) -> Trajectory:
    """Replay the stock under the real catches or, from the replay's start, a rule's whole limit.

    Under a rule, each year class is the real one, scaled by the change in expected recruitment.
    """
    start, first, last = stock.replay.start, series.years[0] + 5, series.years[-1]
    if rule and not first <= start <= last:
        raise InputError(
            f"start must be a year from {first} to {last}, since a rule needs five years of catch "
            f"before it, not {start}"
        )
    past = trajectory(stock, series) if rule else None
    fish, path = stock.unfished.copy(), Trajectory(*np.zeros((2, len(series.years))))
    for at, (year, catch_mt, recruits) in enumerate(zip(*series, strict=True)):
        path.ssb_mt[at] = stock.spawners_mt(fish)
        if past is not None:
            now, then = (stock.expected_recruits(each.ssb_mt[at]) for each in (path, past))
            recruits *= float(ratio(now, then, otherwise=1.0))
        fish[:, 0] = recruits / 2
        if rule and year >= start:
            catch_mt = rule(stock, fish, path.catch_mt[:at])
            progress((year - start + 1) / (last - start + 1))
        fish, path.catch_mt[at] = stock.fish_a_year(fish, catch_mt)
    return path
