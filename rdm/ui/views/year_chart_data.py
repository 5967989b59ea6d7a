"""The tables behind the charts of one year."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand import summaries
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS
from rdm.regulations.in_words import dates_in_words, tiers_in_words
from rdm.regulations.rules import Place, schedules
from rdm.reports import charts
from rdm.ui.session.workspace import Workspace
from rdm.utils.arrays import ratio
from rdm.utils.formatting import MEASURES, percent_change, quantity, size


class _Stretch(NamedTuple):
    """Some days in a row on the calendar."""

    kind: str
    first: int
    end: int  # the day after the last
    note: str


def fates(workspace: Workspace) -> pd.DataFrame:
    fishery, edges = workspace.fishery, workspace.fishery.length_edges
    fish = summaries.fates_at_length(fishery, workspace.run(workspace.rules), workspace.focus)
    total = sum(fish.values(), np.zeros(edges.size - 1))
    seen = np.flatnonzero(total >= 0.002 * total.max())
    shown = np.arange(seen[0], seen[-1] + 1)
    counts = np.array([fish[fate][shown] for fate in charts.year.FATES])
    bands = np.clip([*_legal_bands(workspace)], edges[shown[0]], edges[shown[-1] + 1]).reshape(
        -1, 2
    )
    starts, ends = np.tile(
        [edges[shown], edges[shown + 1] - 0.12 * edges[1]], len(charts.year.FATES)
    )
    tops = counts.cumsum(axis=0)
    heights = {"fish": counts, "bottom": tops - counts, "top": tops}
    return pd.DataFrame(
        {
            "kind": [
                *np.repeat([*charts.year.FATES.values()], shown.size),
                *["legal"] * len(bands),
            ],
            "start": np.append(starts, bands[:, 0]),
            "end": np.append(ends, bands[:, 1]),
            **{name: np.append(each, np.zeros(len(bands))) for name, each in heights.items()},
        }
    )


def legal_sizes(workspace: Workspace) -> str:
    """What the shading of the `fates` chart means."""
    unit = workspace.fishery.about.length_unit
    notes = [
        f"{words}: {size(low, unit)} and up."
        if math.isinf(high)
        else f"{words}: {low:g}–{size(high, unit)}."
        for (low, high), words in _legal_bands(workspace).items()
    ]
    return " ".join(notes) or "No size may be kept."


def _legal_bands(workspace: Workspace) -> dict[tuple[float, float], str]:
    """The sizes that are legal somewhere in focus, and those that are in every open season."""
    seasons = [season for place in workspace.places for season in schedules(workspace.rules)[place]]
    ranges = {schedule.as_one_tier(season.tiers)[1:] for season in seasons}
    if len(ranges) < 2:
        return dict.fromkeys(ranges, "Legal sizes are shaded")
    lows, highs = zip(*ranges, strict=True)
    bands = {(min(lows), max(highs)): "Shaded, legal somewhere"}
    if max(lows) < min(highs):
        bands[max(lows), min(highs)] = "Shaded twice, legal everywhere"
    return bands


def change_by_group(workspace: Workspace, measure: str) -> pd.DataFrame:
    """Each area and mode's change: in dollars for angler benefit, and otherwise in percent."""
    fishery = workspace.fishery
    now, before = (
        summaries.by_cell(fishery, r, workspace.focus.species)[measure].ravel()
        for r in workspace.results()
    )
    unit = MEASURES[measure].short_unit
    labels = [quantity(gap, unit, signed=True) for gap in now - before]
    change = now - before
    if unit != "$":
        change = 100 * ratio(change, before)
        percents = [percent_change(*pair) for pair in zip(now, before, strict=True)]
        labels = [
            p if p == "no change" else f"{p} ({a})" for p, a in zip(percents, labels, strict=True)
        ]
    spread = max(change.max(), 0) - min(change.min(), 0)
    return pd.DataFrame(
        {
            "group": [
                fishery.names.area_and_mode(a, m) for a in fishery.areas for m in fishery.modes
            ],
            "change": change,
            "label": labels,
            "label_at": np.maximum(change, 0),
            "reach": max(change.max(), 0) + (0.7 * spread or 1),
        }
    )


def calendar(workspace: Workspace) -> pd.DataFrame:
    """Row `n` spans heights `n` to `n + 1`, downward."""
    rows = [
        (
            workspace.fishery.names.area_and_mode(place.area, place.mode),
            line + 0.1,
            line + 0.3,
            *stretch,
        )
        for line, place in enumerate(workspace.places)
        for stretch in _stretches(workspace, place)
    ]
    return pd.DataFrame(rows, columns=["group", "top", "bottom", "kind", "first", "last", "note"])


def effort_curves(workspace: Workspace) -> tuple[tuple[str, tuple[int, ...]], ...]:
    """Each place's name, and its trips as a percent of its busiest day's."""
    fishery, curves = workspace.fishery, []
    for area, _, mode in workspace.places:
        effort = fishery.effort[fishery.areas.index(area), fishery.modes.index(mode)]
        percents = (
            (100 * ratio(effort, effort.max())[:: charts.year.CURVE_DAYS]).round().astype(int)
        )
        curves.append((fishery.names.area_and_mode(area, mode), tuple(percents.tolist())))
    return tuple(curves)


def _stretches(workspace: Workspace, place: Place) -> list[_Stretch]:
    now, before = (
        schedule.by_day(schedules(r)[place]) for r in (workspace.rules, workspace.compared_rules)
    )
    stretches = []
    for (tiers, was_open), run in groupby(range(DAYS), lambda day: (now[day], bool(before[day]))):
        days = list(run)
        if tiers or was_open:
            kind = "Newly closed"
            if tiers:
                kind = "Open" if was_open else "Newly opened"
            limits = tiers_in_words(tiers, workspace.fishery.about.length_unit) or "closed"
            note = f"{dates_in_words(days[0], days[-1])}: {limits}"
            stretches.append(_Stretch(kind, days[0], days[-1] + 1, note))
    return stretches
