"""The controls that set each species' target, which every page then uses."""

from dataclasses import replace
from typing import Any

import streamlit as st

from rdm.errors import InputError
from rdm.files.inputs.limits import BUNDLED, read_approach
from rdm.fishery.description import Limit
from rdm.scenarios.targets import TargetSetting
from rdm.search import percent_change
from rdm.search.in_words import target_as_set
from rdm.search.targets import Target
from rdm.ui.markdown import plain, sentence
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import pickers
from rdm.ui.widgets.binding import bind, remembered
from rdm.ui.widgets.uploads import received
from rdm.utils.formatting import percent_change as percent_in_words
from rdm.utils.formatting import quantity
from rdm.utils.paths import HOME

_KINDS = {
    "none": "No target",
    "percent": "A percent up or down",
    "pounds": "A limit in pounds",
    "chance": "A chance of staying under a limit",
    "approach": "The Percent Change Approach",
}
_USUAL_CHANCE = 0.75


def dialog_button(workspace: Workspace) -> None:
    """Draw the Target button, which opens the targets' controls in a dialog."""
    if st.button("Target", type="secondary" if workspace.scenario.targets else "primary"):
        _dialog(workspace)


@st.dialog("The target", on_dismiss="rerun")
def _dialog(workspace: Workspace) -> None:
    st.write("The most that the harvest, or the removals, may be. Set one for any species.")
    targets(workspace)
    with st.container(horizontal=True):
        if st.button("Done", type="primary"):
            st.rerun()
        if st.button("Find options that meet it"):
            st.switch_page(HOME / "pages" / "find.py")
    if len(workspace.limits) > len(workspace.chosen_limits):
        with st.expander("Which official limit to show beside it"):
            pickers.limit_choice(workspace)


def targets(workspace: Workspace) -> None:
    """Draw the controls for each species' target."""
    for species in workspace.fishery.species:
        _of_one_species(workspace, species)


def _kind_of(setting: TargetSetting | None) -> str:
    if setting is None:
        return "none"
    if setting.percent is not None:
        return "approach" if setting.reasons else "percent"
    return "pounds" if setting.chance is None else "chance"


def _set(workspace: Workspace, species: str, setting: TargetSetting | None) -> None:
    name = f"Remove the {workspace.fishery.label('species', species).lower()} target"
    if setting:
        name = f"Target: {target_as_set(workspace.fishery, setting)}"
    workspace.change(name, workspace.scenario.with_target(species, setting))
    if setting:
        workspace.look_at(replace(workspace.focus, species=species))


def _usual_limit(workspace: Workspace, species: str) -> Limit:
    """Return the species' chosen limit or, if it has none, its present harvest as a limit."""
    if limit := next((each for each in workspace.chosen_limits if each.species == species), None):
        return limit
    had = Target(species, "harvest", 0.0).by_stratum(workspace.run(workspace.base_rules)).sum()
    return Target(species, "harvest", float(f"{had:.2g}")).as_limit()


def _of_one_species(workspace: Workspace, species: str) -> None:
    setting, key = workspace.scenario.target_for(species), f"target_{species}"
    # The approach sets no target until its advice is taken.
    trying = workspace.view.trying_approach
    kind = "approach" if species in trying else _kind_of(setting)

    def choose(new: str) -> None:
        trying.discard(species)
        limit, now = _usual_limit(workspace, species), workspace.scenario.target_for(species)
        if new == "approach":
            trying.add(species)
        elif new == "none":
            _set(workspace, species, None)
        elif new == "percent":
            percent, measure = (now.percent or 0.0, now.measure) if now else (0.0, "harvest")
            first = TargetSetting(species=species, measure=measure, percent=percent)
            _set(workspace, species, first)
        else:
            measure, pounds = limit.measure, limit.pounds
            if now and now.pounds is not None:
                measure, pounds = now.measure, now.pounds
            chance = _USUAL_CHANCE if new == "chance" else None
            first = TargetSetting(species=species, measure=measure, pounds=pounds, chance=chance)
            _set(workspace, species, first)

    st.selectbox(
        plain(workspace.fishery.label("species", species)),
        list(_KINDS),
        format_func=_KINDS.__getitem__,
        **bind(f"{key}_kind", kind, choose),
    )
    if kind == "approach":
        _approach(workspace, species)
    elif setting:
        _amounts(workspace, setting, key)
        used = [each for each in workspace.limits if each.pounds == setting.pounds]
        for text in workspace.fishery.expiry_cautions(used):
            st.warning(plain(text))


def _amounts(workspace: Workspace, setting: TargetSetting, key: str) -> None:
    def change(**fields: Any) -> None:
        if now := workspace.scenario.target_for(setting.species):
            _set(workspace, setting.species, now.model_copy(update=fields))

    amount, counted = st.columns(2, gap="xsmall")
    if setting.percent is not None:
        amount.number_input(
            "Change (%)",
            -100.0,
            1e6,
            step=1.0,
            format="%g",
            help=plain(f"By weight, from {workspace.base_label}. For a cut, put a minus in front."),
            **bind(f"{key}_percent", setting.percent, lambda n: change(percent=n), "value"),
        )
    else:
        pounds = round(setting.pounds or 0)
        amount.number_input(
            f"Pounds ({quantity(pounds)})",
            0,
            10**15,
            step=10_000,
            **bind(f"{key}_pounds", pounds, lambda n: change(pounds=float(n)), "value"),
        )
    counted.selectbox(
        "What counts",
        ["harvest", "removals"],
        format_func=str.capitalize,
        **bind(f"{key}_measure", setting.measure, lambda name: change(measure=name)),
    )
    if setting.chance is not None:
        percent = min(max(round(100 * setting.chance), 1), 99)
        st.slider(
            "Chance of staying under it",
            1,
            99,
            format="%d%%",
            **bind(f"{key}_chance", percent, lambda n: change(chance=n / 100), "value"),
        )


def _approach(workspace: Workspace, species: str) -> None:
    limit, key = _usual_limit(workspace, species), f"approach_{species}"
    usual = round(limit.pounds)
    pounds = st.number_input(
        f"Limit on {limit.measure}, in pounds",
        0,
        10**12,
        step=10_000,
        **remembered(workspace, f"{key}_{usual}", usual),
    )
    if pounds != usual:
        limit = Target(species, limit.measure, float(pounds)).as_limit()
    biomass = _biomass_ratio(workspace, species, key)
    _own_table(workspace, key)
    try:
        table = read_approach(workspace.view.approach_table, lambda text: st.warning(plain(text)))
    except InputError as error:
        st.warning(sentence(error))
        return
    with st.spinner("Working out the range of the catch…"):
        expected = percent_change.expected_catch(
            workspace.engine, workspace.assumptions, workspace.base_rules, limit
        )
    year = workspace.fishery.about.status_quo_year
    advice = percent_change.advise(table, limit, expected, biomass, year)
    setting = TargetSetting(
        species=species,
        measure=limit.measure,
        percent=advice.percent,
        reasons=tuple(advice.reasons),
    )

    def use() -> None:
        workspace.view.trying_approach.discard(species)
        _set(workspace, species, setting)

    st.caption(plain(" ".join(advice.reasons)))
    if setting != workspace.scenario.target_for(species):
        label = f"Make {percent_in_words(1 + advice.percent / 100, 1)} the target"
        st.button(plain(label), key=f"{key}_use", type="primary", on_click=use)


def _biomass_ratio(workspace: Workspace, species: str, key: str) -> float:
    label = "Spawning stock, in percent of its target"
    try:
        ratio = percent_change.biomass_ratio(workspace.engine, workspace.assumptions, species)
    except InputError:
        ratio, label = 1.0, f"{label} (no data: enter your own)"
    estimate = int(100 * ratio)
    shown = remembered(workspace, f"{key}_biomass_{estimate}", estimate)
    return float(st.number_input(label, 0, 100_000, step=5, **shown) / 100)


def _own_table(workspace: Workspace, key: str) -> None:
    def use() -> None:
        file = st.session_state[f"{key}_table"]
        workspace.view.approach_table = received(file) if file else None

    with st.expander("Use another table"):
        st.download_button(
            "Download ours, to edit",
            BUNDLED.read_bytes(),
            BUNDLED.name,
            on_click="ignore",
            key=f"{key}_ours",
        )
        st.file_uploader("Open yours", key=f"{key}_table", on_change=use)
        if workspace.view.approach_table:
            st.button(
                "Go back to ours",
                on_click=lambda: setattr(workspace.view, "approach_table", None),
                key=f"{key}_back",
            )
