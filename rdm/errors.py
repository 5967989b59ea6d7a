"""The one error that means "your input is wrong" and not "our code is"."""

from collections.abc import Iterable
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message says where it is and what is wrong, and is fit to show a user."""


def unknown(kind: str, value: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    return InputError(f"unknown {kind} '{value}'; use one of: {', '.join(known)}")


def whole_number(name: str, value: int, low: int, high: int) -> int:
    if not (isinstance(value, Integral) and low <= value <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value}")
    return value
