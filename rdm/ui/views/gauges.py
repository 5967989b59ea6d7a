"""Bars that show how the catch stands against each target and limit."""

from typing import NamedTuple

from rdm.demand.result import Headline
from rdm.demand.uncertainty.intervals import Draws
from rdm.fishery.description import Limit
from rdm.search.in_words import standing_at, target_as_set
from rdm.search.targets import ResolvedTarget
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import capital, chance, quantity

_MOST_IN_A_ROW = 3


class Gauge(NamedTuple):
    """One bar for a target or a limit, with its title and its verdict."""

    kind: str  # "target" or "limit"
    species: str
    title: str
    verdict: str = ""  # with none, it has no bar
    style: str = ""  # the CSS that places the end of the bar and the mark

    @property
    def name(self) -> str:
        """The name by which the browser finds this gauge on the page."""
        return f"{self.kind} {self.species}"


class Gauges:
    """Builds the bars for every target and for as many limits as fit, the focus's first."""

    def __init__(self, workspace: Workspace) -> None:
        self._fishery, species = workspace.fishery, workspace.focus.species
        self._targets = [(each, target_title(workspace, each)) for each in workspace.targets]
        limits = sorted(workspace.chosen_limits, key=lambda each: each.species != species)
        if len(limits) >= _MOST_IN_A_ROW:
            limits = [each for each in limits if each.species == species]
        self._limits = limits[: max(_MOST_IN_A_ROW - max(len(self._targets), 1), 1)]

    def at(self, now: Headline, draws: Draws | None = None) -> list[Gauge]:
        """Return every gauge for a year's figures. With `draws`, limits show their chances."""
        found = self.of_targets(now) or [Gauge("target", "", "No target yet")]
        return found + [self._of_limit(limit, now, draws) for limit in self._limits]

    def of_targets(self, now: Headline) -> list[Gauge]:
        """Return the targets' gauges for a year's figures."""
        found = []
        for resolved, title in self._targets:
            pounds = now[f"{resolved.target.measure}_lb"][resolved.target.species]
            verdict, style = (
                capital(standing_at(resolved, pounds)),
                _style(pounds, resolved.ceiling_lb),
            )
            found.append(
                Gauge("target", resolved.target.species, f"Target: {title}", verdict, style)
            )
        return found

    def _of_limit(self, limit: Limit, now: Headline, draws: Draws | None) -> Gauge:
        pounds = now[f"{limit.measure}_lb"][limit.species]
        verdict = _against_limit(pounds, limit.pounds)
        if draws:
            verdict += f" · {chance(draws.chance_under(limit))} chance of staying under"
        what = f"{self._fishery.label('species', limit.species)}, {limit.label}"
        counts = "" if limit.measure in limit.label else f" of {limit.measure}"
        title = f"{what}: {quantity(limit.pounds, 'lb')}{counts}"
        return Gauge("limit", limit.species, title, verdict, _style(pounds, limit.pounds))


def of_targets(workspace: Workspace) -> list[Gauge]:
    """Return the targets' gauges under the current rules."""
    return Gauges(workspace).of_targets(workspace.run(workspace.rules).headline)


def target_title(workspace: Workspace, resolved: ResolvedTarget) -> str:
    """Word a target, and say what it is measured from if that could be mistaken."""
    scenario, words = workspace.scenario, target_as_set(workspace.fishery, resolved.setting)
    if resolved.setting.percent is not None and (scenario.against or scenario.compared_option):
        words += f" from {workspace.base_label}"
    return words


def _against_limit(caught_lb: float, limit_lb: float) -> str:
    """Word a catch's distance from a limit: in percent, or in pounds if that would round to 0."""
    gap_lb, side = abs(caught_lb - limit_lb), "over" if caught_lb > limit_lb else "under"
    if gap_lb < 1:
        return "At the limit"
    if gap_lb < 0.001 * limit_lb or not limit_lb:
        return f"{quantity(gap_lb, 'lb')} {side}"
    return f"{gap_lb / limit_lb:.{1 if gap_lb < 0.1 * limit_lb else 0}%} {side}"


def _style(caught_lb: float, most_lb: float) -> str:
    full = max(1.4 * most_lb, 1.02 * caught_lb, 1.0)
    return f"--caught: {caught_lb / full:.2%}; --mark: {most_lb / full:.2%};"
