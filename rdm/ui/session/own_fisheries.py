"""A visitor's own fisheries. Their browser keeps them, and sends them back after a reload."""

import base64
import uuid
from dataclasses import dataclass, field
from typing import NamedTuple

import streamlit as st
from pydantic import BaseModel, ValidationError

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.fisheries.folders import fishery_in
from rdm.files.sources import Upload, gathered, zipped
from rdm.ui.markdown import plain
from rdm.ui.session import browser_storage, state
from rdm.utils.paths import ASSETS

MOST_REOPENED = 5
_LARGEST_KEPT = 20_000_000  # bytes, zipped: it is sent again at every reload
_SCRIPT = (ASSETS / "own_fisheries.js").read_text("utf-8")
_NOT_KEPT = "This browser will not keep your fishery. Reloading closes it, so save it."


class OwnFishery(NamedTuple):
    name: str
    files: dict[str, bytes]
    report: str = ""


class _Kept(BaseModel):
    name: str
    zip: str
    time: float


class _Report(BaseModel):
    kept: list[_Kept] | None = None
    changed: str = ""
    failed: bool = False


@dataclass
class _Shelf:
    visit: str = field(default_factory=lambda: uuid.uuid4().hex)
    by_key: dict[str, OwnFishery] = field(default_factory=dict)
    change: dict[str, str] | None = None  # on its way to the browser
    problems: list[str] = field(default_factory=list)


def _shelf() -> _Shelf:
    shelf: _Shelf = st.session_state.setdefault("own_fisheries", _Shelf())
    return shelf


def current() -> OwnFishery | None:
    """The open fishery, if it is the visitor's own."""
    return _shelf().by_key.get(st.session_state.fishery)


def add(engine: Engine, own: OwnFishery) -> None:
    shelf, packed = _shelf(), zipped(own.files)
    st.session_state.fishery = key = state.adopt(engine)
    shelf.by_key[key], shelf.problems = own, []
    if len(packed) > _LARGEST_KEPT:
        shelf.problems, packed = [_NOT_KEPT], b""
    shelf.change = {
        "id": uuid.uuid4().hex,
        "name": own.name,
        "zip": base64.b64encode(packed).decode(),
    }
    browser_storage.retry_link()


def borrow(engine: Engine, files: dict[str, bytes]) -> None:
    """Open a meeting's fishery, which the server keeps and the browser need not."""
    st.session_state.fishery = key = state.adopt(engine)
    _shelf().by_key[key] = OwnFishery(engine.fishery.about.name, files)


def forget_current() -> None:
    shelf, key = _shelf(), st.session_state.fishery
    if own := shelf.by_key.pop(key, None):
        shelf.change = {"id": uuid.uuid4().hex, "name": own.name, "zip": ""}
        state.drop(key)


def exchange_with_browser() -> None:
    shelf = _shelf()
    is_waiting = bool(st.session_state.link_problem)
    has_them = st.session_state.get("own_fisheries_came", False)
    data = {
        "visit": shelf.visit,
        "is_waiting": is_waiting,
        "has_them": has_them,
        "change": shelf.change,
    }
    mount = st.components.v2.component("rdm_own_fisheries", js=_SCRIPT)
    # A callback could be cut short by another report, and is not called again.
    _take(shelf, mount(key="own_storage", data=data, on_report_change=lambda: None).get("report"))
    with st.container(key="own_problems"):
        for problem in shelf.problems:
            st.warning(plain(problem))


def _take(shelf: _Shelf, given: object) -> None:
    try:
        report = _Report.model_validate(given)
    except ValidationError:
        return
    if shelf.change and report.changed == shelf.change["id"]:
        shelf.problems += [_NOT_KEPT] if report.failed and shelf.change["zip"] else []
        shelf.change = None
    if report.kept is not None and not st.session_state.get("own_fisheries_came"):
        newest = sorted(report.kept, key=lambda each: -each.time)[:MOST_REOPENED]
        for kept in newest:
            _reopen(shelf, kept)
        browser_storage.reopen_first_link([own.name for own in shelf.by_key.values()])
        st.session_state.own_fisheries_came = True
        st.rerun()


def _reopen(shelf: _Shelf, kept: _Kept) -> None:
    if any(own.name == kept.name for own in shelf.by_key.values()):
        return
    try:
        files = gathered([Upload("fishery.zip", base64.b64decode(kept.zip))])
        engine = Engine(fishery_in(files))
    except (InputError, ValueError) as error:
        shelf.problems.append(f"Your fishery {kept.name} was left unopened, because {error}.")
        return
    shelf.by_key[state.adopt(engine)] = OwnFishery(kept.name, files)
