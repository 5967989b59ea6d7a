"""Parsers from the text of one table cell, as people type it, to a value."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable
from typing import Any, Literal
from unicodedata import normalize

from rdm.errors import InputError
from rdm.files.tables.writing import FORMULA_STARTS
from rdm.fishery.description import Named
from rdm.regulations.calendar import MONTH_NAMES, WAVES
from rdm.utils.formatting import quoted
from rdm.utils.spelling import Spellings, spelling_key
from rdm.utils.units import converted

Mark = Literal[".", ",", "?"]
"""A file's decimal mark. `?` is a file that does not show which it uses."""
Parser = Callable[[str, Mark], Any]

_GROUPS = r"[1-9]\d{0,2}(?:[%s ']\d{3})+"
_NUMBER = {
    ".": re.compile(rf"[+-]?(?:(?:\d+|{_GROUPS % ','})(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"),
    ",": re.compile(rf"[+-]?(?:(?:\d+|{_GROUPS % '.'})(?:,\d*)?|,\d+)(?:[eE][+-]?\d+)?"),
}
_UNITS = {"in": r'"|″|”|“|\'\'|’’|in\.?|inch|inches', "cm": r"cm\.?"}
_LONGEST_VALUE = 200  # characters, of anything but text
_BLANKS = ("", "na", "n/a", "nan", "null", "-", "--", "–", "—")
_FISH_A_DAY = re.compile(
    r" ?-?(?:fish)?(?: ?(?:/|per|an?) ?(?:person|angler|day|trip)"
    r"| daily| bag| possession| limit)*$",
    re.IGNORECASE,
)
_DOLLAR_SIGN = re.compile(
    r"(?:^|(?<=^[-−(]))(?:US ?)?(?:\$|USD) ?| ?(?:\$|USD|dollars)$", re.IGNORECASE
)
_LEAP_DAY = re.compile(
    r"(?:(?:the )?(?:end|last day) of feb[a-z]*\.?|(?:feb[a-z]*\.? ?|\b0?2[-/])28(?:th)? ?"
    r"(?:(?:/|or) ?29(?:th)?(?!\d)"
    r"|\((?:or )?(?:feb[a-z]*\.? )?29(?:th)?(?: in [a ]*leap years?)?\)))",
    re.IGNORECASE,
)
_FRACTIONS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "\N{FRACTION SLASH}": "/"})
_MONTH_NAMES = [name.lower() for name in MONTH_NAMES]
_NO_LIMIT = ("unlimited", "none", "no_limit", "no_bag_limit", "inf")
_NO_SIZE_LIMIT = re.compile(r"any(_size)?|no(_(min|minimum|max|maximum))?(_size)?(_limit)?(?<!^no)")


def decimal_mark(cells: Iterable[str], delimiter: str) -> Mark:
    """Infer a file's decimal mark from its numbers or, failing that, from its delimiter."""
    shown: set[Mark] = set()
    for cell in cells:
        bare = cell[:_LONGEST_VALUE].strip("%$ ")
        point, comma = (bool(_NUMBER[mark].fullmatch(bare)) for mark in ".,")
        if point != comma:
            shown.add("." if point else ",")
    if len(shown) == 1:
        return shown.pop()
    return "." if delimiter == "," and not shown else "?"


def is_blank(cell: str) -> bool:
    """Say whether a cell is empty, or holds only a dash, NA or the like."""
    return cell.casefold() in _BLANKS


def text(cell: str, mark: Mark) -> str:
    """Parse text, less any apostrophe that was written to stop it passing for a formula."""
    is_escaped = cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS)
    return normalize("NFC", cell[1:] if is_escaped else cell)


def _short(cell: str) -> str:
    if len(cell) > _LONGEST_VALUE:
        raise InputError(f"{quoted(cell)} is too long")
    return cell


def number(cell: str, mark: Mark) -> float:
    """Parse a finite number. A percent is a share: 20% is 0.2."""
    if cell.endswith("%"):
        return float(f"{_plain_number(cell[:-1].rstrip(), mark) / 100:.15g}")
    return _plain_number(cell, mark)


def in_percent(parse: Parser) -> Parser:
    """Adapt a parser to a column of percents, where 20% is 20."""
    return lambda cell, mark: parse(cell.rstrip("% "), mark)


def not_a_percent(parse: Parser) -> Parser:
    """Make a parser refuse percents, for a column of things counted, weighed or measured."""

    def checked(cell: str, mark: Mark) -> Any:
        if cell.endswith("%"):
            raise InputError(f"{quoted(cell)} is a percent, but this column holds amounts")
        return parse(cell, mark)

    return checked


def _plain_number(cell: str, mark: Mark) -> float:
    plain = _short(cell).replace("−", "-").replace("\N{FULLWIDTH FULL STOP}", ".")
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
    """Return a parser of numbers from `low` to `high`, inclusive."""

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
total = not_a_percent(amount)
count = not_a_percent(within(0, 1e15, whole=True))


def in_dollars(parse: Parser) -> Parser:
    """Adapt a parser to a column of dollars, as in $1,060.00, or an accountant's ($5) and $ -."""

    def parse_dollars(cell: str, mark: Mark) -> Any:
        bare = _DOLLAR_SIGN.sub("", _short(cell), count=1)
        if bare != cell and (loss := re.fullmatch(r"\((.+)\)|-+", bare)):
            bare = f"-{loss[1]}" if loss[1] else "0"
        return parse(bare or cell, mark)

    return parse_dollars


dollars = in_dollars(total)


def positive(cell: str, mark: Mark) -> float:
    """Parse a number above zero."""
    if (value := number(cell, mark)) <= 0:
        raise InputError(f"{cell} is not above zero")
    return value


def bag(cell: str, mark: Mark) -> float:
    """Parse a bag limit in fish, such as 3, "3 per person per day", "closed" or "unlimited"."""
    key = spelling_key(_short(cell))
    if key == "none":
        raise InputError("'none' could mean closed or no limit; write 0 or unlimited")
    if key in _NO_LIMIT:
        return math.inf
    if key in ("closed", "prohibited", "no_harvest", "no_retention", "catch_and_release"):
        return 0.0
    if len(re.findall(r"\d[\d.,]*", cell)) > 1:
        raise InputError(f"{quoted(cell)} holds more than one number; give each bag its own row")
    return _plain_number(_FISH_A_DAY.sub("", cell) or cell, mark)


def unit_named(cell: str) -> tuple[str, str]:
    """Split a size from the unit after it: "in", "cm", or "" if there is none."""
    for name, pattern in _UNITS.items():
        if match := re.fullmatch(rf"(.*?)[ -]*(?:{pattern})", _short(cell), re.IGNORECASE):
            return match[1], name
    return cell, ""


def length(unit: str, no_limit: float, written_in: str = "") -> Parser:
    """Return a parser of sizes such as 17.5, 17 1/2 or 44 cm, which gives them in `unit`.

    A size with no unit is taken to be in `written_in`, or else `unit`. Words such as "none" give
    `no_limit`.
    """

    def parse(cell: str, mark: Mark) -> float:
        key = spelling_key(cell)
        if (key in _NO_LIMIT and (no_limit or key != "inf")) or _NO_SIZE_LIMIT.fullmatch(key):
            return no_limit
        rest, named = unit_named(cell.translate(_FRACTIONS).strip())
        if match := re.fullmatch(r"(\d+)[ -]+([1-7])/([248])", rest):
            size = int(match[1]) + int(match[2]) / int(match[3])
        else:
            size = _plain_number(rest, mark)
        return converted(size, named or written_in or unit, unit)

    return parse


def with_plain_leap_day(cell: str) -> str:
    """Write "February 28/29", "the end of February" and the like as Feb 29."""
    return _LEAP_DAY.sub("Feb 29", cell)


def _month_named(word: str) -> int:
    """Return the month, from 1, whose name starts with three or more letters, or else 0."""
    months = enumerate(_MONTH_NAMES, 1)
    return next((number for number, name in months if word[2:] and name.startswith(word)), 0)


def month(cell: str, mark: Mark) -> int:
    """Parse a month, from 1 to 12, by its number or its name."""
    return _month_named(spelling_key(cell)) or int(within(1, 12, whole=True)(cell, mark))


def wave(cell: str, mark: Mark) -> int:
    """Parse one of the survey's waves, from 1 to 6, as in 3, Wave 3, MAY/JUNE or 3 (May-Jun)."""
    named = re.fullmatch(
        r"(?:(?:wave|w)?_?0?([1-6])_?)?(?:([a-z]{3,})_(?:(?:to|and)_)?([a-z]{3,}))?",
        spelling_key(cell),
    )
    if not (named and re.search("[a-z]", named[0])):
        return int(within(1, WAVES, whole=True)(cell, mark))
    number = int(named[1] or _month_named(named[3]) // 2)
    if named[2] and (_month_named(named[2]), _month_named(named[3])) != (
        2 * number - 1,
        2 * number,
    ):
        raise InputError(f"{quoted(cell)} is not a wave; they run from Jan-Feb (1) to Nov-Dec (6)")
    return number


def date(cell: str, mark: Mark) -> str:
    """Parse a date to MM-DD. Numbers go month first, except in the form 24.05.2019."""
    plain = re.sub(
        r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z)?$", "", with_plain_leap_day(_short(cell))
    )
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
        month = _month_named(word)
    try:
        return dt.date(2000, month, day).strftime("%m-%d")
    except ValueError:
        raise InputError(
            f"'{cell}' is not a date; write the month and then the day, as in 05-24 or May 24"
        ) from None


def one_of(kind: str, names: Iterable[Named | str]) -> Parser:
    """Return a parser that resolves a name, a label or an alias, in any letter case, to a name."""
    aliases: dict[str, tuple[str, ...]] = {}
    for item in names:
        if isinstance(item, str):
            aliases.setdefault(item, ())
        else:
            aliases[item.name] = (item.label, *item.aliases)
    spellings = Spellings(kind, aliases)
    return lambda cell, mark: spellings.resolve(cell)
