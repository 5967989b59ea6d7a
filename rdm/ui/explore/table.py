"""The board's table: a row for each state, with its rules old beside new and what they do."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from rdm.demand.measures import MEASURES
from rdm.demand.thin_days import NO_DATA, change_or_no_data, without_data
from rdm.regulations import schedule
from rdm.regulations.calendar import DAYS
from rdm.regulations.in_words import Line, dates_in_words, place_in_words, rule_lines
from rdm.regulations.rules import own_discard_mortality, schedules
from rdm.regulations.schedule import Schedule, Tier
from rdm.reports.html import render
from rdm.search.request import FAIR_BAND
from rdm.ui.explore.moves import focus_value
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import MINUS, short_dollars, short_percent_change

NO_CHANGE = "–"


class Stretch(NamedTuple):
    """A run of days on the calendar strip. Its position and width are in percent of the year."""

    kind: str  # open, opened or closed
    left: float
    width: float
    dates: str


class OldAndNew(NamedTuple):
    """A bag or a size in words, under the rules compared with and under the current rules."""

    old: str  # nothing if it is the same
    new: str


class RuleLine(NamedTuple):
    """One line of the table: the rules of an area's modes that are alike, in words."""

    value: str
    who: str
    short_who: str
    is_chosen: bool
    in_words: str
    stretches: tuple[Stretch, ...]
    days: str
    bag: OldAndNew
    size: OldAndNew
    dying: str
    is_ever_open: bool


class Figures(NamedTuple):
    """An area's change in catch and in benefit, and what is left of its share, in words."""

    catch_name: str  # Harvest or Removals
    catch: str
    benefit: str
    spare: str
    is_over: bool  # by more than a fair search allows


class AreaRow(NamedTuple):
    """One area's part of the table: a line for each group of modes, and its figures."""

    value: str
    name: str
    is_chosen: bool
    is_locked: bool
    lines: tuple[RuleLine, ...]
    figures: Figures


def area_rows(workspace: Workspace) -> list[AreaRow]:
    """Return a row of the table for each area that has the species in focus."""
    fishery, focus, figures = workspace.fishery, workspace.focus, _figures(workspace)
    lines = rule_lines(focus.species, workspace.rules, workspace.compared_rules)
    return [
        AreaRow(
            value=focus_value(workspace, area),
            name=fishery.label("area", area),
            is_chosen=area in focus.areas and not focus.modes,
            is_locked=area in workspace.scenario.locked,
            lines=_lines(workspace, list(own)),
            figures=figures[fishery.areas.index(area)],
        )
        for area, own in groupby(lines, lambda line: line.area)
    ]


@lru_cache(maxsize=512)
def row_html(row: AreaRow, has_modes: bool, has_target: bool, length_unit: str) -> Markup:
    """Render one area's row. It is cached, since a move seldom changes more than one."""
    columns = {"has_modes": has_modes, "has_target": has_target, "length_unit": length_unit}
    return render("dashboard/board_area", row=row, **columns)


def _figures(workspace: Workspace) -> list[Figures]:
    """Word each area's figures. What it has to spare is in percentage points of its own catch."""
    results, resolved = workspace.results(), workspace.target_in_focus
    found, spares_lb = (
        [],
        (resolved.share_lb - resolved.now_lb(results[0]) if resolved else np.zeros(0)),
    )
    (now_lb, before_lb), (now_usd, before_usd) = (
        [each.by_stratum(measure, workspace.focus.species).sum(axis=1) for each in results]
        for measure in (workspace.catch_at_issue, "angler_benefit_usd")
    )
    catch_name = MEASURES[workspace.catch_at_issue].label
    gaps = without_data(workspace.fishery, workspace.compared_rules, workspace.rules)
    lacking = {each.area for each in gaps}
    for area, gain in enumerate(now_usd - before_usd):
        catch = short_percent_change(now_lb[area], before_lb[area])
        benefit, spare = short_dollars(gain) if abs(gain) >= 0.5 else NO_CHANGE, 0.0
        if (name := workspace.fishery.areas[area]) in lacking:
            is_unknown = workspace.change_is_unknown(workspace.focus.species, name)
            catch = change_or_no_data(catch, is_unknown)
            benefit = NO_DATA if workspace.change_is_unknown(area=name) else benefit
        if resolved and resolved.before_lb[area]:
            spare = round(100 * spares_lb[area] / resolved.before_lb[area], 1)
        found.append(
            Figures(
                catch_name=catch_name,
                catch=catch.replace("no change", NO_CHANGE),
                benefit=benefit,
                spare=f"{abs(spare):.1f} {'over' if spare < 0 else 'left'}" if spare else "at it",
                is_over=spare < -100 * FAIR_BAND,
            )
        )
    return found


def _lines(workspace: Workspace, lines: list[Line]) -> tuple[RuleLine, ...]:
    """Word an area's lines. One for several modes comes last, as "Others" if it is alone."""
    is_only = sum(len(line.modes) > 1 for line in lines) == 1
    ordered = sorted(lines, key=lambda line: len(line.modes))
    return tuple(_line(workspace, line, is_only and len(line.modes) > 1) for line in ordered)


def _line(workspace: Workspace, line: Line, is_the_rest: bool) -> RuleLine:
    focus, both = workspace.focus, (workspace.compared_rules, workspace.rules)
    before, now = (schedules(rules)[line.place] for rules in both)
    was, words = (place_in_words(rules, line.place) for rules in both)
    days = schedule.open_days(now) - schedule.open_days(before)
    share = own_discard_mortality(workspace.rules).get(line.place)
    has_mode = not (focus.modes and line.modes) or bool({*focus.modes} & {*line.modes})
    return RuleLine(
        value=focus_value(workspace, line.area, line.modes),
        who=line.who,
        short_who="Others" if is_the_rest else line.who,
        is_chosen=line.area in focus.areas and has_mode,
        in_words=f"{line.label}: {words}." + ("" if was == words else f" Before: {was}."),
        stretches=calendar_strip(before, now),
        days=f"{days:+}".replace("-", MINUS) if days else "",
        bag=_old_and_new(before, now, _bag),
        size=_old_and_new(before, now, _size),
        is_ever_open=bool(now),
        dying="" if share is None else f"{100 * share:.3g}% die",
    )


@lru_cache(maxsize=512)
def calendar_strip(before: Schedule, now: Schedule) -> tuple[Stretch, ...]:
    """Divide the year into runs of days that stay open, were opened or were closed."""
    was_open, daily, stretches = schedule.is_open(before).tolist(), schedule.by_day(now), []
    for (tiers, had_season), run in groupby(range(DAYS), lambda day: (daily[day], was_open[day])):
        if tiers or had_season:
            days, kind = list(run), "closed"
            if tiers:
                kind = "open" if had_season else "opened"
            left, width = (round(100 * count / DAYS, 2) for count in (days[0], len(days)))
            stretches.append(Stretch(kind, left, width, dates_in_words(days[0], days[-1])))
    return tuple(stretches)


def _bag(tier: Tier) -> str:
    return "any" if math.isinf(tier.bag) else f"{tier.bag:g}"


def _size(tier: Tier) -> str:
    low, high = round(tier.min_size, 2), round(tier.max_size, 2)
    if math.isfinite(high):
        return f"{low:g}–{high:g}"
    return f"{low:g}" if low else "any"


def _old_and_new(before: Schedule, now: Schedule, words: Callable[[Tier], str]) -> OldAndNew:
    """Word a limit season by season, as in 10/1/10/15, with a plus between size tiers."""

    def by_season(seasons: Schedule) -> str:
        values = ["+".join(map(words, season.tiers)) for season in seasons]
        return "/".join(values[:1] if len(set(values)) == 1 else values) or "closed"

    old, new = by_season(before), by_season(now)
    return OldAndNew("" if old == new else old, new)
