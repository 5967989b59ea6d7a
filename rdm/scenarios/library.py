"""A visitor's library: the options that they have saved for one fishery, and a title.

Undo never touches it. Copies of one library, in two tabs or on two devices, may each be changed
and then merged in any order with the same result. That works because each option has an id, its
rules never change, a deleted option is only marked, and whatever can change carries its time.
"""

import time
import uuid
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

from rdm.errors import InputError
from rdm.regulations.rules import Rules
from rdm.scenarios.workshop import LONGEST_NAME, LONGEST_NOTE, MOST_OPTIONS, Option, unused_name

# Opening a file may take a library past `MOST_OPTIONS`, so that nothing need be deleted first.
MOST_AFTER_OPENING = 5 * MOST_OPTIONS
_Value = TypeVar("_Value")


class Timed(NamedTuple, Generic[_Value]):
    """A value and when it was set, in milliseconds since 1970. `max` of two gives the later."""

    time_ms: int
    value: _Value

    def changed_to(self, value: _Value) -> "Timed[_Value]":
        """Return a new value, timed after this one even if this computer's clock is behind."""
        return self if value == self.value else Timed(_time_after(self.time_ms), value)


def _time_after(time_ms: int) -> int:
    return max(time.time_ns() // 1_000_000, time_ms + 1)


@dataclass(frozen=True)
class Entry:
    """One saved option in a library, which may have been deleted."""

    id: str
    saved_ms: int  # when it was saved, which orders the library
    rules: Rules
    name: Timed[str]
    note: Timed[str]
    is_deleted: Timed[bool]

    @classmethod
    def of(cls, option: Option, entry_id: str, saved_ms: int) -> "Entry":
        """Make the entry of an option that has not been changed since it was saved."""
        name, note = Timed(0, option.name[:LONGEST_NAME]), Timed(0, option.note[:LONGEST_NOTE])
        return cls(entry_id, saved_ms, option.rules, name, note, Timed(0, False))

    def merged(self, other: "Entry") -> "Entry":
        """Combine two copies of one entry, taking the later name, note and deletion."""
        return replace(
            self,
            saved_ms=min(self.saved_ms, other.saved_ms),
            name=max(self.name, other.name),
            note=max(self.note, other.note),
            is_deleted=max(self.is_deleted, other.is_deleted),
        )


_UNTITLED = Timed(0, "")


@dataclass(frozen=True)
class Library:
    """Saved options, oldest first, and a title. Each change returns a new library."""

    title: Timed[str] = _UNTITLED
    entries: tuple[Entry, ...] = ()
    erased: frozenset[str] = frozenset()  # ids deleted for good, which a merge must not bring back

    def options(self, reserved: Collection[str] = ()) -> dict[str, Option]:
        """Return the options that are not deleted, by id, each with a name of its own.

        A name is numbered if an older option has it, or if it is `reserved` in any letter case.
        """
        options: dict[str, Option] = {}
        taken: list[str] = []
        for entry in self.entries:
            if not entry.is_deleted.value:
                taken.append(unused_name(entry.name.value, taken, reserved))
                options[entry.id] = Option(taken[-1], entry.rules, entry.note.value)
        return options

    def deleted(self) -> dict[str, Option]:
        """Return the options that can be brought back, by id, the last deleted first."""
        entries = sorted(self.entries, key=lambda entry: entry.is_deleted, reverse=True)
        return {
            entry.id: Option(entry.name.value, entry.rules, entry.note.value)
            for entry in entries
            if entry.is_deleted.value
        }

    def merged(self, other: "Library") -> "Library":
        """Combine two libraries, keeping every option of both and the later of any two changes."""
        by_id = {entry.id: entry for entry in self.entries}
        for entry in other.entries:
            by_id[entry.id] = by_id.get(entry.id, entry).merged(entry)
        erased = self.erased | other.erased
        kept = [entry for entry in by_id.values() if entry.id not in erased]
        kept.sort(key=lambda entry: (entry.saved_ms, entry.id))
        return Library(max(self.title, other.title), tuple(kept), erased)

    def with_title(self, title: str) -> "Library":
        """Return the library under another title."""
        return replace(self, title=self.title.changed_to(title[:LONGEST_NAME]))

    def with_saved(self, option: Option) -> "Library":
        """Return the library with one more option, last. Raise `InputError` if it is full."""
        if len(self.options()) >= MOST_OPTIONS:
            raise InputError(f"a workshop holds at most {MOST_OPTIONS} options; delete one first")
        return self._with_new(option)

    def with_opened(self, options: Iterable[Option]) -> "Library":
        """Return the library with those of a file's options that it does not already have."""
        library, had = self, self.options()
        as_saved = [
            Option(e.name.value, e.rules, e.note.value) for e in self.entries if e.id in had
        ]
        for option in options:
            if option not in as_saved and option not in had.values():
                library = library._with_new(option)
        if len(library.options()) > max(len(had), MOST_AFTER_OPENING):
            raise InputError(
                f"its options and yours come to more than {MOST_AFTER_OPENING}; delete some first"
            )
        return library

    def with_name(self, option_id: str, name: str) -> "Library":
        """Return the library with one option renamed."""
        return self._with_changed(option_id, "name", name[:LONGEST_NAME])

    def with_note(self, option_id: str, note: str) -> "Library":
        """Return the library with one option's note replaced."""
        return self._with_changed(option_id, "note", note[:LONGEST_NOTE])

    def with_deleted(self, option_id: str, is_deleted: bool = True) -> "Library":
        """Return the library with one option deleted or, given False, brought back."""
        return self._with_changed(option_id, "is_deleted", is_deleted)

    def with_deleted_erased(self) -> "Library":
        """Return the library without its deleted options, which then cannot be brought back."""
        kept = tuple(entry for entry in self.entries if not entry.is_deleted.value)
        return Library(self.title, kept, self.erased.union(self.deleted()))

    def _with_new(self, option: Option) -> "Library":
        saved_ms = _time_after(self.entries[-1].saved_ms if self.entries else 0)
        return replace(self, entries=(*self.entries, Entry.of(option, uuid.uuid4().hex, saved_ms)))

    def _with_changed(self, option_id: str, field: str, value: str | bool) -> "Library":
        entries = [
            replace(entry, **{field: getattr(entry, field).changed_to(value)})
            if entry.id == option_id
            else entry
            for entry in self.entries
        ]
        return replace(self, entries=tuple(entries))
