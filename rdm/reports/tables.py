"""Small tables to read, as HTML."""

from collections.abc import Iterable, Sequence

import pandas as pd

from rdm.demand import summaries
from rdm.demand.calibration import Baseline, compare_with_survey
from rdm.fishery.fishery import IMPACTS
from rdm.ui.markdown import Html, tag
from rdm.ui.session.workspace import Desk
from rdm.utils.formatting import MEASURES, percent_change, quantity


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "figures") -> Html:
    head = tag("tr", *(tag("th", heading, scope="col") for heading in headings))
    body = [
        tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in cells))
        for name, *cells in rows
    ]
    return tag("div", tag("table", tag("thead", head), tag("tbody", *body)), kind=f"table {kind}")


def next_steps(desk: Desk) -> Html:
    steps = summaries.next_steps(desk.fishery, desk.run, desk.rules, desk.focus)
    measures = summaries.HEADLINE
    units = {name: MEASURES[name][1].removeprefix("angler ") for name in measures}
    rows = [
        [
            row["step"],
            *(
                quantity(row[m], units[m], signed=True) if row["possible"] else "–"
                for m in measures
            ),
        ]
        for row in steps.to_dict("records")
    ]
    return table(["", *(MEASURES[name][0] for name in measures)], rows)


def impacts(desk: Desk) -> Html:
    now, before = (summaries.totals(desk.fishery, each, desk.focus) for each in desk.results())
    rows = [
        [
            MEASURES[name][0],
            quantity(now[name], MEASURES[name][1]),
            quantity(now[name] - before[name], MEASURES[name][1], signed=True),
            percent_change(now[name], before[name]),
        ]
        for name in ("spending_usd", *IMPACTS)
        if name in now
    ]
    return table(["", "These rules", "Change", "In percent"], rows)


def misses(errors: pd.DataFrame, title: str) -> Html:
    """From a table of each source's error by year."""
    rows = [
        [
            str(source),
            *(percent_change(1 + miss, 1) for miss in row),
            tag("b", f"{row.abs().mean():.1%}"),
        ]
        for source, row in errors.iterrows()
    ]
    return table([f"{title}, against the survey", *map(str, errors.columns), "Average miss"], rows)


def calibration_summary(baseline: Baseline) -> Html:
    reached = compare_with_survey(baseline).groupby("measure").reached
    harvest, released = (
        f"{reached.sum()[m]} of {reached.size()[m]}" for m in ("harvest", "released")
    )
    text = (
        "The model is adjusted until the status quo gives the survey’s trips, harvest and "
        "releases, so this is no test of prediction. Where it cannot match both harvest and "
        "releases, it matches harvest. "
        f"Harvest is within 1% in {harvest} cases, and releases in {released}."
    )
    return tag("p", text)


def calibration(baseline: Baseline) -> Html:
    fishery, compared = baseline.fishery, compare_with_survey(baseline)
    rows = [
        [
            f"{fishery.label('species', str(species))}, {fishery.label('area', str(area))}",
            *(f"{fish:,.0f} fish" for fish in pair[["survey", "model"]].to_numpy().ravel()),
            "Yes" if pair.reached.all() else tag("b", "No"),
        ]
        for (species, area), pair in compared.groupby(["species", "area"], sort=False)
    ]
    headings = ["Harvest: survey", "Harvest: model", "Released: survey", "Released: model"]
    return table(["", *headings, "Within 1%"], rows)
