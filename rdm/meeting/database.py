"""The SQLite file that meetings are kept in. Its format is in docs/files.md."""

import os
import sqlite3
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_data_path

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


class Database(NamedTuple):
    connection: sqlite3.Connection
    why_in_memory: str = ""


def data_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or user_data_path("rdm", appauthor=False))


def open_database(folder: Path) -> Database:
    """In memory, with the reason, if the file cannot be used. It is then left as it is."""
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        return Database(_connect(str(folder / FILE)))
    except OSError as error:
        why = f"its folder cannot be written ({error.strerror})"
    except sqlite3.Error as error:
        why = f"{FILE} cannot be used ({error})"
    return Database(_connect(":memory:"), why)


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
