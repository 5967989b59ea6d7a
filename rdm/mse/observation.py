"""What managers get to see: a past for the stock, and data with error (equations S7 to S11)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from rdm.fishery.stock import Biology
from rdm.mse.assessment import Data, Errors, survey_selectivity
from rdm.stock.coupled import Year
from rdm.utils.arrays import Floats, ratio, shares

PAST_YEARS = 15
_CATCHABILITY, _CATCHABILITY_SD = 5e-5, 0.05  # Table A3, as is the survey's selectivity
_SURVEY_SHAPE = (0.5, 1.0)


class Truth(NamedTuple):
    """One year."""

    numbers: Floats  # age, on 1 January
    fishing: Floats  # age: the rate
    caught: Floats  # age


def truth_of(start: Floats, end: Floats, natural: Floats) -> Truth:
    """From each cohort at the year's start and end."""
    total = -np.log(np.maximum(end, 1e-9 * start + 1e-300) / (start + 1e-300))
    fishing = np.maximum(total - natural, 0.0)
    return Truth(start, fishing, (start - end) * fishing / (fishing + natural))


def truth_in(year: Year, species: str) -> Truth:
    start, *_, end = year.by_wave[species]
    return truth_of(start[0], end[0], year.biology[species].natural_mortality)


def weighed(year: Year, species: str) -> Biology:
    """With weights at age scaled so that the fish caught weigh what both fleets removed."""
    biology, caught = year.biology[species], truth_in(year, species).caught
    weights = biology.commercial_weight_kg
    scale = ratio(1000 * year.yield_mt(species), caught @ weights, otherwise=1.0)
    return replace(biology, commercial_weight_kg=weights * scale)


def past(first: Truth, natural: Floats, weight_mt: Floats, catch_mt: Floats) -> list[Truth]:
    """The years that would have led to the first, given their catches, by working backward.

    Selectivity is the first year's, and the plus group divides as the two oldest ages do then.
    """
    selectivity = first.fishing / max(first.fishing.max(), 1e-12)
    split, years = shares(first.numbers[-2:] + 1e-9), [first]

    def year_before(f: float) -> Truth:
        after = years[0].numbers
        end = np.concatenate([after[1:-1], after[-1] * split])
        return truth_of(end * np.exp(natural + f * selectivity), end, natural)

    def excess(f: float, catch: float) -> float:
        return float(year_before(f).caught @ weight_mt - catch)

    for catch in catch_mt[::-1]:
        reachable = excess(0, catch) < 0 < excess(3, catch)
        years.insert(
            0, year_before(scipy.optimize.brentq(excess, 0, 3, args=(catch,)) if reachable else 0.2)
        )
    return years[:-1]


class Monitor:
    """Observes each year once. A year has its own luck, so strategies can be compared in pairs."""

    def __init__(self, seed: list[int], weight_mt: Floats, errors: Errors) -> None:
        self._seed, self._weight_mt, self._errors = seed, weight_mt, errors
        self._catchability = _CATCHABILITY
        self._rows: list[tuple[float, Floats, float, Floats]] = []

    def observe(self, year: Truth) -> None:
        rng, (catch_sd, survey_sd, size) = (
            np.random.default_rng([*self._seed, len(self._rows)]),
            self._errors,
        )
        spreads = np.array([catch_sd, survey_sd, _CATCHABILITY_SD * survey_sd / Errors().survey_sd])
        of_catch, of_survey, drift = rng.lognormal(-(spreads**2) / 2, spreads)
        self._catchability *= drift
        caught = year.caught + 1e-6 * (year.numbers + 1)  # a closed fishery still has a logarithm
        seen = (
            self._catchability
            * survey_selectivity(caught.size, *_SURVEY_SHAPE)
            * (year.numbers + 1)
        )
        samples = [rng.multinomial(size, shares(each)) / size for each in (caught, seen)]
        self._rows.append(
            (of_catch * caught @ self._weight_mt, samples[0], of_survey * seen.sum(), samples[1])
        )

    def data(self, lag: int) -> Data:
        """A lag of 1 has every year so far."""
        return Data(*map(np.array, zip(*self._rows[: len(self._rows) + 1 - lag], strict=True)))
