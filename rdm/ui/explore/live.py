"""The part of Explore that answers a move at once, and how the rest of the page catches up.

1. A move reruns one fragment, which draws the year's figures and the board.
2. The stock projection and the ranges then go to the pool, in place of the visitor's last ones.
3. A timer looks for them. Once they have come, the whole page is run again.

So anything else on the page is drawn in the usual way, and follows the sliders a moment later.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import streamlit as st

from rdm.demand.uncertainty.intervals import draw
from rdm.scenarios.scenario import Focus
from rdm.stock.projection import project
from rdm.ui.server import jobs
from rdm.ui.session import browser_storage, meeting_role, state
from rdm.ui.session.history import Work
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import headline, meeting_notices

# How often to look for the jobs. Each look takes the server's time and the browser's, so it is soon
# only after a move, and less often for each job in the queue.
_SECONDS_AFTER_A_MOVE, _SECONDS_OTHERWISE = 0.15, 0.6
_SECONDS_FOR_EACH_JOB, _MOST_SECONDS = 0.1, 8.0


class _ToShow(NamedTuple):
    """All that the rest of the page follows. If any of it changes, the page is run again."""

    work: Work
    focus: Focus
    jobs_done: list[bool]  # the stock's, and the ranges'


def first_screen(workspace: Workspace, under_the_headline: Callable[[], None]) -> None:
    """Draw the headline, and then whatever else must answer a move of the board at once."""
    page_is_for = _what_there_is_to_show(workspace)

    @st.fragment
    def follow_moves() -> None:
        meeting_role.catch_up()
        if state.workspace() is not workspace:
            st.rerun()
        is_page_behind = _what_there_is_to_show(workspace) != page_is_for
        with st.container(key="first_screen"):
            headline.with_targets_and_ranges(workspace, *_jobs(workspace), is_page_behind)
            under_the_headline()
        meeting_notices.publish(workspace)
        browser_storage.show_link(workspace)
        _start_jobs(workspace)  # after the numbers, which they would slow

        def look_for_the_jobs() -> None:
            is_behind = is_page_behind or _what_there_is_to_show(workspace) != page_is_for
            if is_behind and _are_done(workspace)[0]:
                st.rerun()

        if is_page_behind or not all(page_is_for.jobs_done):
            seconds = _SECONDS_AFTER_A_MOVE if is_page_behind else _SECONDS_OTHERWISE
            seconds = min(seconds + _SECONDS_FOR_EACH_JOB * jobs.queue_length(), _MOST_SECONDS)
            st.fragment(look_for_the_jobs, run_every=seconds)()

    follow_moves()


def is_time_for_the_rest(workspace: Workspace) -> bool:
    """Say whether to draw the rest of the page now. On a busy server it waits for the stock's job.

    That keeps a crowd's charts from holding up the numbers, and serves each visitor in turn.
    """
    return not jobs.is_busy() or _are_done(workspace)[0]


def _question(workspace: Workspace) -> Hashable:
    return workspace.key, workspace.rules, workspace.compared_rules, workspace.assumptions


def _start_jobs(workspace: Workspace) -> None:
    question = _question(workspace)
    scenario = workspace.engine, workspace.rules, workspace.assumptions, workspace.compared_rules
    jobs.start("stock", question, lambda _: project(*scenario, replicates=0))
    jobs.start("ranges", question, lambda progress: draw(*scenario, progress=progress))


def _jobs(workspace: Workspace) -> tuple[headline.SlowFigures, headline.SlowFigures]:
    question = _question(workspace)
    return jobs.started("stock", question), jobs.started("ranges", question)


def _are_done(workspace: Workspace) -> list[bool]:
    return [job is not None and job.future.done() for job in _jobs(workspace)]


def _what_there_is_to_show(workspace: Workspace) -> _ToShow:
    return _ToShow(workspace.history.work, workspace.focus, _are_done(workspace))
