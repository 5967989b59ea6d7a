"""The soft crab tab: the change in profit from closing the crab season early."""

from collections.abc import Callable

import streamlit as st

from rdm.commercial.crab import CrabFishery
from rdm.files.inputs.commercial import read_crab_fishery
from rdm.results.base import blocks_of
from rdm.results.commercial.fleets import closing_day, early_closures
from rdm.ui.analysts.layout import model_tab, show_answer
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw_lines
from rdm.ui.widgets.model_inputs import ModelInputs, around, dollars, percent, percents
from rdm.utils.formatting import counted, quantity
from rdm.utils.paths import EXAMPLES

_QUESTION = (
    "Crab are soft for three months after they moult, and some of those caught and released die. "
    "Does sparing them repay the lost summer fishing? The example is Oregon’s Dungeness crab."
)


def show(workspace: Workspace) -> None:
    """Draw the tab: each fleet's change in yearly profit, by the week of closing."""
    inputs = ModelInputs(workspace, "crab")
    with model_tab(_QUESTION, inputs) as (sliders, files, answer):
        with files:
            inputs.file_controls(
                "Your own fishery", (EXAMPLES / "crab.toml").read_bytes, "crab.toml"
            )
        with sliders:
            if inputs.file:
                st.caption("Whatever your file leaves out is as for Oregon’s Dungeness crab.")
            fishery = _adjusted(inputs, read_crab_fishery(inputs.file))
        result = early_closures(fishery)
        table = result.table()
        gains, lines = table - table.iloc[-1], {"profit_usd": "All boats"}
        lines |= {
            f"profit_usd.{name}": fleet.label or name for name, fleet in fishery.fleets.items()
        }
        first, last = table.week.iloc[[0, -1]].tolist()
        with answer:
            st.markdown(f"**{plain(str(blocks_of(result)[0]))}**")
            draw_lines(
                {label: (table.week, gains[column]) for column, label in lines.items()},
                f"Closing week ({first} is {closing_day(first)}, and {last} is "
                f"{closing_day(last)})",
                "Change in a year’s profit ($)",
                320,
            )
            show_answer(result, first=1)


def _adjusted(inputs: ModelInputs, fishery: CrabFishery) -> CrabFishery:
    """Draw the sliders, and return the fishery with their values."""

    def weeks(delay: float) -> str:
        return (
            f"{counted(abs(delay), 'week')} {'later' if delay > 0 else 'earlier'}"
            if delay
            else "As usual"
        )

    def slider(key: str, label: str, values: list[float], words: Callable[[float], str]) -> None:
        changes[key] = inputs.slider(label, key, getattr(fishery, key), values, words)

    changes: dict[str, float] = {}
    slider("soft_mortality", "Soft crab caught that die", percents(0, 100), percent)
    slider("trip_cost_usd", "Cost of a trip", list(range(0, 2001, 50)), dollars)
    slider(
        "recruits_lb",
        "Young crab a year",
        around(fishery.recruits_lb)[1:],
        lambda lb: quantity(lb, "lb"),
    )
    slider("moult_delay_weeks", "When they moult", list(range(-8, 9)), weeks)
    return fishery.model_copy(update=changes)
