"""Narrow a spread of catch per trip that the survey's own harvest rules out.

A few interviews, or a group's fish on one angler's row, can put nearly all the catch on a few
trips. Under the bag, such trips could not keep what the survey says was kept.
"""

import numpy as np
import pandas as pd
from scipy import stats

from rdm.fishery.fishery import Fishery
from rdm.fit.spec import Inputs
from rdm.fit.tables.catch import AS_GOOD_AS_POISSON, significant
from rdm.regulations import schedule
from rdm.regulations.calendar import WAVE_OF_DAY
from rdm.regulations.rows import ALL
from rdm.regulations.rules import schedules
from rdm.utils.arrays import Floats
from rdm.utils.formatting import some_of

_FACTORS = 2.0 ** np.arange(20)


def narrowed(inputs: Inputs, fishery: Fishery, by_wave: pd.DataFrame) -> pd.DataFrame:
    """Return `catch_by_wave` with dispersions doubled until the bag allows the survey's harvest.

    Where nothing allows it, as with a harvest and no releases, catch becomes about Poisson.
    """
    table, changed = by_wave.copy(), []
    for (area, mode, name), rows in by_wave.groupby(["area", "mode", "species"], sort=False):
        first = fishery.areas.index(area) * len(fishery.modes)
        stratum = first if mode == ALL else first + fishery.modes.index(mode)
        at = int(fishery.domain_of_stratum[stratum]), fishery.species.index(name)
        own = fishery.dispersion[at[0], :, at[1]]
        for factor in _FACTORS:
            sizes = np.minimum(factor * own, AS_GOOD_AS_POISSON)
            if _most_kept(fishery, *at, sizes) >= fishery.survey.harvest[at]:
                break
        if factor > 1:
            table.loc[rows.index, "dispersion"] = [*map(significant, sizes[rows.wave - 1])]
            changed.append(f"{name} in {area}" + ("" if mode == ALL else f" ({mode})"))
    if changed:
        inputs.note(
            "catch_per_trip",
            f"the catch of {some_of(changed)} falls on too few trips for the bag to allow the "
            "survey's harvest, so it is spread more evenly",
        )
    return table


def _most_kept(fishery: Fishery, domain: int, species: int, sizes: Floats) -> float:
    """Return the survey year's harvest if every fish were legal, given dispersions by wave."""
    survey, strata = fishery.survey, np.flatnonzero(fishery.domain_of_stratum == domain)
    trips = (fishery.effort * survey.trips[..., None]).reshape(survey.trips.size, -1)[strata]
    if not trips.any():
        return np.inf
    caught = (survey.harvest + survey.released)[domain, species]
    means = fishery.relative_catch[domain, :, species] * caught / trips.sum()
    fish, kept = np.arange(fishery.about.species[species].max_catch), 0.0
    more_than = stats.nbinom.sf(fish, sizes[:, None], (sizes / (sizes + means))[:, None])
    for stratum, daily in zip(strata, trips, strict=True):
        days = schedule.by_day(schedules(fishery.survey_rules)[fishery.places[stratum][species]])
        bags = np.array([sum(tier.bag for tier in day) for day in days])
        kept += daily @ (more_than[WAVE_OF_DAY] * (fish < bags[:, None])).sum(axis=1)
    return float(kept)
