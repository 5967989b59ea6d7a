"""The errors and warnings that blame the user's input, and checks of numeric options."""

import math
import warnings
from collections.abc import Callable, Iterable
from numbers import Integral, Real

Note = Callable[[str], object]
"""Told, in a sentence, of anything in the input that was left out or had to be decided."""


class InputError(ValueError):
    """Bad input. The message says where it is and what is wrong, and is fit to show a user."""


class OptionError(InputError):
    """Options that do not go together.

    The message names them as Python keywords in backticks, such as `keep_open` or `rule=tier-1`,
    so that the command line can write them as its flags.
    """


class RowsClashError(InputError):
    """A conflict between two rows of a table, with their numbers in `rows`."""

    def __init__(self, message: str, rows: tuple[int, int] = (0, 0)) -> None:
        super().__init__(message)
        self.rows = rows


class InputWarning(UserWarning):
    """Input that was used, but may not be what was meant."""


class OptionWarning(InputWarning):
    """A warning that an option has no effect, which names the option as `OptionError` does."""


def warn(text: str) -> None:
    """Issue a sentence as an `InputWarning`."""
    warnings.warn(text, InputWarning, stacklevel=3)


def warning_and_keeping(notes: list[str]) -> Note:
    """Return a `Note` that issues each sentence as a warning, and appends it to `notes`."""

    def note(text: str) -> None:
        notes.append(text)
        warn(text)

    return note


def warn_if_given(reason: str, **options: object) -> None:
    """Warn that each option that is not None has no effect, for a reason such as "with `x`"."""
    for name, value in options.items():
        if value is not None:
            warnings.warn(f"`{name}` has no effect {reason}.", OptionWarning, stacklevel=2)


def number_between(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return an option's value, or raise `OptionError` unless it is finite and within range."""
    if not (isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high):
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"from {low:g} up"
        raise OptionError(f"`{name}` must be a number {span}, not {value!r}")
    return float(value)


def unknown(kind: str, value: object, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not known, which lists the known names."""
    return InputError(f"unknown {kind} '{value}'; use one of: {', '.join(known)}")


def whole_number(name: str, value: int, low: int, high: int) -> int:
    """Return an option's value, or raise `InputError` unless it is whole and within range."""
    if not (isinstance(value, Integral) and low <= value <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value}")
    return value
