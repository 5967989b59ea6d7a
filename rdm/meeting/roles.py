"""What a chair and a member can each do.

Only a chair's key gives a `Chair`, and only a join code a `Seat`. Each is tied to one meeting.
"""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from sqlite3 import Connection

from rdm.errors import InputError
from rdm.meeting import codes, state
from rdm.meeting.state import Meeting, Member, Record
from rdm.meeting.store import LOST, Store

PUBLIC_DAYS, MOST_PUBLIC_MEETINGS = 7, 50
_SHORTEST_DEVICE = 16  # characters of the secret that a browser makes up for itself


@dataclass(frozen=True)
class _Role:
    store: Store
    meeting_id: int

    @property
    def meeting(self) -> Meeting:
        return self.store.meeting(self.meeting_id)

    @contextmanager
    def _changing(self) -> Iterator[tuple[Connection, Meeting]]:
        with self.store.changing(self.meeting_id) as connection:
            if (meeting := self.meeting).record:
                raise InputError("this meeting has ended")
            yield connection, meeting


@dataclass(frozen=True)
class Chair(_Role):
    """The actions of one meeting's chair. After it ends, all but `delete` raise `InputError`."""

    def show(self, link: str, proposal: int | None = None) -> None:
        """Put a scenario on every screen, with the number of its proposal if it came from one."""
        _check_size(link, "")
        self._set(link=link, shown_proposal=proposal)

    def change_workshop(self, change: Callable[[str], str]) -> None:
        """Rewrite the text of the title and saved options, with no other chair's change between."""
        with self._changing() as (connection, meeting):
            _check_size("", workshop := change(meeting.workshop))
            query = "UPDATE meetings SET workshop = ? WHERE id = ?"
            connection.execute(query, [workshop, meeting.id])

    def set_screen(self, screen: str) -> None:
        """Choose which of `SCREENS` the projector shows. Any other name is ignored."""
        if screen in state.SCREENS:
            self._set(screen=screen)

    def set_address(self, address: str) -> None:
        """Set the web address at which phones reach the server."""
        self._set(address=address)

    def mark_proposal(self, number: int, status: str) -> None:
        """Set a proposal's status: waiting, shown, merged or dismissed."""
        self._set_in_proposal(number, "status", status)

    def read_out(self, number: int, is_read_out: bool) -> None:
        """Show or hide a proposal's author and note, for the room."""
        self._set_in_proposal(number, "is_read_out", is_read_out)

    def call_poll(self, question: str, workshop: str, choices: int) -> None:
        """Open a poll on a workshop's options and project it, closing any earlier poll."""
        if not 2 <= choices <= state.MOST_POLL_OPTIONS:
            raise InputError(f"a poll needs from 2 to {state.MOST_POLL_OPTIONS} options")
        _check_size("", workshop)
        with self._changing() as (connection, meeting):
            if len(meeting.polls) >= state.MOST_POLLS:
                raise InputError(f"a meeting holds at most {state.MOST_POLLS} polls")
            question = _one_line(question, state.LONGEST_QUESTION)
            connection.execute("UPDATE polls SET is_open = 0 WHERE meeting = ?", [meeting.id])
            connection.execute(
                "INSERT INTO polls (meeting, number, question, workshop, choices) "
                "VALUES (?, ?, ?, ?, ?)",
                [meeting.id, len(meeting.polls) + 1, question, workshop, choices],
            )
            connection.execute("UPDATE meetings SET screen = 'poll' WHERE id = ?", [meeting.id])

    def close_poll(self) -> None:
        """Stop taking votes."""
        with self._changing() as (connection, meeting):
            connection.execute("UPDATE polls SET is_open = 0 WHERE meeting = ?", [meeting.id])

    def end(self, record: Record) -> None:
        """End the meeting, and keep its record."""
        self._set(choice=record.choice, record_html=record.html, rules_csv=record.rules_csv)

    def replace_key(self) -> str:
        """Return a new chair's key. A device that has only the old key stops being the chair."""
        key = codes.new_key()
        self._set(chair_key_hash=codes.hashed(key))
        return key

    def delete(self) -> None:
        """Delete the meeting, with its members, proposals and votes."""
        with self.store.changing(self.meeting_id) as connection:
            connection.execute("DELETE FROM meetings WHERE id = ?", [self.meeting_id])

    def _set(self, **columns: object) -> None:
        settings = ", ".join(f"{name} = ?" for name in columns)
        with self._changing() as (connection, meeting):
            query = f"UPDATE meetings SET {settings} WHERE id = ?"
            connection.execute(query, [*columns.values(), meeting.id])

    def _set_in_proposal(self, number: int, column: str, value: object) -> None:
        with self._changing() as (connection, meeting):
            query = f"UPDATE proposals SET {column} = ? WHERE meeting = ? AND number = ?"
            connection.execute(query, [value, meeting.id, number])


@dataclass(frozen=True)
class Seat(_Role):
    """The actions of one member's device in one meeting."""

    member_id: int

    @property
    def member(self) -> Member:
        """The member's current name, area and sector."""
        return self.meeting.members[self.member_id]

    def introduce(self, name: str, area: str, sector: str) -> None:
        """Record who the member is and where they fish, as they must before a vote or proposal."""
        with self._changing() as (connection, _):
            connection.execute(
                "UPDATE members SET name = ?, area = ?, sector = ? WHERE id = ?",
                [_one_line(name, state.LONGEST_NAME), area, sector, self.member_id],
            )

    def vote(self, poll_number: int, choice: int) -> None:
        """Vote for the option at position `choice`, replacing this device's earlier vote."""
        votes = (v for poll in self.meeting.polls if poll.number == poll_number for v in poll.votes)
        if any((vote.member, vote.choice) == (self.member_id, choice) for vote in votes):
            return  # sent again after a lost answer: it counted, even if the poll has closed since
        with self._changing() as (connection, meeting):
            poll, member = meeting.poll, self._introduced()
            if poll is None or poll.number != poll_number or not poll.is_open:
                raise InputError("that poll had closed, so your vote was not counted")
            if not 0 <= choice < poll.choices:
                raise InputError("that is not one of the options")
            connection.execute(
                "INSERT OR REPLACE INTO votes VALUES (?, ?, ?, ?, ?, ?)",
                [meeting.id, poll.number, member.id, choice, member.area, member.sector],
            )

    def propose(self, link: str, base: str, note: str) -> int:
        """Propose the changes from link `base` to `link`, and return the proposal's number.

        Sending the same proposal again adds nothing.
        """
        _check_size(max(link, base, key=len), "")
        note = _one_line(note, state.LONGEST_NOTE)
        with self._changing() as (connection, meeting):
            member = self._introduced()
            own = [each for each in meeting.proposals if each.member == member.id]
            sent = link, base, note
            if same := [each for each in own if (each.link, each.base, each.note) == sent]:
                return same[0].number
            if len(own) >= state.MOST_PROPOSALS_EACH:
                raise InputError(f"one device can send {state.MOST_PROPOSALS_EACH} proposals")
            if len(meeting.proposals) >= state.MOST_PROPOSALS:
                raise InputError(f"a meeting holds at most {state.MOST_PROPOSALS} proposals")
            number = len(meeting.proposals) + 1
            connection.execute(
                "INSERT INTO proposals (meeting, number, member, area, name, note, link, base) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                [meeting.id, number, member.id, member.area, member.name, note, link, base],
            )
        return number

    def _introduced(self) -> Member:
        if not self.member.area:
            raise InputError("say where you fish first")
        return self.member


def start(
    store: Store,
    fishery: str,
    link: str,
    workshop: str,
    address: str,
    is_public: bool,
    fishery_zip: bytes | None = None,
) -> str:
    """Start a meeting, and return its chair's key. `fishery_zip` is for the chair's own fishery."""
    _check_size(link, workshop)
    if is_public and len(fishery_zip or b"") > state.LARGEST_FISHERY:
        megabytes = state.LARGEST_FISHERY // 1_000_000
        raise InputError(f"on this public copy, a meeting’s fishery must zip to {megabytes} MB")
    store.delete_expired()
    key, now = codes.new_key(), time.time()
    with store.changing(None) as connection:
        public = store.rows("SELECT id FROM meetings WHERE expires IS NOT NULL")
        if is_public and len(public) >= MOST_PUBLIC_MEETINGS:
            raise InputError(
                "this public copy has all the meetings that it can hold; try later, or run the "
                "dashboard on your own computer"
            )
        while store.rows("SELECT id FROM meetings WHERE code = ?", code := codes.new_code()):
            pass
        row = {
            # Not counted from 1, or a phone that had a lost file's meeting would get another.
            "id": secrets.randbits(48),
            "code": code,
            "chair_key_hash": codes.hashed(key),
            "fishery": fishery,
            "fishery_zip": fishery_zip,
            "address": address,
            "started": now,
            "expires": now + PUBLIC_DAYS * 86_400 if is_public else None,
            "link": link,
            "workshop": workshop,
        }
        query = f"INSERT INTO meetings ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
        connection.execute(query, list(row.values()))
    return key


def chair_with(store: Store, key: str) -> Chair | None:
    """Return the chair of the meeting that has this key, or None."""
    found = store.rows(
        "SELECT id FROM meetings WHERE chair_key_hash = ? AND coalesce(expires >= ?, TRUE)",
        codes.hashed(key),
        time.time(),
    )
    return Chair(store, found[0][0]) if found and store.has(found[0][0]) else None


def seat_of(store: Store, code: str, device: str) -> Seat | None:
    """Return the seat of a device that has joined, or None, whether or not the code is in use."""
    found = store.rows(
        "SELECT meeting, members.id FROM members JOIN meetings ON meeting = meetings.id "
        "WHERE code = ? AND device_hash = ? AND coalesce(expires >= ?, TRUE)",
        codes.normalised(code),
        codes.hashed(device),
        time.time(),
    )
    return Seat(store, *found[0]) if found else None


def join(store: Store, code: str, device: str, network_address: str) -> Seat:
    """Seat a device by a join code. One that joined before is exempt from the limit on tries."""
    if len(device) < _SHORTEST_DEVICE:
        raise InputError("this browser did not identify itself; reload the page")
    with store.lock:
        if seat := seat_of(store, code, device):
            return seat
        if store.wrong_tries.are_too_many(network_address):
            minutes = codes.TRY_SECONDS // 60
            raise InputError(f"too many wrong codes; wait {minutes} minutes, and try again")
        store.delete_expired()
        found = store.rows("SELECT id FROM meetings WHERE code = ?", codes.normalised(code))
        if not found:
            store.wrong_tries.add(network_address)
            also = f". If it is right, {LOST}" if store.problem else ""
            raise InputError(f"no meeting has that code; check it against the screen{also}")
        ((meeting_id,),) = found
        with store.changing(meeting_id) as connection:
            if len(store.meeting(meeting_id).members) >= state.MOST_MEMBERS:
                raise InputError(f"this meeting is full, with {state.MOST_MEMBERS} devices")
            added = connection.execute(
                "INSERT INTO members (meeting, device_hash) VALUES (?, ?)",
                [meeting_id, codes.hashed(device)],
            )
        return Seat(store, meeting_id, added.lastrowid or 0)


def _one_line(text: str, longest: int) -> str:
    printable = "".join(each if each.isprintable() else " " for each in text[: 4 * longest])
    return " ".join(printable.split())[:longest]


def _check_size(link: str, workshop: str) -> None:
    if len(link) > state.LONGEST_LINK or len(workshop) > state.LONGEST_WORKSHOP:
        raise InputError("these rules and options are too large for a meeting to hold")
