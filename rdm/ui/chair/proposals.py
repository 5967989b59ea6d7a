"""Members' proposals, each scored against the target, for the chair to use or dismiss."""

from functools import partial

import streamlit as st

from rdm.meeting.roles import Chair
from rdm.meeting.state import Proposal
from rdm.regulations.in_words import changes_in_words
from rdm.regulations.rules import differing_places, with_places_from
from rdm.reports.html import render
from rdm.reports.meeting_screens import proposal_title
from rdm.scenarios.scenario import Focus
from rdm.search.in_words import standing_in_words, target_as_set
from rdm.ui.markdown import plain
from rdm.ui.server.meetings import rules_in
from rdm.ui.session import meeting_role
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets import saved_options
from rdm.ui.widgets.binding import bind
from rdm.utils.formatting import capital, quantity

_MOST_LISTED = 12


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
                    restore = partial(chair.mark_proposal, each.number, "waiting")
                    st.button(plain(proposal_title(workspace.fishery, each)), on_click=restore)


def _proposal(workspace: Workspace, chair: Chair, proposal: Proposal) -> None:
    fishery, number = workspace.fishery, proposal.number
    own, base = (rules_in(workspace.engine, link) for link in (proposal.link, proposal.base))
    # What the chair has changed since the member stepped aside stays.
    proposed, title = differing_places(own, base), proposal_title(fishery, proposal)
    rules = with_places_from(workspace.rules, own, proposed)
    result = workspace.run(rules)
    areas = list(dict.fromkeys(place.area for place in differing_places(rules, workspace.rules)))

    gain = result.angler_benefit_usd - workspace.run(workspace.compared_rules).angler_benefit_usd
    st.html(
        render(
            "meeting/proposal",
            title=title,
            proposal=proposal,
            changes=changes_in_words(workspace.rules, rules),
            standings=[
                (capital(target_as_set(fishery, each.setting)), standing_in_words(each, result))
                for each in workspace.targets
            ],
            benefit=quantity(gain, "$", signed=True),
            compared_with=workspace.compared_label,
            locked=fishery.names.areas_in_words(a for a in areas if a in workspace.scenario.locked),
            cautions=result.warnings,
        )
    )

    def show() -> None:
        if species := [place.species for place in proposed]:
            shown = workspace.focus.species
            workspace.look_at(Focus(shown if shown in species else species[0]))
        workspace.load(f"Open {title}", rules)
        meeting_role.show_the_room(workspace, chair, number)
        chair.mark_proposal(number, "shown")
        chair.set_screen("rules")

    def merge(area: str) -> None:
        name = f"Take {fishery.label('area', area)} from proposal {number}"
        places = [place for place in proposed if place.area == area]
        workspace.load(name, with_places_from(workspace.rules, own, places))
        chair.mark_proposal(number, "merged")

    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.button("Put on screen", key=f"show_{number}", on_click=show)
        with st.popover("Merge one part", disabled=not areas):
            for area in areas:
                st.button(
                    plain(f"Take only {fishery.label('area', area)}"),
                    key=f"merge_{number}_{fishery.areas.index(area)}",
                    on_click=partial(merge, area),
                    disabled=area in workspace.scenario.locked,
                )
        save = partial(saved_options.save, workspace, title, rules)
        st.button("Save as an option", key=f"keep_{number}", on_click=save)
        dismiss = partial(chair.mark_proposal, number, "dismissed")
        st.button("Dismiss", key=f"dismiss_{number}", on_click=dismiss)
    if proposal.name or proposal.note:
        shown = bind(
            f"read_out_{number}", bool(proposal.is_read_out), partial(chair.read_out, number)
        )
        st.checkbox("Let the room see the name and the note, while it is on screen", **shown)
