"""The sliders for the rules in focus: their values, and what moving each one does."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rdm.regulations import edits
from rdm.regulations.editor import Draft, Editor
from rdm.regulations.edits import Lever, Row
from rdm.regulations.rules import own_discard_mortality, schedules
from rdm.regulations.schedule import Schedule
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import slider_values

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
    """One slider on the board. Its callback, `moved`, returns the edited rules for a value."""

    key: str
    name: str
    by_label: dict[str, float]  # its values, from left to right
    shown: str  # the label of its present value
    moved: Callable[[float], Editor]
    was: str = ""  # in the rules compared with, if that differs

    @property
    def joined_labels(self) -> str:
        """The values' labels as one string, for the browser."""
        return "|".join(self.by_label)

    @property
    def position(self) -> int:
        """The position of the present value, from 0 at the left."""
        return list(self.by_label).index(self.shown)

    @property
    def is_a_shift(self) -> bool:
        """Whether it moves several rules by one step, and does not set a single rule."""
        return self.key.startswith("shift_")

    @property
    def is_of_dates(self) -> bool:
        """Whether it moves an opening or a closing day."""
        return self.key.removeprefix("shift_") in ("first", "last")


def chosen_row(workspace: Workspace) -> tuple[Draft, Row] | None:
    """Return the season and tier that the sliders set, or None if they shift every rule."""
    draft, number = workspace.editor.draft(workspace.unlocked_places), workspace.view.row
    if number is None or draft is None or not (rows := edits.rows(draft.seasons)):
        return None
    return draft, rows[min(number, len(rows) - 1)]


def rule_sliders(workspace: Workspace) -> list[Slider]:
    """Return the sliders for the bag, the sizes and the dates of the rules in focus."""
    if chosen := chosen_row(workspace):
        return [_of_one_rule(workspace, *chosen, lever) for lever in _OF_ONE_ROW]
    if not workspace.editor.has_days_to_shift(workspace.unlocked_places):
        return []
    return [_shifting(workspace, lever) for lever in _SHIFTS]


def slider_named(workspace: Workspace, key: str) -> Slider | None:
    """Return the one of `rule_sliders` that has this key, or None."""
    if chosen := chosen_row(workspace):
        return _of_one_rule(workspace, *chosen, key) if key in _OF_ONE_ROW else None
    return next((each for each in rule_sliders(workspace) if each.key == key), None)


def _of_one_rule(workspace: Workspace, draft: Draft, row: Row, lever: Lever) -> Slider:
    fishery, editor, places = workspace.fishery, workspace.editor, workspace.unlocked_places
    label = partial(slider_values.label, lever, unit=fishery.about.length_unit)
    now = edits.reading(draft.seasons, row, lever)
    own = [edits.reading(draft.started_as, each, lever) for each in edits.rows(draft.started_as)]
    values = slider_values.for_lever(fishery, workspace.focus.species, lever, now, *own)
    by_label = {label(v): v for v in edits.with_room(draft.seasons, row, lever, values)}
    by_label |= {label(v): v for v in (*own, now) if label(v) in by_label}  # where two round alike

    def moved(value: float) -> Editor:
        seasons = edits.with_value(draft.seasons, row, lever, value)
        return editor.with_draft(places, draft._replace(seasons=seasons))

    compared = {schedules(workspace.compared_rules)[place] for place in places}
    before = (
        _value_before(compared.pop(), draft.seasons, row, lever) if len(compared) == 1 else None
    )
    was = "" if before is None or before == now else label(before)
    return Slider(lever, slider_values.NAMES[lever], by_label, label(now), moved, was)


def _value_before(before: Schedule, now: Schedule, row: Row, lever: Lever) -> float | None:
    """Return a lever's value in the same row of `before`, or None if no row corresponds."""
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
        by_label=slider_values.for_shift(lever, unit),
        shown=slider_values.shift_label(lever, now, unit),
        moved=partial(editor.with_shift, places, lever),
    )


def discard_slider(workspace: Workspace) -> Slider | None:
    """Return the slider for discard mortality, or None if the places in focus differ in it."""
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
    by_label = _discard_values(frozenset(now | loaded), today)
    return Slider(DISCARDS, "Released fish that die", by_label, _dying(now.pop(), today), moved)


def _dying(share: float, today: float) -> str:
    return f"{100 * today:.3g}%, as today" if share == _AS_TODAY else f"{100 * share:.6g}%"


def _discard_values(own: frozenset[float], today: float) -> dict[str, float]:
    """Return shares by label, with "as today" placed where today's share would be."""
    shares = {percent / 100 for percent in range(101)} - {today} | {_AS_TODAY, *own}
    in_order = sorted(shares, key=lambda share: (today if share == _AS_TODAY else share, share))
    return {_dying(share, today): share for share in in_order}
