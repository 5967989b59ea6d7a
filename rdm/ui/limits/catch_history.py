"""Set limits for a stock that has only a history of its catch, and perhaps a survey."""

import pandas as pd
import streamlit as st

from rdm.files.inputs.limits import EXAMPLE, read_series, series_columns
from rdm.limits import in_words
from rdm.limits.catch_limits import Policy
from rdm.limits.db_sra import db_sra
from rdm.limits.in_words import Rows
from rdm.limits.kalman import thompson
from rdm.reports import charts
from rdm.reports.tables import Table
from rdm.ui.limits.catch_limit_controls import tier_settings
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.ui.widgets.binding import remembered
from rdm.ui.widgets.column_picker import pick_columns
from rdm.ui.widgets.model_inputs import ModelInputs
from rdm.utils.arrays import Floats

_METHODS = {
    "survey": "A survey and the catch (Thompson’s Kalman filter)",
    "catch": "The catch alone (stock reduction analysis)",
}
_EXAMPLE = "The example: eastern Bering Sea flathead sole, from Thompson (1996)."
_ONLY_THE_METHOD = (
    " Its catches do not go back to an unfished stock, and the sliders are guesses, so this only "
    "shows the method."
)
_Answer = tuple[Rows, dict[str, Floats]]


def without_ages(workspace: Workspace) -> None:
    """Draw the tab for a stock with no age assessment. Raises `InputError` for a bad file."""
    controls, answer = st.columns([1, 2], gap="large")
    with controls:
        method = st.radio(
            "What is known",
            list(_METHODS),
            format_func=_METHODS.__getitem__,
            **remembered(workspace, "known", "survey"),
        )
        mortality = st.slider(
            "Natural mortality (a year)", 0.02, 1.0, **remembered(workspace, "natural", 0.2)
        )
        priors = _priors(workspace) if method == "catch" else None
        settings = {} if priors else tier_settings(workspace, ("risk_aversion", "alpha"))
        inputs = ModelInputs(workspace, "catch_and_survey")
        inputs.file_controls("Your own catch and survey, by year", EXAMPLE.read_bytes, EXAMPLE.name)
        file = pick_columns(inputs, series_columns(surveyed=not priors))
    notes: list[str] = []
    table = read_series(file or EXAMPLE, not priors, notes.append)
    rows, lines = (
        _from_catch(table, mortality, *priors)
        if priors
        else _from_survey(table, mortality, Policy("tier-1", None, **settings))
    )
    with answer:
        if file and notes:
            st.warning(plain(" ".join(notes)))
        if not file:
            st.caption(_EXAMPLE + _ONLY_THE_METHOD if priors else _EXAMPLE)
        st.html(Table(["", "Amount", ""], rows, "words"))
        biomass = charts.stock.fan_table(table.year.to_numpy(), lines)
        draw(charts.stock.fan, biomass, "Biomass (mt)", tuple(lines), 280, alt="Biomass by year")


def _priors(workspace: Workspace) -> tuple[float, int]:
    """Ask for the stock's depletion, as a share of unfished biomass, and its age at maturity."""
    left = st.slider(
        "Share of the unfished stock that is left",
        5,
        95,
        format="%d%%",
        help="A guess, which decides most of the answer.",
        **remembered(workspace, "left", 40),
    )
    return left / 100, st.slider(
        "Age at maturity (years)", 1, 20, **remembered(workspace, "mature", 4)
    )


def _from_survey(table: pd.DataFrame, mortality: float, policy: Policy) -> _Answer:
    posterior, survey = thompson(table, mortality), table.survey_mt.to_numpy(float)
    lines = {"Estimate": posterior.biomass[None], "Survey": survey[None]}
    return in_words.kalman_summary(posterior, policy)[1], lines


def _from_catch(table: pd.DataFrame, mortality: float, left: float, age: int) -> _Answer:
    reduction = db_sra(table.catch_mt.to_numpy(float), mortality, left, age)
    return in_words.db_sra_summary(reduction)[1], {"Estimate": reduction.biomass[:-1].T}
