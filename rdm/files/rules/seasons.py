"""Parse a season as it is printed in one cell: "May 4-Aug 1", "All year", or several ranges."""

import re
from calendar import monthrange

from rdm.errors import InputError
from rdm.files.tables import cells
from rdm.regulations import calendar
from rdm.utils.formatting import quoted
from rdm.utils.spelling import spelling_key

DateRange = tuple[str, str]
"""The first and last days, as MM-DD."""
ALL_YEAR: DateRange = ("01-01", "12-31")

_LONGEST = 500  # characters
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?(?!\d)"
_YEAR = r"(?:,? (?:19|20)\d\d(?![\d-]\d\d?-))?"
_DATE = (
    rf"\d{{4}}-\d\d?-\d\d?|{_MONTH} ?{_DAY}{_YEAR}|{_DAY}[ -]?{_MONTH}(?![a-z.]| ?{_DAY}){_YEAR}"
    rf"|\d\d?/\d\d?(?:/\d{{4}}|/\d\d)?|\d\d?-\d\d?(?:-\d{{4}})?(?!/)|\d\d?\.\d\d?\.(?:\d{{4}})?|{_MONTH}"
)
_TO = r" ?(?:-+|to|through|thru|until) ?"
_RANGE = re.compile(rf"(?P<first>{_DATE})(?:{_TO}(?:(?P<last>{_DATE})|(?P<day>{_DAY}){_YEAR}))?")
_BETWEEN_RANGES = re.compile(r"(?:[ ,;&+/.]|and\b)*")
_WHOLE_YEAR = re.compile(
    r"(open_)?(all_year|(all_)?year_a?round|all_year_long)|no_closed_season|open"
)
_NO_DAYS = ("closed", "closed_all_year", "no_open_season", "no_season")
_EXCEPT = re.compile(r"[ ,;(]*\b(?:except|excluding|closed)\b:? ?")


def season(cell: str) -> list[DateRange]:
    """Parse a season into its ranges of open days. A closed season has none."""
    if len(cell) > _LONGEST:
        raise InputError(f"{quoted(cell)} is too long")
    if spelling_key(cell) in _NO_DAYS:
        return []
    if _WHOLE_YEAR.fullmatch(spelling_key(cell)):
        return [ALL_YEAR]
    opened, *closed = _EXCEPT.split(cell.casefold(), maxsplit=1)
    if not closed:
        return date_ranges(cell)
    if not opened or not closed[0]:
        raise InputError(
            f"{quoted(cell)} says when it is closed, but not when it is open; write the open "
            "days, or 'All year except' and the closed ones"
        )
    return without(season(opened), date_ranges(closed[0].rstrip(")")))


def date_ranges(text: str) -> list[DateRange]:
    plain = re.sub(r"[\u2010-\u2015\u2212]", "-", " ".join(text.split()))
    plain = cells.with_plain_leap_day(plain).casefold()
    plain, found = re.sub(r"^(open:?|from) ", "", plain), list[DateRange]()
    while plain or not found:
        if not (match := _RANGE.match(plain)) or len(plain) > _LONGEST:
            raise InputError(
                f"{quoted(text)} cannot be read as dates; write the first day and the last, as in "
                "May 4-Aug 1"
            )
        found.append(_range(match, text))
        plain = _BETWEEN_RANGES.sub("", plain[match.end() :], count=1)
    return found


def date_range(text: str) -> DateRange:
    """Parse one range, such as "July 10 to 24" or "Dec 20-Jan 5". A lone date is one day."""
    first, *others = date_ranges(text)
    if others:
        raise InputError("write one first day and one last, as in July 10 to July 24")
    return first


def _range(match: re.Match[str], text: str) -> DateRange:
    def is_month(written: str) -> bool:
        return bool(re.fullmatch(_MONTH, written))

    def day(written: str) -> str:
        return cells.date(f"{written} 1" if is_month(written) else written, ".")

    first = day(match["first"])
    if match["day"]:
        last = cells.date(f"{first[:2]}-{match['day'].rstrip('stndrh')}", ".")
        if last < first or is_month(match["first"]):
            raise InputError(f"{quoted(text)} could end in any month; name the second month too")
        return first, last
    last = day(written := match["last"] or match["first"])
    if is_month(written):
        last = f"{last[:2]}-{monthrange(2000, int(last[:2]))[1]}"
    return first, last


def without(ranges: list[DateRange], closed: list[DateRange]) -> list[DateRange]:
    """Remove the closed days from ranges of dates. No range returned runs over New Year."""
    days = {day for each in ranges for day in calendar.span(*each)}
    days -= {day for each in closed for day in calendar.span(*each)}
    firsts = sorted(day for day in days if day - 1 not in days)
    lasts = sorted(day for day in days if day + 1 not in days)
    return [
        (calendar.month_day(a), calendar.month_day(b)) for a, b in zip(firsts, lasts, strict=True)
    ]
