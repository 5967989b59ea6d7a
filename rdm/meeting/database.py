"""The SQLite file of meetings: its schema, how it is opened and read, and how it is rescued.

The format is in docs/files.md.
"""

import sqlite3
import time
from collections import defaultdict
from contextlib import closing, suppress
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from rdm.meeting.state import Meeting, Member, Poll, Proposal, Record, Vote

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
_SETTINGS = (
    "journal_mode = DELETE",  # not WAL, so that the one file holds everything, and nothing more
    "synchronous = EXTRA",  # a change is on the disk before anyone is told that it was made
    "secure_delete = ON",
    "foreign_keys = ON",
)
_SIDE_FILES = ("-journal", "-wal", "-shm")  # which SQLite may keep beside the file


def is_damage(error: Exception) -> bool:
    """Say whether an error means a corrupt file, and not one that is full, locked or read-only."""
    return type(error) is sqlite3.DatabaseError or "Could not decode" in str(error)


def connect(file: Path) -> Connection:
    """Open, check and migrate the file, or make it. Raise `sqlite3.Error` if it is unusable."""
    if file.is_file() and not file.stat().st_size:
        raise sqlite3.DatabaseError("the file is empty")
    connection = sqlite3.connect(file, check_same_thread=False)
    try:
        return _prepared(connection)
    except sqlite3.Error:
        connection.close()
        raise


def copy_in_memory(file: Path) -> Connection:
    """Return a database in memory, which has the file's meetings if the file can be read."""
    with suppress(OSError, sqlite3.Error):
        # A file in WAL mode, as earlier releases left it, needs `immutable` in a read-only folder.
        is_alone = not any(Path(f"{file}{end}").exists() for end in _SIDE_FILES)
        address = f"{file.absolute().as_uri()}?mode=ro&immutable={is_alone:d}"
        with closing(sqlite3.connect(address, uri=True)) as source:
            _check(source)  # which gives up on a locked file, where a backup would wait for ever
            source.backup(copy := sqlite3.connect(":memory:", check_same_thread=False))
        return _prepared(copy)
    return _prepared(sqlite3.connect(":memory:", check_same_thread=False))


def set_aside(file: Path) -> Path:
    """Rename a damaged file, with its journal, and return the new path."""
    name = f"{file.stem}-damaged-{time.strftime('%Y%m%d-%H%M%S')}"
    while (renamed := file.with_stem(name)).exists():
        name += "-again"
    file.rename(renamed)
    for end in _SIDE_FILES:
        with suppress(FileNotFoundError):
            Path(f"{file}{end}").rename(f"{renamed}{end}")
    return renamed


def rescue(damaged: Path, target: Connection) -> None:
    """Copy each meeting that can be read whole. Part of one would give false tallies."""
    address = f"{damaged.absolute().as_uri()}?mode=ro"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as source:
        for (meeting_id,) in source.execute("SELECT id FROM meetings").fetchall():
            with suppress(sqlite3.Error), target:
                read_meeting(source, meeting_id)
                for table in ("meetings", "members", "proposals", "polls", "votes"):
                    column = "id" if table == "meetings" else "meeting"
                    query = f"SELECT * FROM {table} WHERE {column} = ?"
                    for row in source.execute(query, [meeting_id]):
                        marks = ", ".join("?" * len(row))
                        target.execute(f"INSERT INTO {table} VALUES ({marks})", row)


def read_meeting(connection: Connection, meeting_id: int) -> Meeting | None:
    """Read one meeting, or return None if the database does not have it."""

    def rows(columns: str, table: str, order: str) -> list[Any]:
        query = f"SELECT {columns} FROM {table} WHERE meeting = ? ORDER BY {order}"
        return connection.execute(query, [meeting_id]).fetchall()

    found = connection.execute(
        "SELECT code, fishery, fishery_zip IS NOT NULL, address, started, expires, link, "
        "workshop, screen, shown_proposal, choice, record_html, rules_csv "
        "FROM meetings WHERE id = ?",
        [meeting_id],
    ).fetchone()
    if not found:
        return None
    code, fishery, is_own, address, started, expires, *rest = found
    link, workshop, screen, shown_proposal, choice, html, rules_csv = rest
    votes = defaultdict(list)
    for poll, *vote in rows("poll, " + ", ".join(Vote._fields), "votes", "member"):
        votes[poll].append(Vote(*vote))
    members = map(Member._make, rows(", ".join(Member._fields), "members", "id"))
    proposals = tuple(map(Proposal._make, rows(", ".join(Proposal._fields), "proposals", "number")))
    polls = tuple(
        Poll._make([*poll, tuple(votes[poll[0]])])
        for poll in rows("number, question, workshop, choices, is_open", "polls", "number")
    )
    # SQLite's own checks miss zeros in the last page of a long row.
    ends = [screen, html, rules_csv, *(p.status for p in proposals), *(p.workshop for p in polls)]
    if any(text and text.endswith("\0") for text in ends):
        raise sqlite3.DatabaseError("part of a meeting is blank")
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
        proposals=proposals,
        polls=polls,
    )


def _check(connection: Connection) -> int:
    """Return the database's version, or raise `sqlite3.Error` if it is too new or is damaged."""
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > VERSION:
        raise sqlite3.NotSupportedError("it comes from a newer release; update to open it")
    if connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise sqlite3.DatabaseError("it fails SQLite’s integrity check")
    return int(version)


def _prepared(connection: Connection) -> Connection:
    steps = "".join(_MIGRATIONS[_check(connection) :])
    for setting in _SETTINGS:
        connection.execute(f"PRAGMA {setting}")
    # This writes even if there is nothing to migrate, which shows that the file can be written.
    connection.executescript(f"BEGIN IMMEDIATE; {steps} PRAGMA user_version = {VERSION}; COMMIT;")
    return connection
