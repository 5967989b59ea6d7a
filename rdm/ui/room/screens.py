"""The HTML of a meeting's phones and projector, which follow the chair's screen."""

from typing import NamedTuple

from markupsafe import Markup

from rdm.demand.engine import Engine
from rdm.files.rules_file import RulesFile
from rdm.files.saved.links import read_link, write_link
from rdm.files.sources import Upload
from rdm.meeting.contents import library_in, options_in
from rdm.meeting.state import LONGEST_NAME, Meeting, Member
from rdm.regulations.in_words import Line, place_in_words, rule_lines
from rdm.regulations.rules import Rules, schedules
from rdm.reports import meeting_screens
from rdm.reports.html import render
from rdm.reports.tables import Table
from rdm.scenarios.scenario import Focus
from rdm.ui.explore.board import table_values
from rdm.ui.explore.table import Stretch, calendar_strip
from rdm.ui.server import meetings
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import gauges, headline
from rdm.utils.arrays import ratio
from rdm.utils.cache import cached
from rdm.utils.formatting import dollars_a_trip, percent_change


class _Rule(NamedTuple):
    who: str
    before: list[str]
    now: list[str]
    stretches: tuple[Stretch, ...]


class _Species(NamedTuple):
    label: str
    rules: list[_Rule]
    a_day: Table
    harvest: str


def phone_html(meeting: Meeting, member: Member, is_editing: bool, notice: str) -> Markup:
    """Render a member's page: any poll, and what the chair's rules mean where the member fishes."""
    engine = meetings.engine_of(meeting)
    fishery, poll = engine.fishery, meeting.poll
    shared = {
        "title": _title_of(engine, meeting.workshop),
        "notice": notice,
        "member": member,
        "about": fishery.about,
        "poll": poll,
        "tallies": meeting_screens.tallies(engine, meeting),
    }
    if meeting.record:
        here = _chosen_here(engine, meeting.record.rules_csv, member.area, member.sector)
        return render("meeting/phone_ended", **shared, record=meeting.record, chosen_here=here)
    if is_editing or not member.area:
        no_sector = meeting_screens.NO_SECTOR
        return render("meeting/phone_form", **shared, no_sector=no_sector, longest=LONGEST_NAME)
    where = engine, meeting.link, member.area, member.sector
    votes = (vote.choice for vote in (poll.votes if poll else ()) if vote.member == member.id)
    return render(
        "meeting/phone",
        **shared,
        where=fishery.names.area_and_mode(member.area, member.sector),
        code=meeting.code,
        ballot=_ballot(engine, poll.workshop, member.area, member.sector) if poll else [],
        my_vote=next(votes, None),
        my_state=_my_state(*where),
        draft_link=f"./?s={_link_to_my_state(*where)}&meeting={meeting.code}",
        proposal=_proposal_banner(engine, meeting),
        mine=meeting_screens.own_proposals(engine, meeting, member.id),
    )


def projector_html(meeting: Meeting) -> Markup:
    """Render the join code, the rules or the poll, in type for the back of a hall."""
    engine = meetings.engine_of(meeting)
    title = _title_of(engine, meeting.workshop)
    if meeting.record:
        said = (
            f"The meeting chose: {meeting.record.choice}"
            if meeting.record.choice
            else "The meeting has ended"
        )
        return render("meeting/projector_notice", title=title, body=said)
    if meeting.screen == "join":
        return render(
            "meeting/projector_notice", title=title, body=meeting_screens.join_card(meeting)
        )
    if meeting.screen == "poll":
        body = meeting_screens.tallies(engine, meeting) or "No poll yet"
        return render("meeting/projector_notice", title="", body=body)
    workspace = _workspace_of(engine, meeting.link)
    return render(
        "meeting/projector",
        **table_values(workspace),
        gauges=gauges.of_targets(workspace),
        cards=headline.year_cards(workspace),
        has_caution=bool(workspace.run(workspace.rules).warnings),
        proposal=_proposal_banner(engine, meeting),
    )


@cached
def _workspace_of(engine: Engine, link: str) -> Workspace:
    """Open a link as a workspace that the whole room shares, and so must never change."""
    workspace, (_, scenario, focus) = Workspace(engine), read_link(link, lambda _: engine.fishery)
    workspace.look_at(focus)
    workspace.open("", scenario)
    return workspace


def _title_of(engine: Engine, workshop: str) -> str:
    return library_in(engine, workshop).title.value or engine.fishery.about.title


def _proposal_banner(engine: Engine, meeting: Meeting) -> tuple[str, str] | None:
    """Head the proposal on screen, and give its name and note only if the chair allows them."""
    if (proposal := meeting.proposal_on_screen) is None:
        return None
    title = meeting_screens.proposal_title(engine.fishery, proposal)
    if proposal.status == "dismissed":
        return f"{title}, was {meeting_screens.proposal_status(engine, meeting, proposal)}.", ""
    said = ": ".join(filter(None, [proposal.name, proposal.note]))
    return f"{title}.", said if proposal.is_read_out else ""


def _focus(species: str, area: str, sector: str) -> Focus:
    return Focus(species, (area,), (sector,) if sector else ())


def _my_lines(species: str, area: str, sector: str, *every: Rules) -> list[Line]:
    lines = (line for line in rule_lines(species, *every) if line.area == area)
    return [line for line in lines if not sector or not line.modes or sector in line.modes]


@cached
def _link_to_my_state(engine: Engine, link: str, area: str, sector: str) -> str:
    workspace = _workspace_of(engine, link)
    return write_link(
        engine.fishery, workspace.scenario, _focus(workspace.focus.species, area, sector)
    )


@cached
def _my_state(engine: Engine, link: str, area: str, sector: str) -> Markup:
    """Render one area's rules for the species on screen, and for any other changed there."""
    workspace = _workspace_of(engine, link)
    old, new = schedules(workspace.compared_rules), schedules(workspace.rules)
    changed = [place.species for place in old if place.area == area and old[place] != new[place]]
    species = dict.fromkeys([workspace.focus.species, *changed])
    now, before = (
        each.figures(_focus(workspace.focus.species, area, sector)) for each in workspace.results()
    )
    gain = float(ratio(now["angler_benefit_usd"] - before["angler_benefit_usd"], before["trips"]))
    return render(
        "meeting/my_state",
        gauges=gauges.of_targets(workspace),
        compared_with=workspace.compared_label,
        trips_counted=engine.fishery.about.trips_counted,
        species=[_of_one_species(workspace, name, area, sector) for name in species],
        per_trip=dollars_a_trip(gain) if abs(gain) >= 0.005 else "",
        cautions=workspace.run(workspace.rules).warnings[:1],
    )


def _of_one_species(workspace: Workspace, species: str, area: str, sector: str) -> _Species:
    both = workspace.compared_rules, workspace.rules
    rules = [
        _Rule(
            line.who,
            place_in_words(both[0], line.place, "\n").splitlines(),
            place_in_words(both[1], line.place, "\n").splitlines(),
            calendar_strip(schedules(both[0])[line.place], schedules(both[1])[line.place]),
        )
        for line in _my_lines(species, area, sector, *both)
    ]
    focus = _focus(species, area, sector)
    before, now = (workspace.run(each).figures(focus) for each in both)

    def per_ten_trips(measure: str) -> list[str]:
        return [f"{10 * float(ratio(each[measure], each['trips'])):.1f}" for each in (before, now)]

    rows = [
        [
            "Trips that keep one",
            *(f"{each['share_of_trips_keeping']:.0%}" for each in (before, now)),
        ],
        ["Fish kept in 10 trips", *per_ten_trips("harvest")],
        ["Fish released in 10 trips", *per_ten_trips("released")],
    ]
    return _Species(
        workspace.fishery.label("species", species),
        rules,
        Table(["An average day", "Before", "On screen"], rows),
        percent_change(now["harvest_lb"], before["harvest_lb"]),
    )


@cached
def _ballot(engine: Engine, workshop: str, area: str, sector: str) -> list[tuple[str, list[str]]]:
    """List each option's name, with its rules in one area wherever the options differ."""
    options = options_in(engine, workshop)
    every, details = [option.rules for option in options], [list[str]() for _ in options]
    for species in engine.fishery.about.species:
        for line in _my_lines(species.name, area, sector, *every):
            if len(set(words := [place_in_words(rules, line.place) for rules in every])) > 1:
                name = ", ".join(filter(None, [species.label, line.who.lower()]))
                for own, rule in zip(details, words, strict=True):
                    own.append(f"{name}: {rule}.")
    return [(option.name, own) for option, own in zip(options, details, strict=True)]


@cached
def _chosen_here(engine: Engine, rules_csv: str, area: str, sector: str) -> list[str]:
    if not rules_csv:
        return []
    rules = RulesFile(Upload("rules.csv", rules_csv.encode()), engine.fishery).read().rules
    return [
        f"{species.label}, {line.label}: {place_in_words(rules, line.place)}."
        for species in engine.fishery.about.species
        for line in _my_lines(species.name, area, sector, rules)
    ]
