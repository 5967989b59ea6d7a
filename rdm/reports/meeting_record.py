"""A meeting's record, on one page: the target, the options, the votes and the choice."""

import datetime as dt
import math
import shlex
from collections.abc import Sequence
from importlib.metadata import version
from typing import NamedTuple

from rdm.demand.engine import Engine
from rdm.demand.measures import MEASURES
from rdm.demand.result import YearResult
from rdm.files.rules.rows import rules_csv
from rdm.fishery.fishery import Fishery
from rdm.meeting.contents import candidates, library_in, scenario_in
from rdm.meeting.state import Meeting, Poll, Record
from rdm.regulations import schedule
from rdm.regulations.in_words import dates_in_words, place_in_words, rule_lines, tiers_in_words
from rdm.regulations.rows import Place
from rdm.regulations.rules import (
    Rules,
    differing_places,
    names_in,
    own_discard_mortality,
    schedules,
)
from rdm.regulations.schedule import Schedule
from rdm.reports.html import render
from rdm.reports.meeting_screens import votes_by_group
from rdm.reports.tables import Table
from rdm.scenarios.assumptions import assume
from rdm.scenarios.in_words import settings_in_words
from rdm.scenarios.scenario import Scenario, compared_label, compared_rules
from rdm.scenarios.workshop import Option, Options
from rdm.search.in_words import standing_in_words, target_as_set
from rdm.search.targets import resolve_target
from rdm.utils.formatting import listed, percent_change

_BENEFIT, _HARVEST = MEASURES["angler_benefit_usd"], MEASURES["harvest_lb"]
_USUAL_TITLE = "Record of a meeting on recreational fishing rules"

# For fitting the record to a page. The lengths are in points, or in multiples of the type size.
_TYPE_SIZES = (10, 9.5, 9, 8.5, 8, 7.5, 7, 6.5, 6)
_PAGE_WIDTH, _PAGE_HEIGHT = 500, 712  # inside the margins, on both letter and A4 paper
_CHARACTER_WIDTH, _LINE_HEIGHT = 0.5, 1.15
_FIXED_LINES, _LINES_FOR_A_POLL = 20, 4  # of titles, headings and notes


class _Row(NamedTuple):
    """One option in the record."""

    name: str
    figures: list[str]
    rules: dict[str, dict[str, str]]  # the new ones, by the labels of species and of places
    is_chosen: bool


def meeting_record(meeting: Meeting, engine: Engine, choice: Option | None) -> Record:
    """Write a meeting's record, which names no member and holds no join code or chair's key.

    The title, target, assumptions and options are the room's, whichever tab ends the meeting.
    """
    fishery, scenario = engine.fishery, scenario_in(engine, meeting.link)
    assumptions = assume(fishery, dict(scenario.settings))
    base = compared_rules(fishery, scenario.against)
    before = engine.run(base, assumptions)
    targets = [resolve_target(engine, assumptions, each, base, before) for each in scenario.targets]
    options, by_poll = candidates(engine, meeting)
    changed = {place.species for each in options for place in differing_places(each.rules, base)}
    untargeted = [s for s in fishery.species if s in changed and not scenario.target_for(s)]
    labels = [fishery.label("species", each.setting.species) for each in targets]
    labels += [f"{fishery.label('species', s)} {_HARVEST.label.lower()}" for s in untargeted]

    def row(option: Option) -> _Row:
        result = engine.run(option.rules, assumptions)
        gain = _BENEFIT.rounded(result.angler_benefit_usd - before.angler_benefit_usd, signed=True)
        figures = [standing_in_words(each, result) for each in targets]
        figures += [_harvest_in_words(species, result, before) for species in untargeted]
        rules = _rules_in_words(fishery, base, option.rules, in_full=option == choice)
        return _Row(option.name, [*figures, gain], rules, option == choice)

    rows = sorted(map(row, options), key=lambda each: not each.is_chosen)
    polls = [
        (poll, _votes(fishery, poll, asked))
        for poll, asked in zip(meeting.polls, by_poll, strict=True)
    ]
    cautions = engine.run(choice.rules, assumptions).warnings if choice else []
    html = render(
        "meeting/record",
        title=library_in(engine, meeting.workshop).title.value or _USUAL_TITLE,
        today=dt.date.today(),
        attendance=meeting.attendance,
        target=listed([target_as_set(fishery, each.setting) for each in targets]),
        base=compared_label(fishery, scenario.against),
        choice=choice,
        cautions=cautions,
        headings=["Option", *labels, f"{_BENEFIT.label} a year"],
        rows=rows,
        polls=polls,
        points=_type_size(rows, by_poll, cautions),
        version=version("recreational-demand-model"),
        fishery=fishery,
        settings=settings_in_words(fishery, assumptions),
        command=_command(meeting, scenario),
    )
    return Record(
        choice.name if choice else "", str(html), rules_csv(choice.rules) if choice else ""
    )


def _harvest_in_words(species: str, result: YearResult, before: YearResult) -> str:
    now, then = (each.headline[_HARVEST.name][species] for each in (result, before))
    return f"{_HARVEST.rounded(now)}, {percent_change(now, then)}"


def _rules_in_words(
    fishery: Fishery, base: Rules, rules: Rules, in_full: bool
) -> dict[str, dict[str, str]]:
    """Word each species' new rules, place by place. Places with the same words are joined."""
    changed, words = differing_places(rules, base), {}
    for species in fishery.about.species:
        lines = rule_lines(species.name, rules, base)
        places_by_rule: dict[str, list[str]] = {}
        for line in lines:
            if line.place in changed:
                rule = "" if in_full else _changed_levers(base, rules, line.place)
                where = _short_label(fishery, line.area) + f" ({line.who.lower()})" * bool(line.who)
                places_by_rule.setdefault(rule or place_in_words(rules, line.place), []).append(
                    where
                )
        if places_by_rule:
            words[species.label] = {
                "Everywhere" if len(places) == len(lines) else ", ".join(places): rule
                for rule, places in places_by_rule.items()
            }
    return words


def _changed_levers(base: Rules, rules: Rules, place: Place) -> str:
    """Word just a place's new bag, sizes and dates, or return "" if that would be ambiguous."""
    old, new = schedules(base)[place], schedules(rules)[place]
    has_tiers = any(len(season.tiers) > 1 for season in (*old, *new))
    mortality = {own_discard_mortality(each).get(place) for each in (base, rules)}
    if not (old and new) or has_tiers or len(mortality) > 1:
        return ""
    unit, parts = names_in(rules).length_unit, list[str]()
    for was, now in zip(_limits_by_day(old, unit), _limits_by_day(new, unit), strict=True):
        values = set(now) - {""}
        if values <= set(was) and all(a == b for a, b in zip(was, now, strict=True) if a and b):
            continue
        if len(values) > 1:
            return ""
        parts += values
    if (is_open := schedule.is_open(new)).tolist() != schedule.is_open(old).tolist():
        spans = schedule.from_days([new[0].tiers if day else () for day in is_open])
        parts.append(f"open {listed([dates_in_words(first, last) for first, last, _ in spans])}")
    return ", ".join(parts)


def _limits_by_day(seasons: Schedule, unit: str) -> tuple[list[str], list[str]]:
    """Word the bag, and the sizes, on each day of a schedule that has no tiers. Closed is ""."""
    words = [tiers_in_words(tiers, unit).partition(", ") for tiers in schedule.by_day(seasons)]
    return [bag for bag, _, _ in words], [sizes for _, _, sizes in words]


def _short_label(fishery: Fishery, area: str) -> str:
    """Return an area's abbreviation, such as NJ, or its label if it has none."""
    return area if area.isupper() else fishery.label("area", area)


def _votes(fishery: Fishery, poll: Poll, asked: Options) -> Table:
    """Tabulate a poll with a row for each option: its votes in all, by area and by sector."""
    short = {area.label: _short_label(fishery, area.name) for area in fishery.about.areas}
    columns = [("Votes", poll.tally())]
    for groups in votes_by_group(fishery, poll).values():
        columns += [(short.get(label, label), counts) for label, counts in groups.items()]
    rows = [[each.name, *(str(votes[at]) for _, votes in columns)] for at, each in enumerate(asked)]
    return Table(["Option", *(heading for heading, _ in columns)], rows, "figures votes")


def _type_size(rows: list[_Row], by_poll: Sequence[Options], cautions: Sequence[str]) -> float:
    """Choose the largest type, in points, at which the record should print on one page."""
    lengths = [len(text) for text in cautions] + [
        len(species) + sum(len(where + rule) + 4 for where, rule in places.items())
        for row in rows
        for species, places in row.rules.items()
    ]
    # A name has under half of the width, and a table's row is taller than a line.
    names = [row.name for row in rows] + [option.name for poll in by_poll for option in poll]
    for points in _TYPE_SIZES:
        characters = _PAGE_WIDTH / (_CHARACTER_WIDTH * points)
        lines = _FIXED_LINES + _LINES_FOR_A_POLL * len(by_poll) + 0.25 * len(names)
        lines += sum(math.ceil(length / characters) for length in lengths)
        lines += sum(math.ceil(len(name) / (0.4 * characters)) for name in names)
        if lines * _LINE_HEIGHT * points <= _PAGE_HEIGHT:
            return points
    return _TYPE_SIZES[-1]


def _command(meeting: Meeting, scenario: Scenario) -> str:
    """Write the `rdm run` command that repeats the figures of the chosen rules."""
    fishery = f"{meeting.fishery}.zip" if meeting.has_own_fishery else meeting.fishery
    words = ["rdm", "run", fishery, "--rules", "rules.csv"]
    words += ["--against", scenario.against] if scenario.against else []
    for name, value in scenario.settings:
        words += ["--set", f"{name}={value}"]
    return shlex.join(words)
