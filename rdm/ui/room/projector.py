"""Presenter mode: the join code, the rules or the poll, in type for the back of a hall."""

from markupsafe import Markup

from rdm.meeting.state import Meeting
from rdm.reports import meeting_screens
from rdm.reports.html import render
from rdm.ui.explore.board import table_values
from rdm.ui.room import on_screen
from rdm.ui.server import meetings
from rdm.ui.views import gauges, headline


def projector_html(meeting: Meeting) -> Markup:
    engine = meetings.engine_of(meeting)
    title, proposal = (
        on_screen.title_of(engine, meeting.workshop),
        on_screen.shown_proposal(meeting),
    )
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
        body = (
            meeting_screens.tallies(engine.fishery, meeting.poll) if meeting.poll else "No poll yet"
        )
        return render("meeting/projector_notice", title="", body=body)
    workspace = on_screen.workspace_of(engine, meeting.link)
    return render(
        "meeting/projector",
        **table_values(workspace),
        gauges=gauges.of_targets(workspace),
        cards=headline.year_cards(workspace),
        has_caution=bool(workspace.run(workspace.rules).warnings),
        proposal=proposal,
        proposal_title=proposal and meeting_screens.proposal_title(engine.fishery, proposal),
    )
