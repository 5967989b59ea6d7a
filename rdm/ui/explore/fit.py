"""Make it fit: find the value of one slider that just meets a goal."""

from typing import NamedTuple

import numpy as np

from rdm.regulations.rules import Rules
from rdm.search.targets import Target, just_under
from rdm.ui.explore.sliders import Slider
from rdm.ui.session.workspace import Workspace
from rdm.utils.arrays import Bools
from rdm.utils.formatting import quantity


class Goal(NamedTuple):
    """A ceiling in pounds on the catch of some areas, which “Make it fit” can aim at."""

    name: str
    counted: Target  # only its species and measure matter
    areas: Bools  # those whose catch counts
    ceiling_lb: float


def goals(workspace: Workspace) -> dict[str, Goal]:
    """Return the goals that suit the focus, by key, with the default first."""
    fishery, focus, resolved = workspace.fishery, workspace.focus, workspace.target_in_focus
    areas = np.isin(fishery.areas, focus.areas or fishery.areas)
    where = "" if areas.all() else fishery.names.areas_in_words(focus.areas)
    found = {}
    if resolved:
        found["target"] = Goal(
            "the target", resolved.target, np.ones_like(areas), resolved.ceiling_lb
        )
    if resolved and where:
        share_lb = float(resolved.share_lb[areas].sum())
        found["share"] = Goal(f"{where}’s share", resolved.target, areas, share_lb)
    counted = resolved.target if resolved else Target(focus.species, "harvest", 0.0)
    before_lb = float(counted.by_stratum(workspace.run(workspace.compared_rules))[areas].sum())
    name = f"{where}’s old {counted.measure}" if where else f"the old {counted.measure}"
    return found | {"level": Goal(name, counted, areas, before_lb)}


def chosen_goal(workspace: Workspace) -> tuple[str, Goal]:
    """Return the key and the goal that the visitor chose, or else the default."""
    every = goals(workspace)
    key = workspace.view.fit_goal if workspace.view.fit_goal in every else next(iter(every))
    return key, every[key]


def fitted(workspace: Workspace, slider: Slider) -> tuple[str, str]:
    """Return the label of the slider value that just meets the goal, and a sentence about it."""
    key, goal = chosen_goal(workspace)

    def pounds_under(rules: Rules) -> float:
        result = workspace.engine.run(rules, workspace.assumptions)
        return float(goal.counted.by_stratum(result)[goal.areas].sum())

    # Every value is tried: removals need not fall as a size rises.
    labels = list(slider.by_label)
    pounds = [pounds_under(slider.moved(value).rules) for value in slider.by_label.values()]
    at = just_under(pounds, goal.ceiling_lb, labels.index(slider.shown))
    if at is None:
        over = quantity(min(pounds) - goal.ceiling_lb, "lb")
        return (
            slider.shown,
            f"This slider alone is not enough: at best it is {over} over.",
        )
    if max(pounds) <= goal.ceiling_lb:
        said = f"Nothing was moved: anywhere on this slider, the catch stays within {goal.name}."
        if key != "level":
            said += f" To pay for a change, fit to {goals(workspace)['level'].name}."
        return slider.shown, said
    spare = quantity(max(goal.ceiling_lb - pounds[at], 0), "lb")
    return labels[at], f"{slider.name}: {labels[at]} stays within {goal.name}, by {spare}."
