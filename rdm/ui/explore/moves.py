"""Turn each move of the board's controls into a change to the workspace."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

from rdm.errors import InputError
from rdm.files.rules.seasons import date_range
from rdm.regulations import calendar, edits
from rdm.regulations.editor import Draft, Editor
from rdm.regulations.edits import Lever
from rdm.regulations.in_words import dates_in_words
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, own_discard_mortality, schedules
from rdm.regulations.schedule import closed_on
from rdm.scenarios.scenario import Focus
from rdm.ui.explore import fit, sliders
from rdm.ui.explore.sliders import Slider
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import slider_values
from rdm.ui.widgets.live_html import Move
from rdm.utils.formatting import capital, listed
from rdm.utils.units import SIZE_STEP

_LONGEST_OVER_NEW_YEAR = 270  # days; a longer range was most likely typed backwards
LIMITS: tuple[Lever, ...] = ("bag", "min_size", "max_size")


def make(workspace: Workspace, move: Move) -> None:
    """Make a move, unless its control was showing other rules than those now in focus."""
    try:
        if move.control in _CHOICES:
            _CHOICES[move.control](workspace, move)
        elif move.scope == scope(workspace) and workspace.unlocked_places:
            _EDITS.get(move.control, _slide)(workspace, move)
    except InputError as error:
        workspace.view.notice = f"{capital(str(error))}."


def scope(workspace: Workspace) -> str:
    """Identify the rules that the sliders are showing, so that a late move can be recognised."""
    focus, row = workspace.focus, workspace.view.row if sliders.chosen_row(workspace) else None
    return repr((focus.species, focus.areas, focus.modes, row))


def focus_in_words(workspace: Workspace) -> str:
    """Word the areas and modes in focus, such as "Rhode Island, for-hire"."""
    fishery, focus = workspace.fishery, workspace.focus
    where = fishery.names.areas_in_words(focus.areas) or fishery.about.whole_label
    who = listed([fishery.label("mode", mode).lower() for mode in focus.modes])
    return f"{where}, {who}" if who else where


def focus_value(workspace: Workspace, area: str = "", modes: tuple[str, ...] = ()) -> str:
    """Return what a line of the table sends when pressed: its area's and modes' positions."""
    fishery = workspace.fishery
    position = str(fishery.areas.index(area)) if area else ""
    return " ".join([position, *(str(fishery.modes.index(mode)) for mode in modes)])


def _named(names: list[str], positions: list[str]) -> tuple[str, ...]:
    return tuple(name for at, name in enumerate(names) if str(at) in positions)


def _choose_line(workspace: Workspace, move: Move) -> None:
    fishery, (area, *modes) = workspace.fishery, move.value.split(" ")
    areas = _named(list(fishery.areas), [area])
    if move.fields.get("adds") and areas:
        both = {*areas} ^ {*workspace.focus.areas}
        areas = tuple(each for each in fishery.areas if each in both)
    workspace.look_at(Focus(workspace.focus.species, areas, _named(list(fishery.modes), modes)))


def _choose_mode(workspace: Workspace, move: Move) -> None:
    modes = _named(list(workspace.fishery.modes), [move.value])
    workspace.look_at(replace(workspace.focus, modes=modes))


def _choose_row(workspace: Workspace, move: Move) -> None:
    workspace.view.row = int(move.value[:6]) if move.value.isdecimal() else None
    workspace.view.notice = ""


def _choose_goal(workspace: Workspace, move: Move) -> None:
    workspace.view.fit_goal, workspace.view.notice = move.value, ""


def _activate(workspace: Workspace, move: Move) -> None:
    workspace.view.active_slider = move.value
    workspace.view.figures_in_browser = move.fields.get("figures_id", "")


def _lock(workspace: Workspace, move: Move) -> None:
    areas, locked = {*workspace.focus.areas}, {*workspace.scenario.locked}
    if move.scope == scope(workspace):
        workspace.lock(locked | areas if move.value == "lock" else locked - areas)


def _edit(workspace: Workspace, what: str, editor: Editor, gesture: Hashable = None) -> None:
    species = workspace.fishery.label("species", workspace.focus.species).lower()
    workspace.edit(f"{focus_in_words(workspace)}, {species}: {what}", editor, gesture)


def _slider(workspace: Workspace, key: str) -> Slider | None:
    if key == sliders.DISCARDS:
        return sliders.discard_slider(workspace)
    return sliders.slider_named(workspace, key)


def _slide_to(
    workspace: Workspace, slider: Slider, slider_value: str, gesture: Hashable = None
) -> None:
    if slider_value in slider.by_label and slider_value != slider.shown:
        editor = slider.moved(slider.by_label[slider_value])
        if (
            slider.is_a_shift
        ):  # the slider must stay on screen, even if it makes the rules all alike
            workspace.view.row = None
        _edit(workspace, f"{slider.name.lower()} {slider_value}", editor, gesture)


def _slide(workspace: Workspace, move: Move) -> None:
    if slider := _slider(workspace, move.control):
        _activate(workspace, move.model_copy(update={"value": slider.key}))
        _slide_to(workspace, slider, move.value, move.gesture)


def _make_it_fit(workspace: Workspace, move: Move) -> None:
    if slider := _slider(workspace, move.value):
        slider_value, said = fit.fitted(workspace, slider)
        _slide_to(workspace, slider, slider_value)
        workspace.view.notice = said


def _month(workspace: Workspace, move: Move) -> None:
    if move.value not in calendar.MONTH_NAMES:
        return
    month, editor, places = (
        calendar.MONTH_NAMES.index(move.value),
        workspace.editor,
        workspace.unlocked_places,
    )
    if month in edits.open_months(schedules(editor.rules)[place] for place in places):
        _edit(workspace, f"close {move.value}", editor.with_month_closed(places, month))
    else:
        _edit(workspace, f"open {move.value}", editor.with_month_opened(places, month))


def _dates(workspace: Workspace, move: Move) -> None:
    """Close some days, open them, or make them a season of their own."""
    opens, closes = date_range(move.fields.get("dates", ""))
    if not (days := calendar.span(opens, closes)):
        raise InputError("the model’s year has no February 29")
    if opens > closes and len(days) > _LONGEST_OVER_NEW_YEAR:
        raise InputError(f"that runs over New Year, for {len(days)} days; put the first day first")
    editor, places, words = (
        workspace.editor,
        workspace.unlocked_places,
        dates_in_words(days[0], days[-1]),
    )
    if move.value == "split":
        _split(workspace, days)
        return
    if move.value == "open":
        verb, changed = "open", editor.with_days_opened(places, days)
    else:
        verb, changed = "close", editor.edited(places, partial(closed_on, days=set(days)))
    if changed.rules == editor.rules:
        raise InputError(f"those days are already {'open' if verb == 'open' else 'closed'}")
    _edit(workspace, f"{verb} {words}", changed)


def _split(workspace: Workspace, days: list[int]) -> None:
    """Start a new season at one date, or make a season of the days between two."""
    if (draft := workspace.editor.draft(workspace.unlocked_places)) is None:
        raise InputError("these places have different seasons; choose one line of the table")
    seasons = edits.split(draft.seasons, [days[0], days[-1] + 1] if len(days) > 1 else days)
    if seasons == draft.seasons:
        raise InputError("there is no season to split at those dates")
    editor = workspace.editor.with_draft(workspace.unlocked_places, Draft(seasons, seasons))
    _edit(workspace, f"split the season at {calendar.day_name(days[0])}", editor)
    ends = [seasons[row.season].last for row in edits.rows(seasons)]
    workspace.view.row = next((at for at, last in enumerate(ends) if last >= days[0]), 0)


def _add_tier(workspace: Workspace, _: Move) -> None:
    if chosen := sliders.chosen_row(workspace):
        draft, row = chosen
        width = 2 * SIZE_STEP[workspace.fishery.about.length_unit]
        seasons = edits.with_extra_tier(draft.seasons, row.season, width)
        if seasons == draft.seasons:
            raise InputError("every size is legal already; set a minimum or a maximum first")
        editor = workspace.editor.with_draft(workspace.unlocked_places, Draft(seasons, seasons))
        _edit(workspace, "add a size tier", editor)
        old, new = (each[row.season].tiers for each in (draft.seasons, seasons))
        tier = 0 if new[1:] == old else len(old)
        workspace.view.row = edits.rows(seasons).index(row._replace(tier=tier))


def _same_limit(workspace: Workspace, move: Move) -> None:
    fishery, unit = workspace.fishery, workspace.fishery.about.length_unit
    limits, words = dict[str, float](), []
    for lever in LIMITS:
        for value in slider_values.for_lever(fishery, workspace.focus.species, lever):
            label = slider_values.label(lever, value, unit)
            if label == move.fields.get(lever):
                limits[lever] = value
                words.append(f"{slider_values.NAMES[lever].lower()}, {label}")
    if limits:
        edit = partial(edits.with_limits, limits=limits)
        editor = workspace.editor.edited(workspace.unlocked_places, edit)
        _edit(workspace, f"the same {'; '.join(words)}", editor)


def _taken_from(workspace: Workspace, rules: Rules, source: Callable[[Place], Place]) -> Editor:
    editor = workspace.editor
    for place in workspace.unlocked_places:
        if (seasons := schedules(rules).get(source(place))) is not None:
            editor = editor.with_draft([place], Draft(seasons, seasons))
            share = own_discard_mortality(rules).get(source(place))
            changed = editor.rules.with_discard_mortality(
                place.species, share, area=place.area, mode=place.mode
            )
            editor = replace(editor, rules=changed)
    return editor


def _copy(workspace: Workspace, move: Move) -> None:
    """Copy an area's rules to the focus, mode for mode, or one of its modes' to every mode."""
    fishery, (area, *mode) = workspace.fishery, move.fields.get("source", "").split(" ")
    modes = _named(list(fishery.modes), mode)
    for name in _named(list(fishery.areas), [area]):

        def source(place: Place, name: str = name) -> Place:
            return Place(name, place.species, modes[0] if modes else place.mode)

        what = f"copy the rules of {fishery.label('area', name)}"
        _edit(workspace, what, _taken_from(workspace, workspace.rules, source))


def _reset(workspace: Workspace, _: Move) -> None:
    editor = _taken_from(workspace, workspace.compared_rules, lambda place: place)
    _edit(workspace, f"back to {workspace.compared_label}", editor)


_Handlers = dict[str, Callable[[Workspace, Move], None]]
_CHOICES: _Handlers = {
    "line": _choose_line,
    "mode": _choose_mode,
    "row": _choose_row,
    "goal": _choose_goal,
    "activate": _activate,
    "lock": _lock,
}
_EDITS: _Handlers = {
    "fit": _make_it_fit,
    "month": _month,
    "dates": _dates,
    "tier": _add_tier,
    "same": _same_limit,
    "copy": _copy,
    "reset": _reset,
}
