"""Tables that set a build's fitted distributions beside the observed ones."""

from itertools import combinations

import numpy as np
import pandas as pd

from rdm.demand.calibration.baseline import Baseline
from rdm.fit.spec import Inputs, place_column, rows_for
from rdm.fit.tables import catch, sizes
from rdm.fit.tables.distributions import Margin, chance_of_both, chances

_SHOWN_FISH = 10  # and more, together


def catch_per_trip(inputs: Inputs, fits: pd.DataFrame) -> pd.DataFrame:
    """Return the `observed` and `fitted` share of trips, by stratum, species and fish `caught`."""
    frames = []
    for row in fits.itertuples():
        trips = catch.observed_catch(inputs, row.area, row.mode, row.species)
        caught, weights = trips.caught.to_numpy(), trips.trips.to_numpy()
        if weights.sum() > 0:
            observed = np.bincount(
                np.minimum(caught, _SHOWN_FISH).astype(int), weights, _SHOWN_FISH + 1
            )
            fitted = chances(Margin(row.fitted_mean, row.dispersion), _SHOWN_FISH)
            found = {
                "caught": range(_SHOWN_FISH + 1),
                "observed": observed / observed.sum(),
                "fitted": fitted,
            }
            keys = {"area": row.area, "mode": row.mode, "species": row.species}
            frames.append(pd.DataFrame(keys | found))
    return _joined(frames)


def lengths(inputs: Inputs, baseline: Baseline) -> pd.DataFrame:
    """Return the `observed`, `smoothed` and `calibrated` share of catch per unit of `length`."""
    fishery, about, frames = baseline.fishery, inputs.about, []
    measured = sizes.measured(inputs, "lengths", area=place_column(about))
    middles = fishery.length_edges[:-1] + about.length_step / 2
    for a, s in np.argwhere(fishery.lengths.any(axis=2)):
        area, species = fishery.areas[a], fishery.species[s]
        fish = rows_for(measured[measured.species == species], about, area)
        bins = fish.groupby(["length", "width"], as_index=False).fish.sum()
        observed = {
            "length": bins.length + bins.width / 2,
            "observed": bins.fish / bins.fish.sum() / bins.width,
        }
        domains, survey_year = fishery.area_of_domain == a, baseline.survey_year
        caught = survey_year.fish.sum(axis=0)[domains, s] + 1e-9
        calibrated = np.average(
            survey_year.choices.catch.lengths[domains, s], axis=0, weights=caught
        )
        fitted = {"smoothed": fishery.lengths[a, s], "calibrated": calibrated}
        curves = pd.DataFrame(fitted).div(about.length_step).assign(length=middles)
        both = pd.concat([pd.DataFrame(observed, dtype=float), curves])
        frames.append(
            both[both.drop(columns="length").max(axis=1) > 1e-4].assign(area=area, species=species)
        )
    return _joined(frames)


def dependence(inputs: Inputs, baseline: Baseline) -> pd.DataFrame:
    """Return the share of trips that catch both of a pair of species, by area and pair.

    The shares are `observed`, `fitted` by the copula, and as if the two were `independent`.
    """
    fishery, rows = baseline.fishery, []
    for a, copula in fishery.copulas.items():
        trips = catch.joint_catch(inputs, fishery.areas[a])
        for (i, one), (j, other) in combinations(enumerate(copula.species), 2):
            pair = [fishery.species[one], fishery.species[other]]
            any_caught = trips[pair].to_numpy(float) > 0
            alone = np.average(any_caught, axis=0, weights=trips.trips)
            both = np.average(any_caught.all(axis=1), weights=trips.trips)
            fitted = chance_of_both(alone, copula.correlation[i, j], copula.degrees_of_freedom)
            rows.append((fishery.areas[a], *pair, both, fitted, alone.prod()))
    return pd.DataFrame(
        rows, columns=["area", "species", "with_species", "observed", "fitted", "independent"]
    )


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames or [pd.DataFrame(columns=["area", "species"])], ignore_index=True)
