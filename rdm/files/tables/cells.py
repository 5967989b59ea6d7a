"""One cell of a table, as people type it, to a value."""

import datetime as dt
import math
import re
from calendar import monthrange
from collections.abc import Callable, Iterable
from typing import Any, Literal
from unicodedata import normalize

from rdm.errors import InputError
from rdm.fishery.description import Named
from rdm.regulations.calendar import MONTH_NAMES
from rdm.utils.spelling import Spellings, spelling_key
from rdm.utils.units import CM_PER_UNIT

Mark = Literal[".", ",", "?"]
"""A file's decimal mark. `?` is a file that does not show which it uses."""
Parser = Callable[[str, Mark], Any]

_GROUPS = r"[1-9]\d{0,2}(?:[%s ']\d{3})+"
_NUMBER = {
    ".": re.compile(rf"[+-]?(?:(?:\d+|{_GROUPS % ','})(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"),
    ",": re.compile(rf"[+-]?(?:(?:\d+|{_GROUPS % '.'})(?:,\d*)?|,\d+)(?:[eE][+-]?\d+)?"),
}
_UNITS = {"in": r'"|″|”|\'\'|in\.?|inch|inches', "cm": r"cm"}
_FRACTIONS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4"})
_MONTH_NAMES = [name.lower() for name in MONTH_NAMES]
NO_LIMIT = ("unlimited", "none", "no_limit", "inf")


def decimal_mark(cells: Iterable[str], delimiter: str) -> Mark:
    """The mark that the file's own numbers show, or failing that the one its delimiter implies."""
    shown: set[Mark] = set()
    for cell in cells:
        point, comma = (bool(_NUMBER[mark].fullmatch(cell)) for mark in ".,")
        if point != comma:
            shown.add("." if point else ",")
    if len(shown) == 1:
        return shown.pop()
    return "." if delimiter == "," and not shown else "?"


def text(cell: str, mark: Mark) -> str:
    return normalize("NFC", cell)


def number(cell: str, mark: Mark) -> float:
    plain = cell.replace("−", "-")
    readings = {
        each: float(re.sub(rf"[^\d{each}eE+-]", "", plain).replace(",", "."))
        for each in ".,"
        if _NUMBER[each].fullmatch(plain)
    }
    values = set(readings.values())
    if not values or not all(map(math.isfinite, values)):
        raise InputError(f"'{cell}' is not a number")
    if len(values) > 1 and mark == "?":
        raise InputError(
            f"'{cell}' could mean {readings['.']:g} or {readings[',']:g}; write it with no "
            "thousands separator, or save the file with commas between columns"
        )
    return readings.get(mark, values.pop())


def within(low: float, high: float = math.inf, whole: bool = False) -> Parser:
    def parse(cell: str, mark: Mark) -> float:
        value = number(cell, mark)
        if value < low:
            raise InputError(f"{cell} is " + ("negative" if low == 0 else f"under {low:g}"))
        if value > high:
            raise InputError(f"{cell} is over {high:g}")
        if whole and not value.is_integer():
            raise InputError(f"{cell} is not a whole number")
        return int(value) if whole else value

    return parse


amount = within(0)
count = within(0, whole=True)


def positive(cell: str, mark: Mark) -> float:
    if (value := number(cell, mark)) <= 0:
        raise InputError(f"{cell} is not above zero")
    return value


def bag(cell: str, mark: Mark) -> float:
    if spelling_key(cell) == "none":
        raise InputError("'none' could mean closed or no limit; write 0 or unlimited")
    if spelling_key(cell) in NO_LIMIT:
        return math.inf
    return 0.0 if spelling_key(cell) == "closed" else number(cell, mark)


def length(unit: str, no_limit: float) -> Parser:
    """A size such as 17.5, 17 1/2 or 17.5", converted if it names the other unit."""

    def parse(cell: str, mark: Mark) -> float:
        if spelling_key(cell) in NO_LIMIT and (no_limit or spelling_key(cell) != "inf"):
            return no_limit
        rest, scale = cell.translate(_FRACTIONS).strip(), 1.0
        for name, pattern in _UNITS.items():
            if match := re.fullmatch(rf"(.*?)\s*(?:{pattern})", rest, re.IGNORECASE):
                rest, scale = match[1], CM_PER_UNIT[name] / CM_PER_UNIT[unit]
        if match := re.fullmatch(r"(\d+)[ -]+([1-7])/([248])", rest):
            return (int(match[1]) + int(match[2]) / int(match[3])) * scale
        return number(rest, mark) * scale

    return parse


def date(cell: str, mark: Mark) -> str:
    """A date as MM-DD. Numbers go month first, unless the year leads or points divide them."""
    plain = re.sub(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z)?$", "", cell)
    month = day = 0
    if match := re.fullmatch(r"\d{4}([-/.])(\d\d?)\1(\d\d?)", plain):
        month, day = int(match[2]), int(match[3])
    elif match := re.fullmatch(r"(\d\d?)([-/])(\d\d?)(?:\2(?:\d\d|\d{4}))?", plain):
        month, day = int(match[1]), int(match[3])
    elif match := re.fullmatch(r"(\d\d?)\.(\d\d?)\.(?:\d\d|\d{4})?", plain):
        day, month = int(match[1]), int(match[2])
    elif match := re.fullmatch(
        r"(?:([a-z]{3,})_?(\d\d?)(?:st|nd|rd|th)?|(\d\d?)(?:st|nd|rd|th)?_?([a-z]{3,}))(?:_\d+)?",
        spelling_key(plain),
    ):
        word, day = match[1] or match[4], int(match[2] or match[3])
        month = next((i for i, name in enumerate(_MONTH_NAMES, 1) if name.startswith(word)), 0)
    try:
        return dt.date(2000, month, day).strftime("%m-%d")
    except ValueError:
        raise InputError(
            f"'{cell}' is not a date; write the month and then the day, as in 05-24 or May 24"
        ) from None


def date_range(text: str) -> tuple[str, str]:
    """Such as "July 10 to 24" or "Dec 20-Jan 5", as two MM-DD. One date is a range of a day."""
    between = r"\s+(?:to|through|until|-)\s+|\s*[–—]\s*|(?<=\d)-(?=[a-z]{3,}\.? ?\d)"
    ends = re.split(between, text.strip(), flags=re.IGNORECASE)
    if short := re.fullmatch(
        r"([a-z]+\.? ?\d+|\d+/\d+)-(\d\d?(?:/\d\d?)?)", ends[0], re.IGNORECASE
    ):
        ends[:1] = short.groups()
    if not ends[0] or len(ends) > 2:
        raise InputError("write the first day and the last, as in July 10 to July 24")
    if all(re.fullmatch("[A-Za-z]+", end) for end in ends):  # whole months
        first, last = (date(f"{end} 1", ".") for end in (ends[0], ends[-1]))
        return first, f"{last[:2]}-{monthrange(2000, int(last[:2]))[1]}"
    first = date(ends[0], ".")
    if not re.fullmatch(r"\d\d?", ends[-1]):
        return first, date(ends[-1], ".")
    if (last := date(f"{first[:2]}-{ends[-1]}", ".")) < first:
        raise InputError(f"'{text}' ends before it starts; name the second month too")
    return first, last


def one_of(kind: str, names: Iterable[Named | str]) -> Parser:
    """One of these names, by its name, its label or an alias, in any letter case."""
    aliases: dict[str, tuple[str, ...]] = {}
    for item in names:
        if isinstance(item, str):
            aliases.setdefault(item, ())
        else:
            aliases[item.name] = (item.label, *item.aliases)
    spellings = Spellings(kind, aliases)
    return lambda cell, mark: spellings.resolve(cell)
