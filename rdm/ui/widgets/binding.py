"""Tie Streamlit's widgets to values that are kept in the workspace."""

from collections.abc import Callable, Container
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import streamlit as st

from rdm.ui.session.workspace import Workspace

_SERIALS = count()


class _Shown(NamedTuple):
    widget_key: str
    value: Any


def bind(
    key: str, value: Any, change: Callable[[Any], object], initial_as: str = ""
) -> dict[str, Any]:
    """Return the arguments that make a widget show `value` and report a move to `change`.

    Streamlit forgets a widget that leaves the screen, so no widget holds any of the work. And a
    browser that has not yet heard of a new value sends the old one back, which would pass for a
    move; so a widget whose value was changed from elsewhere is replaced by one with a new key.

    `initial_as` names the widget's argument for its first value. Give it for any that is moved in
    quick succession: a value sent through the session would undo a move that is on its way.
    """
    shown: dict[str, _Shown] = st.session_state.setdefault("widgets", {})
    last = shown.get(key, _Shown(key, value))
    widget_key = last.widget_key if _same(last.value, value) else f"{key}--{next(_SERIALS)}"
    shown[key] = _Shown(widget_key, value)

    def moved() -> None:
        now = st.session_state[widget_key]
        if shown[key].widget_key == widget_key and not _same(now, shown[key].value):
            shown[key] = _Shown(widget_key, now)
            change(now)

    if initial_as:
        return {"key": widget_key, "on_change": moved, initial_as: value}
    st.session_state[widget_key] = value
    return {"key": widget_key, "on_change": moved}


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, list) and isinstance(other, list):
        return set(one) == set(other)
    return bool(one == other)


def remembered(
    workspace: Workspace, key: str, default: Any, options: Container[Any] | None = None
) -> dict[str, Any]:
    """Return `bind`'s arguments for a widget whose value is kept in the view, by `key`.

    It shows `default` at first, and whenever its value is no longer among `options`.
    """
    value = workspace.view.widgets.get(key, default)
    value = value if options is None or value in options else default
    return bind(key, value, partial(workspace.view.widgets.__setitem__, key))
