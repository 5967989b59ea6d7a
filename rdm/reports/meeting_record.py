"""A meeting's record, on one page: the target, the options, the votes and the choice."""

import datetime as dt
import shlex
from importlib.metadata import version

from rdm.demand.engine import Engine
from rdm.demand.measures import MEASURES
from rdm.demand.result import YearResult
from rdm.files.rules.rows import rules_csv
from rdm.meeting.state import Meeting, Record
from rdm.regulations.in_words import changes_in_words, place_in_words, rule_lines
from rdm.regulations.rules import differing_places
from rdm.reports.html import render
from rdm.reports.meeting_screens import options_in, tallies
from rdm.reports.tables import Table
from rdm.scenarios.assumptions import assume
from rdm.scenarios.in_words import settings_in_words
from rdm.scenarios.scenario import Scenario, compared_label, compared_rules
from rdm.scenarios.workshop import Option, Options
from rdm.search.in_words import standing_in_words, target_as_set
from rdm.search.targets import resolve_target
from rdm.utils.formatting import capital, listed, percent_change

_BENEFIT, _HARVEST = MEASURES["angler_benefit_usd"], MEASURES["harvest_lb"]


def meeting_record(
    meeting: Meeting,
    engine: Engine,
    title: str,
    scenario: Scenario,
    options: Options,
    choice: Option | None,
) -> Record:
    """Write a meeting's record, which names no member and holds no join code or chair's key."""
    fishery, assumptions = engine.fishery, assume(engine.fishery, dict(scenario.settings))
    base = compared_rules(fishery, scenario.against)
    before = engine.run(base, assumptions)
    targets = [resolve_target(engine, assumptions, each, base, before) for each in scenario.targets]
    polled = [each for poll in meeting.polls for each in options_in(fishery, poll.workshop)]
    considered = dict.fromkeys((each.name, each.rules) for each in (*options, *polled))
    changed = {place.species for _, rules in considered for place in differing_places(rules, base)}
    untargeted = [s for s in fishery.species if s in changed and not scenario.target_for(s)]
    rows = []
    for name, rules in considered:
        result = engine.run(rules, assumptions)
        gain = _BENEFIT.rounded(result.angler_benefit_usd - before.angler_benefit_usd, signed=True)
        standings = [standing_in_words(each, result) for each in targets]
        standings += [_harvest_in_words(species, result, before) for species in untargeted]
        rows.append([name, capital(changes_in_words(base, rules)) or "Nothing", *standings, gain])
    labels = [fishery.label("species", each.setting.species) for each in targets]
    labels += [f"{fishery.label('species', s)} {_HARVEST.label.lower()}" for s in untargeted]
    headings = ["Option", "What changes", *labels, f"{_BENEFIT.label} a year"]
    html = render(
        "meeting/record",
        title=title or "Record of a meeting on recreational fishing rules",
        today=dt.date.today(),
        attendance=meeting.attendance,
        target=listed([target_as_set(fishery, each.setting) for each in targets]),
        base=compared_label(fishery, scenario.against),
        choice=choice,
        chosen_rules=_changed_rules(engine, choice, scenario) if choice else [],
        cautions=engine.run(choice.rules, assumptions).warnings if choice else [],
        options=Table(headings, rows, "words"),
        polls=[tallies(fishery, poll._replace(is_open=False)) for poll in meeting.polls],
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


def _changed_rules(engine: Engine, choice: Option, scenario: Scenario) -> list[Table]:
    tables, base = [], compared_rules(engine.fishery, scenario.against)
    changed = differing_places(choice.rules, base)
    for species in engine.fishery.about.species:
        rows = [
            [line.label, place_in_words(choice.rules, line.place)]
            for line in rule_lines(species.name, choice.rules, base)
            if line.place in changed
        ]
        if rows:
            tables.append(Table([species.label, "New rule"], rows, "words"))
    return tables


def _command(meeting: Meeting, scenario: Scenario) -> str:
    """Write the `rdm run` command that repeats the figures of the chosen rules."""
    fishery = f"{meeting.fishery}.zip" if meeting.has_own_fishery else meeting.fishery
    words = ["rdm", "run", fishery, "--rules", "rules.csv"]
    words += ["--against", scenario.against] if scenario.against else []
    for name, value in scenario.settings:
        words += ["--set", f"{name}={value}"]
    return shlex.join(words)
