"""The table behind the chart of one year's catch."""

import math
from typing import Any

import numpy as np

from rdm.regulations import schedule
from rdm.regulations.rules import schedules
from rdm.reports import charts
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import size


def fates(workspace: Workspace) -> dict[str, Any]:
    edges = workspace.fishery.length_edges
    at_length = workspace.run(workspace.rules).by_length(workspace.focus)
    dead = at_length["dead_discards"]
    fish = {"kept": at_length["harvest"], "alive": at_length["released"] - dead, "dead": dead}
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
    return {
        "kind": [
            *(fate for fate in charts.year.FATES.values() for _ in shown),
            *["legal"] * len(bands),
        ],
        "start": np.append(starts, bands[:, 0]),
        "end": np.append(ends, bands[:, 1]),
        **{name: np.append(each, np.zeros(len(bands))) for name, each in heights.items()},
    }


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
