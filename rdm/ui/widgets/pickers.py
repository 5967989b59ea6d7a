"""Choose what to look at, and what to start from."""

from dataclasses import replace

import streamlit as st

from rdm.fishery.description import Limit
from rdm.scenarios.scenario import compared_rules
from rdm.ui.markdown import plain
from rdm.ui.session.state import view
from rdm.ui.session.workspace import Desk
from rdm.utils.formatting import quantity

_OWN = "(own)"  # no preset can have this name


def focus(desk: Desk) -> None:
    """Areas, modes and species, each only where the fishery has more than one."""
    fishery, about, now = desk.fishery, desk.fishery.about, desk.focus
    columns = iter(
        st.columns(
            1 + (len(fishery.areas) > 1) + (len(fishery.modes) > 1), gap="xsmall", wrap=False
        )
    )
    if len(fishery.areas) > 1:
        next(columns).multiselect(
            "Where",
            fishery.areas,
            format_func=lambda name: fishery.label("area", name),
            placeholder=about.whole_label,
            select_all=False,
            wrap=False,
            **view("areas", list(now.areas), lambda v: desk.look_at(replace(now, areas=tuple(v)))),
        )
    if len(fishery.modes) > 1:
        next(columns).selectbox(
            "Who",
            ["", *fishery.modes],
            format_func=lambda name: fishery.label("mode", name) if name else "All anglers",
            **view(
                "modes",
                "".join(now.modes[:1]),
                lambda mode: desk.look_at(replace(now, modes=(mode,) if mode else ())),
            ),
        )
    with next(columns):
        species(desk, list(fishery.species))


def species(desk: Desk, names: list[str]) -> None:
    if desk.focus.species not in names:
        desk.look_at(replace(desk.focus, species=names[0]))
    st.selectbox(
        "Species",
        names,
        format_func=lambda name: desk.fishery.label("species", name),
        **view(
            "species", desk.focus.species, lambda v: desk.look_at(replace(desk.focus, species=v))
        ),
    )


def starting_point(desk: Desk) -> None:
    """Load a preset, choose what to compare with, or reset."""
    fishery = desk.fishery
    labels = {"": "Status quo", **{preset.name: preset.label for preset in fishery.about.presets}}
    notes = {preset.name: preset.note for preset in fishery.about.presets}
    starts = {name: compared_rules(fishery, name) for name in labels}
    saved = {f"Saved: {option.name}": option.rules for option in desk.options}
    starts |= saved
    matching = [name for name, rules in starts.items() if rules == desk.rules]
    if (chosen := desk.choices.get("preset")) not in matching:
        chosen = next(iter(matching), _OWN)

    def load(name: str) -> None:
        if name != _OWN:
            desk.choices["preset"] = name
            desk.load(starts[name])

    def compare(name: str) -> None:
        desk.scenario = replace(desk.scenario, against=name)

    rules, against, reset = st.columns(
        [3, 3, 1.9], vertical_alignment="bottom", gap="xsmall", wrap=False
    )
    rules.selectbox(
        "Rules",
        list(starts) if matching else [_OWN, *starts],
        format_func=lambda name: name if name in saved else labels.get(name, "Your own"),
        **view("preset", chosen, load),
    )
    against.selectbox(
        "Compared with",
        list(labels),
        format_func=labels.__getitem__,
        **view("against", desk.scenario.against, compare),
    )
    reset.button(
        "Reset all",
        on_click=desk.reset,
        width="stretch",
        help="The rules and the assumptions. Saved options stay.",
    )
    for name in dict.fromkeys([str(chosen), desk.scenario.against]):
        if notes.get(name):
            st.caption(plain(f"{labels[name]}: {notes[name]}"))


def limits(desk: Desk) -> list[Limit]:
    """One limit for each species that has any: the first listed, unless another was chosen."""
    chosen: dict[str, Limit] = {}
    for limit in desk.limits:
        if limit.species not in chosen or (limit.species, limit.label) in desk.scenario.limits:
            chosen[limit.species] = limit
    return list(chosen.values())


def limit_choice(desk: Desk) -> None:
    def choose(limit: Limit) -> None:
        desk.scenario = desk.scenario.with_limit(limit)

    for limit in limits(desk):
        options = [each for each in desk.limits if each.species == limit.species]
        key = f"limit {limit.species}"
        st.radio(
            plain(desk.fishery.label("species", limit.species)),
            options,
            format_func=lambda each: plain(f"{each.label}: {quantity(each.pounds, 'lb')}"),
            captions=[plain(each.source) for each in options],
            **view(key, limit, choose),
        )
