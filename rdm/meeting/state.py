"""A meeting as it stands. Rules are held as links and workshops, which are versioned formats."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

SCREENS = ("join", "rules", "poll")  # what the projector can show

# The size of any one meeting.
MOST_MEMBERS = 500
MOST_PROPOSALS, MOST_PROPOSALS_EACH = 200, 10
MOST_POLLS, MOST_POLL_OPTIONS = 30, 8
LONGEST_NAME, LONGEST_NOTE, LONGEST_QUESTION = 60, 500, 150
LONGEST_LINK, LONGEST_WORKSHOP = 20_000, 1_500_000  # characters
LARGEST_FISHERY = 5_000_000  # bytes, zipped


class Member(NamedTuple):
    """One device in a meeting. Its area is empty until its holder says where they fish."""

    id: int
    name: str
    area: str
    sector: str  # a fishing mode, or empty


class Proposal(NamedTuple):
    """A change of rules that a member has sent to the chair."""

    number: int
    member: int
    area: str
    name: str
    note: str
    link: str
    base: str  # the link that its member started from: only what differs from it is proposed
    status: str  # what the chair last did with it: waiting, shown, merged or dismissed
    is_read_out: bool  # the chair has let the room see its name and its note


class Vote(NamedTuple):
    member: int
    choice: int  # the position of an option
    area: str  # as they were when the vote was cast
    sector: str


class Poll(NamedTuple):
    """A question put to the room, and the votes so far."""

    number: int
    question: str
    workshop: str  # whose options are the choices
    choices: int
    is_open: bool
    votes: tuple[Vote, ...]

    def tally(self) -> list[int]:
        """Count the votes for each choice."""
        counts = Counter(vote.choice for vote in self.votes)
        return [counts[choice] for choice in range(self.choices)]

    def tally_by(self, field: str) -> dict[str, list[int]]:
        """Count the votes for each choice, in each "area" or each "sector" that has voted."""
        groups: dict[str, list[int]] = {}
        for vote in self.votes:
            groups.setdefault(getattr(vote, field), [0] * self.choices)[vote.choice] += 1
        return groups


class Record(NamedTuple):
    """A meeting's outcome, written once as it ends so that no later release changes it."""

    choice: str
    html: str
    rules_csv: str


@dataclass(frozen=True, eq=False)
class Meeting:
    """A snapshot of one meeting, which the store replaces after each change."""

    id: int
    code: str
    fishery: str
    has_own_fishery: bool
    address: str  # at which phones reach the server
    started: float  # seconds since 1970
    expires: float | None  # only on a public copy
    link: str  # the scenario and the focus on the chair's screen
    workshop: str  # its title and its saved options
    screen: str
    shown_proposal: int | None
    record: Record | None
    members: dict[int, Member]
    proposals: tuple[Proposal, ...]
    polls: tuple[Poll, ...]

    @property
    def poll(self) -> Poll | None:
        """The latest poll, open or closed."""
        return self.polls[-1] if self.polls else None

    @property
    def proposal_on_screen(self) -> Proposal | None:
        """The proposal that the chair last put on screen or dismissed from it, until a new move."""
        shown = (p for p in self.proposals if p.number == self.shown_proposal)
        return next((each for each in shown if each.status != "waiting"), None)

    @property
    def attendance(self) -> int:
        """The number of devices whose holders have said where they fish."""
        return sum(bool(member.area) for member in self.members.values())
