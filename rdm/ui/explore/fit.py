"""Make it fit: the stop of one slider that just meets a goal."""

from typing import NamedTuple

import numpy as np

from rdm.regulations.rules import Rules
from rdm.search.targets import Target, just_under
from rdm.ui.explore.sliders import Slider
from rdm.ui.session.workspace import Workspace
from rdm.utils.arrays import Bools
from rdm.utils.formatting import quantity


class Goal(NamedTuple):
    name: str
    counted: Target  # only its species and measure matter
    areas: Bools  # those whose catch counts
    ceiling_lb: float


def goals(workspace: Workspace) -> dict[str, Goal]:
    """By key, with the default first."""
    fishery, focus, pinned = workspace.fishery, workspace.focus, workspace.target_in_focus
    areas = np.isin(fishery.areas, focus.areas or fishery.areas)
    where = "" if areas.all() else fishery.names.areas_in_words(focus.areas)
    found = {}
    if pinned:
        found["target"] = Goal("the target", pinned.target, np.ones_like(areas), pinned.ceiling_lb)
    if pinned and where:
        share_lb = float(pinned.share_lb[areas].sum())
        found["share"] = Goal(f"{where}’s share", pinned.target, areas, share_lb)
    counted = pinned.target if pinned else Target(focus.species, "harvest", 0.0)
    before_lb = float(counted.by_stratum(workspace.run(workspace.compared_rules))[areas].sum())
    name = f"{where}’s old {counted.measure}" if where else f"the old {counted.measure}"
    return found | {"level": Goal(name, counted, areas, before_lb)}


def chosen_goal(workspace: Workspace) -> tuple[str, Goal]:
    every = goals(workspace)
    key = workspace.view.fit_goal if workspace.view.fit_goal in every else next(iter(every))
    return key, every[key]


def fitted(workspace: Workspace, slider: Slider) -> tuple[str, str]:
    """The label of the stop to move to, and a sentence that says how it stands."""
    key, goal = chosen_goal(workspace)

    def pounds_under(rules: Rules) -> float:
        result = workspace.engine.run(rules, workspace.assumptions)
        return float(goal.counted.by_stratum(result)[goal.areas].sum())

    # Every stop is tried: removals need not fall as a size rises.
    labels = list(slider.stops)
    pounds = [pounds_under(slider.moved(value).rules) for value in slider.stops.values()]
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
