"""The controls that change what the model assumes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from rdm.scenarios.assumptions import MAX_YEARS, assume, choices
from rdm.scenarios.in_words import LABELS, value_in_words
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import bind
from rdm.ui.widgets.model_inputs import percents

_RECALIBRATED = (
    " The survey’s totals already include whatever anglers did, so the status quo stays as it is. "
    "What changes is how much a new rule does."
)


def _slider(workspace: Workspace, name: str, values: list[float], help: str | None = None) -> None:
    """Draw one assumption's slider for the species in focus. The default leaves no setting."""
    index = workspace.fishery.species.index(workspace.focus.species)
    default, now = (
        float(getattr(a, name)[index]) for a in (workspace.engine.defaults, workspace.assumptions)
    )

    def move(value: float) -> None:
        workspace.set(f"{name}.{workspace.focus.species}", None if value == default else value)

    options = sorted({*(round(each, 6) for each in values), default, now})
    shown = partial(value_in_words, workspace.fishery, name)
    st.select_slider(
        LABELS[name], options, format_func=shown, help=help, **bind(name, now, move, "value")
    )


def _discard_mortality(workspace: Workspace) -> None:
    help = (
        "An assumption, so it holds for the rules compared with too. For a measure such as circle "
        "hooks, use the slider under Explore."
    )
    _slider(workspace, "discard_mortality", percents(0, 100), help)


def anglers(workspace: Workspace) -> None:
    """Draw the sliders for discard mortality and anglers' behaviour, for the species in focus."""
    _discard_mortality(workspace)
    _slider(
        workspace,
        "noncompliance",
        percents(0, 30),
        "They still obey the bag and the season." + _RECALIBRATED,
    )
    _slider(workspace, "bag_noncompliance", percents(0, 30), _RECALIBRATED)
    _slider(workspace, "stops_at_full_bag", [0.0, 1.0], _RECALIBRATED)
    _slider(workspace, "voluntary_release", percents(0, 80, 5), _RECALIBRATED)
    if workspace.assumptions.catch_response == "power":
        _slider(workspace, "catch_elasticity", percents(0, 150, 10))


def stock(workspace: Workspace) -> None:
    """Draw the sliders for the stock's size, a year class and the commercial quota."""
    fishery, species = workspace.fishery, workspace.focus.species
    _slider(workspace, "stock_size", percents(0, 300, 5))
    if species not in fishery.stocks:
        return
    strengths = [0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20]
    help = "A strong or weak year of young fish that the assessment has not seen yet."
    _slider(workspace, "year_class", list(map(float, strengths)), help)

    _slider(workspace, "year_class_age", list(map(float, fishery.stocks[species].ages)))
    if fishery.stocks[species].biology:
        quota = workspace.engine.defaults.commercial_quota_mt[fishery.species.index(species)] or 100
        values = [float(f"{quota * share:.3g}") for share in percents(0, 400, 10) if share != 1]
        help = "Landings and dead discards. It changes the years ahead, not this year’s figures."
        _slider(workspace, "commercial_quota_mt", values, help)


def _choice(
    workspace: Workspace, name: str, widget: Callable[..., Any] = st.radio, **options: Any
) -> None:
    words = choices(workspace.fishery)[name]
    if len(words) > 1:

        def move(word: str) -> None:
            workspace.set(name, None if word == words[0] else word)

        shown = bind(name, getattr(workspace.assumptions, name), move)
        widget(
            LABELS[name],
            words,
            format_func=partial(value_in_words, workspace.fishery, name),
            **options,
            **shown,
        )


def recruitment(workspace: Workspace) -> None:
    """Draw the choice of how a projection finds each year's young fish."""
    _choice(workspace, "recruitment", st.selectbox)


def survival(workspace: Workspace, **options: Any) -> None:
    """Draw the choice of what survival tends to, if it varies for any of the fishery's stocks."""
    help = (
        "In some years more fish survive than the assessment expects, and in others fewer. Both "
        "choices start from the last known year. The first fades to the long-run normal, as the "
        "assessment’s target assumes. The second stays around the mean of the last five years."
    )
    _choice(workspace, "survival", help=help, **options)


def whole_fishery(workspace: Workspace) -> None:
    """Draw the controls for the assumptions that hold for every species."""
    left, right = st.columns(2)
    with left:
        help = "The low ends of the survey’s 95% ranges for trips and catch, with a stock to match."
        _choice(workspace, "effort", help=help, horizontal=True)
        for name in ("closed_day", "lengths", "opened_days"):
            _choice(workspace, name)
        help = "The borrowed value is an assumption. Sources says which fish, and whose value."
        _choice(workspace, "borrowed_values", help=help)
        if workspace.fishery.about.stocks:
            recruitment(workspace)
            survival(workspace)
    with right:
        _choice(
            workspace,
            "assessment",
            captions=[plain(a.note) for a in workspace.fishery.about.assessments],
        )
        help = (
            "The second takes the slopes that Hutniczak and others (2019) found for summer "
            "flounder, for every species. Catch then falls faster in a depleted stock."
        )
        _choice(workspace, "catch_response", help=help)
        _choice(workspace, "carry_forward")
        _choice(workspace, "model_error")
        _choice(workspace, "northward_shift", horizontal=True)
        if workspace.fishery.shift.any():
            years = int(workspace.assumptions.years_shifted)
            st.slider(
                LABELS["years_shifted"],
                0,
                MAX_YEARS,
                help="Start as if the stock had already gone on shifting this long.",
                **bind("years_shifted", years, lambda n: workspace.set("years_shifted", n or None)),
            )


def restore(workspace: Workspace) -> None:
    """Draw buttons that restore the published settings and, if they differ, our defaults."""

    def apply(label: str, settings: dict[str, float | str | None]) -> None:
        workspace.change(label, replace(workspace.scenario, settings=()).with_settings(settings))

    sets: dict[str, dict[str, Any]] = {
        "Use the published settings"
        if workspace.fishery.about.historical or workspace.fishery.about.published
        else "Use our defaults": workspace.fishery.about.published
    }
    if workspace.fishery.about.published:
        sets["Use our defaults"] = {}
    for label, settings in sets.items():
        in_use = assume(workspace.fishery, settings) == workspace.assumptions
        icon = ":material/check:" if in_use else None
        st.button(label, on_click=partial(apply, label, settings), disabled=in_use, icon=icon)
