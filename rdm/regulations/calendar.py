"""The model's year: 365 days, numbered from 0.

Only month and day count. 29 February may start or end a season but is not itself a day, so a date
falls on the same day number in every year.
"""

import datetime as dt
import re

import numpy as np

from rdm.errors import InputError

DAYS = 365
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)
DATES = tuple(dt.date(2001, 1, 1) + dt.timedelta(days=day) for day in range(DAYS))
MONTH_OF_DAY = np.array([date.month - 1 for date in DATES])
WAVES = 6  # the survey's periods of two months
WAVE_OF_DAY = MONTH_OF_DAY // 2
HALF_MONTH_OF_DAY = np.array([2 * (date.month - 1) + (1 if date.day > 15 else 0) for date in DATES])

_LEAP_DAY = 59


def _day_of_leap_year(text: str) -> int:
    match = re.fullmatch(r"(\d\d)-(\d\d)", text) if isinstance(text, str) else None
    try:
        if match:
            return dt.date(2000, int(match[1]), int(match[2])).timetuple().tm_yday - 1
    except ValueError:
        pass
    raise InputError(f"'{text}' is not a date; write the month and then the day, as in 05-24")


def first_day(opens: str) -> int:
    """Return the first day, from 0, of a season that opens on an MM-DD."""
    day = _day_of_leap_year(opens)
    return day - 1 if day > _LEAP_DAY else day


def last_day(closes: str) -> int:
    """Return the last day, from 0, of a season that closes on an MM-DD."""
    day = _day_of_leap_year(closes)
    return day - 1 if day >= _LEAP_DAY else day


def span(opens: str, closes: str) -> list[int]:
    """List the days, from 0, from one MM-DD to another, inclusive, over New Year if need be."""
    first, last = first_day(opens), last_day(closes)
    if _day_of_leap_year(opens) <= _day_of_leap_year(closes):
        return list(range(first, last + 1))
    return [*range(first, DAYS), *range(last + 1)]


def month_day(day: int) -> str:
    """Write a day number as files hold it, such as 05-24."""
    return f"{DATES[day].month:02}-{DATES[day].day:02}"


def day_name(day: int) -> str:
    """Write a day number as people read it, such as May 24."""
    return f"{MONTHS[DATES[day].month - 1]} {DATES[day].day}"


def date_name(month_and_day: str) -> str:
    """Write an MM-DD as people read it, such as May 24."""
    return f"{MONTHS[int(month_and_day[:2]) - 1]} {int(month_and_day[3:])}"
