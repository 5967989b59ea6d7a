"""Choose what to look at, and what to start from."""

from dataclasses import replace
from functools import partial

import streamlit as st

from rdm.fishery.description import Limit
from rdm.scenarios.scenario import compared_rules
from rdm.ui.markdown import plain
from rdm.ui.session import state
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import bind
from rdm.utils.formatting import quantity

_OWN = "(own)"  # no preset can have this name


def focus(workspace: Workspace) -> None:
    """Areas, modes and species, each only where the fishery has more than one."""
    fishery, about, now = workspace.fishery, workspace.fishery.about, workspace.focus
    count = 1 + sum(len(names) > 1 for names in (fishery.areas, fishery.modes))
    columns = iter(st.columns(count, gap="xsmall", wrap=False))
    if len(fishery.areas) > 1:
        next(columns).multiselect(
            "Where",
            fishery.areas,
            format_func=lambda name: fishery.label("area", name),
            placeholder=about.whole_label,
            select_all=False,
            wrap=False,
            **bind(
                "areas", list(now.areas), lambda v: workspace.look_at(replace(now, areas=tuple(v)))
            ),
        )
    if len(fishery.modes) > 1:
        next(columns).selectbox(
            "Who",
            ["", *fishery.modes],
            format_func=lambda name: fishery.label("mode", name) if name else "All anglers",
            **bind(
                "modes",
                "".join(now.modes[:1]),
                lambda mode: workspace.look_at(replace(now, modes=(mode,) if mode else ())),
            ),
        )
    with next(columns):
        species(workspace, list(fishery.species))


def species(workspace: Workspace, names: list[str]) -> None:
    if workspace.focus.species not in names:
        workspace.look_at(replace(workspace.focus, species=names[0]))
    st.selectbox(
        "Species",
        names,
        format_func=lambda name: workspace.fishery.label("species", name),
        **bind(
            "species",
            workspace.focus.species,
            lambda v: workspace.look_at(replace(workspace.focus, species=v)),
        ),
    )


def starting_point(workspace: Workspace) -> None:
    """Load a preset, choose what to compare with, or reset."""
    fishery = workspace.fishery
    labels = {"": "Status quo", **{preset.name: preset.label for preset in fishery.about.presets}}
    notes = {preset.name: preset.note for preset in fishery.about.presets}
    starts = {name: compared_rules(fishery, name) for name in labels}
    saved = {f"Saved: {option.name}": option.rules for option in workspace.options}
    starts |= saved
    matching = [name for name, rules in starts.items() if rules == workspace.rules]
    if (chosen := workspace.view.preset) not in matching:
        chosen = next(iter(matching), _OWN)

    def load(name: str) -> None:
        if name != _OWN:
            workspace.view.preset = name
            workspace.load(starts[name])

    def compare(name: str) -> None:
        workspace.scenario = replace(workspace.scenario, against=name)

    rules, against, reset = st.columns(
        [3, 3, 1.9], vertical_alignment="bottom", gap="xsmall", wrap=False
    )
    rules.selectbox(
        "Rules",
        list(starts) if matching else [_OWN, *starts],
        format_func=lambda name: name if name in saved else labels.get(name, "Your own"),
        **bind("preset", chosen, load),
    )
    against.selectbox(
        "Compared with",
        list(labels),
        format_func=labels.__getitem__,
        **bind("against", workspace.scenario.against, compare),
    )
    reset.button(
        "Reset all",
        on_click=workspace.reset,
        width="stretch",
        help="The rules and the assumptions. Saved options stay.",
    )
    for name in dict.fromkeys([str(chosen), workspace.scenario.against]):
        if notes.get(name):
            st.caption(plain(f"{labels[name]}: {notes[name]}"))


def limit_choice(workspace: Workspace) -> None:
    def choose(limit: Limit) -> None:
        workspace.scenario = workspace.scenario.with_limit(limit)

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
