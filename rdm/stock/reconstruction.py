"""Rebuild a stock's past numbers at age from an assessment's recruits, catch and spawners."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from rdm.errors import InputError
from rdm.fishery.stock import AT_AGE, Biology
from rdm.regulations.calendar import WAVES
from rdm.stock import mortality
from rdm.utils.arrays import Floats

_MOST_LOG_SCALE = 8.0


class Reconstruction(NamedTuple):
    """A stock's fish at age on 1 January, and its survival deviations, each by year."""

    numbers: dict[int, Floats]
    deviations: dict[int, float]


def fished_year(biology: Biology, numbers: Floats, catch_mt: float) -> tuple[Floats, Floats]:
    """Take a year's catch evenly through the year, at the commercial selectivity and weights.

    `numbers` are fish by draw and age on 1 January. Returns the spawning biomass in mt by draw, and
    the fish left at the year's end.
    """
    by_wave = [numbers]
    for _ in range(WAVES):
        by_wave.append(mortality.commercial_wave(biology, by_wave[-1], catch_mt / WAVES).numbers)
    return mortality.spawning_biomass_mt(biology, by_wave), by_wave[-1]


def assessed_years(biology: Biology) -> list[int]:
    """List the latest unbroken run of years that have recruits, spawning biomass and catch."""
    years = biology.recruit_years[(biology.ssb_mt > 0) & (biology.catch_mt >= 0)]
    return [int(year) for year in np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)[-1]]


def biology_in(biology: Biology, year: int) -> Biology:
    """Return a past year's biology, interpolated among `biology.past`, or after those today's."""
    years = sorted(biology.past)
    if not years or year > years[-1]:
        return biology
    weights = np.array([np.interp(year, years, one) for one in np.eye(len(years))])
    at_age = {name: weights @ [getattr(biology.past[y], name) for y in years] for name in AT_AGE}
    return replace(biology, **at_age)


def reconstruct(biology: Biology, known_ages: Mapping[int, Floats]) -> Reconstruction:
    """Carry the year classes through `assessed_years`, so that each year has its spawning biomass.

    Each 1 January the survivors are scaled by one factor, whose log is the year's deviation. It
    takes up any error in natural mortality, the catch or `biology_in` that year too.

    Args:
        biology: It gives the assessment's series.
        known_ages: Fish at age by year, on any scale, in place of the survivors' mix of ages.
    """
    found, years = Reconstruction({}, {}), assessed_years(biology)
    left = np.full((1, biology.maturity.size), biology.recruits[0])
    # The first year is repeated until its ages settle.
    for year in years[:1] * biology.maturity.size + years:
        row, then = int(np.searchsorted(biology.recruit_years, year)), biology_in(biology, year)
        expected = mortality.grow_older(left, biology.recruits[row : row + 1])[0]
        numbers = _leaving_its_spawners(then, row, known_ages.get(year, expected)[1:])
        found.numbers[year] = numbers
        if year > years[0]:
            spawning_kg = (then.maturity * then.spawning_weight_kg)[1:]
            gain = (numbers[1:] @ spawning_kg) / (expected[1:] @ spawning_kg)
            found.deviations[year] = float(np.log(gain))
        _, left = fished_year(then, numbers[None], biology.catch_mt[row])
    return found


def _leaving_its_spawners(biology: Biology, row: int, older: Floats) -> Floats:
    """Return one year's recruits, and the `older` fish scaled to leave its spawning biomass."""

    def numbers(log_scale: float) -> Floats:
        return np.append(biology.recruits[row], older * np.exp(log_scale))

    def excess_mt(log_scale: float) -> float:
        ssb_mt, _ = fished_year(biology, numbers(log_scale)[None], biology.catch_mt[row])
        return float(ssb_mt[0] - biology.ssb_mt[row])

    if not excess_mt(-_MOST_LOG_SCALE) < 0 < excess_mt(_MOST_LOG_SCALE):
        raise InputError(
            f"no survival of {biology.settings.species} would leave {biology.ssb_mt[row]:,.0f} mt "
            f"of spawners in {biology.recruit_years[row]}; check that recruits are in single fish"
        )
    return numbers(scipy.optimize.brentq(excess_mt, -_MOST_LOG_SCALE, _MOST_LOG_SCALE, xtol=1e-8))
