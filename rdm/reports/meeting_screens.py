"""The parts of a meeting that the chair's page, the phones, the projector and the record share."""

from functools import lru_cache

from markupsafe import Markup

from rdm.files.saved.workshops import read_workshop
from rdm.fishery.fishery import Fishery
from rdm.meeting.state import Meeting, Poll, Proposal
from rdm.reports.html import render
from rdm.reports.tables import Table
from rdm.scenarios.workshop import Options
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


@lru_cache(maxsize=32)
def options_in(fishery: Fishery, workshop: str) -> Options:
    """Read the options from the text of a saved workshop."""
    return read_workshop(workshop, fishery).options


@lru_cache(maxsize=32)
def tallies(fishery: Fishery, poll: Poll) -> Markup:
    """Render a poll's votes for each option: in all, by area and by sector."""
    names = [option.name for option in options_in(fishery, poll.workshop)]
    areas, sectors = poll.tally_by("area"), poll.tally_by("sector")
    by_area = {each.label: areas[each.name] for each in fishery.about.areas if each.name in areas}
    labels = {mode.name: mode.label for mode in fishery.about.modes} | {"": NO_SECTOR}
    by_sector = {label: sectors[name] for name, label in labels.items() if name in sectors}

    def table(heading: str, groups: dict[str, list[int]]) -> Table:
        return Table([heading, *names], [[k, *map(str, counts)] for k, counts in groups.items()])

    return render(
        "meeting/tallies",
        poll=poll,
        cast=counted(len(poll.votes), "vote"),
        totals=list(zip(names, poll.tally(), strict=True)),
        most=max(*poll.tally(), 1),
        tables=[table(capital(fishery.about.area_noun), by_area), table("Sector", by_sector)],
    )
