"""The observation model: a past for the stock, and data with error (equations S7 to S11)."""

from typing import NamedTuple

import numpy as np
import scipy

from rdm.mse.assessment import Data, Errors, survey_selectivity
from rdm.stock.true_state import TrueState, state_from_cohorts
from rdm.utils.arrays import Floats, shares

PAST_YEARS = 15
_CATCHABILITY, _CATCHABILITY_SD = 5e-5, 0.05  # Table A3, as is the survey's selectivity
_SURVEY_SHAPE = (0.5, 1.0)


def past(first: TrueState, natural: Floats, weight_mt: Floats, catch_mt: Floats) -> list[TrueState]:
    """The years that would have led to the first, given their catches, by working backward.

    Selectivity is the first year's, and the plus group divides as the two oldest ages do then.
    """
    selectivity = first.fishing / max(first.fishing.max(), 1e-12)
    split, years = shares(first.numbers[-2:] + 1e-9), [first]

    def year_before(f: float) -> TrueState:
        after = years[0].numbers
        end = np.concatenate([after[1:-1], after[-1] * split])
        return state_from_cohorts(end * np.exp(natural + f * selectivity), end, natural)

    def excess(f: float, catch: float) -> float:
        return float(year_before(f).caught @ weight_mt - catch)

    for catch in catch_mt[::-1]:
        reachable = excess(0, catch) < 0 < excess(3, catch)
        years.insert(
            0, year_before(scipy.optimize.brentq(excess, 0, 3, args=(catch,)) if reachable else 0.2)
        )
    return years[:-1]


class _Observed(NamedTuple):
    """One year of `Data`."""

    catch_mt: float
    catch_shares: Floats
    survey: float
    survey_shares: Floats


class ObservationModel:
    """Observes each year once. Each has its own seed, so strategies share their errors."""

    def __init__(self, seed: list[int], weight_mt: Floats, errors: Errors) -> None:
        self._seed, self._weight_mt, self._errors = seed, weight_mt, errors
        self._catchability = _CATCHABILITY
        self._rows: list[_Observed] = []

    def observe(self, year: TrueState) -> None:
        rng = np.random.default_rng([*self._seed, len(self._rows)])
        catch_sd, survey_sd, size = self._errors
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
        catch_mt = of_catch * caught @ self._weight_mt
        self._rows.append(_Observed(catch_mt, samples[0], of_survey * seen.sum(), samples[1]))

    def data(self, lag: int) -> Data:
        """A lag of 1 has every year so far."""
        return Data(*map(np.array, zip(*self._rows[: len(self._rows) + 1 - lag], strict=True)))
