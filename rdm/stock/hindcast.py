"""Predict other years from their rules and stocks (Carr-Harris 2022, section 8.3)."""

from collections.abc import Mapping

import pandas as pd

from rdm.demand.engine import Engine, cached_per_engine
from rdm.scenarios.assumptions import assume

SURVEY, OTHER = "Survey", "NOAA’s model"
DEFAULTS, PUBLISHED = "Ours, with our defaults", "Ours, with the published settings"
_Z_95 = 1.959964


def same_as_baseline(engine: Engine) -> str:
    return f"The same as {engine.fishery.about.year}"


@cached_per_engine(1)
def hindcast(engine: Engine) -> pd.DataFrame:
    """By year, species, measure and `source`: the `fish`, and any 95% interval (`low`, `high`)."""
    fishery, rows = engine.fishery, []
    settings: dict[str, Mapping[str, float | str]] = {DEFAULTS: {}}
    if fishery.about.published:
        settings[PUBLISHED] = fishery.about.published
    for past in fishery.hindcast:
        rules, index = fishery.presets[str(past.year)], fishery.species.index(past.species)
        ours = {
            source: engine.run(rules, assume(fishery, each), past.stock).catch_table().iloc[index]
            for source, each in settings.items()
        }
        for measure in ("harvest", "released"):
            found = {
                SURVEY: past.survey[measure],
                **({OTHER: past.other_model[measure]} if past.other_model else {}),
                **{source: (catch[measure], 0.0) for source, catch in ours.items()},
                same_as_baseline(engine): (getattr(fishery.survey, measure)[:, index].sum(), 0.0),
            }
            rows += [
                (
                    past.year,
                    past.species,
                    measure,
                    source,
                    fish,
                    fish - _Z_95 * se,
                    fish + _Z_95 * se,
                )
                for source, (fish, se) in found.items()
            ]
    return pd.DataFrame(
        rows, columns=["year", "species", "measure", "source", "fish", "low", "high"]
    )


def errors(table: pd.DataFrame, species: str, measure: str) -> pd.DataFrame:
    """Each source's miss as a share of the survey's figure, with a column for each year."""
    rows = table[(table.species == species) & (table.measure == measure)]
    fish = rows.pivot_table("fish", "source", "year", sort=False)
    return fish.drop(SURVEY) / fish.loc[SURVEY] - 1
