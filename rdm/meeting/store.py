"""Every meeting on this server, shared between threads, and kept going if its file fails.

`rdm.meeting.roles` has the only ways to change a meeting.
"""

import logging
import os
import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from sqlite3 import Connection
from threading import RLock
from typing import Any, TypeVar

from platformdirs import user_data_path

from rdm.errors import InputError
from rdm.meeting import database
from rdm.meeting.codes import WrongTries
from rdm.meeting.state import Meeting

_MOST_HELD = 64  # meetings, in memory
FILE = "meetings.sqlite"
FOLDER_VARIABLE = "RDM_DATA_DIR"
LOST = "the server’s file of meetings has failed, and may have lost this one; ask the chair"
_Found = TypeVar("_Found")


def data_folder() -> Path:
    """Return the folder for the meetings' file: `RDM_DATA_DIR`, or else the user's own."""
    return Path(os.environ.get(FOLDER_VARIABLE) or user_data_path("rdm", appauthor=False))


class Store:
    """The meetings in a folder. No file is made until one starts.

    Threads may share a store, and servers a folder. A fault of the disk raises `InputError`.

    Attributes:
        problem: What went wrong with the file and what was done about it, in sentences, or "".
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.lock, self.wrong_tries = folder, RLock(), WrongTries()
        self.problem = ""
        self._database: Connection | None = None
        self._is_in_memory = False
        self._held: dict[int, Meeting] = {}
        self._held_version = 0  # SQLite's count of other servers' changes, when these were read
        self._watchers: dict[int, set[Callable[[], object]]] = defaultdict(set)

    def rows(self, query: str, *values: object) -> list[Any]:
        """Return the rows of a SQL query, or none if no meeting has ever been started."""
        with self.lock:
            if self._database is None and not self._has_file():
                return []
            return self._read(lambda connection: connection.execute(query, values).fetchall())

    @contextmanager
    def changing(self, meeting_id: int | None) -> Iterator[Connection]:
        """Open a transaction, and wake the meeting's watchers once the change is on the disk."""
        with self.lock:
            try:
                with (connection := self._connection()):
                    # No other server can write between the caller's checks and its change.
                    connection.execute("BEGIN IMMEDIATE")
                    yield connection
            except sqlite3.Error as error:
                self._recover(error)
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

    def has(self, meeting_id: int) -> bool:
        """Say whether a meeting can be read. Reading it may be what shows the file's damage."""
        with self.lock:
            return self._read(lambda each: self._hold(each, meeting_id))

    def meeting(self, meeting_id: int) -> Meeting:
        """Return a meeting, as one object until it changes. Raise `InputError` if it has gone."""
        with self.lock:
            if not self.has(meeting_id):
                raise InputError(LOST if self.problem else "this meeting has been deleted")
            meeting = self._held[meeting_id]
        if meeting.expires is not None and meeting.expires < time.time():
            raise InputError("this meeting has expired")
        return meeting

    def fishery_zip(self, meeting_id: int) -> bytes:
        """Return the zipped fishery of a meeting whose chair brought their own."""
        found = self.rows("SELECT fishery_zip FROM meetings WHERE id = ?", meeting_id)
        return b"".join(content for (content,) in found)

    def delete_expired(self) -> None:
        """Delete each public meeting whose days are up."""
        for (meeting_id,) in self.rows("SELECT id FROM meetings WHERE expires < ?", time.time()):
            with self.changing(meeting_id) as connection:
                connection.execute("DELETE FROM meetings WHERE id = ?", [meeting_id])

    def _has_file(self) -> bool:
        try:
            return (self.folder / FILE).is_file()
        except OSError:
            return False

    def _hold(self, connection: Connection, meeting_id: int) -> bool:
        """Bring the held copy of a meeting up to date, and say whether there is one."""
        (version,) = connection.execute("PRAGMA data_version").fetchone()
        if version != self._held_version or len(self._held) > _MOST_HELD:
            self._held, self._held_version = {}, version
        if meeting_id not in self._held and (read := database.read_meeting(connection, meeting_id)):
            self._held[meeting_id] = read
        return meeting_id in self._held

    def _read(self, read: Callable[[Connection], _Found]) -> _Found:
        """Read from the database, and if that fails, recover and try once more."""
        connection = self._connection()
        try:
            return read(connection)
        except sqlite3.Error as error:
            if connection.in_transaction:
                raise  # for `changing` to roll back
            self._recover(error)
        try:
            return read(self._connection())
        except sqlite3.Error as error:
            raise InputError(f"the server could not read its meetings ({error})") from None

    def _connection(self) -> Connection:
        if self._database is None:
            self._database = self._opened()
        return self._database

    def _recover(self, error: sqlite3.Error) -> None:
        """Open the file afresh if it is damaged, read-only or moved. Other faults may pass."""
        is_damaged = database.is_damage(error)
        if (is_damaged or "readonly" in str(error)) and not self._is_in_memory:
            self._connection().close()
            self._held = {}
            self._database = self._replaced(error) if is_damaged else self._opened()

    def _opened(self) -> Connection:
        try:
            self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            return database.connect(self.folder / FILE)
        except (OSError, sqlite3.Error) as error:
            return self._replaced(error) if database.is_damage(error) else self._in_memory(error)

    def _replaced(self, damage: Exception) -> Connection:
        """Set a damaged file aside, and start a new one with the meetings that are still whole."""
        try:
            damaged = database.set_aside(self.folder / FILE)
        except OSError:
            return self._in_memory(damage)
        self._report(
            f"The server’s file of meetings was damaged ({damage}), and has been set aside as "
            f"{damaged.name}. Any meeting that could not be read whole must be started again."
        )
        try:
            connection = database.connect(self.folder / FILE)
        except (OSError, sqlite3.Error) as error:
            connection = self._in_memory(error)
        database.rescue(damaged, connection)
        return connection

    def _in_memory(self, error: Exception) -> Connection:
        reason = error.strerror if isinstance(error, OSError) else error
        self._report(
            f"The server cannot use its file of meetings, {FILE} ({reason}). Meetings go on in "
            "memory, so whatever happens from now on is lost if the server stops."
        )
        self._is_in_memory = True
        return database.copy_in_memory(self.folder / FILE)

    def _report(self, problem: str) -> None:
        self.problem = f"{self.problem} {problem}".strip()
        logging.getLogger(__name__).warning("%s The folder is %s.", problem, self.folder)
