"""The Site choice tab: a nested logit of where anglers go, and what a closure costs them."""

from functools import cache

import pandas as pd
import streamlit as st

from rdm.files.inputs.anglers import ANSWER_KEYS, ChoiceAnswers, other_headings, read_answers
from rdm.files.sources import Upload
from rdm.files.tables.writing import as_csv
from rdm.fit.estimators.nested_logit import ChoiceSets, losses_if_closed, simulated_choices
from rdm.fit.estimators.preferences import Fitted, choice_sets, estimate_nested
from rdm.reports import charts
from rdm.results.own_data.estimate import Preferences
from rdm.ui.analysts.layout import model_tab, show_answer
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.ui.widgets.column_picker import pick_columns
from rdm.ui.widgets.model_inputs import ModelInputs
from rdm.utils.formatting import quantity

_QUESTION = (
    "If one group of sites closes, where do anglers go, and what do they lose? This nested logit "
    "needs no experiment, only a record of the trips that anglers took. It does not drive the "
    "other pages."
)
_MADE_UP = "These anglers and this coast are made up, because the paper’s trips are not published."


@cache
def _example() -> Upload:
    return Upload("site-choices.csv", as_csv(simulated_choices()).encode())


def show(workspace: Workspace) -> None:
    """Draw the tab: anglers' loss if each group of sites closes, and the fitted coefficients."""
    inputs = ModelInputs(workspace, "site_choice")
    with model_tab(_QUESTION, inputs) as (sliders, files, answer):
        with files:
            inputs.file_controls(
                "Your own trips, with a row for each site in reach",
                lambda: _example().content,
                _example().name,
            )
            file = pick_columns(inputs, ANSWER_KEYS) or _example()
        headings = inputs.kept("other_headings", file, lambda: other_headings(file))
        with sliders:
            cost, nests, terms, by_nest = settings = _settings(inputs, headings)

        def fit() -> tuple[ChoiceAnswers, ChoiceSets, Fitted]:
            given = read_answers(file, cost, terms, nests)
            return (
                given,
                choice_sets(given, False)[0],
                estimate_nested(given, theta_by_nest=by_nest),
            )

        given, sets, fitted = inputs.kept("fit", [file, settings], fit)
        assert fitted.nests is not None
        with sliders:
            factor = inputs.slider(
                "What if a group’s sites were more or less unlike",
                "theta",
                1.0,
                [n / 10 for n in range(2, 21)],
                "{:g} × the estimate".format,
            )
            trips = inputs.slider(
                "Trips to count the loss on", "trips", 1, [10**n for n in range(8)], "{:,}".format
            )
        theta = fitted.nests.theta.to_numpy() * factor
        losses = trips * losses_if_closed(sets, fitted.table["mean"].to_numpy(), theta)
        with answer:
            x_title = f"Anglers’ loss if it closes ($ on {quantity(trips, 'trips')})"
            table = pd.DataFrame({"name": fitted.nests.index, "value": losses})
            draw(charts.lines.bars, table, x_title, "Group of sites", len(table), alt=x_title)
            if factor != 1:
                st.caption(
                    f"The bars take theta at {factor:g} times its estimate. The tables are the fit "
                    "itself."
                )
            show_answer(Preferences(fitted, given.notes if inputs.file else [_MADE_UP]))


def _settings(
    inputs: ModelInputs, headings: dict[str, bool]
) -> tuple[str, str, tuple[str, ...], bool]:
    """Ask for the columns of the cost, the nests and the other terms, and if theta is by nest."""
    numbers = [heading for heading, is_numbers in headings.items() if is_numbers] or ["cost"]
    by_kind = sorted(headings, key=headings.__getitem__) or ["nest"]
    usual = next((each for each in numbers if "cost" in each.casefold()), numbers[0])
    cost = st.selectbox(
        "Column of the cost, in dollars", numbers, **inputs.shown("cost", usual, numbers)
    )
    nests = st.selectbox(
        "Column of the groups", by_kind, **inputs.shown("nests", by_kind[0], by_kind)
    )
    others = [each for each in numbers if each not in (cost, nests)]
    terms = st.multiselect(
        "Other things that anglers weigh",
        others,
        **inputs.shown(f"terms_{hash((cost, nests, *others))}", others),
    )
    by_nest = st.checkbox(
        "Fit how unlike each group’s sites are, apart", **inputs.shown("by_nest", False)
    )
    return cost, nests, tuple(terms), by_nest
