"""Compare a higher minimum size with a lower bag, as discard mortality varies."""

import numpy as np
import pandas as pd
import streamlit as st

from rdm.reports import charts
from rdm.search.size_versus_bag import Saving, SizeVersusBag
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.ui.widgets.binding import remembered
from rdm.utils.formatting import spelled_size
from rdm.utils.units import SIZE_STEP


def discard_sweep(workspace: Workspace) -> None:
    """Draw the controls, and chart what each change saves at every discard mortality."""
    fishery, species, unit = (
        workspace.fishery,
        workspace.focus.species,
        workspace.fishery.about.length_unit,
    )
    controls, chart = st.columns([1, 2], gap="large")
    with controls:
        counted = st.radio(
            "Count",
            ["Pounds", "Fish"],
            horizontal=True,
            **remembered(workspace, "sweep_count", "Pounds"),
        )
        levers = SizeVersusBag(
            fishery, workspace.run, workspace.rules, species, counted == "Pounds"
        )
        bag = st.slider(
            "A bag of at most",
            1,
            10,
            format="%d fish",
            **remembered(workspace, f"sweep_bag_{species}", _half_the_bag(workspace)),
        )
        lengths = [SIZE_STEP[unit] * steps for steps in range(1, 13)]
        length = st.select_slider(
            "Or a minimum that is higher by",
            lengths,
            format_func=lambda value: spelled_size(value, unit),
            **remembered(workspace, f"sweep_size_{species}", levers.matching_minimum(bag, lengths)),
        )
        size, low_bag = levers.higher_minimum(length), levers.lower_bag(bag)
        st.write(plain(verdict(size, low_bag)))
    savings = {f"Minimum {spelled_size(length, unit)} higher": size, f"Bag of {bag}": low_bag}
    assumed = workspace.assumptions.discard_mortality[fishery.species.index(species)]
    marks = {"Assumed now": assumed, "The bag saves more from here": size.falls_behind(low_bag)}
    lines = [
        pd.DataFrame({"series": k, "dying": [0.0, 1.0], "saved": [v.at(0), v.at(1)], "note": ""})
        for k, v in savings.items()
    ]
    notes = [
        {"series": "", "dying": at, "note": note, "line": 2 + 17 * line}
        for line, (note, at) in enumerate(marks.items())
        if at is not None
    ]
    with chart:
        table, title = pd.concat([*lines, pd.DataFrame(notes)]), f"{counted} saved a year"
        draw(
            charts.stock.savings,
            table,
            title,
            tuple(savings),
            alt="What each change saves, by the share of released fish that die",
        )


def _half_the_bag(workspace: Workspace) -> int:
    bags = [row.bag for row in workspace.rules.rows() if row.species == workspace.focus.species]
    return int(np.clip(np.median(bags) / 2, 1, 5))


def verdict(size: Saving, bag: Saving) -> str:
    """Say which change saves more, and at what discard mortality the answer turns."""
    if (crossing := size.falls_behind(bag)) is not None:
        text = (
            f"The higher minimum saves more until {crossing:.0%} of released fish die. "
            "Beyond that, the lower bag does."
        )
    elif (turn := bag.falls_behind(size)) is not None:
        text = f"The lower bag saves more until {turn:.0%} of released fish die."
    elif size == bag:
        text = "The two save the same."
    else:
        winner = (
            "higher minimum"
            if size.kept + size.released / 2 > bag.kept + bag.released / 2
            else "lower bag"
        )
        text = f"The {winner} saves more, however many released fish die."
    if (useless := size.falls_behind(Saving(0, 0))) is not None:
        text += f" Beyond {useless:.0%}, the higher minimum kills more than it saves."
    return text
