"""Central projections for a roomful, worked out together on a thread of their own.

Nearly all of a batch's time is in compiled code, which runs on a second core while pages are drawn
on the first. The busier the room, the larger the batches, and the less each projection costs.
"""

from concurrent.futures import Future
from contextlib import suppress
from threading import Lock, Thread
from typing import NamedTuple

from rdm.demand.engine import Engine
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.stock import coupled, projection

_MOST_IN_A_BATCH = 16  # more would be no quicker


class _Request(NamedTuple):
    rules: tuple[Rules, ...]
    assumptions: Assumptions
    ready: Future[None]


_lock = Lock()
_waiting: dict[Engine, list[_Request]] = {}  # an engine is here for as long as it has a thread


def prepare(engine: Engine, rules: tuple[Rules, ...], assumptions: Assumptions) -> Future[None]:
    """Once the future is done, `project` has these at once. Cancel it if they are not wanted.

    Each fishery has its own thread, so that a visitor's large one holds up no other.
    """
    request = _Request(rules, assumptions, Future())
    with _lock:
        if engine not in _waiting:
            _waiting[engine] = []
            Thread(target=_work_through, args=(engine,), daemon=True).start()
        _waiting[engine].append(request)
    return request.ready


def _work_through(engine: Engine) -> None:
    while batch := _next_batch(engine):
        every = [rules for request in batch for rules in request.rules]
        # Each page then asks for its own, meets any error again, and can show it.
        with suppress(Exception):
            coupled.prepare_central_paths(engine, every, batch[0].assumptions, projection.YEARS)
        for request in batch:
            request.ready.set_result(None)


def _next_batch(engine: Engine) -> list[_Request]:
    """The earliest request that is still wanted, and others with its assumptions."""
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
    return batch
