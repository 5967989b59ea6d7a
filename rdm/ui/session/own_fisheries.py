"""Keep a visitor's own fisheries in their browser, which sends them back after a reload."""

import base64
import uuid
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, NamedTuple

import streamlit as st
from pydantic import BaseModel, ValidationError

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.fisheries.folders import fishery_in, numbered_copy
from rdm.files.sources import Upload, gathered, zipped
from rdm.ui.markdown import plain
from rdm.ui.session import browser_storage, state
from rdm.utils.paths import ASSETS

MOST_REOPENED = 5
_LARGEST_KEPT = 20_000_000  # bytes, zipped: it is sent again at every reload
_SCRIPT = (ASSETS / "own_fisheries.js").read_text("utf-8")
_NOT_KEPT = "This browser will not keep your fishery. Reloading closes it, so save it."


class OwnFishery(NamedTuple):
    """A visitor's fishery as its files, by name, with the HTML report of its build if any."""

    name: str
    files: dict[str, bytes]
    report: str = ""


class _Kept(BaseModel):
    """One fishery as the browser stores it: a zip in base 64, and when it was stored."""

    name: str
    zip: str
    time: float


class _Report(BaseModel):
    """A message from the browser: the fisheries that it holds, or the fate of one change."""

    kept: list[_Kept] | None = None
    changed: str = ""
    failed: bool = False


@dataclass
class _Collection:
    """One visitor's own fisheries, by their keys in `state`, and any change yet to be stored."""

    visit: str = field(default_factory=lambda: uuid.uuid4().hex)
    by_key: dict[str, OwnFishery] = field(default_factory=dict)
    unopened: list[str] = field(default_factory=list)  # the names of others in the browser
    namesake: tuple[Engine, OwnFishery] | None = None  # new, and waiting for `settle_namesake`
    change: dict[str, object] | None = None  # on its way to the browser
    problems: list[str] = field(default_factory=list)


def _collection() -> _Collection:
    collection: _Collection = st.session_state.setdefault("own_fisheries", _Collection())
    return collection


def current() -> OwnFishery | None:
    """Return the open fishery if it is the visitor's own, and otherwise None."""
    return _collection().by_key.get(st.session_state.fishery)


def add(engine: Engine, own: OwnFishery) -> None:
    """Open a visitor's new fishery, and send it to their browser to keep.

    If they have a different one of the same name, the new one waits as `namesake` instead.
    """
    collection = _collection()
    collection.namesake = None
    if own.name not in _names(collection):
        _store(engine, own, replaces=False)
    elif any(each.files == own.files for each in collection.by_key.values()):
        state.switch_to(own.name)
    else:
        collection.namesake = engine, own


def unopened() -> list[str]:
    """Name the fisheries that the visitor's browser keeps, but that were not reopened."""
    opened = [own.name for own in _collection().by_key.values()]
    return [name for name in _collection().unopened if name not in opened]


def namesake() -> OwnFishery | None:
    """Return the new fishery that has the name of an earlier one, until the visitor chooses."""
    waiting = _collection().namesake
    return waiting[1] if waiting else None


def settle_namesake(choice: Literal["keep both", "replace", "discard"]) -> None:
    """Open the waiting fishery under a numbered name, or in the earlier one's place, or drop it."""
    collection = _collection()
    waiting, collection.namesake = collection.namesake, None
    if waiting and choice == "replace":
        _store(*waiting, replaces=True)
    elif waiting and choice == "keep both":
        own = waiting[1]
        number = next(n for n in count(2) if f"{own.name}-{n}" not in _names(collection))
        engine = Engine(fishery_in(files := numbered_copy(own.files, number)))
        _store(engine, own._replace(name=engine.fishery.about.name, files=files), replaces=False)


def _names(collection: _Collection) -> list[str]:
    return [*(own.name for own in collection.by_key.values()), *collection.unopened]


def _store(engine: Engine, own: OwnFishery, replaces: bool) -> None:
    """Open a fishery and send it to the browser, which overwrites one only if it `replaces`."""
    collection, packed = _collection(), zipped(own.files)
    st.session_state.fishery = key = state.adopt(engine)
    collection.by_key[key], collection.problems = own, []
    if len(packed) > _LARGEST_KEPT:
        collection.problems, packed = [_NOT_KEPT], b""
    if packed or replaces:
        collection.change = {
            "id": uuid.uuid4().hex,
            "name": own.name,
            "zip": base64.b64encode(packed).decode(),
            "replaces": replaces,
        }
    browser_storage.retry_link()


def borrow(engine: Engine, files: dict[str, bytes]) -> None:
    """Open a meeting's fishery, which the server keeps and the browser need not."""
    st.session_state.fishery = key = state.adopt(engine)
    _collection().by_key[key] = OwnFishery(engine.fishery.about.name, files)


def forget_current() -> None:
    """Close the visitor's open fishery, and remove it from their browser."""
    collection, key = _collection(), st.session_state.fishery
    if own := collection.by_key.pop(key, None):
        collection.change = {"id": uuid.uuid4().hex, "name": own.name, "zip": ""}
        state.drop(key)


def exchange_with_browser() -> None:
    """Send the browser any change to store, reopen what it holds, and show any problem."""
    collection = _collection()
    is_waiting = bool(st.session_state.link_problem)
    has_them = st.session_state.get("own_fisheries_came", False)
    data = {
        "visit": collection.visit,
        "is_waiting": is_waiting,
        "has_them": has_them,
        "change": collection.change,
    }
    mount = st.components.v2.component("rdm_own_fisheries", js=_SCRIPT)
    # A callback could be cut short by another report, and is not called again.
    _take(
        collection, mount(key="own_storage", data=data, on_report_change=lambda: None).get("report")
    )
    with st.container(key="own_problems"):
        for problem in collection.problems:
            st.warning(plain(problem))


def _take(collection: _Collection, given: object) -> None:
    try:
        report = _Report.model_validate(given)
    except ValidationError:
        return
    if collection.change and report.changed == collection.change["id"]:
        collection.problems += [_NOT_KEPT] if report.failed and collection.change["zip"] else []
        collection.change = None
    if report.kept is not None and not st.session_state.get("own_fisheries_came"):
        newest = sorted(report.kept, key=lambda each: -each.time)
        for kept in newest[:MOST_REOPENED]:
            _reopen(collection, kept)
        opened = _names(collection)
        collection.unopened = [kept.name for kept in newest if kept.name not in opened]
        browser_storage.reopen_first_link([own.name for own in collection.by_key.values()])
        st.session_state.own_fisheries_came = True
        st.rerun()


def _reopen(collection: _Collection, kept: _Kept) -> None:
    if any(own.name == kept.name for own in collection.by_key.values()):
        return
    try:
        files = gathered([Upload("fishery.zip", base64.b64decode(kept.zip))])
        engine = Engine(fishery_in(files))
    except (InputError, ValueError) as error:
        collection.problems.append(f"Your fishery {kept.name} was left unopened, because {error}.")
        return
    collection.by_key[state.adopt(engine)] = OwnFishery(kept.name, files)
