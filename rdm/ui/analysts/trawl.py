"""The bycatch tab: a trawl fleet's most profitable effort under catch limits."""

import numpy as np
import streamlit as st

from rdm.commercial.trawl import Trawl, plan_under
from rdm.files.inputs.commercial import read_trawl
from rdm.reports.html import caution_boxes
from rdm.results.base import blocks_of
from rdm.results.commercial.fleets import fleet_under_limits
from rdm.ui.analysts.layout import model_tab
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw_lines, show_blocks
from rdm.ui.widgets.model_inputs import ModelInputs, around, percents
from rdm.utils.formatting import label_of, quantity
from rdm.utils.paths import EXAMPLES

_QUESTION = (
    "Which species’ limit chokes a trawl fleet, what is one more kilogram of it worth, and where "
    "does the effort go?"
)
_LIMITS_TRIED = 25
_MOST_SLIDERS = 8  # with more limits than this, only the one that is charted has a slider


def show(workspace: Workspace) -> None:
    """Draw the tab: the fleet's best plan, and how it changes with one species' limit."""
    inputs = ModelInputs(workspace, "trawl")
    with model_tab(_QUESTION, inputs) as (sliders, files, answer):
        with files:
            inputs.file_controls(
                "Your own fleet", (EXAMPLES / "trawl.toml").read_bytes, "trawl.toml"
            )
        given = read_trawl(inputs.file)
        with sliders:
            trawl, varied = _adjusted(inputs, given)
        result = fleet_under_limits(trawl)
        with answer:
            st.markdown(f"**{plain(str(blocks_of(result)[0]))}**")
            if result.warnings:
                st.html(caution_boxes(result.warnings))
            if varied:
                _charts(trawl, varied)
            show_blocks(blocks_of(result)[1:])


def _charts(trawl: Trawl, varied: str) -> None:
    """Chart trips and the shadow price as one species' limit runs from zero until it is slack."""
    others = {name: kg for name, kg in trawl.limits_kg.items() if name != varied}
    most = 1.1 * max(plan_under(trawl, others).catch_kg[varied], trawl.limits_kg[varied], 1.0)
    limits = np.linspace(most / 1000, most, _LIMITS_TRIED)
    plans = [plan_under(trawl, {**others, varied: float(kg)}) for kg in limits]
    x_title = f"Limit on {label_of(varied).lower()} (kg)"
    trips = {
        each.label or name: (limits, [plan.trips[name] for plan in plans])
        for name, each in trawl.strategies.items()
    }
    draw_lines(trips, x_title, "Trips a year", 270, now=trawl.limits_kg[varied])
    worth = [plan.shadow_usd_per_kg[varied] for plan in plans]
    draw_lines(
        {"What one more kg is worth": (limits, worth)},
        x_title,
        "Its worth ($ a kg)",
        220,
        now=trawl.limits_kg[varied],
    )


def _adjusted(inputs: ModelInputs, trawl: Trawl) -> tuple[Trawl, str | None]:
    """Draw the controls, and return the fleet with their values and the species to chart."""
    names, varied, limits = list(trawl.limits_kg), None, {}
    if names:
        varied = st.selectbox(
            "Limit to chart", names, format_func=label_of, **inputs.shown("varied", names[0])
        )
    for at, (name, kg) in enumerate(trawl.limits_kg.items()):
        if len(names) <= _MOST_SLIDERS or name == varied:
            label = plain(f"Limit on {label_of(name).lower()}")
            inputs.slider(label, f"limit_{at}", kg, around(kg), lambda kg: quantity(kg, "kg"))
        limits[name] = inputs.value(f"limit_{at}", kg)
    fuel, days = (
        inputs.slider(
            f"{label}, as a share of that given", key, 1.0, percents(0, most, 10), "{:.0%}".format
        )
        for label, key, most in (("Cost of fuel", "fuel", 500), ("Days at sea", "days", 300))
    )
    changes = {
        "limits_kg": limits,
        "strategies": {
            name: each.model_copy(update={"fuel_usd": fuel * each.fuel_usd})
            for name, each in trawl.strategies.items()
        },
        "fleets": {
            name: each.model_copy(update={"days": days * each.days})
            for name, each in trawl.fleets.items()
        },
    }
    return trawl.model_copy(update=changes), varied
