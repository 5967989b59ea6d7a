"""Every meeting on this server. `rdm.meeting.roles` has the only ways to change one."""

import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any

from rdm.errors import InputError
from rdm.meeting import database
from rdm.meeting.codes import WrongTries
from rdm.meeting.state import Meeting, Member, Poll, Proposal, Record, Vote

_MOST_HELD = 64  # meetings, in memory


class Store:
    """Safe to share between threads. It makes no file until a meeting is started."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.lock, self.wrong_tries = folder, RLock(), WrongTries()
        self._database: database.Database | None = None
        self._held: dict[int, Meeting] = {}
        self._watchers: dict[int, set[Callable[[], object]]] = defaultdict(set)

    @property
    def why_in_memory(self) -> str:
        return self._database.why_in_memory if self._database else ""

    def rows(self, query: str, *values: object) -> list[Any]:
        with self.lock:
            if self._database is None and not self._has_file():
                return []
            return self._connection().execute(query, values).fetchall()

    @contextmanager
    def changing(self, meeting_id: int | None) -> Iterator[sqlite3.Connection]:
        """One transaction. Whoever watches that meeting is told once it is on the disk."""
        with self.lock:
            try:
                with (connection := self._connection()):
                    yield connection
            except sqlite3.OperationalError as error:
                raise InputError(f"the server could not store that ({error})") from None
            if meeting_id is not None:
                self._held.pop(meeting_id, None)
                for wake in self._watchers.get(meeting_id, ()):
                    wake()

    @contextmanager
    def watching(self, meeting_id: int, wake: Callable[[], object]) -> Iterator[None]:
        with self.lock:
            self._watchers[meeting_id].add(wake)
        try:
            yield
        finally:
            with self.lock:
                self._watchers[meeting_id].discard(wake)
                if not self._watchers[meeting_id]:
                    del self._watchers[meeting_id]

    def meeting(self, meeting_id: int) -> Meeting:
        """The same object until the meeting changes. Raises `InputError` if it has gone."""
        with self.lock:
            if (meeting := self._held.get(meeting_id) or self._read(meeting_id)) is None:
                raise InputError("this meeting has been deleted")
            if meeting.expires is not None and meeting.expires < time.time():
                self.delete_expired()
                raise InputError("this meeting has expired")
            if len(self._held) >= _MOST_HELD:
                self._held.clear()
            self._held[meeting_id] = meeting
            return meeting

    def fishery_zip(self, meeting_id: int) -> bytes:
        ((content,),) = self.rows("SELECT fishery_zip FROM meetings WHERE id = ?", meeting_id)
        return bytes(content)

    def delete_expired(self) -> None:
        for (meeting_id,) in self.rows("SELECT id FROM meetings WHERE expires < ?", time.time()):
            with self.changing(meeting_id) as connection:
                connection.execute("DELETE FROM meetings WHERE id = ?", [meeting_id])

    def _has_file(self) -> bool:
        try:
            return (self.folder / database.FILE).is_file()
        except OSError:
            return False

    def _connection(self) -> sqlite3.Connection:
        self._database = self._database or database.open_database(self.folder)
        return self._database.connection

    def _read(self, meeting_id: int) -> Meeting | None:
        def rows(columns: str, table: str, order: str) -> list[Any]:
            query = f"SELECT {columns} FROM {table} WHERE meeting = ? ORDER BY {order}"
            return self.rows(query, meeting_id)

        found = self.rows(
            "SELECT code, fishery, fishery_zip IS NOT NULL, address, started, expires, link, "
            "workshop, screen, shown_proposal, choice, record_html, rules_csv "
            "FROM meetings WHERE id = ?",
            meeting_id,
        )
        if not found:
            return None
        code, fishery, is_own, address, started, expires, *rest = found[0]
        link, workshop, screen, shown_proposal, choice, html, rules_csv = rest
        votes = defaultdict(list)
        for poll, *vote in rows("poll, " + ", ".join(Vote._fields), "votes", "member"):
            votes[poll].append(Vote(*vote))
        members = map(Member._make, rows(", ".join(Member._fields), "members", "id"))
        proposals = rows(", ".join(Proposal._fields), "proposals", "number")
        polls = rows("number, question, workshop, choices, is_open", "polls", "number")
        return Meeting(
            id=meeting_id,
            code=code,
            fishery=fishery,
            has_own_fishery=bool(is_own),
            address=address,
            started=started,
            expires=expires,
            link=link,
            workshop=workshop,
            screen=screen,
            shown_proposal=shown_proposal,
            record=None if html is None else Record(choice, html, rules_csv),
            members={member.id: member for member in members},
            proposals=tuple(map(Proposal._make, proposals)),
            polls=tuple(Poll._make([*poll, tuple(votes[poll[0]])]) for poll in polls),
        )
