"""What the chair has on screen, worked out once for the whole room."""

from rdm.demand.engine import Engine
from rdm.files.saved.links import read_link
from rdm.files.saved.workshops import read_workshop
from rdm.meeting.state import Meeting, Proposal
from rdm.ui.session.workspace import Workspace, fresh_work
from rdm.utils.cache import cached


@cached
def workspace_of(engine: Engine, link: str) -> Workspace:
    """To be read, and never changed."""
    workspace, (_, scenario, focus) = Workspace(engine), read_link(link, lambda _: engine.fishery)
    workspace.look_at(focus)
    workspace.open("", fresh_work(scenario))
    return workspace


@cached
def title_of(engine: Engine, workshop: str) -> str:
    return read_workshop(workshop, engine.fishery).title or engine.fishery.about.title


def shown_proposal(meeting: Meeting) -> Proposal | None:
    """Without its name and its note, unless the chair has let the room see them."""
    proposal = next((p for p in meeting.proposals if p.number == meeting.shown_proposal), None)
    return (
        proposal
        if proposal is None or proposal.is_read_out
        else proposal._replace(name="", note="")
    )
