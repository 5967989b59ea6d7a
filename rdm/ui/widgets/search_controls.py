"""The controls of the Find options page: the target, and what is acceptable."""

from dataclasses import replace
from typing import Any

import streamlit as st

from rdm.demand import summaries
from rdm.errors import InputError
from rdm.files.approach_table import BUNDLED, read_approach
from rdm.files.sources import Upload
from rdm.fishery.description import Limit
from rdm.regulations import calendar
from rdm.regulations.edits import Lever
from rdm.scenarios.scenario import Focus
from rdm.search import constraints, percent_change
from rdm.search.constraints import Constraints, SpeciesConstraints
from rdm.search.find import SearchRequest
from rdm.search.targets import Target
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import slider_stops
from rdm.ui.widgets.binding import remembered
from rdm.utils.formatting import quantity

_KINDS = {
    "percent": "A percent change",
    "pounds": "A limit in pounds",
    "chance": "A chance of staying under a limit",
    "approach": "The Percent Change Approach",
}
_LEVERS = {"bag": "Bag", "size": "Size", "season": "Season"}


def request(workspace: Workspace) -> tuple[SearchRequest, list[str]]:
    """What the controls ask for, and the reasoning behind any target that was worked out."""
    fishery, about = workspace.fishery, workspace.fishery.about
    limited = list(dict.fromkeys(limit.species for limit in about.limits))
    first = limited if len(limited) == 2 else [workspace.focus.species]
    chosen = st.multiselect(
        "Species",
        fishery.species,
        format_func=lambda name: fishery.label("species", name),
        max_selections=2,
        select_all=False,
        **remembered(workspace, "find_species", first),
    )
    if not chosen:
        raise InputError("choose one species, or two")
    target_tab, constraints_tab = st.tabs(["The target", "What is acceptable"])
    reasons: list[str] = []
    with target_tab:
        kind = st.selectbox(
            "Kind of target",
            list(_KINDS),
            format_func=_KINDS.__getitem__,
            **remembered(workspace, "find_kind", "percent" if len(first) == 1 else "pounds"),
        )
        by, equal = _sharing(workspace)
    with constraints_tab:
        ranges = tuple(_ranges(workspace, species, len(chosen) > 1) for species in chosen)
        fixed = _fixed_areas(workspace)
        opens = st.checkbox(
            f"Open days that were closed in {about.year}",
            help="The model makes such days look nearly free, so the search would lean on them.",
            **remembered(workspace, "find_opens", False),
        )
    with target_tab:
        targets = tuple(_target(workspace, species, kind, reasons) for species in chosen)
    start = workspace.compared_rules

    return SearchRequest(
        targets, Constraints(ranges, by, fixed, opens), start, start, equal
    ), reasons


def use_as_target(workspace: Workspace, limit: Limit) -> None:
    """Make this limit the target that the page opens with."""
    shown = workspace.view.widgets
    shown |= {"find_kind": "pounds", f"find_{limit.species}_measure": limit.measure}
    if limit.species not in shown.get("find_species", [limit.species]):
        shown["find_species"] = [limit.species]


def _sharing(workspace: Workspace) -> tuple[str, bool]:
    about = workspace.fishery.about
    in_each = f" in each {about.area_noun}" if len(about.areas) > 1 else ""
    labels = {
        "area": f"One for each {about.area_noun}",
        "region": "One for each region",
        "coast": "One for everyone",
        "mode": f"One for each kind of angler{in_each}",
    }
    counts = {
        by: len(constraints.groups_of(workspace.fishery, Constraints((), by))) for by in labels
    }
    offered = [
        by
        for by in labels
        if by == "coast" or (counts[by] > 1 and (by == "area" or counts[by] != counts["area"]))
    ]
    by = st.selectbox(
        "How many rules",
        offered,
        format_func=labels.__getitem__,
        **remembered(workspace, "find_by", offered[0]),
    )
    equal = counts[by] > 1 and st.checkbox(
        "Each takes the same percent change", **remembered(workspace, "find_equal", False)
    )
    return by, equal


def _target(workspace: Workspace, species: str, kind: str, reasons: list[str]) -> Target:
    limit = next((each for each in workspace.chosen_limits if each.species == species), None)
    before = summaries.totals(
        workspace.fishery, workspace.run(workspace.compared_rules), Focus(species)
    )
    label, key = workspace.fishery.label("species", species), f"find_{species}"
    measure = st.segmented_control(
        plain(f"{label}: what counts"),
        ["harvest", "removals"],
        format_func=str.capitalize,
        required=True,
        **remembered(workspace, f"{key}_measure", limit.measure if limit else "harvest"),
    )
    had = before[f"{measure}_lb"]
    if kind == "percent":
        percent = st.slider(
            plain(f"Change from {workspace.compared_label}"),
            -90,
            100,
            format="%+d%%",
            **remembered(workspace, f"{key}_percent", -10),
        )
        return Target(species, measure, had * (1 + percent / 100))
    listed = limit is not None and limit.measure == measure
    usual = round(limit.pounds) if limit and listed else int(float(f"{had:.2g}"))
    shown = remembered(workspace, f"{key}_{measure}_{usual}", usual)
    typed = st.session_state[shown["key"]]
    pounds = st.number_input(
        f"Limit in pounds ({quantity(typed, 'lb')})",
        0,
        10**12,
        step=10 ** max(len(str(usual)) - 2, 0),
        **shown,
    )
    target = Target(species, measure, float(pounds))
    if kind == "chance":
        chance = st.slider(
            "Chance of staying under it",
            5,
            95,
            step=5,
            format="%d%%",
            **remembered(workspace, f"{key}_chance", 75),
        )
        return replace(target, chance=chance / 100)
    if kind == "approach":
        advice = _advice(
            workspace, limit if limit and listed and pounds == usual else target.as_limit()
        )
        reasons += [f"{label}. {advice.reasons[0]}", *advice.reasons[1:]]
        return Target(species, measure, had * (1 + advice.percent / 100))
    return target


def _advice(workspace: Workspace, limit: Limit) -> percent_change.Advice:
    """Raises `InputError` for a bad table."""
    key, estimate = f"find_{limit.species}_biomass", 100
    if known := limit.species in [stock.species for stock in workspace.fishery.about.stocks]:
        estimate = int(
            100
            * percent_change.biomass_ratio(workspace.engine, workspace.assumptions, limit.species)
        )
    biomass = st.number_input(
        "Spawning stock, in percent of its target"
        + ("" if known else " (no data: enter your own)"),
        0,
        100_000,
        step=5,
        **remembered(workspace, f"{key}_{estimate}", estimate),
    )

    def use() -> None:
        file = st.session_state[f"{key}_table"]
        workspace.view.approach_table = Upload(file.name, file.getvalue()) if file else None

    own = workspace.view.approach_table
    with st.expander("Use another table"):
        st.download_button(
            "Download ours, to edit",
            BUNDLED.read_bytes(),
            BUNDLED.name,
            on_click="ignore",
            key=f"{key}_ours",
        )
        st.file_uploader("Open yours", key=f"{key}_table", on_change=use)
        if own:
            st.button(
                "Go back to ours",
                on_click=lambda: setattr(workspace.view, "approach_table", None),
                key=f"{key}_back",
            )
    expected = percent_change.expected_catch(
        workspace.engine, workspace.assumptions, workspace.compared_rules, limit
    )
    return percent_change.advise(read_approach(own or BUNDLED), limit, expected, biomass / 100)


def _ranges(workspace: Workspace, species: str, named: bool) -> SpeciesConstraints:
    fishery, unit, key = workspace.fishery, workspace.fishery.about.length_unit, f"find_{species}"
    usual = constraints.default_constraints(fishery, workspace.compared_rules, species)
    free = st.segmented_control(
        plain(
            f"{fishery.label('species', species)}: what may change" if named else "What may change"
        ),
        list(_LEVERS),
        selection_mode="multi",
        format_func=_LEVERS.__getitem__,
        **remembered(workspace, f"{key}_free", list(_LEVERS)),
    )

    def span(name: str, lever: Lever, ends: Any) -> Any:
        ends = workspace.view.widgets.get(f"{key}_{lever}", ends)
        options = [
            each
            for each in slider_stops.stops(fishery, species, lever, *ends)
            if each or lever != "bag"
        ]
        shown = remembered(workspace, f"{key}_{lever}", ends)
        return st.select_slider(
            name,
            options,
            (options[0], options[-1]),
            lambda value: slider_stops.label(lever, value, unit),
            **shown,
        )

    found = SpeciesConstraints(species, None, None, season="season" in free)
    if "bag" in free:
        found = replace(found, bags=span("Bag limit", "bag", usual.bags))
    if "size" in free:
        sizes = span("Minimum size", "min_size", usual.sizes)
        with st.container(horizontal=True):
            slots = st.checkbox(
                "Try slots",
                help="A maximum size as well.",
                **remembered(workspace, f"{key}_slots", False),
            )
            lower = st.checkbox(
                f"Allow lower than in {fishery.about.year}",
                **remembered(workspace, f"{key}_lower", True),
            )
        found = replace(found, sizes=sizes, slots=slots, lower_minimums=lower)
    if "season" in free:
        shortest = st.slider(
            "Shortest season",
            0,
            calendar.DAYS,
            step=5,
            format="%d days",
            **remembered(workspace, f"{key}_shortest", usual.shortest_days),
        )
        found = replace(found, shortest_days=shortest)
        if st.checkbox("Some dates must stay open", **remembered(workspace, f"{key}_keeps", False)):
            first, last = span("Dates that stay open", "first", (181.0, 242.0))
            found = replace(
                found, keep_open=(calendar.month_day(int(first)), calendar.month_day(int(last)))
            )
    return found


def _fixed_areas(workspace: Workspace) -> tuple[str, ...]:
    fishery = workspace.fishery
    if len(fishery.areas) == 1:
        return ()
    return tuple(
        st.multiselect(
            plain(f"{fishery.about.area_noun.capitalize()}s that stay as they are"),
            fishery.areas,
            format_func=lambda name: fishery.label("area", name),
            placeholder="None",
            select_all=False,
            **remembered(workspace, "find_fixed", []),
        )
    )
