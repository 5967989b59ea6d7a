"""Every meeting on this server, in a SQLite file whose format is in docs/files.md.

`rdm.meeting.roles` has the only ways to change a meeting.
"""

import os
import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any

from platformdirs import user_data_path

from rdm.errors import InputError
from rdm.meeting.codes import WrongTries
from rdm.meeting.state import Meeting, Member, Poll, Proposal, Record, Vote

_MOST_HELD = 64  # meetings, in memory
FILE = "meetings.sqlite"
FOLDER_VARIABLE = "RDM_DATA_DIR"

# Each brings the schema up by one version. Never edit one that is released: add another.
_MIGRATIONS = (
    """
    CREATE TABLE meetings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        code TEXT NOT NULL UNIQUE,
        chair_key_hash TEXT NOT NULL UNIQUE,
        fishery TEXT NOT NULL,
        fishery_zip BLOB,
        address TEXT NOT NULL,
        started REAL NOT NULL,
        expires REAL,
        link TEXT NOT NULL,
        workshop TEXT NOT NULL,
        screen TEXT NOT NULL DEFAULT 'join',
        shown_proposal INTEGER,
        choice TEXT,
        record_html TEXT,
        rules_csv TEXT
    );
    CREATE TABLE members (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        meeting INTEGER NOT NULL REFERENCES meetings ON DELETE CASCADE,
        device_hash TEXT NOT NULL,
        name TEXT NOT NULL DEFAULT '',
        area TEXT NOT NULL DEFAULT '',
        sector TEXT NOT NULL DEFAULT '',
        UNIQUE (meeting, device_hash)
    );
    CREATE TABLE proposals (
        meeting INTEGER NOT NULL REFERENCES meetings ON DELETE CASCADE,
        number INTEGER NOT NULL,
        member INTEGER NOT NULL,
        area TEXT NOT NULL,
        name TEXT NOT NULL,
        note TEXT NOT NULL,
        link TEXT NOT NULL,
        base TEXT NOT NULL,
        status TEXT NOT NULL DEFAULT 'waiting',
        is_read_out INTEGER NOT NULL DEFAULT 0,
        PRIMARY KEY (meeting, number)
    );
    CREATE TABLE polls (
        meeting INTEGER NOT NULL REFERENCES meetings ON DELETE CASCADE,
        number INTEGER NOT NULL,
        question TEXT NOT NULL,
        workshop TEXT NOT NULL,
        choices INTEGER NOT NULL,
        is_open INTEGER NOT NULL DEFAULT 1,
        PRIMARY KEY (meeting, number)
    );
    CREATE TABLE votes (
        meeting INTEGER NOT NULL REFERENCES meetings ON DELETE CASCADE,
        poll INTEGER NOT NULL,
        member INTEGER NOT NULL,
        choice INTEGER NOT NULL,
        area TEXT NOT NULL,
        sector TEXT NOT NULL,
        PRIMARY KEY (meeting, poll, member)
    );
    """,
)
VERSION = len(_MIGRATIONS)


def data_folder() -> Path:
    """Return the folder for the meetings' file: `RDM_DATA_DIR`, or else the user's own."""
    return Path(os.environ.get(FOLDER_VARIABLE) or user_data_path("rdm", appauthor=False))


class Store:
    """The meetings in a folder, safe to share between threads. No file is made until one starts."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.lock, self.wrong_tries = folder, RLock(), WrongTries()
        self.why_in_memory = ""  # the reason, once the file has proved unusable
        self._database: sqlite3.Connection | None = None
        self._held: dict[int, Meeting] = {}
        self._watchers: dict[int, set[Callable[[], object]]] = defaultdict(set)

    def rows(self, query: str, *values: object) -> list[Any]:
        """Return the rows of a SQL query, or none if no meeting has ever been started."""
        with self.lock:
            if self._database is None and not self._has_file():
                return []
            return self._connection().execute(query, values).fetchall()

    @contextmanager
    def changing(self, meeting_id: int | None) -> Iterator[sqlite3.Connection]:
        """Open a transaction, and wake the meeting's watchers once the change is on the disk."""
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
        """Call `wake` after each change to a meeting, until the block ends."""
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
        """Return a meeting, as one object until it changes. Raise `InputError` if it has gone."""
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
        """Return the zipped fishery of a meeting whose chair brought their own."""
        ((content,),) = self.rows("SELECT fishery_zip FROM meetings WHERE id = ?", meeting_id)
        return bytes(content)

    def delete_expired(self) -> None:
        for (meeting_id,) in self.rows("SELECT id FROM meetings WHERE expires < ?", time.time()):
            with self.changing(meeting_id) as connection:
                connection.execute("DELETE FROM meetings WHERE id = ?", [meeting_id])

    def _has_file(self) -> bool:
        try:
            return (self.folder / FILE).is_file()
        except OSError:
            return False

    def _connection(self) -> sqlite3.Connection:
        """Open the file on first use. If it is unusable, leave it alone and work in memory."""
        if self._database is None:
            try:
                self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
                self._database = _connect(str(self.folder / FILE))
            except OSError as error:
                self.why_in_memory = f"its folder cannot be written ({error.strerror})"
            except sqlite3.Error as error:
                self.why_in_memory = f"{FILE} cannot be used ({error})"
            self._database = self._database or _connect(":memory:")
        return self._database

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


def _connect(file: str) -> sqlite3.Connection:
    connection = sqlite3.connect(file, check_same_thread=False)
    try:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise sqlite3.DatabaseError("it comes from a newer release; update to open it")
        # A change is on the disk before anyone is told that it was made.
        for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {setting}")
        # This writes even if there is nothing to migrate, which shows that the file can be written.
        steps = "".join(_MIGRATIONS[version:])
        connection.executescript(f"BEGIN; {steps} PRAGMA user_version = {VERSION}; COMMIT;")
    except sqlite3.Error:
        connection.close()
        raise
    return connection
