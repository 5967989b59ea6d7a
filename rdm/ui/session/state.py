"""What the server keeps for each visitor, and how widgets show it."""

from collections.abc import Callable, Container
from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.ui.server import engines, tuning
from rdm.ui.session.workspace import Desk

_OWN = "own/"
_SERIALS = count()


def _engine(name: str) -> Engine:
    if name not in engines.loaded:
        with st.spinner(
            "Loading the fishery. On the very first start the model is compiling too, which takes "
            "about half a minute."
        ):
            engines.engine(name)
    tuning.tune()
    return engines.loaded[name]


def fishery(name: str) -> Fishery:
    """A fishery that a link names. Never a folder: a link must not reach the server's files."""
    if (key := _key_of(name)) in _desks():
        return _desks()[key].fishery
    if name not in engines.titles():
        raise InputError(
            f"it is for the fishery '{name}', which is not open; open it under Your data"
        )
    return _engine(name).fishery


def switch_to(name: str) -> None:
    st.session_state.fishery = _key_of(name)


def adopt(engine: Engine) -> str:
    """Open a visitor's own fishery, in place of any of theirs with its name, and give its key."""
    key = st.session_state.fishery = _OWN + engine.fishery.about.name
    _desks()[key] = Desk(engine)
    st.session_state.get("shelves", {}).pop(key, None)
    return key


def _key_of(name: str) -> str:
    """A visitor's own fishery may share a bundled one's name, and then stands in for it."""
    return _OWN + name if _OWN + name in _desks() else name


def _desks() -> dict[str, Desk]:
    desks: dict[str, Desk] = st.session_state.setdefault("desks", {})
    return desks


def desk() -> Desk:
    """This visitor's work on the fishery that they have open."""
    desks = _desks()
    name = st.session_state.setdefault("fishery", engines.FIRST_FISHERY)
    if name not in desks:
        desks[name] = Desk(_engine(name))
    return desks[name]


def view(key: str, value: Any, change: Callable[[Any], object], as_: str = "") -> dict[str, Any]:
    """The arguments that make a widget show `value` and report a move to `change`.

    Streamlit forgets a widget that leaves the screen, so no widget holds any of the work. And a
    browser that has not yet heard of a new value sends the old one back, which would pass for a
    move; so a widget whose value was changed from elsewhere is replaced by one with a new key.

    `as_` names the widget's argument for its first value. Give it for any that is moved in quick
    succession: a value sent through the session would undo a move that is still on its way.
    """
    shown: dict[str, tuple[str, Any]] = st.session_state.setdefault("widgets", {})
    own, last = shown.get(key, (key, value))
    if not _same(last, value):
        own = f"{key}--{next(_SERIALS)}"
    shown[key] = own, value
    if not as_:
        st.session_state[own] = value

    def moved() -> None:
        now = st.session_state[own]
        if shown[key][0] == own and not _same(now, shown[key][1]):
            shown[key] = own, now
            change(now)

    return {"key": own, "on_change": moved} | ({as_: value} if as_ else {})


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, list) and isinstance(other, list):
        return set(one) == set(other)
    return bool(one == other)


def remembered(
    desk: Desk, key: str, default: Any, options: Container[Any] | None = None
) -> dict[str, Any]:
    """The same, for a widget whose value is only a choice of how to look at things."""
    value = desk.choices.get(key, default)
    value = value if options is None or value in options else default
    return view(key, value, partial(desk.choices.__setitem__, key))


def fishery_picker() -> None:
    own = {k: f"{v.fishery.about.title} (yours)" for k, v in _desks().items() if k.startswith(_OWN)}
    titles = engines.titles() | own
    chosen = view(
        "fishery_picker", st.session_state.fishery, partial(st.session_state.__setitem__, "fishery")
    )
    st.selectbox(
        "Fishery",
        list(titles),
        format_func=titles.__getitem__,
        label_visibility="collapsed",
        **chosen,
    )
