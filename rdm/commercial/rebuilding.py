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
from rdm.utils.interruption import pause

_MOST_F = 5.0  # a year; a catch that needs more is cut short
_SPAWNING_LEFT = 0.5  # at the proxy for FMSY, as for West Coast rockfish
_FIRST_SPAWNING_AGE = 2
_Rate = Annotated[float, Field(ge=0.005, le=3)]
_Age = Annotated[float, Field(ge=0, le=200)]
_Length = Annotated[float, Field(ge=1, le=1000)]


class LifeHistory(Section):
    """See data/examples/rebuild.toml."""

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
    start: int
    steepness: Annotated[float, Field(gt=0.2, le=1)]
    age_selected: _Age
    series: str
    biology: LifeHistory


class Series(NamedTuple):
    """Every year, from one in which the stock was unfished."""

    years: tuple[int, ...]
    catch_mt: tuple[float, ...]
    recruits_thousands: tuple[float, ...]


class Path(NamedTuple):
    """By year."""

    ssb_mt: Floats
    catch_mt: Floats


class Stock:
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
        goal = _SPAWNING_LEFT * self.spawners_mt(self._per_recruit(0.0))
        self.f_msy = _rate_at(lambda f: goal - self.spawners_mt(self._per_recruit(f)))

    def spawners_mt(self, fish: Floats) -> float:
        return float(fish[0] @ self._spawning_kg)

    def catch_mt(self, fish: Floats, f: float) -> float:
        """Equation 2.7, with the weights that it leaves out."""
        total = self._natural + f * self._selected
        return float(
            (fish * self._weight_kg * f * self._selected / total * -np.expm1(-total)).sum()
        )

    def fished(self, fish: Floats, catch_mt: float) -> tuple[Floats, float]:
        """Equation 2.1: the survivors a year older, with no recruits yet; and the catch taken."""
        f = _rate_at(lambda f: self.catch_mt(fish, f) - catch_mt)
        left = fish * np.exp(-self._natural - f * self._selected)
        older = np.roll(left, 1, axis=1)
        older[:, 0], older[:, -1] = 0.0, left[:, -2] + left[:, -1]
        return older, self.catch_mt(fish, f)

    def expected_recruits(self, spawners_mt: float) -> float:
        """Equation 2.2, as a share of the unfished."""
        h, left = self.replay.steepness, spawners_mt / self.unfished_mt
        return float(ratio(4 * h * left, 1 - h + (5 * h - 1) * left))

    def _per_recruit(self, f: float) -> Floats:
        total = self._natural + f * self._selected
        alive = 0.5 * np.exp(total - np.cumsum(total, axis=1))
        alive[:, -1] /= -np.expm1(-total[:, -1])
        return np.asarray(alive)


def _rate_at(excess: Callable[[float], float]) -> float:
    """The fishing rate at which this rises to zero."""
    if excess(0.0) >= 0:
        return 0.0
    return _MOST_F if excess(_MOST_F) <= 0 else float(optimize.brentq(excess, 0, _MOST_F))


Rule = Callable[[Stock, Floats, Floats], float]
"""A year's limit in metric tons, from the fish at its start and every earlier catch."""


def forty_ten(stock: Stock, fish: Floats, earlier_mt: Floats) -> float:
    left = stock.spawners_mt(fish) / stock.unfished_mt
    return forty_ten_share(left) * stock.catch_mt(fish, stock.f_msy)


def stock_reduction(stock: Stock, fish: Floats, earlier_mt: Floats) -> float:
    """The median overfishing limit of DB-SRA, which is told the true share of the stock left."""
    pause()
    life, left = (
        stock.replay.biology,
        np.clip(stock.spawners_mt(fish) / stock.unfished_mt, 0.05, 0.95),
    )
    return float(
        np.median(db_sra(earlier_mt, life.natural_mortality, left, round(life.age_mature)).ofl)
    )


RULES: dict[str, Rule] = {"40-10": forty_ten, "db-sra": stock_reduction}


def history(stock: Stock, series: Series) -> Path:
    return _run(stock, series, None, None)


def under_rule(stock: Stock, series: Series, past: Path, rule: Rule) -> Path:
    """The whole limit is caught. Each year class is the real one, scaled to the spawners."""
    first, last = series.years[0] + 5, series.years[-1]
    if not first <= stock.replay.start <= last:
        raise InputError(
            f"start must be a year from {first} to {last}, since a rule needs five years of catch "
            f"before it, not {stock.replay.start}"
        )
    return _run(stock, series, past, rule)


def _run(stock: Stock, series: Series, past: Path | None, rule: Rule | None) -> Path:
    fish, path = stock.unfished.copy(), Path(*np.zeros((2, len(series.years))))
    for at, (year, catch_mt, recruits) in enumerate(zip(*series, strict=True)):
        path.ssb_mt[at] = stock.spawners_mt(fish)
        if past is not None:
            now, then = (stock.expected_recruits(each.ssb_mt[at]) for each in (path, past))
            recruits *= float(ratio(now, then, otherwise=1.0))
        fish[:, 0] = recruits / 2
        if rule and year >= stock.replay.start:
            catch_mt = rule(stock, fish, path.catch_mt[:at])
        fish, path.catch_mt[at] = stock.fished(fish, catch_mt)
    return path
