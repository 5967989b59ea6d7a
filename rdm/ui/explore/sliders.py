"""The sliders for the rules in focus. Each one's callback is its `moved`."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from rdm.regulations import edits
from rdm.regulations.editor import Draft, Editor
from rdm.regulations.edits import Lever, Row
from rdm.regulations.rules import own_discard_mortality, schedules
from rdm.regulations.schedule import Schedule
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import slider_stops

_OF_ONE_ROW: tuple[Lever, ...] = ("bag", "min_size", "max_size", "first", "last")
_SHIFTS: dict[Lever, str] = {
    "bag": "Every bag",
    "min_size": "Every minimum size",
    "first": "Opening day",
    "last": "Closing day",
}
_AS_TODAY = -1.0
DISCARDS = "dying"  # the key of the slider for released fish


class Slider(NamedTuple):
    key: str
    name: str
    stops: dict[str, float]  # by label, from left to right
    shown: str  # the label of the stop that it is at
    moved: Callable[[float], Editor]
    was: str = ""  # in the rules compared with, if that differs

    @property
    def joined_stops(self) -> str:
        return "|".join(self.stops)

    @property
    def position(self) -> int:
        return list(self.stops).index(self.shown)

    @property
    def is_a_shift(self) -> bool:
        return self.key.startswith("shift_")

    @property
    def is_of_dates(self) -> bool:
        return self.key.removeprefix("shift_") in ("first", "last")


def chosen_row(workspace: Workspace) -> tuple[Draft, Row] | None:
    """The one rule that the sliders show. With none, they shift each rule from its own value."""
    draft, number = workspace.editor.draft(workspace.unlocked_places), workspace.view.row
    if number is None or draft is None or not (rows := edits.rows(draft.seasons)):
        return None
    return draft, rows[min(number, len(rows) - 1)]


def rule_sliders(workspace: Workspace) -> list[Slider]:
    if chosen := chosen_row(workspace):
        return [_of_one_rule(workspace, *chosen, lever) for lever in _OF_ONE_ROW]
    if not workspace.editor.has_days_to_shift(workspace.unlocked_places):
        return []
    return [_shifting(workspace, lever) for lever in _SHIFTS]


def slider_named(workspace: Workspace, key: str) -> Slider | None:
    """One of the rules' sliders, if the focus has it."""
    if chosen := chosen_row(workspace):
        return _of_one_rule(workspace, *chosen, key) if key in _OF_ONE_ROW else None
    return next((each for each in rule_sliders(workspace) if each.key == key), None)


def _of_one_rule(workspace: Workspace, draft: Draft, row: Row, lever: Lever) -> Slider:
    fishery, editor, places = workspace.fishery, workspace.editor, workspace.unlocked_places
    label = partial(slider_stops.label, lever, unit=fishery.about.length_unit)
    now = edits.reading(draft.seasons, row, lever)
    own = [edits.reading(draft.started_as, each, lever) for each in edits.rows(draft.started_as)]
    values = slider_stops.stops(fishery, workspace.focus.species, lever, now, *own)
    stops = {label(v): v for v in edits.with_room(draft.seasons, row, lever, values)}
    stops |= {label(v): v for v in (*own, now) if label(v) in stops}  # where two round alike

    def moved(value: float) -> Editor:
        seasons = edits.with_value(draft.seasons, row, lever, value)
        return editor.with_draft(places, draft._replace(seasons=seasons))

    compared = {schedules(workspace.compared_rules)[place] for place in places}
    before = (
        _value_before(compared.pop(), draft.seasons, row, lever) if len(compared) == 1 else None
    )
    was = "" if before is None or before == now else label(before)
    return Slider(lever, slider_stops.NAMES[lever], stops, label(now), moved, was)


def _value_before(before: Schedule, now: Schedule, row: Row, lever: Lever) -> float | None:
    """That of the same row, where the two schedules have the same rows and it shares days."""
    if edits.rows(before) != edits.rows(now):
        return None
    old, new = before[row.season], now[row.season]
    overlaps = old.first <= new.last and new.first <= old.last
    return edits.reading(before, row, lever) if overlaps else None


def _shifting(workspace: Workspace, lever: Lever) -> Slider:
    editor, places, unit = (
        workspace.editor,
        workspace.unlocked_places,
        workspace.fishery.about.length_unit,
    )
    now = editor.shift_of(places, lever)

    return Slider(
        key=f"shift_{lever}",
        name=_SHIFTS[lever],
        stops=slider_stops.shift_stops(lever, unit),
        shown=slider_stops.shift_label(lever, now, unit),
        moved=partial(editor.with_shift, places, lever),
    )


def discard_slider(workspace: Workspace) -> Slider | None:
    """None where the places in focus differ."""
    editor, focus, fishery = workspace.editor, workspace.focus, workspace.fishery
    now, loaded = (
        {own_discard_mortality(rules).get(place, _AS_TODAY) for place in workspace.unlocked_places}
        for rules in (editor.rules, editor.loaded)
    )
    if len(now) != 1:
        return None

    def moved(share: float) -> Editor:
        rules = editor.rules.with_discard_mortality(
            focus.species,
            None if share == _AS_TODAY else share,
            area=[place.area for place in workspace.unlocked_places],
            mode=focus.modes or fishery.modes,
        )
        return replace(editor, rules=rules)

    today = workspace.assumptions.discard_mortality[fishery.species.index(focus.species)]
    stops = _discard_stops(frozenset(now | loaded), today)
    return Slider(DISCARDS, "Released fish that die", stops, _dying(now.pop(), today), moved)


def _dying(share: float, today: float) -> str:
    return f"{100 * today:.3g}%, as today" if share == _AS_TODAY else f"{100 * share:.6g}%"


@lru_cache(maxsize=16)
def _discard_stops(own: frozenset[float], today: float) -> dict[str, float]:
    """The stop for having no figure of its own stands where today's share would."""
    shares = {percent / 100 for percent in range(101)} - {today} | {_AS_TODAY, *own}
    in_order = sorted(shares, key=lambda share: (today if share == _AS_TODAY else share, share))
    return {_dying(share, today): share for share in in_order}
