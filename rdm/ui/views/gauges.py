"""Bars that show how the catch stands against each target and limit."""

from typing import NamedTuple

from rdm.demand import summaries
from rdm.demand.uncertainty import Draws
from rdm.fishery.description import Limit
from rdm.search.in_words import pinned_in_words, standing_in_words
from rdm.search.standing import PinnedTarget
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import capital, chance, quantity

_MOST_IN_A_ROW = 3


class Gauge(NamedTuple):
    kind: str  # "target" or "limit"
    title: str
    verdict: str
    caught_at: float = 0.0  # percent of the bar's width
    mark_at: float = 0.0  # none, for a gauge with no bar


def gauges(workspace: Workspace, draws: Draws | None = None) -> list[Gauge]:
    """Every target, and then as many limits as fit, starting with that of the species in focus."""
    found = of_targets(workspace) or [Gauge("target", "No target yet", "")]
    limits = sorted(workspace.chosen_limits, key=lambda x: x.species != workspace.focus.species)
    if len(limits) >= _MOST_IN_A_ROW:
        limits = [each for each in limits if each.species == workspace.focus.species]
    room = max(_MOST_IN_A_ROW - len(found), 1)
    return found + [_of_limit(workspace, limit, draws) for limit in limits[:room]]


def of_targets(workspace: Workspace) -> list[Gauge]:
    return [_of_target(workspace, pinned) for pinned in workspace.targets]


def target_title(workspace: Workspace, pinned: PinnedTarget) -> str:
    scenario, words = workspace.scenario, pinned_in_words(workspace.fishery, pinned)
    if pinned.setting.percent is not None and (scenario.against or scenario.compared_option):
        words += f" from {workspace.base_label}"
    return words


def _of_target(workspace: Workspace, pinned: PinnedTarget) -> Gauge:
    result = workspace.run(workspace.rules)
    return Gauge(
        "target",
        f"Target: {target_title(workspace, pinned)}",
        capital(standing_in_words(pinned, result)),
        *_positions(pinned.now_lb(result).sum(), pinned.ceiling_lb),
    )


def _of_limit(workspace: Workspace, limit: Limit, draws: Draws | None) -> Gauge:
    fishery = workspace.fishery
    now = summaries.against_limit(fishery, workspace.run(workspace.rules), limit)
    gap = now / limit.pounds - 1
    verdict = f"{abs(gap):.{1 if abs(gap) < 0.1 else 0}%} {'over' if gap > 0 else 'under'}"
    if draws:
        verdict += f" · {chance(draws.chance_under(limit))} chance of staying under"
    what = f"{fishery.label('species', limit.species)}, {limit.label}"
    counts = "" if limit.measure in limit.label else f" of {limit.measure}"
    title = f"{what}: {quantity(limit.pounds, 'lb')}{counts}"
    return Gauge("limit", title, verdict, *_positions(now, limit.pounds))


def _positions(caught_lb: float, most_lb: float) -> tuple[float, float]:
    full = max(1.4 * most_lb, 1.02 * caught_lb, 1.0)
    return 100 * caught_lb / full, 100 * most_lb / full
