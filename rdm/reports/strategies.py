"""Runs of management strategies side by side: a scorecard, charts, CSV and a report."""

from collections.abc import Mapping, Sequence

import pandas as pd

from rdm.files.saved.strategy_runs import SeriesName, StrategyRun
from rdm.files.tables.writing import as_csv
from rdm.mse import performance
from rdm.reports import charts
from rdm.reports.html import render, svg
from rdm.reports.tables import Cell, Table
from rdm.utils.formatting import listed, quantity

SERIES: dict[SeriesName, str] = {
    "ssb_mt": "Spawning stock (mt)",
    "yield_mt": "Catch of both fleets (mt)",
}
METHOD = (
    "Means, with the range of 80% of futures. Dollars are 25-year totals, discounted at "
    f"{performance.DISCOUNT_RATE:.0%}, against having none of these fish; an assessment costs "
    f"{quantity(performance.ASSESSMENT_COST_USD, '$')}. The method is that of Hutniczak and others "
    "(2019), but our angler model stands in for their site-choice model, whose data we lack."
)
SIDE_BY_SIDE = 4  # runs, which is as many as a table or a chart has room for
_CSV_COLUMNS = ["run", "table", "name", "unit", "year", "mean", "low", "median", "high", "text"]


def scorecard(runs: Sequence[StrategyRun]) -> Table:
    """Tabulate each run's settings, and the mean and 80% range of each performance measure."""

    def column(run: StrategyRun) -> dict[str, str | Cell]:
        scores = performance.in_words(pd.DataFrame(map(dict, run.scores)))
        return {
            **run.settings,
            **{
                k: Cell(mean, ends and f"({ends})", strong=True)
                for k, (mean, ends) in scores.items()
            },
        }

    return _side_by_side(runs, [column(run) for run in runs])


def _side_by_side(
    runs: Sequence[StrategyRun], columns: Sequence[Mapping[str, str | Cell]]
) -> Table:
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [[label, *(column.get(label, "") for column in columns)] for label in labels]
    return Table(["", *(run.name for run in runs)], rows, "words")


def cautions(runs: Sequence[StrategyRun]) -> list[str]:
    """List the runs' cautions once each. One that is not true of every run names its runs."""
    names: dict[str, list[str]] = {}
    for run in runs:
        for text in run.cautions:
            names.setdefault(text, []).append(run.name)
    return [text if len(of) == len(runs) else f"{listed(of)}: {text}" for text, of in names.items()]


def fan_table(runs: Sequence[StrategyRun], series: SeriesName) -> pd.DataFrame:
    """Return the table for `charts.stock.fan`: each run's median and 80% range, by year."""
    return pd.DataFrame(
        {"series": run.name, "width": 3, **dict(year)}
        for run in runs
        for year in getattr(run, series)
    )


def runs_as_csv(runs: Sequence[StrategyRun]) -> bytes:
    """Write each run's settings, rules, performance, yearly series and cautions as one CSV file."""
    rows: list[dict[str, object]] = []
    for run in runs:
        own: list[dict[str, object]] = []
        for table, texts in (("Settings", run.settings), ("First rules", run.rules)):
            own += [{"table": table, "name": name, "text": text} for name, text in texts.items()]
        for score in run.scores:
            name, unit = performance.MEASURES[score.measure]
            unit = "share" if unit == "%" else unit
            own.append({"table": "Performance", "name": name, "unit": unit, **dict(score)})
        for series, name in SERIES.items():
            keys = {"table": "By year", "name": name, "unit": "mt"}
            own += [keys | dict(year) for year in getattr(run, series)]
        own += [{"table": "Cautions", "text": text} for text in (*run.cautions, METHOD)]
        rows += [{"run": run.name, **row} for row in own]
    return as_csv(pd.DataFrame(rows, columns=_CSV_COLUMNS)).encode("utf-8-sig")


def report(title: str, runs: Sequence[StrategyRun]) -> str:
    """Write an HTML file with no script, which compares the runs a few at a time."""
    sections = []
    for first in range(0, len(runs), SIDE_BY_SIDE):
        some = runs[first : first + SIDE_BY_SIDE]
        names = tuple(run.name for run in some)
        fans = [
            charts.stock.fan(fan_table(some, k), label, names, 270) for k, label in SERIES.items()
        ]
        sections.append(
            {
                "names": names,
                "heading": listed(names),
                "scorecard": scorecard(some),
                "charts": map(svg, fans),
                "rules": _side_by_side(some, [run.rules for run in some]),
            }
        )
    return str(
        render("strategies", title=title, sections=sections, cautions=cautions(runs), method=METHOD)
    )
