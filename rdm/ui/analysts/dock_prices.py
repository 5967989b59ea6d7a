"""The Dock prices tab: an inverse demand model of how prices follow landings."""

from contextlib import suppress

import numpy as np
import streamlit as st

from rdm.errors import InputError
from rdm.files.inputs.commercial import LANDINGS_COLUMNS, read_landings
from rdm.files.sources import name_of
from rdm.results.analysis import Analysis
from rdm.results.commercial.market import dock_prices, with_flexibilities
from rdm.ui.analysts.layout import model_tab, show_answer
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw_lines
from rdm.ui.widgets.column_picker import pick_columns
from rdm.ui.widgets.model_inputs import ModelInputs, percents
from rdm.utils.formatting import label_of, listed, percent_change
from rdm.utils.paths import EXAMPLES

_QUESTION = (
    "If the quota falls, how far does the dock price rise? The example is NOAA’s landings from "
    "Massachusetts to North Carolina. It lacks imports, which are most of that market."
)
_EXAMPLE = EXAMPLES / "landings.csv"


def show(workspace: Workspace) -> None:
    """Draw the tab: each good's price as its landings change, and the fitted flexibilities."""
    inputs, notes = ModelInputs(workspace, "landings"), list[str]()
    with model_tab(_QUESTION, inputs) as (sliders, files, answer):
        with files:
            inputs.file_controls(
                "Your own pounds and dollars, by year and good", _EXAMPLE.read_bytes, _EXAMPLE.name
            )
            file = pick_columns(inputs, LANDINGS_COLUMNS)
        landings = read_landings(file or _EXAMPLE, notes.append)
        with sliders:
            ends = first, last = int(landings.index[0]), int(landings.index[-1])
            if first < last:
                first, last = st.slider("Years to fit", *ends, **inputs.shown("years", ends))
            landed = inputs.slider(
                "Change in one good’s landings",
                "change",
                0.9,
                percents(50, 150, 5),
                lambda share: percent_change(share, 1),
            )
        result = dock_prices(landings.loc[first:last], name_of(inputs.file or _EXAMPLE.name), notes)
        slopes = result.table().set_index("good").uncompensated_flexibility.rename(label_of)
        with answer:
            prices = [
                f"{percent_change(landed**slope, 1)} for {good.lower()}"
                for good, slope in slopes.items()
            ]
            change = f"With {landed:.0%} of its own landings"
            st.markdown(f"**{plain(f'{change}, each price changes: {listed(prices)}.')}**")
            tried = np.linspace(0.5, 1.5, 21)
            lines = {
                good: (100 * (tried - 1), 100 * (tried**slope - 1))
                for good, slope in slopes.items()
            }
            draw_lines(
                lines,
                "Change in its landings (%)",
                "Change in its price (%)",
                now=100 * (landed - 1),
            )
            show_answer(result)
        with sliders:
            _use_buttons(workspace, result)


def _use_buttons(workspace: Workspace, fitted: Analysis) -> None:
    """Offer to use the fitted price flexibilities in place of the fishery's own, by species."""
    markets = workspace.view.fitted_markets

    def forget(species: str) -> None:
        markets.pop(species, None)

    for stock in workspace.fishery.about.stocks:
        label = plain(workspace.fishery.label("species", stock.species).lower())
        shown = None
        with suppress(InputError):  # it has no market, or is not among the goods
            shown = with_flexibilities(workspace.fishery, stock.species, fitted)
        if in_use := markets.get(stock.species):
            which = "this fit" if in_use == shown else "an earlier fit, not this one,"
            st.info(f"Catch limits and Management strategies use {which} for {label}.")
            st.button(
                f"Go back to the fishery’s own for {label}",
                on_click=forget,
                args=(stock.species,),
            )
        if shown and shown != in_use:
            st.button(
                f"Use this fit for {label}",
                on_click=markets.__setitem__,
                args=(stock.species, shown),
                help="In Catch limits and Management strategies, until this page is reloaded.",
            )
