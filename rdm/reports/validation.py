"""How well the model matches the survey, as tables."""

import pandas as pd

from rdm.demand.baseline import Baseline, compare_with_survey
from rdm.reports.tables import Cell, Table
from rdm.utils.formatting import percent_change


def misses(errors: pd.DataFrame, title: str) -> Table:
    """From a table of each source's error by year."""
    rows: list[list[str | Cell]] = [
        [
            str(source),
            *(percent_change(1 + miss, 1) for miss in row),
            Cell(f"{row.abs().mean():.1%}", strong=True),
        ]
        for source, row in errors.iterrows()
    ]
    return Table([f"{title}, against the survey", *map(str, errors.columns), "Average miss"], rows)


def calibration_summary(baseline: Baseline) -> str:
    reached = compare_with_survey(baseline).groupby("measure").reached
    harvest, released = (
        f"{reached.sum()[m]} of {reached.size()[m]}" for m in ("harvest", "released")
    )
    return (
        "The model is adjusted until the status quo gives the survey’s trips, harvest and "
        "releases, so this is no test of prediction. Where it cannot match both harvest and "
        "releases, it matches harvest. "
        f"Harvest is within 1% in {harvest} cases, and releases in {released}."
    )


def calibration(baseline: Baseline) -> Table:
    fishery, compared = baseline.fishery, compare_with_survey(baseline)
    rows: list[list[str | Cell]] = [
        [
            f"{fishery.label('species', str(species))}, {fishery.label('area', str(area))}",
            *(f"{fish:,.0f} fish" for fish in pair[["survey", "model"]].to_numpy().ravel()),
            "Yes" if pair.reached.all() else Cell("No", strong=True),
        ]
        for (species, area), pair in compared.groupby(["species", "area"], sort=False)
    ]
    headings = ["Harvest: survey", "Harvest: model", "Released: survey", "Released: model"]
    return Table(["", *headings, "Within 1%"], rows)
