"""Central projections for Explore, worked out in batches while its pages go on being drawn.

The busier the room, the larger the batches, and the less each projection costs.
"""

from concurrent.futures import Future
from contextlib import suppress
from threading import Lock, Thread
from typing import NamedTuple

from rdm.demand.engine import Engine
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.stock import coupled
from rdm.stock.projection import YEARS
from rdm.ui.server import engines
from rdm.ui.server.second_process import SecondProcess

_MOST_IN_A_BATCH = 12  # more would be no quicker
_A_ROOMFUL = 3  # visitors in one batch


class _Request(NamedTuple):
    rules: tuple[Rules, ...]
    assumptions: Assumptions
    ready: Future[None]


second_process = SecondProcess()
_lock = Lock()
_waiting: dict[Engine, list[_Request]] = {}  # an engine is here for as long as it has a thread
_caught_up: Future[None] | None = None


def prepare(
    engine: Engine, rules: tuple[Rules, ...], assumptions: Assumptions
) -> Future[None] | None:
    """Once the future is done, `project` has these at once. Cancel it if they are not wanted.

    There is none if it has them already. Each fishery has its own thread, so that a visitor's
    large one holds up no other.
    """
    if not _unknown(engine, rules, assumptions):
        return None
    request = _Request(rules, assumptions, Future())
    with _lock:
        if engine not in _waiting:
            _waiting[engine] = []
            Thread(target=_work_through, args=(engine,), daemon=True).start()
        _waiting[engine].append(request)
    return request.ready


def caught_up() -> Future[None] | None:
    """None unless whole batches are waiting. Other work should then leave them the cores."""
    return _caught_up


def _unknown(engine: Engine, every: tuple[Rules, ...], assumptions: Assumptions) -> list[Rules]:
    known = coupled.known_paths(engine)
    return [r for r in dict.fromkeys(every) if known.get((r, assumptions, YEARS, None)) is None]


def _work_through(engine: Engine) -> None:
    while batch := _next_batch(engine):
        every, assumptions = sum((each.rules for each in batch), ()), batch[0].assumptions
        if len(batch) >= _A_ROOMFUL:
            second_process.start_once()
        # Each page then asks for its own, meets any error again, and can show it.
        with suppress(Exception):
            _project(engine, _unknown(engine, every, assumptions), assumptions)
        for request in batch:
            request.ready.set_result(None)


def _project(engine: Engine, every: list[Rules], assumptions: Assumptions) -> None:
    name, found = engine.fishery.about.name, None
    if every and engines.loaded.get(name) is engine:
        found = second_process.central_paths(name, every, assumptions)
    if every and found is None:
        found = coupled.central_paths(engine, every, assumptions, YEARS)
    for rules, paths in zip(every, found or [], strict=True):
        coupled.known_paths(engine).keep((rules, assumptions, YEARS, None), paths)


def _next_batch(engine: Engine) -> list[_Request]:
    """The earliest request that is still wanted, and others with its assumptions."""
    global _caught_up
    batch: list[_Request] = []
    with _lock:
        requests, _waiting[engine] = _waiting[engine], []
        for request in requests:
            is_apart = batch and request.assumptions != batch[0].assumptions
            if is_apart or len(batch) == _MOST_IN_A_BATCH:
                _waiting[engine].append(request)
            elif request.ready.set_running_or_notify_cancel():
                batch.append(request)
        if not batch:
            del _waiting[engine]
        is_behind, earlier = (
            any(len(each) > _MOST_IN_A_BATCH for each in _waiting.values()),
            _caught_up,
        )
        _caught_up = (earlier or Future()) if is_behind else None
    if earlier and not is_behind:
        earlier.set_result(None)
    return batch
