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


def workspace_for(name: str) -> Workspace:
    """Return the visitor's work on the fishery that a link or a file names, without switching.

    The name is never taken as a folder, since a link must not reach the server's files.
    """
    if (key := _key_of(name)) not in workspaces():
        if name not in engines.titles():
            raise InputError(
                f"it is for the fishery '{name}', which is not open; open it under Your data"
            )
        workspaces()[key] = Workspace(_engine(name))
    return workspaces()[key]


def fishery(name: str) -> Fishery:
    """Return the fishery that a link names, or raise `InputError` if the visitor has none such."""
    return workspace_for(name).fishery


def switch_to(name: str) -> None:
    """Make the named fishery the open one, preferring the visitor's own to a bundled one."""
    st.session_state.fishery = _key_of(name)


def adopt(engine: Engine) -> str:
    """Add a visitor's own fishery, in place of any of theirs with its name, and give its key."""
    key = _OWN + engine.fishery.about.name
    workspaces()[key] = Workspace(engine)
    return key


def drop(key: str) -> None:
    """Discard the workspace with this key. If it was open, open the first bundled fishery."""
    workspaces().pop(key, None)
    if st.session_state.fishery == key:
        st.session_state.fishery = engines.FIRST_FISHERY


def _key_of(name: str) -> str:
    """Return a fishery's key: that of the visitor's own if one has this name, or the name."""
    return _OWN + name if _OWN + name in workspaces() else name


def workspaces() -> dict[str, Workspace]:
    """Return this visitor's workspaces, by the keys of their fisheries."""
    by_key: dict[str, Workspace] = st.session_state.setdefault("workspaces", {})
    return by_key


def workspace() -> Workspace:
    """Return this visitor's work on the open fishery, starting it if need be."""
    name = st.session_state.setdefault("fishery", engines.FIRST_FISHERY)
    if name not in workspaces():
        workspaces()[name] = Workspace(_engine(name))
    return workspaces()[name]


def fishery_titles() -> dict[str, str]:
    """Return the titles of the bundled fisheries and of the visitor's own, by key."""
    own = {
        key: f"{each.fishery.about.title} (yours)"
        for key, each in workspaces().items()
        if key.startswith(_OWN)
    }
    return engines.titles() | own
