"""The workspaces that the server holds for one visitor: one for each fishery that they opened."""

import streamlit as st

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.fishery.fishery import Fishery
from rdm.ui.server import engines
from rdm.ui.session.workspace import Workspace

_OWN = "own/"


def _engine(name: str) -> Engine:
    if name not in engines.loaded:
        with st.spinner(
            "Loading the fishery. On the very first start the model is compiling too, which takes "
            "about half a minute."
        ):
            engines.engine(name)
    return engines.loaded[name]


def fishery(name: str) -> Fishery:
    """A fishery that a link names. Never a folder: a link must not reach the server's files."""
    if (key := _key_of(name)) in _workspaces():
        return _workspaces()[key].fishery
    if name not in engines.titles():
        raise InputError(
            f"it is for the fishery '{name}', which is not open; open it under Your data"
        )
    return _engine(name).fishery


def switch_to(name: str) -> None:
    st.session_state.fishery = _key_of(name)


def adopt(engine: Engine) -> str:
    """Add a visitor's own fishery, in place of any of theirs with its name, and give its key."""
    key = _OWN + engine.fishery.about.name
    _workspaces()[key] = Workspace(engine)
    st.session_state.get("browser_copies", {}).pop(key, None)
    return key


def drop(key: str) -> None:
    _workspaces().pop(key, None)
    if st.session_state.fishery == key:
        st.session_state.fishery = engines.FIRST_FISHERY


def _key_of(name: str) -> str:
    """A visitor's own fishery may share a bundled one's name, and then stands in for it."""
    return _OWN + name if _OWN + name in _workspaces() else name


def _workspaces() -> dict[str, Workspace]:
    workspaces: dict[str, Workspace] = st.session_state.setdefault("workspaces", {})
    return workspaces


def workspace() -> Workspace:
    """This visitor's work on the fishery that they have open."""
    workspaces = _workspaces()
    name = st.session_state.setdefault("fishery", engines.FIRST_FISHERY)
    if name not in workspaces:
        workspaces[name] = Workspace(_engine(name))
    return workspaces[name]


def fishery_titles() -> dict[str, str]:
    """By key, those of the bundled fisheries and of the visitor's own."""
    own = {
        key: f"{each.fishery.about.title} (yours)"
        for key, each in _workspaces().items()
        if key.startswith(_OWN)
    }
    return engines.titles() | own
