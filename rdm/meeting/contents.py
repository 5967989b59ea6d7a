"""The rules and options that a meeting holds as links and workshops, read once for the room."""

from dataclasses import replace
from typing import NamedTuple

from rdm.demand.engine import Engine
from rdm.files.saved.links import read_link
from rdm.files.saved.workshops import read_library
from rdm.meeting.merging import merge_rules
from rdm.meeting.state import Meeting, Proposal
from rdm.regulations.rules import Rules, differing_places
from rdm.scenarios.library import Library
from rdm.scenarios.scenario import Scenario, compared_label, compared_rules
from rdm.scenarios.workshop import LONGEST_NAME, Option, Options, unused_name
from rdm.utils.cache import cached
from rdm.utils.formatting import capital

ON_SCREEN = "The rules on screen"  # the name of the chair's rules, if they are not saved


class Candidates(NamedTuple):
    """What a meeting can poll or choose. Each name stands for one set of rules throughout."""

    options: Options  # the base rules, the saved options, the polled ones and those on screen
    by_poll: tuple[Options, ...]  # each poll's choices, under their names in `options`


class Uptake(NamedTuple):
    """How much of a proposal is in the rules on screen."""

    areas: tuple[str, ...]  # that have any of its changes
    is_whole: bool


@cached
def scenario_in(engine: Engine, link: str) -> Scenario:
    """Read the scenario from a link for the engine's fishery."""
    return read_link(link, lambda _: engine.fishery)[1]


@cached
def library_in(engine: Engine, workshop: str) -> Library:
    """Read the title and the saved options from the text of a workshop."""
    return read_library(workshop, engine.fishery)


@cached
def options_in(engine: Engine, workshop: str) -> Options:
    """List the options in the text of a workshop, without any that are deleted."""
    return tuple(library_in(engine, workshop).options().values())


def candidates(engine: Engine, meeting: Meeting) -> Candidates:
    """List a meeting's options. A polled one whose name now means other rules is renamed."""
    scenario, by_name = scenario_in(engine, meeting.link), dict[str, Option]()

    def add(option: Option, if_taken: str = "") -> Option:
        if by_name.get(option.name, option).rules != option.rules:
            wanted = option.name[: LONGEST_NAME - len(if_taken)] + if_taken
            option = replace(option, name=unused_name(wanted, by_name))
        return by_name.setdefault(option.name, option)

    base = capital(compared_label(engine.fishery, scenario.against).removeprefix("the "))
    add(Option(base, compared_rules(engine.fishery, scenario.against)))
    for option in options_in(engine, meeting.workshop):
        add(option)
    by_poll = tuple(
        tuple(
            add(each, f" (as in poll {poll.number})") for each in options_in(engine, poll.workshop)
        )
        for poll in meeting.polls
    )
    for unsaved in filter(None, [scenario.compared_option, Option(ON_SCREEN, scenario.rules)]):
        if all(option.rules != unsaved.rules for option in by_name.values()):
            add(unsaved)
    return Candidates(tuple(by_name.values()), by_poll)


def proposed_rules(engine: Engine, proposal: Proposal) -> tuple[Rules, Rules]:
    """Return the rules that a proposal's member started from, and those that they sent."""
    return scenario_in(engine, proposal.base).rules, scenario_in(engine, proposal.link).rules


@cached
def uptake(engine: Engine, proposal: Proposal, link: str) -> Uptake:
    """Work out how much of a proposal is in a link's rules, however it came to be there."""
    (base, sent), now = proposed_rules(engine, proposal), scenario_in(engine, link).rules
    without_it = merge_rules(sent, now, base).rules
    areas = tuple(dict.fromkeys(place.area for place in differing_places(now, without_it)))
    return Uptake(areas, bool(areas) and merge_rules(base, sent, now).rules == now)
