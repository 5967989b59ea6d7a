"""Hindcasts beside the survey and some yardsticks, and how often the ranges held."""

from collections.abc import Mapping
from itertools import compress

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.trips.availability import Z_95
from rdm.demand.uncertainty import intervals, model_error
from rdm.demand.uncertainty.hindcast import areas_in, predictions
from rdm.regulations.rows import ALL
from rdm.scenarios.assumptions import assume
from rdm.scenarios.scenario import Focus
from rdm.utils.progress import Progress

SURVEY, OTHER = "Survey", "NOAA’s model"
DEFAULTS, PUBLISHED = "Ours", "Ours, with the published settings"
NO_CHANGE = "The same as the starting year"


def whole_fishery(engine: Engine) -> pd.DataFrame:
    """Tabulate the whole fishery's `fish` by year, species, measure and `source`.

    `low` and `high` are the ends of the 95% interval, where the source gives one.
    """
    fishery, rows = engine.fishery, []
    settings: dict[str, Mapping[str, float | str]] = {DEFAULTS: {}}
    if fishery.about.published:
        settings[PUBLISHED] = fishery.about.published
    ours = {
        source: predictions(engine, assume(fishery, each), False)
        for source, each in settings.items()
    }
    totals = {(t.year, t.species): t for t in fishery.hindcast.totals if t.area == ALL}
    for row in ours[DEFAULTS].query("area == @ALL and measure != 'harvest_lb'").itertuples():
        total = totals[row.year, row.species]
        found: dict[str, tuple[float, float]] = {SURVEY: total.survey[row.measure]}
        if row.measure in total.other_model:
            found[OTHER] = total.other_model[row.measure]
        found |= {source: (table.model[row.Index], 0.0) for source, table in ours.items()}
        if row.from_year == fishery.about.calibration_year:
            by_area = fishery.survey.by_area(getattr(fishery.survey, row.measure))
            start = by_area[areas_in(fishery, ALL), fishery.species.index(row.species)].sum()
        else:
            start = totals[row.from_year, row.species].survey[row.measure].amount
        found[NO_CHANGE] = start, 0.0
        keys = row.year, row.species, row.measure
        rows += [(*keys, k, n, n - Z_95 * se, n + Z_95 * se) for k, (n, se) in found.items()]
    return pd.DataFrame(
        rows, columns=["year", "species", "measure", "source", "fish", "low", "high"]
    )


def errors(table: pd.DataFrame, species: str, measure: str) -> pd.DataFrame:
    """Tabulate each source's miss in `whole_fishery` as a share of the survey's figure, by year."""
    rows = table[(table.species == species) & (table.measure == measure)]
    fish = rows.pivot_table("fish", "source", "year", sort=False)
    return fish.drop(SURVEY) / fish.loc[SURVEY] - 1


def by_area(engine: Engine, past_only: bool = False) -> pd.DataFrame:
    """Tabulate each area's harvest hindcasts, with any figure that the survey had `last_year`.

    With `past_only`, each year's level comes from earlier years alone.
    """
    keys, table = ["year", "area", "species", "measure"], model_error.harvest_hindcasts(engine)
    earlier = table.assign(year=table.year + 1, last_year=table.survey)[[*keys, "last_year"]]
    return model_error.harvest_hindcasts(engine, past_only).merge(earlier, how="left")


def with_ranges(engine: Engine, progress: Progress | None = None) -> pd.DataFrame:
    """Tabulate harvest hindcasts with each 80% range, whether it `held`, and `held_surveys_only`.

    The rows are those of `by_area`, and then the whole fishery's, whose area is "all".

    The model's error for a year is estimated from the other years alone. The range is that of the
    year's rules on today's fishery, as a share of its central figure, times the hindcast.
    """
    fishery, of_areas = engine.fishery, by_area(engine)
    coast = predictions(engine, engine.defaults, False).query("area == @ALL & measure == 'harvest'")
    table = pd.concat(
        [of_areas, coast[:0] if len(fishery.areas) == 1 else coast], ignore_index=True
    )
    surveys_only, rows = assume(fishery, {"model_error": "no"}), []
    for done, (year, own) in enumerate(table.groupby("year")):
        rules = fishery.presets[str(year)]
        error = model_error.estimate(of_areas[of_areas.year != year])
        whole = intervals.draw(engine, rules, engine.defaults, error=error)
        narrow, result = intervals.draw(engine, rules, surveys_only), engine.run(rules)
        for row in own.itertuples():
            focus = Focus(row.species, tuple(compress(fishery.areas, areas_in(fishery, row.area))))
            scale = row.model / result.figure(row.measure, focus)
            (low, high), (least, most) = (
                scale * np.array(each.interval(row.measure, focus)) for each in (whole, narrow)
            )
            rows.append(
                (row.Index, low, high, low <= row.survey <= high, least <= row.survey <= most)
            )
        if progress:
            progress((done + 1) / table.year.nunique())
    ranges = pd.DataFrame(rows, columns=["row", "low", "high", "held", "held_surveys_only"])
    return table.join(ranges.set_index("row"))
