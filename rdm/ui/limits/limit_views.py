"""Chart how a control rule and the stock's biology set a fishery's limit."""

import numpy as np
import pandas as pd

from rdm.limits import catch_limits
from rdm.limits.catch_limits import AllocatedLimits
from rdm.reports import charts
from rdm.stock import reference
from rdm.ui.views.drawing import draw
from rdm.utils.arrays import Floats


def _curves(
    x: Floats,
    lines: dict[str, Floats],
    marks: dict[str, tuple[float, float]],
    x_title: str,
    y_title: str,
) -> None:
    """Draw each of `lines` against `x`, with a labelled point at each of `marks`."""
    frames = [
        pd.DataFrame({"series": name, "x": x, "y": y, "note": ""}) for name, y in lines.items()
    ]
    frames += [
        pd.DataFrame([{"series": "", "x": at, "y": y, "note": note}])
        for note, (at, y) in marks.items()
    ]
    draw(
        charts.lines.curves,
        pd.concat(frames),
        x_title,
        y_title,
        tuple(lines),
        alt=f"{y_title}, by {x_title.lower()}",
    )


def rule_curve(found: AllocatedLimits, rule: str) -> None:
    """Chart the acceptable catch and the overfishing limit against spawning biomass, in mt."""
    table = catch_limits.curve(found.status, rule)
    lines = {"Acceptable catch": table.abc.to_numpy(), "Overfishing limit": table.ofl.to_numpy()}
    marks = {"The stock is here": (found.status.biomass, found.abc)}
    _curves(
        table.biomass.to_numpy(), lines, marks, "Spawning stock (mt)", "Catch of both fleets (mt)"
    )


def per_recruit(found: AllocatedLimits) -> None:
    """Chart spawning biomass and yield per recruit, in kg, against fishing mortality."""
    rates, f = np.linspace(0, 3 * found.status.f_msy, 60), found.status.f_msy
    lines = {
        name: np.array([each(found.biology, rate) for rate in rates])
        for name, each in (
            ("Spawning", reference.spawners_per_recruit_kg),
            ("Catch", reference.yield_per_recruit_kg),
        )
    }
    marks = {"The rate used": (f, reference.yield_per_recruit_kg(found.biology, f))}
    _curves(rates, lines, marks, "Fishing rate (a year)", "Over one young fish’s life (kg)")
