"""Lists from which to choose the fishery, the species, the rules and what to compare with."""

from dataclasses import replace
from functools import partial

import streamlit as st

from rdm.fishery.description import Limit
from rdm.scenarios.workshop import Option
from rdm.ui.markdown import plain
from rdm.ui.session import state
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import bind
from rdm.utils.formatting import quantity

_OWN, _SAVED = "(own)", "(saved) "  # no preset's name can have brackets


def species(workspace: Workspace, names: list[str], labelled: bool = True) -> None:
    """Draw a list of the species in `names`, which sets the focus."""
    if workspace.focus.species not in names:
        workspace.look_at(replace(workspace.focus, species=names[0]))
    st.selectbox(
        "Species",
        names,
        format_func=lambda name: workspace.fishery.label("species", name),
        label_visibility="visible" if labelled else "collapsed",
        **bind(
            "species",
            workspace.focus.species,
            lambda v: workspace.look_at(replace(workspace.focus, species=v)),
        ),
    )


def _rule_sets(workspace: Workspace) -> dict[str, Option]:
    """Return the status quo, each saved option and each preset, by their keys in a list."""
    fishery = workspace.fishery
    saved = {_SAVED + o.name: Option(f"{o.name} (saved)", o.rules) for o in workspace.options}
    presets = {p.name: Option(p.label, fishery.presets[p.name]) for p in fishery.about.presets}
    return {"": Option("Status quo", fishery.rules), **saved, **presets}


def rules(workspace: Workspace) -> None:
    """Draw a list that opens the status quo, a saved option or a preset."""
    sets = _rule_sets(workspace)
    matching = [key for key, each in sets.items() if each.rules == workspace.rules]
    if (chosen := workspace.view.preset) not in matching:
        chosen = next(iter(matching), _OWN)

    def load(key: str) -> None:
        if key in sets:
            workspace.view.preset = key
            workspace.load(f"Open {sets[key].name}", sets[key].rules)

    st.selectbox(
        "Rules",
        list(sets) if matching else [_OWN, *sets],
        format_func=lambda key: f"Rules: {sets[key].name if key in sets else 'Your own'}",
        label_visibility="collapsed",
        **bind("preset", chosen, load),
    )


def compared_with(workspace: Workspace) -> None:
    """Draw a list that chooses the rules that changes are shown from."""
    scenario, sets = workspace.scenario, _rule_sets(workspace)
    chosen = scenario.against
    if option := scenario.compared_option:
        chosen = _SAVED + option.name
        if chosen not in sets or sets[chosen].rules != option.rules:  # as after opening a link
            chosen, sets[_OWN] = _OWN, option

    def compare(key: str) -> None:
        now = workspace.scenario
        if key.startswith(_SAVED):
            now = replace(now, compared_option=Option(key.removeprefix(_SAVED), sets[key].rules))
        elif key != _OWN:
            now = replace(now, against=key, compared_option=None)
        workspace.change(f"Compare with {sets[key].name}", now)

    st.selectbox(
        "Compared with",
        list(sets),
        format_func=lambda key: f"Compared with: {sets[key].name}",
        label_visibility="collapsed",
        **bind("against", chosen, compare),
    )


def limit_choice(workspace: Workspace) -> None:
    """Draw a choice among each species' catch limits."""

    def choose(limit: Limit) -> None:
        workspace.change(f"Show the {limit.label}", workspace.scenario.with_limit(limit))

    for limit in workspace.chosen_limits:
        options = [each for each in workspace.limits if each.species == limit.species]
        key = f"limit {limit.species}"
        st.radio(
            plain(workspace.fishery.label("species", limit.species)),
            options,
            format_func=lambda each: plain(f"{each.label}: {quantity(each.pounds, 'lb')}"),
            captions=[plain(each.source) for each in options],
            **bind(key, limit, choose),
        )


def fishery_picker() -> None:
    """Draw the list of fisheries, bundled and the visitor's own."""
    titles = state.fishery_titles()
    chosen = bind(
        "fishery_picker", st.session_state.fishery, partial(st.session_state.__setitem__, "fishery")
    )
    st.selectbox(
        "Fishery",
        list(titles),
        format_func=titles.__getitem__,
        label_visibility="collapsed",
        **chosen,
    )
