"""Send a page in order of urgency, and not from top to bottom.

A page only lays out its parts. A part that can wait says so, with `drawn_at` or `defer`. Inside
`staged_page` it then holds its place, and is drawn after the numbers have gone. On any other page
it is drawn at once.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto
from functools import wraps
from typing import Any, ParamSpec

import streamlit as st

from rdm.ui.server import scheduling
from rdm.ui.server.scheduling import Priority

_SENDING_SECONDS = 0.006  # for what has been drawn to leave, before more work starts
_DRAWING_SECONDS = 0.06  # the browser holds a chart back for whatever arrives just after it
_Arguments = ParamSpec("_Arguments")
_Work = Callable[[], Future[None] | None]


class Stage(Enum):
    ROOM = auto()  # a meeting's phones
    PROJECTION = auto()  # its work returns a future, for which the stock chart waits
    CHARTS = auto()
    STOCK_CHART = auto()
    CONTROLS = auto()
    LONG_JOBS = auto()


_deferred: ContextVar[dict[Stage, list[_Work]] | None] = ContextVar("deferred", default=None)


def defer(stage: Stage, work: _Work) -> None:
    if (deferred := _deferred.get()) is not None:
        deferred[stage].append(work)
    elif future := work():
        future.result()


def drawn_at(
    stage: Stage, **container: Any
) -> Callable[[Callable[_Arguments, None]], Callable[_Arguments, None]]:
    """For a part of a page. It goes in an `st.container` with these arguments."""

    def decorate(part: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
        @wraps(part)
        def placed(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
            place = st.container(**container)

            def draw() -> None:
                with place:
                    part(*arguments, **keywords)

            defer(stage, draw)

        return placed

    return decorate


@contextmanager
def staged_page() -> Iterator[None]:
    deferred: dict[Stage, list[_Work]] = defaultdict(list)
    token = _deferred.set(deferred)
    try:
        yield
        _draw_in_order(deferred)
    finally:
        _deferred.reset(token)


def _draw_in_order(deferred: dict[Stage, list[_Work]]) -> None:
    arrived = time.monotonic()

    def draw(stage: Stage) -> None:
        """After everyone's numbers and sliders."""
        scheduling.wait_for_turn(Priority.SLOW_CHART, arrived)
        for work in deferred.pop(stage, ()):
            work()

    for publish in deferred[Stage.ROOM]:
        publish()
    futures = [future for start in deferred[Stage.PROJECTION] if (future := start())]
    try:
        if scheduling.crowded():
            draw(Stage.CONTROLS)
        else:
            scheduling.step_aside(_SENDING_SECONDS)
        draw(Stage.CHARTS)
        for future in futures:
            scheduling.step_aside(until=future)
        draw(Stage.STOCK_CHART)
    finally:
        for future in futures:
            future.cancel()
    if Stage.CONTROLS in deferred:
        scheduling.step_aside(_DRAWING_SECONDS)
        draw(Stage.CONTROLS)
    draw(Stage.LONG_JOBS)
