"""Central projections for Explore, worked out in batches while its pages go on being drawn.

The busier the room, the larger the batches, and the less each projection costs.
"""

from collections import deque
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from threading import Lock, Thread
from typing import NamedTuple

from rdm.demand.engine import Engine
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.stock import coupled
from rdm.stock.coupled import Paths, PathsKey
from rdm.stock.projection import YEARS
from rdm.ui.server import engines
from rdm.ui.server.second_process import SecondProcess

_MOST_IN_A_BATCH = 8  # more would be no quicker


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
    return [r for r in dict.fromkeys(every) if known.get(PathsKey(r, assumptions, YEARS)) is None]


def _work_through(engine: Engine) -> None:
    name, sent = engine.fishery.about.name, deque[Future[list[Paths] | None]]()
    while batch := _next_batch(engine):
        assumptions = batch[0].assumptions
        every = _unknown(engine, sum((each.rules for each in batch), ()), assumptions)

        if every and second_process.is_ready and engines.loaded.get(name) is engine:
            answer = second_process.central_paths(name, every, assumptions)
            answer.add_done_callback(partial(_finish, engine, batch, every))
            sent.append(answer)
            if len(sent) > 1:  # one batch waits behind the other, so that the process never idles
                sent.popleft().result()
        else:
            _finish(engine, batch, every, _in_this_process(engine, every, assumptions))


def _in_this_process(
    engine: Engine, every: list[Rules], assumptions: Assumptions
) -> Future[list[Paths] | None]:
    answer, found = Future[list[Paths] | None](), None
    with suppress(Exception):
        found = coupled.central_paths(engine, every, assumptions, YEARS) if every else []
    answer.set_result(found)
    return answer


def _finish(
    engine: Engine, batch: list[_Request], every: list[Rules], answer: Future[list[Paths] | None]
) -> None:
    """With no answer, each page works out its own, meets any error again, and can show it."""
    for rules, paths in zip(every, answer.result() or [], strict=False):
        coupled.known_paths(engine).keep(PathsKey(rules, batch[0].assumptions, YEARS), paths)
    for request in batch:
        request.ready.set_result(None)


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
