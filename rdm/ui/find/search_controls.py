"""The controls of the Find options page: how the change is shared, and what is acceptable."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from rdm.errors import InputError
from rdm.regulations import calendar
from rdm.regulations.edits import Lever
from rdm.regulations.rules import Rules, schedules, select, with_schedule
from rdm.search.request import (
    FAIR_BAND,
    Cap,
    Constraints,
    SearchRequest,
    SpeciesConstraints,
    default_constraints,
    groups_of,
)
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import slider_values, target_controls
from rdm.ui.widgets.binding import bind, remembered

_LEVERS = {"bag": "Bag", "size": "Size", "season": "Season"}
_SUMMER = (181.0, 242.0)  # July and August
_USUAL_CAP = 10


class Asked(NamedTuple):
    """The search that the page's controls describe."""

    request: SearchRequest
    menu_area: str  # the one area whose own ways to meet its share are wanted, if any


def asked(workspace: Workspace) -> Asked:
    """Draw the controls, and return their search. Raises `InputError` until there is a target."""
    fishery, about = workspace.fishery, workspace.fishery.about
    target_tab, sharing_tab, ranges_tab = st.tabs(["The target", "Sharing", "What may change"])
    with target_tab:
        target_controls.targets(workspace)
        locked = _areas(
            workspace,
            f"Lock these {about.area_noun}s’ rules",
            help="They keep the rules that they now have under Explore.",
            **bind("find_locked", list(workspace.scenario.locked), workspace.lock),
        )
        menu_area = _menu_area(workspace)
    with sharing_tab:
        share, by = _share(workspace), _grouping(workspace)
        share = "fair" if menu_area else share
        caps = _caps(workspace, locked)
        trades = share == "fair" and st.checkbox(
            "Allow trades",
            help="Such as a longer season for a smaller bag. Otherwise a cut loosens no rule, and "
            "a liberalisation tightens none.",
            **remembered(workspace, "find_trades", False),
        )
    if not (targets := tuple(resolved.target for resolved in workspace.targets)):
        raise InputError("set a target for a species, and the options will appear here")
    with ranges_tab:
        ranges = tuple(_ranges(workspace, t.species, share, len(targets) > 1) for t in targets)
        opens = workspace.assumptions.opened_days != "borrowed" and st.checkbox(
            "Open days that are now closed",
            help="The model makes such days look nearly free, so the search would lean on them.",
            **remembered(workspace, "find_opens", False),
        )
    searched = [menu_area] if menu_area else [a for a in fishery.areas if a not in locked]
    if menu_area and len(targets) > 1:
        at = _menu_species(workspace, target_tab)
        targets, ranges = (targets[at],), (ranges[at],)
    start = _start(workspace, [target.species for target in targets], searched)
    space = Constraints(ranges, by, locked, opens)
    request = SearchRequest(targets, space, start, workspace.base_rules, share, caps, trades)
    return Asked(request, menu_area)


def _start(workspace: Workspace, species: list[str], searched: list[str]) -> Rules:
    """Return the visitor's rules, with the searched species and areas reset to the base rules."""
    start = workspace.rules
    for place in (each for name in species for each in select(start, name, searched)):
        start = with_schedule(start, place, schedules(workspace.base_rules)[place])
    return start


def _areas(workspace: Workspace, label: str, **arguments: Any) -> tuple[str, ...]:
    fishery = workspace.fishery
    if len(fishery.areas) == 1:
        return ()
    return tuple(
        st.multiselect(
            plain(label),
            fishery.areas,
            format_func=lambda name: fishery.label("area", name),
            placeholder="None",
            select_all=False,
            **arguments,
        )
    )


def _menu_area(workspace: Workspace) -> str:
    fishery = workspace.fishery
    labels = {"": fishery.about.whole_label}
    labels |= {area: f"{fishery.label('area', area)}: its own menu" for area in fishery.areas}
    area: str = st.selectbox(
        "Options for",
        list(labels),
        format_func=labels.__getitem__,
        help="A menu has ten different ways for one place to meet its share.",
        **remembered(workspace, "find_menu", ""),
    )
    return area


def _menu_species(workspace: Workspace, tab: Any) -> int:
    names = [target.species for target in workspace.scenario.targets]
    name = tab.selectbox(
        "The menu’s species",
        names,
        format_func=lambda name: workspace.fishery.label("species", name),
        **remembered(workspace, "find_menu_species", names[0], names),
    )
    return names.index(name)


def _share(workspace: Workspace) -> str:
    noun = workspace.fishery.about.area_noun
    captions = {
        "fair": f"Small moves from each {noun}’s own rules. Each ends within "
        f"{100 * FAIR_BAND:g} points of the target, and none is closed.",
        "equal": "Each takes the same percent change, with any bag, size and single season.",
        "free": "The most benefit in all, whoever bears the change.",
    }
    share: str = st.radio(
        "How the change is shared",
        list(captions),
        format_func=str.capitalize,
        captions=list(map(plain, captions.values())),
        **remembered(workspace, "find_share", "fair"),
    )
    return share


def _grouping(workspace: Workspace) -> str:
    about = workspace.fishery.about
    in_each = f" in each {about.area_noun}" if len(about.areas) > 1 else ""
    labels = {
        "area": f"Each {about.area_noun}",
        "region": "Each region",
        "coast": "Everyone",
        "mode": f"Each kind of angler{in_each}",
    }
    counts = {by: len(groups_of(workspace.fishery, Constraints((), by))) for by in labels}
    offered = [
        by
        for by in labels
        if by == "coast" or (counts[by] > 1 and (by == "area" or counts[by] != counts["area"]))
    ]
    chosen: str = st.selectbox(
        "Who moves together",
        offered,
        format_func=labels.__getitem__,
        **remembered(workspace, "find_by", offered[0]),
    )
    return chosen


def _caps(workspace: Workspace, locked: tuple[str, ...]) -> tuple[Cap, ...]:
    caps = []
    for area in _areas(workspace, "Cap the cut in", **remembered(workspace, "find_capped", [])):
        label = workspace.fishery.label("area", area)
        if area in locked:
            st.caption(plain(f"{label} is locked, so it needs no cap."))
            continue
        shown = remembered(workspace, f"find_cap_{area}", _USUAL_CAP)
        percent = st.slider(plain(f"{label}: deepest cut"), 0, 100, format="%d%%", **shown)
        caps.append(Cap(area, percent))
    return tuple(caps)


def _ranges(workspace: Workspace, species: str, share: str, named: bool) -> SpeciesConstraints:
    """Ask what may change in one species' rules. If `named`, the label names the species."""
    fishery, unit, key = workspace.fishery, workspace.fishery.about.length_unit, f"find_{species}"
    is_fair = share == "fair"
    usual = default_constraints(fishery, workspace.base_rules, species, is_fair)
    free = st.segmented_control(
        plain(f"{fishery.label('species', species)}: what may change" if named else "These"),
        list(_LEVERS),
        selection_mode="multi",
        format_func=_LEVERS.__getitem__,
        **remembered(workspace, f"{key}_free", list(_LEVERS)),
    )

    def span(name: str, lever: Lever, ends: Any) -> Any:
        own_key = f"{key}_{lever}_{is_fair}"
        ends = workspace.view.widgets.get(own_key, ends)
        values = slider_values.for_lever(fishery, species, lever, *ends)
        options = [each for each in values if each or lever != "bag"]
        return st.select_slider(
            name,
            options,
            (options[0], options[-1]),
            lambda value: "Any" if value == math.inf else slider_values.label(lever, value, unit),
            **remembered(workspace, own_key, ends),
        )

    found = SpeciesConstraints(species, None, None, season="season" in free)
    if "season" in free:
        if st.checkbox("Keep some dates open", **remembered(workspace, f"{key}_keeps", False)):
            first, last = span("Dates that stay open", "first", _SUMMER)
            found = replace(
                found, keep_open=(calendar.month_day(int(first)), calendar.month_day(int(last)))
            )
        shortest = st.slider(
            "Shortest season",
            0,
            calendar.DAYS,
            step=5,
            format="%d days",
            help="It counts trips: a season must keep as many as this many of its average days."
            if is_fair
            else None,
            **remembered(workspace, f"{key}_shortest", usual.shortest_days),
        )
        found = replace(found, shortest_days=shortest)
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
                "Allow lower minimums", **remembered(workspace, f"{key}_lower", True)
            )
        found = replace(found, sizes=sizes, slots=slots, lower_minimums=lower)
    return found
