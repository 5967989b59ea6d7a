"""What the server shares between visitors, and what it keeps for each of them."""

from collections.abc import Callable, Container
from functools import partial
from typing import Any

import streamlit as st

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.fisheries import bundled, read_description, read_fishery
from rdm.fishery import Fishery
from rdm.paths import DATA
from rdm.ui.desk import Desk

FIRST_FISHERY = "fluke-2019"


@st.cache_resource(
    max_entries=8,
    show_spinner="Loading the fishery. The very first start also compiles the model, which takes "
    "about half a minute.",
)
def _engine(name: str) -> Engine:
    engine = Engine(read_fishery(name))
    engine.run()
    return engine


def fishery(name: str) -> Fishery:
    """A fishery that a link names. Never a folder: a link must not reach the server's files."""
    if name not in _titles():
        raise InputError(f"it is for the fishery '{name}', which this copy does not have")
    return _engine(name).fishery


def desk() -> Desk:
    """This visitor's work on the fishery that they have open."""
    desks: dict[str, Desk] = st.session_state.setdefault("desks", {})
    name = st.session_state.setdefault("fishery", FIRST_FISHERY)
    if name not in desks:
        desks[name] = Desk(_engine(name))
    return desks[name]


def view(key: str, value: Any, change: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget show `value` and report a move to `change`.

    Streamlit forgets a widget that leaves the screen, so no widget holds any of the work.
    """
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: change(st.session_state[key])}


def remembered(
    desk: Desk, key: str, default: Any, options: Container[Any] | None = None
) -> dict[str, Any]:
    """The same, for a widget whose value is only a choice of how to look at things."""
    value = desk.choices.get(key, default)
    value = value if options is None or value in options else default
    return view(key, value, partial(desk.choices.__setitem__, key))


def fishery_picker() -> None:
    titles = _titles()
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


@st.cache_resource
def _titles() -> dict[str, str]:
    names = sorted(bundled(), key=lambda name: name != FIRST_FISHERY)
    return {name: read_description(DATA / name).title for name in names}
