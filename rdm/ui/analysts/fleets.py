"""The fleets tab: where competing fleets fish, by each method of allocating effort."""

from functools import lru_cache

import numpy as np
import streamlit as st

from rdm.commercial.fleets import METHODS, Fleet, Grounds
from rdm.files.inputs.commercial import read_grounds
from rdm.results.commercial.fleets import fleet_names, where_fleets_fish
from rdm.ui.analysts.layout import model_tab, show_answer
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw_lines
from rdm.ui.widgets.model_inputs import ModelInputs, around, dollars, percent, percents
from rdm.utils.paths import EXAMPLES

_QUESTION = (
    "When fleets compete for the same grounds, who fishes where, and how far off is a simpler "
    "rule? The example is a theoretical one, with area 1 the cheapest to reach."
)
_answer = lru_cache(maxsize=8)(where_fleets_fish)


def show(workspace: Workspace) -> None:
    """Draw the tab: one fleet's days at sea by area and week, for each method."""
    inputs = ModelInputs(workspace, "fleets")
    with model_tab(_QUESTION, inputs) as (sliders, files, answer):
        with files:
            inputs.file_controls(
                "Your own fleets and grounds", (EXAMPLES / "fleets.toml").read_bytes, "fleets.toml"
            )
        with sliders:
            grounds, chosen = _adjusted(inputs, read_grounds(inputs.file))
        result = _answer(grounds)
        with answer:
            days = result.table().query("fleet == @chosen + 1")
            st.markdown(f"**{plain(fleet_names(grounds)[chosen])}: days a week in each area**")
            for name, place in zip(METHODS, [*st.columns(2), *st.columns(2)], strict=True):
                by_area = days[days.method == name].groupby("area")
                with place:
                    st.caption(METHODS[name].label)
                    draw_lines(
                        {f"Area {area}": (own.week, own.days) for area, own in by_area},
                        "Week of the season",
                        "Days at sea",
                        235,
                        top=days.days.max(),
                    )
            show_answer(result)


def _adjusted(inputs: ModelInputs, grounds: Grounds) -> tuple[Grounds, int]:
    """Draw the controls, and return the grounds with their values and the chosen fleet's position.

    Each fleet keeps its own sliders' values.
    """
    names, areas = fleet_names(grounds), range(1, len(grounds.stock) + 1)
    chosen = st.selectbox(
        "Fleet", range(len(names)), format_func=names.__getitem__, **inputs.shown("fleet", 0)
    )
    own = grounds.fleets[chosen]
    inputs.slider(
        "Share of an area’s fish that it takes in a day",
        f"catchability_{chosen}",
        own.catchability,
        around(own.catchability, most=1)[1:],
        percent,
    )
    inputs.slider(
        "Days at sea a week, by all its boats",
        f"days_{chosen}",
        own.days,
        around(own.days),
        "{:,.10g} days".format,
    )
    inputs.slider(
        "Its costs, as a share of those given",
        f"cost_{chosen}",
        1.0,
        percents(0, 1000, 25),
        lambda share: f"{share:.0%}",
    )
    price = inputs.slider("Price of a ton", "price", grounds.price, around(grounds.price), dollars)
    closed = st.multiselect(
        "Closed areas",
        areas,
        format_func="Area {}".format,
        placeholder="None",
        **inputs.shown("closed", list(dict.fromkeys(grounds.closed))),
    )

    def adjusted(at: int, fleet: Fleet) -> Fleet:
        changes = {
            name: inputs.value(f"{name}_{at}", getattr(fleet, name))
            for name in ("catchability", "days")
        }
        cost = tuple(np.multiply(fleet.cost, inputs.value(f"cost_{at}", 1.0)).tolist())
        return fleet.model_copy(update=changes | {"cost": cost})

    fleets = tuple(adjusted(*each) for each in enumerate(grounds.fleets))
    return grounds.model_copy(
        update={"fleets": fleets, "price": price, "closed": tuple(closed)}
    ), chosen
