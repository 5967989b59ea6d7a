"""Numbers and lists as people read them."""

import math
from collections.abc import Iterable, Sequence

MINUS = "−"

NOT_A_FIGURE = "–"  # in place of one that does not exist, such as the mean weight of no fish


def listed(items: Sequence[str]) -> str:
    """Join items for a sentence: A, B and C."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def some_of(items: Sequence[object], most: int = 6) -> str:
    """Join the first few items for a sentence, and count the rest: A, B, C and 4 more."""
    names = [str(each) for each in items[:most]]
    return listed([*names, f"{len(items) - most:,} more"] if len(items) > most else names)


def in_rows(numbers: Iterable[int]) -> str:
    """Name a table's rows for a message: row 3, or rows 3 and 7."""
    distinct = sorted(set(numbers))
    return f"rows {some_of(distinct)}" if len(distinct) > 1 else f"row {distinct[0]}"


def quoted(text: str, longest: int = 60) -> str:
    """Quote a user's own words, cut short if they are long."""
    return f"'{text}'" if len(text) <= longest else f"'{text[: longest - 1]}…'"


def rounded(value: float) -> str:
    """Word a number's absolute value to three figures: 7.69 million, 54,200 or 12."""
    size = float(f"{abs(value):.3g}")
    for scale, word in ((1e9, "billion"), (1e6, "million")):
        if size >= scale:
            return f"{size / scale:,.{max(2 - int(math.log10(size / scale)), 0)}f} {word}"
    return f"{size:,.0f}"


def quantity(value: float, unit: str = "", signed: bool = False, decimals: int = 0) -> str:
    """Word a number with its unit, which is `$` or a word, to three figures or to `decimals`."""
    if math.isnan(value):
        return NOT_A_FIGURE
    size = in_full(abs(value), decimals) if decimals else rounded(value)
    unit = unit.removesuffix("s") if size == "1" else unit
    text = f"${size}" if unit == "$" else f"{size} {unit}".rstrip()
    if not size.strip("0."):
        return text
    if value < 0:
        return MINUS + text
    return "+" + text if signed else text


def in_full(value: float, decimals: int = 0) -> str:
    """Write a number with all its digits and no unit: 7,691,204."""
    return NOT_A_FIGURE if math.isnan(value) else f"{value:,.{decimals}f}"


def or_null(value: float) -> float | None:
    """Return a figure for JSON, which has null in place of NaN."""
    return None if math.isnan(value) else value


def dollars_a_trip(value: float) -> str:
    """Word a gain or a loss to each trip: +$1.25 a trip."""
    return f"{MINUS if value < 0 else '+'}${abs(value):,.2f} a trip"


def short_dollars(value: float) -> str:
    """Word a gain or a loss for a narrow column: +$4.02M or +$54,200."""
    return quantity(value, "$", signed=True).replace(" million", "M").replace(" billion", "B")


def between(
    low: float, high: float, unit: str = "", signed: bool = False, decimals: int = 0
) -> str:
    """Word an interval, giving its unit once: 7.07 to 9.22 million lb."""
    first, last = (quantity(value, unit, signed, decimals).split(" ") for value in (low, high))
    while len(first) > 1 and first[-1] in last[1:]:
        first.pop()
    return f"{' '.join(first)} to {' '.join(last)}"


def percent_change(now: float, before: float) -> str:
    """Word the change from one figure to another, such as "+4.2%" or "no change"."""
    if math.isnan(now) or math.isnan(before):
        return ""
    if math.isclose(now, before, rel_tol=1e-9, abs_tol=1e-9):
        return "no change"
    if before == 0:
        return "up from none"
    change = 100 * (now / before - 1)
    if abs(change) < 0.05:
        return "about the same"
    return f"{'+' if change > 0 else MINUS}{abs(change):.{0 if abs(change) >= 99.95 else 1}f}%"


def short_percent_change(now: float, before: float) -> str:
    """Word a percent change for a narrow column, with "0.0%" for "about the same"."""
    return percent_change(now, before).replace("about the same", "0.0%")


def chance(share: float) -> str:
    """Word a share of draws as a percentage, but never as 0% or 100%, which draws cannot show."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def percent_of(part: float, whole: float) -> str:
    """Word a part of a whole as a percentage, which is 0% or 100% only if it is none or all."""
    return chance(part / whole) if 0 < part < whole else f"{part / whole:.0%}"


def size(length: float, unit: str) -> str:
    """Word a length with its unit: 17.5 in."""
    return f"{round(length, 2):g} {unit}"


def spelled_size(length: float, unit: str) -> str:
    """Word a length for a sentence, where "in" would read as a word: 17.5 inches."""
    return counted(round(length, 2), "inch", "inches") if unit == "in" else size(length, unit)


def counted(number: float, one: str, many: str = "") -> str:
    """Word a count with its noun: 1 day, or 3 days."""
    return f"{number:,.12g} {one if number == 1 else many or one + 's'}"


def label_of(name: str) -> str:
    """Turn a name into a label: "Other flatfish" for other_flatfish."""
    return capital(name.replace("_", " "))


def capital(text: str) -> str:
    """Capitalise the first letter, and leave the others as they are."""
    return text[:1].upper() + text[1:]
