"""The report of a build, which sets fitted distributions beside observed ones."""

import pandas as pd
from markupsafe import Markup

from rdm.demand.calibration.baseline import Baseline
from rdm.fishery.fishery import Fishery
from rdm.fishery.plausibility import plausibility_warnings
from rdm.fit import diagnostics
from rdm.fit.build import Built
from rdm.regulations.rows import ALL
from rdm.reports import charts, validation
from rdm.reports.html import render, svg


def build_report(built: Built, baseline: Baseline) -> str:
    """Render a build's report as an HTML page: cautions, calibration and charts of fit."""
    fishery, unit = built.fishery, built.fishery.about.length_unit
    pairs = diagnostics.dependence(built.inputs, baseline)
    page = render(
        "build_report",
        title=f"How well it fits: {fishery.about.title}",
        cautions=plausibility_warnings(fishery),
        calibration_summary=validation.calibration_summary(baseline),
        calibration=validation.calibration(baseline),
        catch_per_trip=_panels(
            fishery,
            diagnostics.catch_per_trip(built.inputs, built.fits),
            across="caught",
            titles=("Fish a trip (10 is 10 or more)", "Share of trips"),
            lines=("fitted",),
        ),
        lengths=_panels(
            fishery,
            diagnostics.lengths(built.inputs, baseline),
            across="length",
            titles=(f"Length ({unit})", f"Share per {unit}"),
            lines=("smoothed", "calibrated"),
        ),
        dependence=None if pairs.empty else svg(charts.fit.dependence(pairs)),
    )
    return str(page)


def _panels(
    fishery: Fishery,
    table: pd.DataFrame,
    across: str,
    titles: tuple[str, str],
    lines: tuple[str, ...],
) -> list[tuple[str, Markup]]:
    """Return each species' label and its chart, which has a panel for each area or stratum."""
    panels = []
    for species, rows in table.groupby("species", sort=False):
        modes = rows.get("mode", [ALL] * len(rows))
        named = rows.assign(where=list(map(fishery.names.area_and_mode, rows.area, modes)))
        chart = charts.fit.observed_and_fitted(named, across, *titles, lines)
        panels.append((fishery.label("species", str(species)), svg(chart)))
    return panels
