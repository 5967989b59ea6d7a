"""Members' proposals, each scored against the target, for the chair to use or dismiss."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from rdm.errors import InputError
from rdm.meeting.contents import proposed_rules, scenario_in
from rdm.meeting.merging import Merge, merge_rules
from rdm.meeting.roles import Chair
from rdm.meeting.state import Proposal
from rdm.regulations.in_words import changes_in_words, place_in_words, rule_lines
from rdm.regulations.rules import Rules, differing_places, with_places_from
from rdm.reports.html import render
from rdm.reports.meeting_screens import proposal_status, proposal_title
from rdm.scenarios.scenario import Focus
from rdm.search.in_words import standing_in_words, target_as_set
from rdm.ui.markdown import plain
from rdm.ui.session import meeting_role
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.meeting_notices import guarded
from rdm.ui.widgets import saved_options
from rdm.ui.widgets.binding import bind
from rdm.utils.formatting import capital, listed, quantity

_MOST_LISTED = 12
_KEEP_MINE, _USE_THEIRS = "Keep mine", "Use the member’s"


def review(workspace: Workspace, chair: Chair) -> None:
    """List members' proposals, with the chair's buttons for each."""
    every = chair.meeting.proposals
    dismissed = [each for each in every if each.status == "dismissed"]
    live = sorted(
        (each for each in every if each.status != "dismissed"), key=lambda p: p.status == "merged"
    )
    st.subheader("Proposals", anchor=False)
    with st.container(key="proposals"):
        if not live:
            st.caption("None are waiting. On a phone, “Try my own rules” sends one up.")
        for proposal in live[:_MOST_LISTED]:
            with st.container(border=True, gap="xsmall", key=f"proposal_{proposal.number}"):
                _proposal(workspace, chair, proposal)
        if len(live) > _MOST_LISTED:
            st.caption(f"{len(live) - _MOST_LISTED} more will show as these are dismissed.")
        if dismissed:
            with st.popover(f"Bring back one of {len(dismissed)} dismissed"):
                for each in dismissed:
                    restore = guarded(chair.mark_proposal, each.number, "waiting")
                    st.button(plain(proposal_title(workspace.fishery, each)), on_click=restore)


def _proposal(workspace: Workspace, chair: Chair, proposal: Proposal) -> None:
    fishery, number, mine = workspace.fishery, proposal.number, workspace.rules
    base, sent = proposed_rules(workspace.engine, proposal)
    merge, title = merge_rules(base, sent, mine), proposal_title(fishery, proposal)
    clashes, summary, winner = _clashes_in_words(workspace, merge), st.empty(), None
    if clashes:
        # With a new key for a new clash, no answer is carried over from an earlier one.
        key = f"clash_{number}_{hash(tuple(clashes))}"
        winner = st.radio(
            "Where you clash", [_KEEP_MINE, _USE_THEIRS], index=None, horizontal=True, key=key
        )
    rules = merge_rules(base, mine, sent).rules if winner == _KEEP_MINE else merge.rules
    undecided = set() if winner else {place.area for place in merge.clashes}
    areas = list(dict.fromkeys(place.area for place in differing_places(rules, mine)))
    result = workspace.run(rules)
    gain = result.angler_benefit_usd - workspace.run(workspace.compared_rules).angler_benefit_usd
    over_mine = result.angler_benefit_usd - workspace.run(mine).angler_benefit_usd
    includes_mine = mine not in (workspace.compared_rules, rules)
    summary.html(
        render(
            "meeting/proposal",
            title=title,
            proposal=proposal,
            status=proposal_status(workspace.engine, chair.meeting, proposal),
            changes=changes_in_words(mine, rules),
            clashes=clashes,
            standings=[
                (capital(target_as_set(fishery, each.setting)), standing_in_words(each, result))
                for each in workspace.targets
            ],
            benefit=quantity(gain, "$", signed=True),
            over_screen=quantity(over_mine, "$", signed=True) if includes_mine else "",
            compared_with=workspace.compared_label,
            locked=fishery.names.areas_in_words(a for a in areas if a in workspace.scenario.locked),
            cautions=result.warnings,
        )
    )

    def button(label: str, key: str, action: Callable[[], None], disabled: bool) -> None:
        def if_unchanged() -> None:
            # Another tab may have moved on since the chair was shown what this would do.
            if scenario_in(workspace.engine, chair.meeting.link).rules != in_room:
                raise InputError(
                    "the room’s rules have just changed; look again, and press it again"
                )
            action()

        st.button(label, key=key, on_click=guarded(if_unchanged), disabled=disabled)

    in_room = scenario_in(workspace.engine, chair.meeting.link).rules
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        show = partial(_put_on_screen, workspace, chair, proposal, rules)
        button("Put on screen", f"show_{number}", show, bool(undecided))
        with st.popover("Merge one part", disabled=not areas):
            for area in areas:
                button(
                    plain(f"Take only {fishery.label('area', area)}"),
                    f"merge_{number}_{fishery.areas.index(area)}",
                    partial(_take_area, workspace, chair, proposal, rules, area),
                    area in workspace.scenario.locked or area in undecided,
                )
        save = partial(saved_options.save, workspace, title, rules)
        button("Save as an option", f"keep_{number}", save, bool(undecided))
        dismiss = partial(_dismiss, workspace, chair, proposal)
        button("Dismiss", f"dismiss_{number}", dismiss, False)
    if proposal.name or proposal.note:
        shown = bind(
            f"read_out_{number}", bool(proposal.is_read_out), guarded(chair.read_out, number)
        )
        st.checkbox("Let the room see the name and the note, while it is on screen", **shown)


def _clashes_in_words(workspace: Workspace, merge: Merge) -> list[tuple[str, str, str]]:
    """Word each clash as what was changed where, the chair's rule, and the member's."""
    fishery, clashes = workspace.fishery, []
    for species in fishery.about.species:
        for line in rule_lines(species.name, workspace.rules, merge.rules):
            if levers := merge.clashes.get(line.place):
                where = f"the {listed(levers)} for {species.label.lower()} in {line.label}"
                chairs, members = (
                    place_in_words(each, line.place) for each in (workspace.rules, merge.rules)
                )
                clashes.append((where, chairs, members))
    return clashes


def _opening_step(workspace: Workspace, proposal: Proposal) -> str:
    return f"Open {proposal_title(workspace.fishery, proposal)}"


def _put_on_screen(workspace: Workspace, chair: Chair, proposal: Proposal, rules: Rules) -> None:
    chair.mark_proposal(proposal.number, "shown")
    if species := [place.species for place in differing_places(rules, workspace.rules)]:
        shown = workspace.focus.species
        workspace.look_at(Focus(shown if shown in species else species[0]))
    workspace.load(_opening_step(workspace, proposal), rules)
    meeting_role.show_the_room(workspace, chair, proposal.number)
    chair.set_screen("rules")


def _take_area(
    workspace: Workspace, chair: Chair, proposal: Proposal, rules: Rules, area: str
) -> None:
    chair.mark_proposal(proposal.number, "merged")
    places = [place for place in differing_places(rules, workspace.rules) if place.area == area]
    name = f"Take {workspace.fishery.label('area', area)} from proposal {proposal.number}"
    workspace.load(name, with_places_from(workspace.rules, rules, places))


def _dismiss(workspace: Workspace, chair: Chair, proposal: Proposal) -> None:
    """Dismiss a proposal and, if putting it on screen was the last step, undo that step."""
    chair.mark_proposal(proposal.number, "dismissed")
    history = workspace.history
    is_on_screen = chair.meeting.shown_proposal == proposal.number
    if is_on_screen and history.steps[history.at].name == _opening_step(workspace, proposal):
        workspace.go_to(history.at - 1)
        meeting_role.show_the_room(workspace, chair, proposal.number)
