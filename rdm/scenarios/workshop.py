"""An option, which is a set of rules under a name, and how options are named."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import count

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


def unused_name(wanted: str, taken: Iterable[str], reserved: Collection[str] = ()) -> str:
    """Return `wanted`, tidied and shortened, or a numbered name if it is blank or not free.

    A name is not free if it is among `taken`, or among `reserved` in any letter case.
    """
    wanted, names = " ".join(wanted.split())[:LONGEST_NAME].rstrip(), set(taken)
    if not wanted:
        candidates = (f"Option {number}" for number in count(1))
    elif wanted in names or wanted.casefold() in map(str.casefold, reserved):
        stem = wanted[: LONGEST_NAME - 6].rstrip()
        candidates = (f"{stem} ({number})" for number in count(2))
    else:
        return wanted
    return next(name for name in candidates if name not in names and name not in reserved)
