"""Send the part of a page that follows the sliders in order of urgency, and on its own.

That part is a Streamlit fragment, so a move reruns nothing else. It only lays out its pieces. One
that can wait says so, with `drawn_at` or `defer`: it then holds its place, and is drawn after the
numbers have gone. Outside `follow_moves` it is drawn at once.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import ContextVar
from enum import Enum, auto
from functools import wraps
from itertools import count
from typing import Any, ParamSpec

import streamlit as st

from rdm.ui.server import scheduling, tuning
from rdm.ui.server.scheduling import OvertakenError, Priority

_SENDING_SECONDS = 0.006  # for what has been drawn to leave, before more work starts
_DRAWING_SECONDS = 0.12  # the browser holds a chart back for whatever arrives just after it
_Arguments = ParamSpec("_Arguments")
_Work = Callable[[], object]


class Stage(Enum):
    ELSEWHERE = auto()  # a meeting's phones, and the address bar
    CONTROLS = auto()
    CHARTS = auto()
    STOCK_CHART = auto()
    RANGES = auto()
    TABLES = auto()
    NEXT_MOVE = auto()


_deferred: ContextVar[dict[Stage, list[_Work]] | None] = ContextVar("deferred", default=None)


def defer(stage: Stage, work: _Work) -> None:
    if (deferred := _deferred.get()) is None:
        work()
    else:
        deferred[stage].append(work)


def drawn_at(
    stage: Stage, **container: Any
) -> Callable[[Callable[_Arguments, None]], Callable[_Arguments, None]]:
    """For a piece of a page. It goes in an `st.container` with these arguments."""

    def decorate(piece: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
        @wraps(piece)
        def placed(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
            place = st.container(**container)

            def draw() -> None:
                with place:
                    piece(*arguments, **keywords)

            defer(stage, draw)

        return placed

    return decorate


def follow_moves(
    lay_out: Callable[[], None],
    start_projection: Callable[[], Future[None] | None],
    rest_is_current: Callable[[], bool],
) -> None:
    """Call this last in a page, since it may wait for seconds.

    Args:
        lay_out: Lays out all that a move changes.
        start_projection: The stock chart waits for its future, if it gives one.
        rest_is_current: Whether the rest of the page still holds. If not, all of it is rerun.
    """
    runs = count()

    @st.fragment
    def live_part() -> None:
        is_whole_page = next(runs) == 0
        deferred: dict[Stage, list[_Work]] = defaultdict(list)
        token, projection = _deferred.set(deferred), None
        try:
            with scheduling.page_turn():
                if not (is_whole_page or rest_is_current()):
                    st.rerun()
                lay_out()
                projection = start_projection()  # any sooner, it would slow the numbers
                with scheduling.giving_way_to_moves():
                    _draw_in_order(deferred, projection)
        except OvertakenError:
            # A rerun leaves the old charts in view. But in a full room the whole page might never
            # be finished, and so be rerun at every move.
            if not (is_whole_page and scheduling.backlog()):
                st.rerun("app" if is_whole_page else "fragment")
        finally:
            _deferred.reset(token)
            if projection:
                projection.cancel()

    live_part()


def _draw_in_order(deferred: dict[Stage, list[_Work]], projection: Future[None] | None) -> None:
    arrived, is_alone = time.monotonic(), not scheduling.backlog()
    tuning.switch_threads(often=is_alone)

    def draw(*stages: Stage) -> None:
        for stage in stages:
            for work in deferred[stage]:
                work()

    def wait(priority: Priority, after: Future[None] | None = None) -> None:
        scheduling.wait_for_turn(priority, arrived, after)

    draw(Stage.ELSEWHERE)
    if is_alone:
        scheduling.step_aside(_SENDING_SECONDS)
        wait(Priority.FIRST_SCREEN)
        draw(Stage.CHARTS)
        wait(Priority.FIRST_SCREEN, after=projection)
        draw(Stage.STOCK_CHART)
        scheduling.step_aside(_DRAWING_SECONDS)
        wait(Priority.FIRST_SCREEN)
        draw(Stage.CONTROLS, Stage.RANGES)
    else:
        draw(Stage.CONTROLS)
        wait(Priority.FIRST_SCREEN, after=projection)
        draw(Stage.STOCK_CHART, Stage.RANGES)
        wait(Priority.SPARE_TIME)
        draw(Stage.CHARTS)
    wait(Priority.SPARE_TIME)
    draw(Stage.TABLES)
    wait(Priority.SPARE_TIME)
    draw(Stage.NEXT_MOVE)
