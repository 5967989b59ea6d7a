"""A stock's deaths in a wave, and its ageing (Lee et al. 2017, equations 7 to 13 and 18).

Arrays of fish end with the axis of age or of length, and may have any axes before it.
"""

from typing import NamedTuple

import numpy as np

from rdm.fishery.stock import Biology, Stock
from rdm.regulations.calendar import WAVES
from rdm.utils.arrays import Floats, quick_kernel

_MOST_COMMERCIAL_F = 5.0  # a year; a fleet that cannot catch its quota at this rate falls short


class Fished(NamedTuple):
    """What a wave of commercial fishing leaves, by draw and age, and catches, by draw."""

    numbers: Floats
    caught_mt: Floats


def at_length(stock: Stock, numbers: Floats) -> Floats:
    """Convert numbers of fish at age to numbers at length (equation 12)."""
    return numbers @ stock.length_at_age


def at_age(stock: Stock, numbers: Floats, fish_at_length: Floats) -> Floats:
    """Convert fish at length to fish at age, using the ages in `numbers` (equation 13).

    Fish of a length that the stock has lost take the baseline's ages, so none go missing.
    """
    by_draw = np.atleast_2d(numbers, fish_at_length)
    return _at_age(stock.filled_key, stock.numbers, *by_draw).reshape(numbers.shape)


@quick_kernel
def _at_age(key: Floats, baseline: Floats, numbers: Floats, fish_at_length: Floats) -> Floats:
    out = np.zeros(numbers.shape)
    for draw, at in np.ndindex(fish_at_length.shape):
        present = at_first = 0.0
        for age in range(len(key)):
            present += numbers[draw, age] * key[age, at]
            at_first += baseline[age] * key[age, at]
        share = fish_at_length[draw, at] / (present or at_first)
        for age in range(len(key)):
            out[draw, age] += (
                share * key[age, at] * (numbers[draw, age] if present else baseline[age])
            )
    return out


def commercial_wave(biology: Biology, numbers: Floats, quota_mt: float) -> Fished:
    """Apply a wave of natural mortality, and the fishing rate that takes a quota (equation 18).

    `numbers` are the fish by draw and age as the wave starts. `quota_mt` is the wave's own.
    """
    return Fished(
        *_solve_baranov(
            numbers,
            biology.natural_mortality / WAVES,
            biology.commercial_selectivity / WAVES,
            biology.commercial_weight_kg / 1000,
            quota_mt,
        )
    )


@quick_kernel
def _solve_baranov(
    numbers: Floats, natural: Floats, selectivity: Floats, weight_mt: Floats, quota_mt: float
) -> tuple[Floats, Floats]:
    """Solve Baranov's catch equation for the fishing rate, by the secant method.

    Catch is concave in the rate, so steps from below stay below.
    """
    left, caught = np.empty_like(numbers), np.zeros(len(numbers))
    for draw in range(len(numbers)):
        rate, last_rate, last_catch = 0.0 if quota_mt == 0 else 1e-9, 0.0, 0.0
        for _ in range(50):
            catch = 0.0
            for age in range(natural.size):
                fishing = rate * selectivity[age]
                total = natural[age] + fishing
                dying = -np.expm1(-total)
                left[draw, age] = numbers[draw, age] * (1 - dying)
                if fishing > 0:
                    catch += numbers[draw, age] * dying * fishing / total * weight_mt[age]
            caught[draw] = catch
            gap = quota_mt - catch
            if abs(gap) <= 1e-10 * quota_mt or rate == _MOST_COMMERCIAL_F or catch == last_catch:
                break
            step = gap * (rate - last_rate) / (catch - last_catch)
            last_rate, last_catch, rate = rate, catch, min(rate + step, _MOST_COMMERCIAL_F)
    return left, caught


def grow_older(numbers: Floats, recruits: Floats) -> Floats:
    """Age fish by a year, with recruits as the youngest and a plus group (equations 8 to 10)."""
    older = np.concatenate([recruits[..., None], numbers[..., :-1]], axis=-1)
    older[..., -1] += numbers[..., -1]
    return older


def spawning_biomass_mt(biology: Biology, by_wave: list[Floats]) -> Floats:
    """Return spawning biomass, from fish as each wave starts and the year ends (equation 11)."""
    wave, part = divmod(biology.settings.spawning_time * WAVES, 1)
    numbers = by_wave[int(wave)] ** (1 - part) * by_wave[int(wave) + 1] ** part
    return np.asarray(numbers @ (biology.maturity * biology.spawning_weight_kg) / 1000)
