"""The sliders that change the rules in focus."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial

import streamlit as st

from rdm.regulations import edits
from rdm.regulations.calendar import MONTHS
from rdm.regulations.edits import Lever, Row
from rdm.regulations.in_words import dates_in_words, tier_in_words
from rdm.regulations.rules import schedules
from rdm.regulations.schedule import Schedule
from rdm.ui.markdown import plain
from rdm.ui.session.state import remembered, view
from rdm.ui.session.workspace import Desk
from rdm.ui.widgets import pickers, slider_stops
from rdm.ui.widgets.assumption_controls import discard_mortality
from rdm.ui.widgets.rule_dialogs import add_season, add_tier
from rdm.utils.units import SIZE_STEP


def rule_controls(desk: Desk) -> None:
    if not desk.places:
        species = desk.fishery.label("species", desk.focus.species).lower()
        st.info(plain(f"The model has no {species} here. Choose another place or species."))
        return
    distinct = {schedules(desk.rules)[place] for place in desk.places}
    shared = distinct.pop() if len(distinct) == 1 else ()
    shifting = len(desk.places) > 1 and _wants_to_shift(desk)
    if shifting or len(edits.rows(shared)) < 2:
        desk.row = None
    else:
        _row_picker(desk, shared)

    limit = _shift_slider if shifting else _limit_slider
    _side_by_side(desk, limit, "bag", "min_size")
    left, right = st.columns(2, gap="small", wrap=False)
    with left:
        _limit_slider(desk, "max_size")
    with right:
        discard_mortality(desk)
    if shifting:
        _side_by_side(desk, _shift_slider, "first", "last")
    else:
        _dates_slider(desk)
    _months(desk)
    with st.container(horizontal=True, gap="xsmall"):
        smallest = _commonest(desk, "min_size")
        if st.button("Add a season", icon=":material/add:"):
            add_season(desk, smallest)
        if st.button("Add a tier", icon=":material/add:"):
            add_tier(desk, smallest)
        if len(desk.limits) > len(pickers.limits(desk)):
            with st.popover("Catch limit"):
                pickers.limit_choice(desk)


def _side_by_side(desk: Desk, slider: Callable[[Desk, Lever], None], *levers: Lever) -> None:
    for column, lever in zip(st.columns(len(levers), gap="small", wrap=False), levers, strict=True):
        with column:
            slider(desk, lever)


def _wants_to_shift(desk: Desk) -> bool:
    noun = desk.fishery.about.area_noun if len({p.area for p in desk.places}) > 1 else "group"
    labels = {"set": "Set everywhere", "shift": plain(f"Shift each {noun}’s own")}
    style = st.segmented_control(
        "How the sliders work",
        list(labels),
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        **remembered(desk, "style", "set"),
    )
    return bool(style == "shift")


def _row_picker(desk: Desk, seasons: Schedule) -> None:
    tiered = any(len(season.tiers) > 1 for season in seasons)
    labels: dict[Row | None, str] = {} if tiered else {None: "Every season"}
    for row in edits.rows(seasons):
        first, last, tiers = seasons[row.season]
        limits = tier_in_words(tiers[row.tier], desk.fishery.about.length_unit)
        labels[row] = f"{dates_in_words(first, last)}: {limits}"
    rows = {label: row for row, label in labels.items()}
    desk.row = desk.row if desk.row in labels else next(iter(labels))
    st.selectbox(
        "The sliders change",
        list(rows),
        **view("row", labels[desk.row], lambda label: setattr(desk, "row", rows[label])),
    )


def _readings(desk: Desk, lever: Lever) -> Counter[float]:
    """Each value that the lever has in focus, by the trips made under it."""
    fishery, found = desk.fishery, Counter[float]()
    for rules in (desk.rules, desk.origin):
        for place in desk.places:
            if seasons := schedules(rules)[place]:
                at = fishery.areas.index(place.area), fishery.modes.index(place.mode)
                found[edits.reading(seasons, lever, desk.row)] += 1 + int(fishery.survey.trips[at])
        if found or lever == "bag":
            break
    return found or Counter({{"max_size": math.inf, "last": 364.0}.get(lever, 0.0): 1})


def _commonest(desk: Desk, lever: Lever) -> float:
    return _readings(desk, lever).most_common(1)[0][0]


def _name(name: str, varies: bool) -> str:
    return f"{name} (varies)" if varies else name


def _follow_row(desk: Desk, day: float, length: float) -> None:
    if desk.row is not None:
        desk.row = edits.row_at(schedules(desk.rules)[desk.places[0]], day, length)


def _limit_slider(desk: Desk, lever: Lever) -> None:
    unit, readings = desk.fishery.about.length_unit, _readings(desk, lever)
    step, row = SIZE_STEP[unit], desk.row

    def move(value: float) -> None:
        day, low = _commonest(desk, "first"), _commonest(desk, "min_size")
        desk.edit(lambda seasons: edits.set_limit(seasons, lever, value, step, row), [lever], lever)
        _follow_row(desk, day, {"min_size": value, "max_size": value - 1e-6}.get(lever, low))

    st.select_slider(
        _name(slider_stops.NAMES[lever], len(readings) > 1),
        slider_stops.stops(desk.fishery, desk.focus.species, lever, *readings),
        format_func=lambda value: slider_stops.label(lever, value, unit),
        help=_spread(lever, readings, unit),
        **view(lever, _commonest(desk, lever), move, "value"),
    )


def _spread(lever: Lever, readings: Counter[float], unit: str) -> str | None:
    if len(readings) == 1:
        return None
    low, high = (slider_stops.label(lever, end(readings), unit).lower() for end in (min, max))
    return f"From {low} to {high}. The slider shows what most trips have. Move it to set them all."


def _shift_slider(desk: Desk, lever: Lever) -> None:
    unit = desk.fishery.about.length_unit
    st.select_slider(
        slider_stops.NAMES[lever],
        slider_stops.shift_stops(lever, unit),
        format_func=lambda amount: slider_stops.shift_label(lever, amount, unit),
        **view(f"shift_{lever}", desk.shift_of(lever), partial(desk.shift, lever), "value"),
    )


def _dates_slider(desk: Desk) -> None:
    first, last = sorted((_commonest(desk, "first"), _commonest(desk, "last")))
    row = desk.row

    def move(dates: tuple[float, float]) -> None:
        low = _commonest(desk, "min_size")
        opens = None if dates[0] == first else int(dates[0])
        closes = None if dates[1] == last else int(dates[1])
        levers: list[Lever] = (
            ["first"] if closes is None else ["last"] if opens is None else ["first", "last"]
        )
        desk.edit(
            lambda seasons: edits.set_dates(seasons, opens, closes, row), levers, tuple(levers)
        )
        _follow_row(desk, dates[0], low)

    varies = len(_readings(desk, "first")) + len(_readings(desk, "last")) > 2
    st.select_slider(
        _name("Season", varies),
        slider_stops.stops(desk.fishery, desk.focus.species, "first"),
        format_func=lambda day: slider_stops.label("first", day, ""),
        **view("dates", (first, last), move, "value"),
    )


def _months(desk: Desk) -> None:
    origin = schedules(desk.origin)
    shown = edits.open_months(schedules(desk.rules)[place] for place in desk.places)
    were_open = edits.open_months(origin[place] for place in desk.places)

    def move(months: list[int]) -> None:
        def change(seasons: Schedule, was: Schedule) -> Schedule:
            for month in set(shown) - set(months):
                seasons = edits.close_month(seasons, month)
            for month in set(months) - set(shown):
                seasons = edits.open_month(seasons, month, was, whole=month not in were_open)
            return seasons

        desk.edit_places(lambda place, seasons: change(seasons, origin[place]))

    st.pills(
        "Months with open days (click to close or open)",
        range(12),
        selection_mode="multi",
        format_func=MONTHS.__getitem__,
        wrap=True,
        **view("months", shown, move, "default"),
    )
