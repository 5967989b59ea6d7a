"""The sliders that change the rules in focus. Each one's callback is the `move` inside it."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial

import streamlit as st

from rdm.regulations import edits
from rdm.regulations.calendar import MONTHS
from rdm.regulations.edits import Lever, Row
from rdm.regulations.in_words import dates_in_words, tier_in_words
from rdm.regulations.rules import own_discard_mortality, schedules
from rdm.regulations.schedule import Schedule
from rdm.ui.markdown import plain
from rdm.ui.server.stages import Stage, drawn_at
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import pickers, saved_options, slider_stops
from rdm.ui.widgets.binding import bind, remembered
from rdm.ui.widgets.rule_dialogs import add_season, add_tier
from rdm.utils.units import SIZE_STEP


@drawn_at(Stage.CONTROLS, key="controls")
def control_panel(workspace: Workspace) -> None:
    pickers.starting_point(workspace)
    pickers.focus(workspace)
    _sliders(workspace)
    saved_options.save_form(workspace)


def _sliders(workspace: Workspace) -> None:
    if not workspace.places:
        species = workspace.fishery.label("species", workspace.focus.species).lower()
        st.info(plain(f"The model has no {species} here. Choose another place or species."))
        return
    distinct = {schedules(workspace.rules)[place] for place in workspace.places}
    shared = distinct.pop() if len(distinct) == 1 else ()
    shifting = len(workspace.places) > 1 and _wants_to_shift(workspace)
    if shifting or len(edits.rows(shared)) < 2:
        workspace.row = None
    else:
        _row_picker(workspace, shared)

    limit = _shift_slider if shifting else _limit_slider
    _side_by_side(workspace, limit, "bag", "min_size")
    left, right = st.columns(2, gap="small", wrap=False)
    with left:
        _limit_slider(workspace, "max_size")
    with right:
        _discard_slider(workspace)
    if shifting:
        _side_by_side(workspace, _shift_slider, "first", "last")
    else:
        _dates_slider(workspace)
    _months(workspace)
    with st.container(horizontal=True, gap="xsmall"):
        smallest = _commonest(workspace, "min_size")
        if st.button("Add a season", icon=":material/add:"):
            add_season(workspace, smallest)
        if st.button("Add a tier", icon=":material/add:"):
            add_tier(workspace, smallest)
        if len(workspace.limits) > len(workspace.chosen_limits):
            with st.popover("Catch limit"):
                pickers.limit_choice(workspace)


def _side_by_side(
    workspace: Workspace, slider: Callable[[Workspace, Lever], None], *levers: Lever
) -> None:
    for column, lever in zip(st.columns(len(levers), gap="small", wrap=False), levers, strict=True):
        with column:
            slider(workspace, lever)


def _wants_to_shift(workspace: Workspace) -> bool:
    noun = (
        workspace.fishery.about.area_noun
        if len({p.area for p in workspace.places}) > 1
        else "group"
    )
    labels = {"set": "Set everywhere", "shift": plain(f"Shift each {noun}’s own")}
    style = st.segmented_control(
        "How the sliders work",
        list(labels),
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        **remembered(workspace, "style", "set"),
    )
    return bool(style == "shift")


def _row_picker(workspace: Workspace, seasons: Schedule) -> None:
    tiered = any(len(season.tiers) > 1 for season in seasons)
    labels: dict[Row | None, str] = {} if tiered else {None: "Every season"}
    for row in edits.rows(seasons):
        first, last, tiers = seasons[row.season]
        limits = tier_in_words(tiers[row.tier], workspace.fishery.about.length_unit)
        labels[row] = f"{dates_in_words(first, last)}: {limits}"
    rows = {label: row for row, label in labels.items()}
    workspace.row = workspace.row if workspace.row in labels else next(iter(labels))
    st.selectbox(
        "The sliders change",
        list(rows),
        **bind("row", labels[workspace.row], lambda label: setattr(workspace, "row", rows[label])),
    )


def _readings(workspace: Workspace, lever: Lever) -> Counter[float]:
    """Each value that the lever has in focus, by the trips made under it."""
    fishery, found = workspace.fishery, Counter[float]()
    for rules in (workspace.rules, workspace.origin):
        for place in workspace.places:
            if seasons := schedules(rules)[place]:
                at = fishery.areas.index(place.area), fishery.modes.index(place.mode)
                found[edits.reading(seasons, lever, workspace.row)] += 1 + int(
                    fishery.survey.trips[at]
                )
        if found or lever == "bag":
            break
    return found or Counter({{"max_size": math.inf, "last": 364.0}.get(lever, 0.0): 1})


def _commonest(workspace: Workspace, lever: Lever) -> float:
    return _readings(workspace, lever).most_common(1)[0][0]


def _name(name: str, varies: bool) -> str:
    return f"{name} (varies)" if varies else name


def _follow_row(workspace: Workspace, day: float, length: float) -> None:
    if workspace.row is not None:
        workspace.row = edits.row_at(schedules(workspace.rules)[workspace.places[0]], day, length)


def _limit_slider(workspace: Workspace, lever: Lever) -> None:
    unit, readings = workspace.fishery.about.length_unit, _readings(workspace, lever)
    step, row = SIZE_STEP[unit], workspace.row

    def move(value: float) -> None:
        day, low = _commonest(workspace, "first"), _commonest(workspace, "min_size")
        workspace.edit(
            lambda seasons: edits.set_limit(seasons, lever, value, step, row), [lever], lever
        )
        _follow_row(workspace, day, {"min_size": value, "max_size": value - 1e-6}.get(lever, low))

    st.select_slider(
        _name(slider_stops.NAMES[lever], len(readings) > 1),
        slider_stops.stops(workspace.fishery, workspace.focus.species, lever, *readings),
        format_func=lambda value: slider_stops.label(lever, value, unit),
        help=_spread(lever, readings, unit),
        **bind(lever, _commonest(workspace, lever), move, "value"),
    )


def _discard_slider(workspace: Workspace) -> None:
    focus, fishery = workspace.focus, workspace.fishery
    own = own_discard_mortality(workspace.rules).get(workspace.places[0])

    def move(share: float | None) -> None:
        where = {"area": focus.areas or fishery.areas, "mode": focus.modes or fishery.modes}
        workspace.load(workspace.rules.with_discard_mortality(focus.species, share, **where))

    st.select_slider(
        "Released fish that die",
        [None, *sorted({*(percent / 100 for percent in range(101)), own or 0.0})],
        format_func=lambda share: "As today" if share is None else f"{100 * share:.3g}%",
        **bind("dying", own, move, "value"),
    )


def _spread(lever: Lever, readings: Counter[float], unit: str) -> str | None:
    if len(readings) == 1:
        return None
    low, high = (slider_stops.label(lever, end(readings), unit).lower() for end in (min, max))
    return f"From {low} to {high}. The slider shows what most trips have. Move it to set them all."


def _shift_slider(workspace: Workspace, lever: Lever) -> None:
    unit = workspace.fishery.about.length_unit
    st.select_slider(
        slider_stops.NAMES[lever],
        slider_stops.shift_stops(lever, unit),
        format_func=lambda amount: slider_stops.shift_label(lever, amount, unit),
        **bind(
            f"shift_{lever}", workspace.shift_of(lever), partial(workspace.shift, lever), "value"
        ),
    )


def _dates_slider(workspace: Workspace) -> None:
    first, last = sorted((_commonest(workspace, "first"), _commonest(workspace, "last")))
    row = workspace.row

    def move(dates: tuple[float, float]) -> None:
        low = _commonest(workspace, "min_size")
        opens = None if dates[0] == first else int(dates[0])
        closes = None if dates[1] == last else int(dates[1])
        levers: list[Lever] = (
            ["first"] if closes is None else ["last"] if opens is None else ["first", "last"]
        )
        workspace.edit(
            lambda seasons: edits.set_dates(seasons, opens, closes, row), levers, tuple(levers)
        )
        _follow_row(workspace, dates[0], low)

    varies = len(_readings(workspace, "first")) + len(_readings(workspace, "last")) > 2
    st.select_slider(
        _name("Season", varies),
        slider_stops.stops(workspace.fishery, workspace.focus.species, "first"),
        format_func=lambda day: slider_stops.label("first", day, ""),
        **bind("dates", (first, last), move, "value"),
    )


def _months(workspace: Workspace) -> None:
    origin = schedules(workspace.origin)
    shown = edits.open_months(schedules(workspace.rules)[place] for place in workspace.places)
    were_open = edits.open_months(origin[place] for place in workspace.places)

    def move(months: list[int]) -> None:
        def change(seasons: Schedule, was: Schedule) -> Schedule:
            for month in set(shown) - set(months):
                seasons = edits.close_month(seasons, month)
            for month in set(months) - set(shown):
                seasons = edits.open_month(seasons, month, was, whole=month not in were_open)
            return seasons

        workspace.edit_places(lambda place, seasons: change(seasons, origin[place]))

    st.pills(
        "Months with open days (click to close or open)",
        range(12),
        selection_mode="multi",
        format_func=MONTHS.__getitem__,
        wrap=True,
        **bind("months", shown, move, "default"),
    )
