"""The report of a build: what was fitted, beside what was observed."""

from collections.abc import Iterator

import pandas as pd

from rdm.demand.calibration import Baseline
from rdm.fishery.fishery import Fishery
from rdm.fishery.plausibility import doubts
from rdm.fit import diagnostics
from rdm.fit.build import Built
from rdm.reports import charts, tables
from rdm.reports.html import document, figure, section
from rdm.ui.markdown import Html, caution_boxes, tag


def build_report(built: Built, baseline: Baseline) -> str:
    fishery, unit = built.fishery, built.fishery.about.length_unit
    trips = _panels(
        fishery,
        diagnostics.catch_per_trip(built.inputs, built.fits),
        "caught",
        "Fish (10 is 10 or more)",
        "Trips",
        ("fitted",),
    )
    lengths = _panels(
        fishery,
        diagnostics.lengths(built.inputs, baseline),
        "length",
        f"Length ({unit})",
        f"Catch per {unit}",
        ("smoothed", "calibrated"),
    )
    pairs = diagnostics.dependence(built.inputs, baseline)
    together = (
        [
            tag(
                "p",
                "Each point is a pair of species in one area. The closer to the line, the better.",
            ),
            figure(charts.fit.dependence(pairs)),
        ]
        if len(pairs)
        else [
            tag(
                "p",
                "No table had two species’ catch on the same trips, so they are taken as "
                "independent.",
            )
        ]
    )
    return document(
        f"How well it fits: {fishery.about.title}",
        caution_boxes(doubts(fishery)),
        section(
            "Against the survey’s totals",
            tables.calibration_summary(baseline),
            tables.calibration(baseline),
        ),
        section(
            "Catch per trip",
            tag("p", "Calibration keeps each fit’s shape, and moves its mean to match the totals."),
            *trips,
        ),
        section(
            "Lengths",
            tag(
                "p",
                "Calibration moves fish across the size limit to match the harvest. Where that "
                "leaves a large step, be wary of results for other size limits.",
            ),
            *lengths,
        ),
        section("Species caught together", *together),
    )


def _panels(
    fishery: Fishery, table: pd.DataFrame, across: str, title: str, up: str, lines: tuple[str, ...]
) -> Iterator[Html]:
    if table.empty:
        yield tag("p", "There are no observations to compare with.")
    for species, rows in table.groupby("species", sort=False):
        named = rows.assign(where=[fishery.label("area", area) for area in rows.area])
        yield tag("h3", fishery.label("species", str(species)))
        yield figure(charts.fit.observed_and_fitted(named, across, title, up, lines))
