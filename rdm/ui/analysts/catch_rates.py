"""The Catch rates tab: a two-part model of how catch per trip follows the stock's size."""

import numpy as np
import streamlit as st

from rdm.demand.trips.availability import two_part_response
from rdm.files.inputs.anglers import TRIP_COLUMNS, read_trips
from rdm.files.sources import Upload, naming
from rdm.files.tables.writing import as_csv
from rdm.fit.estimators.catch_rates import CatchRates, fit_catch_rates, simulated_trips
from rdm.results.own_data.catch_rates import MADE_UP, two_part_model
from rdm.ui.analysts.layout import model_tab, show_answer
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw_lines
from rdm.ui.widgets.column_picker import pick_columns
from rdm.ui.widgets.model_inputs import ModelInputs, percent, percents

_QUESTION = (
    "How fast does catch fall with the stock? One part of the model gives the chance of any fish, "
    "and the other their number."
)


def _fitted(file: Upload | None) -> tuple[CatchRates, list[str]]:
    """Fit the model to a file of trips, or else to simulated ones, and list its cautions."""
    if file is None:
        return fit_catch_rates(simulated_trips()), [MADE_UP]
    notes: list[str] = []
    trips = read_trips(file, notes.append)
    with naming(file):
        return fit_catch_rates(trips), notes


def show(workspace: Workspace) -> None:
    """Draw the tab: catch per trip against the stock's size, as fitted and as published."""
    inputs = ModelInputs(workspace, "catch_rates")
    with model_tab(_QUESTION, inputs) as (sliders, files, answer):
        with files:
            inputs.file_controls("Your own trips", lambda: as_csv(simulated_trips()), "trips.csv")
            file = pick_columns(inputs, TRIP_COLUMNS)
        found, notes = inputs.kept("fit", file, lambda: _fitted(file))
        with sliders:
            empty = inputs.slider(
                "Trips that catch nothing today",
                "empty",
                round(found.empty_share, 2),
                percents(5, 95, 5),
                percent,
            )
            size = inputs.slider(
                "Size of the stock, against today’s", "stock", 0.5, percents(5, 200, 5), percent
            )
        slopes = found.any_catch.estimate["biomass"], found.if_any.estimate["biomass"]
        stock = np.append(np.linspace(0.02, 2, 60), size)
        fitted, published = (
            two_part_response(empty, stock, *slopes)[0],
            two_part_response(empty, stock)[0],
        )
        lines = {
            "These trips": fitted,
            "The paper’s summer flounder": published,
            "In proportion": stock,
        }
        with answer:
            st.markdown(
                f"**With {size:.0%} of today’s stock, a trip catches {fitted[-1]:.0%} of what it "
                "does now.**"
            )
            draw_lines(
                {
                    name: (100 * stock[:-1], 100 * np.where(y < 3, y, np.nan)[:-1])
                    for name, y in lines.items()
                },
                "Stock (% of today’s)",
                "Catch a trip (% of today’s)",
                now=100 * size,
            )
            show_answer(two_part_model(found, notes))
