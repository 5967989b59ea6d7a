"""Undo, Redo, and the list of steps to go back to."""

from rdm.reports.html import render
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import live_html
from rdm.ui.widgets.live_html import Move

_STEPS_LISTED = 30  # on each side of the present


def buttons(workspace: Workspace) -> None:
    """Draw Undo, Redo and the list of steps."""
    steps, at = workspace.history.steps, workspace.history.at
    listed = [(at - position, step) for position, step in enumerate(steps)]
    html = render(
        "dashboard/undo",
        to_undo=steps[at].name if at else "",
        to_redo=steps[at + 1].name if at + 1 < len(steps) else "",
        steps=[(ago, step) for ago, step in reversed(listed) if abs(ago) <= _STEPS_LISTED],
    )
    live_html.show(workspace, "undo", html, make)


def make(workspace: Workspace, move: Move) -> None:
    """Undo, redo or go to a listed step, as a move of those controls asks."""
    history = workspace.history
    positions = {str(step.number): position for position, step in enumerate(history.steps)}
    if move.control == "step":
        workspace.go_to(positions.get(move.value, history.at))
    else:
        workspace.go_to(history.at + {"undo": -1, "redo": 1}.get(move.control, 0))
