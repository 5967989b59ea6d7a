"""The parts of a meeting that the chair's page, the phones, the projector and the record share."""

from functools import lru_cache

from markupsafe import Markup

from rdm.demand.engine import Engine
from rdm.fishery.fishery import Fishery
from rdm.meeting.contents import candidates, uptake
from rdm.meeting.state import Meeting, Poll, Proposal
from rdm.reports.html import render
from rdm.reports.tables import Table
from rdm.utils.formatting import capital, counted

NO_SECTOR = "Something else"


def join_card(meeting: Meeting) -> Markup:
    """Render the address, code and QR code with which members join a meeting."""
    import segno  # needed only in a meeting

    page = f"{meeting.address}/join"
    qr = segno.make(f"{page}?code={meeting.code}", error="m", micro=False)
    return render(
        "meeting/join_card",
        qr=qr.svg_data_uri(light="white", omitsize=True),
        link=f"{page}?code={meeting.code}",
        page=page.removeprefix("http://"),
        code=meeting.code,
    )


def proposal_title(fishery: Fishery, proposal: Proposal) -> str:
    """Name a proposal by its number and area, such as "Proposal 2, from New Jersey"."""
    return f"Proposal {proposal.number}, from {fishery.label('area', proposal.area)}"


def proposal_status(engine: Engine, meeting: Meeting, proposal: Proposal) -> str:
    """Say where a proposal stands now, in words that follow "It is".

    Its rules are compared with those on screen, so that the words stay true after an Undo.
    """
    areas, is_whole = uptake(engine, proposal, meeting.link)
    if proposal.status == "dismissed":
        return "dismissed by the chair" + (", though its changes are still on screen" * bool(areas))
    if proposal == meeting.proposal_on_screen:
        return "on screen now"
    if is_whole:
        return "in the rules on screen"
    if areas:
        return f"partly in the rules on screen, for {engine.fishery.names.areas_in_words(areas)}"
    if proposal.status == "waiting":
        return "waiting for the chair"
    return "no longer in the rules on screen"


def own_proposals(engine: Engine, meeting: Meeting, member_id: int) -> list[str]:
    """Tell a member where each of their proposals stands, a sentence for each."""
    return [
        f"Sent as proposal {each.number}, which is {proposal_status(engine, meeting, each)}."
        for each in meeting.proposals
        if each.member == member_id
    ]


def votes_by_group(fishery: Fishery, poll: Poll) -> dict[str, dict[str, list[int]]]:
    """Count a poll's votes for each choice, under a heading for areas and one for sectors."""
    areas, sectors = poll.tally_by("area"), poll.tally_by("sector")
    labels = {mode.name: mode.label for mode in fishery.about.modes} | {"": NO_SECTOR}
    return {
        capital(fishery.about.area_noun): {
            each.label: areas[each.name] for each in fishery.about.areas if each.name in areas
        },
        "Sector": {label: sectors[name] for name, label in labels.items() if name in sectors},
    }


@lru_cache(maxsize=8)  # a meeting is one object until it changes, and every phone asks for this
def tallies(engine: Engine, meeting: Meeting) -> Markup:
    """Render the latest poll's votes for each option: in all, by area and by sector."""
    if (poll := meeting.poll) is None:
        return Markup()
    names = [option.name for option in candidates(engine, meeting).by_poll[-1]]
    numbers = [f"#{number}" for number in range(1, len(names) + 1)]
    tables = [
        Table([heading, *numbers], [[label, *map(str, row)] for label, row in groups.items()])
        for heading, groups in votes_by_group(engine.fishery, poll).items()
    ]
    return render(
        "meeting/tallies",
        poll=poll,
        cast=counted(len(poll.votes), "vote"),
        totals=list(zip(numbers, names, poll.tally(), strict=True)),
        most=max(*poll.tally(), 1),
        tables=tables,
    )
