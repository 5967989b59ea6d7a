"""A meeting's saved options."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

from rdm.errors import InputError
from rdm.regulations.rules import Rules

MOST_OPTIONS = 40
LONGEST_NAME = 80
LONGEST_NOTE = 2000


@dataclass(frozen=True)
class Option:
    """A set of rules saved under a name, with a note."""

    name: str
    rules: Rules
    note: str = ""


Options = tuple[Option, ...]


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    """Return `wanted`, tidied and shortened, or a numbered name if it is blank or taken."""
    wanted, names = " ".join(wanted.split())[:LONGEST_NAME], set(taken)
    if not wanted:
        candidates = (f"Option {number}" for number in count(1))
    elif wanted in names:
        candidates = (f"{wanted[: LONGEST_NAME - 5]} ({number})" for number in count(2))
    else:
        return wanted
    return next(name for name in candidates if name not in names)


def with_option(options: Options, new: Option, at: int | None = None) -> Options:
    """Return the options with `new` inserted under an unused name, at index `at` or last."""
    if len(options) >= MOST_OPTIONS:
        raise InputError(f"a workshop holds at most {MOST_OPTIONS} options; delete one first")
    named = replace(new, name=unused_name(new.name, (option.name for option in options)))
    at = len(options) if at is None else at
    return (*options[:at], named, *options[at:])


def without_option(options: Options, at: int) -> Options:
    """Return the options without the one at index `at`."""
    return options[:at] + options[at + 1 :]
