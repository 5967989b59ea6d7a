"""Undo and redo: every state that a visitor's scenario has been in."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from rdm.regulations.editor import Editor
from rdm.scenarios.scenario import Focus, Scenario

MOST_STEPS = 200


class Work(NamedTuple):
    """All that Undo restores: a scenario, and the editor that remembers its sliders' positions."""

    scenario: Scenario
    editor: Editor  # of the scenario's rules


class Step(NamedTuple):
    """One entry in the history: a named change, and the work that it left."""

    number: int
    name: str
    work: Work  # as it left it
    focus: Focus  # where it was made
    gesture: Hashable = None  # moves that share one, as those of a drag do, are one step


class History:
    """A list of steps, and the position `at` of the present one."""

    def __init__(self, work: Work, focus: Focus) -> None:
        self.steps, self.at = [Step(0, "The start", work, focus)], 0

    @property
    def work(self) -> Work:
        """The work as the present step left it."""
        return self.steps[self.at].work

    def add(self, name: str, work: Work, focus: Focus, gesture: Hashable = None) -> None:
        """Add a step if it changes anything. Steps that were undone can then not be redone."""
        if work == self.work:
            return
        kept = self.steps[: self.at + 1]
        if gesture is not None and kept[-1].gesture == gesture:
            kept.pop()
        self.steps = [*kept, Step(kept[-1].number + 1, name, work, focus, gesture)][-MOST_STEPS:]
        self.at = len(self.steps) - 1

    def add_before_start(self, work: Work, focus: Focus) -> None:
        """Put earlier work before every step, so that Undo can reach it."""
        first, *others = self.steps
        earlier = Step(first.number - 1, "Your last visit", work, focus)
        self.steps = [earlier, first._replace(name="The start of this visit"), *others]
        self.at += 1

    def rewrite(self, change: Callable[[Work], Work]) -> None:
        """Apply to every step a change that Undo must not take back, such as a new name."""
        self.steps = [step._replace(work=change(step.work)) for step in self.steps]
